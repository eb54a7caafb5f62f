"""What methods and operators can be told, and the ranges in which tuning looks."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, get_args

from pydantic import Field, ValidationInfo, field_validator

from vrpwh_meta.errors import InputError
from vrpwh_meta.naming.nesting import merged
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.support.validation import Validated, split_names

Kind = Literal["move", "destroy", "repair", "crossover", "fleet"]
FLEET: Kind = "fleet"  # Such an operator works across trucks.
KINDS: tuple[Kind, ...] = tuple(kind for kind in get_args(Kind) if kind != FLEET)  # These work on one truck's state.

Names = tuple[str, ...] | None  # Of operators, or None for the defaults of their kind.


@dataclass(frozen=True)
class Range:
    """The values that tuning tries: whole numbers if both ends are.

    An operator's parameter needs a `default`, and is held to its range. A method declares its own as
    `name: Annotated[int, Range(1, 100)] = 10`. With `iterations`, the parameter is the number of iterations after
    which the method ends, so tuning reports no more of them than ran.
    """

    low: float
    high: float
    default: float | None = None
    log: bool = False
    iterations: bool = field(default=False, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        if not self.low <= (self.low if self.default is None else self.default) <= self.high:
            raise InputError(f"a range needs low <= default <= high: {self}")
        if self.log and self.low <= 0:
            raise InputError(f"a logarithmic range must be positive: {self}")

    @property
    def whole(self) -> bool:
        """Whether only whole numbers count."""
        return isinstance(self.low, int) and isinstance(self.high, int)


class Parameters(Validated):
    """The base of every method's parameter class.

    A field named `moves`, `destroys`, `repairs` or `crossovers` chooses the operators of that kind. A class may
    give other defaults for a rule, as in `defaults_under = {"reroute": {"trials": 500}}`.
    """

    defaults_under: ClassVar[Mapping[Rule, Mapping[str, Any]]] = {}

    operators: dict[str, dict[str, float]] = Field(
        default_factory=dict, description="The parameters of operators, constraints and acceptance rules, by name."
    )

    @field_validator(*(f"{kind}s" for kind in KINDS), mode="before", check_fields=False)
    @classmethod
    def _split_at_commas(cls, names: Any, info: ValidationInfo) -> Any:
        return names if cls.model_fields[str(info.field_name)].annotation is str else split_names(names)

    @classmethod
    def defaults(cls, rule: Rule) -> dict[str, Any]:
        """What differs under a rule. A class that declares a field again overrules its bases' defaults for it."""
        found: dict[str, Any] = {}
        for base in reversed(cls.__mro__):
            found = {key: value for key, value in found.items() if key not in inspect.get_annotations(base)}
            found = merged(found, vars(base).get("defaults_under", {}).get(rule, {}))
        return found

    @classmethod
    def ranges(cls) -> dict[str, Range]:
        """The fields that declare a range for tuning."""
        fields = cls.model_fields.items()
        return {name: note for name, info in fields for note in info.metadata if isinstance(note, Range)}

    def chosen_operators(self) -> dict[Kind, Names]:
        """The kinds of operator that the method uses, and which of each."""
        return {kind: getattr(self, f"{kind}s") for kind in KINDS if f"{kind}s" in type(self).model_fields}

    def chosen_acceptance(self) -> Any:
        """The name of the acceptance rule that the method uses, or the rule itself, or None."""
        return None

    def operator_values(self, name: str) -> dict[str, float]:
        """The changes to one operator's default parameters."""
        return self.operators.get(name, {})


class SeededParameters(Parameters):
    """For a search that starts from one solution."""

    initial: Literal["best", "baseline", "lookahead", "knapsack", "neighbor-expansion", "randomized-expansion"] = Field(
        default="best", description="The seed: a heuristic, or the best of the deterministic ones."
    )


def require_class(parameters: object, base: type[Parameters], user: str) -> None:
    """Refuse parameters that lack the fields which a part of the framework reads."""
    if not isinstance(parameters, base):
        raise InputError(f"{user} needs @method(parameters=...) with {base.__name__}, or a class that extends it")
