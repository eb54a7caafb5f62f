"""The three things that a trial can vary: a number, a choice, and a set of operators.

Each has a `default`, which need not be among the values that are tried. Its `point` is that default as Optuna's
parameters, or is empty if no trial could have it.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from optuna import Trial


@dataclass(frozen=True)
class Number:
    """A number in a range, which is whole if both ends are. With `part`, it matters only while that part runs."""

    low: float
    high: float
    default: float | None
    log: bool = False
    part: str | None = None

    def __str__(self) -> str:
        return f"{self.low} to {self.high}"

    def point(self, name: str) -> dict[str, Any]:
        return {name: self.default} if self.default is not None and self.low <= self.default <= self.high else {}

    def suggest(self, trial: Trial, name: str) -> None:
        if isinstance(self.low, int) and isinstance(self.high, int):
            trial.suggest_int(name, self.low, self.high, log=self.log)
        else:
            trial.suggest_float(name, self.low, self.high, log=self.log)


@dataclass(frozen=True)
class Choice:
    """One of some options."""

    options: list[Any]
    default: Any

    def __str__(self) -> str:
        return f"one of {len(self.options)}"

    def point(self, name: str) -> dict[str, Any]:
        return {name: self.default} if self.default in self.options else {}

    def suggest(self, trial: Trial, name: str) -> None:
        trial.suggest_categorical(name, self.options)


@dataclass(frozen=True)
class Subset:
    """One or more of some operators. To Optuna each is a switch, with a name such as "moves: swap"."""

    operators: list[str]
    default: list[str]

    def __str__(self) -> str:
        return f"any of {len(self.operators)}"

    def point(self, name: str) -> dict[str, Any]:
        if not self.default or not set(self.default) <= set(self.operators):
            return {}
        return {switch(name, operator): operator in self.default for operator in self.operators}

    def suggest(self, trial: Trial, name: str) -> None:
        for operator in self.operators:
            trial.suggest_categorical(switch(name, operator), [False, True])

    def chosen(self, name: str, point: Mapping[str, Any]) -> list[str]:
        """The operators that are on."""
        return [operator for operator in self.operators if point[switch(name, operator)]]


Dimension = Number | Choice | Subset


def switch(name: str, operator: str) -> str:
    """The name under which an operator of a subset is on or off."""
    return f"{name}: {operator}"


def as_text(option: Any) -> str:
    """An option as --set takes it."""
    return str(option).lower() if isinstance(option, bool) else "null" if option is None else str(option)


def values_at(space: Mapping[str, Dimension], point: Mapping[str, Any]) -> dict[str, Any]:
    """The value of each dimension that a trial's Optuna parameters give one."""
    values = {}
    for name, dimension in space.items():
        if isinstance(dimension, Subset) and switch(name, dimension.operators[0]) in point:
            values[name] = dimension.chosen(name, point)
        elif name in point:
            values[name] = point[name]
    return values


def is_plain(name: str, dimension: Dimension) -> bool:
    """Whether it is a number that every trial has, which is all that versions 1 and 2 of a study hold."""
    return isinstance(dimension, Number) and dimension.part is None and bool(dimension.point(name))


def as_record(dimension: Dimension) -> dict[str, Any]:
    """A dimension as a study stores it."""
    return {key: value for key, value in asdict(dimension).items() if (key, value) != ("part", None)}


def from_record(record: Mapping[str, Any]) -> Dimension:
    """A dimension that a study has stored."""
    kind = Choice if "options" in record else Subset if "operators" in record else Number
    return kind(**record)
