"""An instance together with the terms on which its helpers work."""

from dataclasses import dataclass
from numbers import Integral
from typing import Literal, get_args

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.instance import Instance

Rule = Literal["round-trip", "drop-off"]
RULES: tuple[Rule, ...] = get_args(Rule)
MAX_HELPERS = 100


@dataclass(frozen=True)
class Problem:
    """What a method solves. `carry` is the most stops in one outing, or None for no limit."""

    instance: Instance
    rule: Rule = "round-trip"
    helpers: int = 1
    carry: int | None = None

    def __post_init__(self) -> None:
        if self.rule not in RULES:
            raise InputError(f"unknown rule {self.rule!r}; choose from: {', '.join(RULES)}")
        if not (isinstance(self.helpers, Integral) and 1 <= self.helpers <= MAX_HELPERS):
            raise InputError(f"helpers must be a whole number from 1 to {MAX_HELPERS}, not {self.helpers!r}")
        if not (self.carry is None or (isinstance(self.carry, Integral) and self.carry >= 1)):
            raise InputError(f"carry must be a whole number of at least 1, not {self.carry!r}")
