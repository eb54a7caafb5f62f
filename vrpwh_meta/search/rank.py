"""How good a plan is."""

from typing import Any, NamedTuple

from vrpwh_meta.support.tuples import WithExtras


class _Rank(NamedTuple):
    lateness: float
    makespan: float


class Rank(WithExtras, _Rank):
    """The lesser of two is the better plan: by `excess`, then by `lateness`, then by `cost`.

    It unpacks into `lateness` and `makespan`. `excess` is the sum of the hard constraints' values, and `penalty` is
    what the priced ones add to the makespan in the ranking.
    """

    _extras = ("excess", "penalty")
    excess: float = 0.0
    penalty: float = 0.0

    @property
    def cost(self) -> float:
        """The makespan plus the penalty."""
        return self.makespan + self.penalty

    @property
    def feasible(self) -> bool:
        """Whether there is neither excess nor lateness."""
        return not (self.excess or self.lateness)

    @property
    def key(self) -> tuple[float, float, float]:
        """The three figures that decide, in their order."""
        return self.excess, self.lateness, self.makespan + self.penalty

    @property
    def faults(self) -> tuple[float, float, float]:
        """Lateness, excess and penalty, which `Progress` and `Improvement` have too."""
        return self.lateness, self.excess, self.penalty

    def beats(self, other: "Rank", tolerance: float) -> bool:
        """Whether it is the better by more than rounding."""
        return self.key < (other.excess, other.lateness, other.cost - tolerance)

    def __lt__(self, other: Any) -> bool:
        return self.key < _key(other)

    def __le__(self, other: Any) -> bool:
        return self.key <= _key(other)

    def __gt__(self, other: Any) -> bool:
        return self.key > _key(other)

    def __ge__(self, other: Any) -> bool:
        return self.key >= _key(other)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Rank) and (self.excess, self.penalty) != (other.excess, other.penalty):
            return False
        return tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__


def _key(rank: Any) -> tuple[float, float, float]:
    return (rank if isinstance(rank, Rank) else Rank(*rank)).key
