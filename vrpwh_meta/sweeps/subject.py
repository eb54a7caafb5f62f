"""What a sweep needs to know of a route or of a pool."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, Protocol

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.timeline import Timeline
from vrpwh_meta.solving.settings import Settings

Arguments = Mapping[str, Any]  # Of `solve` or `solve_fleet`.


class Measure(NamedTuple):
    """A column of a sweep's table. A `fault` is shown only if some value has it."""

    title: str
    unit: Literal["time", "money", "number"]
    plotted: bool = True
    fault: bool = False


COST = Measure("Cost", "money")
COST_ALONE = Measure("Cost with no helper", "money", plotted=False)
BREAK_EVEN = Measure("Break-even wage", "money", plotted=False)
WALKING = Measure("Walking", "time")
LATENESS = Measure("Lateness", "time", fault=True)
OVERTIME = Measure("Overtime", "time", fault=True)
EXCESS = Measure("Excess", "number", fault=True)
PENALTY = Measure("Penalty", "time", fault=True)


def walking_in(timeline: Timeline) -> float:
    """The whole crew's."""
    return sum(timeline.walking) + timeline.driver_walking


class Sweepable(Protocol):
    """Its results are each a `Result`, or each a `FleetResult`."""

    instance: Instance  # For its name and its unit of time.
    terms: tuple[str, ...]  # Those that can be swept.

    @property
    def settings(self) -> type[Settings]:
        """The class that checks a run's arguments."""

    def solve(self, arguments: Arguments) -> Any:
        """One run."""

    def offered(self, result: Any, other: Any, arguments: Arguments) -> Any:
        """The other's plan as a result for these arguments, if it is legal and better there. Else `result`."""

    def measures(self, result: Any) -> dict[Measure, float | None]:
        """A row of the table."""

    def json(self, result: Any) -> str:
        """The text of its file."""

    def terms_in_words(self, result: Any) -> str:
        """As a summary begins."""
