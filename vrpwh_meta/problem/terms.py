"""The terms on which a crew works, as settings. They have the same names in `Problem` and `Plan`."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, PlainSerializer, PlainValidator

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.durations import NEVER, clock_span, parking_time, seconds
from vrpwh_meta.problem.rules import DEFAULT_RULE, RULES
from vrpwh_meta.support.validation import Validated, unknown

MAX_HELPERS = 100

# For validated fields.
RuleName: Any = Literal[tuple(RULES)]
Duration = Annotated[float, PlainValidator(seconds)]
ClockSpan = Annotated[tuple[float, float], PlainValidator(clock_span), PlainSerializer(list, when_used="json")]
ParkingTime = Annotated[
    float,
    PlainValidator(parking_time),
    PlainSerializer(lambda time: "never" if time == NEVER else time, when_used="json"),
]


class Terms(Validated):
    """See `solve`."""

    rule: RuleName = DEFAULT_RULE
    helpers: int = Field(default=1, ge=0, le=MAX_HELPERS)
    carry: int | None = Field(default=None, ge=1)
    handover: Duration = 0.0
    carry_load: float | None = Field(default=None, ge=0)
    park: ParkingTime = 0.0
    driver_loops: bool = False
    max_outing: Duration | None = None
    max_walk: Duration | None = None
    break_: Duration = 0.0
    break_window: ClockSpan | None = None
    shift: Duration | None = None

    def require_a_whole_break(self) -> None:
        """Refuse a window with no length of the break. A length of 0 turns off the break of a configuration."""
        if self.break_window is not None and "break_" not in self.model_fields_set:
            raise InputError("--break-window needs the length of the break, as in --break 30min")


TERMS = tuple(Terms.model_fields)
DEFAULTS = {name: field.default for name, field in Terms.model_fields.items()}
FREE_TERMS = TERMS[TERMS.index("handover") :]  # These belong to a free order.
OWN_TERMS = TERMS[TERMS.index("max_outing") :]  # An instance may state these.


def terms_of(holder: object) -> dict[str, Any]:
    """The terms of a problem, a plan or settings, as keyword arguments."""
    return {name: getattr(holder, name) for name in TERMS}


def own_terms(given: Mapping[str, Any]) -> dict[str, Any]:
    """The terms that an instance states, checked, as plain numbers."""
    if not given:
        return {}
    for name in given.keys() - OWN_TERMS:
        raise unknown("term of an instance", name, OWN_TERMS)
    checked = Terms(**given)
    if checked.break_ and checked.break_window is None:
        raise InputError("the break needs a break_window, as in 11:30-13:30")
    return {name: value for name in OWN_TERMS if (value := getattr(checked, name)) != DEFAULTS[name]}


def key_of(name: str) -> str:
    """A setting's name in a file. Python has to spell `break` with an underscore."""
    return name.removesuffix("_")


def flag_of(name: str) -> str:
    """A setting's flag."""
    return f"--{key_of(name).replace('_', '-')}"
