"""What methods and operators can be told, and the ranges in which tuning looks."""

from dataclasses import dataclass
from typing import Annotated, Literal, get_args

from pydantic import BeforeValidator, Field

from vrpwh_meta.errors import InputError
from vrpwh_meta.support.validation import Validated, split_names

Kind = Literal["move", "destroy", "repair", "crossover"]
KINDS: tuple[Kind, ...] = get_args(Kind)


# Operators by name, in a list or between commas, or None for every registered one of the kind.
Names = Annotated[tuple[str, ...] | None, BeforeValidator(split_names)]


@dataclass(frozen=True)
class Range:
    """The values that tuning tries: whole numbers if both ends are.

    An operator's parameter needs a `default`, and is held to its range. A method declares its own as
    `name: Annotated[int, Range(1, 100)] = 10`.
    """

    low: float
    high: float
    default: float | None = None
    log: bool = False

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

    A field named `moves`, `destroys`, `repairs` or `crossovers` chooses the operators of that kind.
    """

    operators: dict[str, dict[str, float]] = Field(
        default_factory=dict, description="Operators' own parameters, by operator name."
    )

    @classmethod
    def ranges(cls) -> dict[str, Range]:
        """The fields that declare a range for tuning."""
        fields = cls.model_fields.items()
        return {name: note for name, field in fields for note in field.metadata if isinstance(note, Range)}

    def chosen_operators(self) -> dict[Kind, Names]:
        """The kinds of operator that the method uses, and which of each."""
        return {kind: getattr(self, f"{kind}s") for kind in KINDS if f"{kind}s" in type(self).model_fields}

    def operator_values(self, name: str) -> dict[str, float]:
        """The changes to one operator's default parameters."""
        return self.operators.get(name, {})
