"""An instance together with the terms on which its helpers work."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Annotated, Any, Literal

from pydantic import Field

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import DEFAULT_RULE, FREE_RULE, RULES, Rule, Traits
from vrpwh_meta.problem.values import MAX_TIME
from vrpwh_meta.support.validation import Validated

MAX_HELPERS = 100

RuleName: Any = Literal[tuple(RULES)]  # For a validated field.


class Terms(Validated):
    """The terms as settings, which have the same names in `Problem` and `Plan`."""

    rule: RuleName = DEFAULT_RULE
    helpers: int = Field(default=1, ge=1, le=MAX_HELPERS)
    carry: int | None = Field(default=None, ge=1)
    handover: Annotated[float, Field(ge=0, le=MAX_TIME)] = 0.0
    carry_load: float | None = Field(default=None, ge=0)


TERMS = tuple(Terms.model_fields)


def terms_of(holder: object) -> dict[str, Any]:
    """The terms of a problem, a plan or settings, as keyword arguments."""
    return {name: getattr(holder, name) for name in TERMS}


@dataclass(frozen=True)
class Problem:
    """What a method solves.

    `carry` is the most stops in one outing, and `carry_load` the most load, or None for no limit. `handover` is
    the time that a helper spends at the truck before each outing.
    """

    instance: Instance
    rule: Rule = DEFAULT_RULE
    helpers: int = 1
    carry: int | None = None
    handover: float = 0.0
    carry_load: float | None = None

    def __post_init__(self) -> None:
        if not (isinstance(self.rule, str) and self.rule in RULES):
            raise InputError(f"unknown rule {self.rule!r}; choose from: {', '.join(RULES)}")
        if not (isinstance(self.helpers, Integral) and 1 <= self.helpers <= MAX_HELPERS):
            raise InputError(f"helpers must be a whole number from 1 to {MAX_HELPERS}, not {self.helpers!r}")
        if not (self.carry is None or (isinstance(self.carry, Integral) and self.carry >= 1)):
            raise InputError(f"carry must be a whole number of at least 1, not {self.carry!r}")
        for name, amount in ("handover", self.handover), ("carry_load", self.carry_load or 0):
            if not (isinstance(amount, Real) and 0 <= float(amount) < math.inf):
                raise InputError(f"{name} must be finite and not negative, not {amount!r}")
        if self.traits.free_order:
            self._require_all_times()
        else:
            self._require_a_fixed_route()

    @property
    def traits(self) -> Traits:
        """What the rule allows."""
        return RULES[self.rule]

    def _require_all_times(self) -> None:
        name = self.instance.name
        if self.carry_load is not None and self.instance.load is None:
            raise InputError(f"{name}: --carry-load needs a load for each stop. Name it with --column load=HEADER")
        self.instance.travel  # noqa: B018 - It raises if there is no way to get the times.

    def _require_a_fixed_route(self) -> None:
        for flag, given in ("handover", self.handover > 0), ("carry-load", self.carry_load is not None):
            if given:
                raise InputError(f"--{flag} belongs to --rule {FREE_RULE}, and the rule is {self.rule}")
        if leg := self.instance.undrivable_leg:
            raise InputError(f"{self.instance.name}: the truck has no way {leg}, so it takes --rule {FREE_RULE}")
