"""The terms on which a crew works, which the settings, `Problem` and `Plan` all take from here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any, Literal, TypedDict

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


def _unless_none(parse: Callable[[Any], Any]) -> PlainValidator:
    return PlainValidator(lambda given: None if given is None else parse(given))


_Limit = Annotated[float | None, _unless_none(seconds)]
_Span = Annotated[
    tuple[float, float] | None, _unless_none(clock_span), PlainSerializer(list, when_used="json-unless-none")
]


@dataclass(frozen=True, kw_only=True)
class CrewTerms:
    """Each term with its default, and with the check that `Terms` gives it. `Problem` says what they mean."""

    carry: Annotated[int | None, Field(ge=1)] = None
    handover: Duration = 0.0
    carry_load: Annotated[float | None, Field(ge=0)] = None
    park: ParkingTime = 0.0
    driver_loops: bool = False
    max_outing: _Limit = None
    max_walk: _Limit = None
    break_: Duration = 0.0
    break_window: _Span = None
    shift: _Limit = None


class CrewArguments(TypedDict, total=False):
    """How a caller may write the terms that all of a fleet's trucks share. A type checker reads this."""

    carry: int | None
    handover: float | str | None
    carry_load: float | None
    park: float | str | None
    driver_loops: bool | None
    max_outing: float | str | None
    max_walk: float | str | None
    break_: float | str | None
    break_window: str | Sequence[float | str] | None


class Terms(Validated, CrewTerms):  # type: ignore[misc]  # mypy cannot tell that a `Validated` is frozen.
    """The terms as checked settings. See `solve`."""

    rule: RuleName = DEFAULT_RULE
    helpers: int = Field(default=1, ge=0, le=MAX_HELPERS)

    def require_a_whole_break(self) -> None:
        """Refuse a window with no length of the break. A length of 0 turns off the break of a configuration."""
        if self.break_window is not None and "break_" not in self.model_fields_set:
            raise InputError("--break-window needs the length of the break, as in --break 30min")


TERMS = "rule", "helpers", *(field.name for field in fields(CrewTerms))
DEFAULTS = {name: Terms.model_fields[name].default for name in TERMS}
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
