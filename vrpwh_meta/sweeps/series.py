"""The results of a sweep, as its tables and its plot read them."""

from dataclasses import dataclass, field
from typing import Any

from vrpwh_meta.sweeps.subject import Measure, Sweepable
from vrpwh_meta.sweeps.variable import Variable


@dataclass(frozen=True, eq=False)
class Series:
    """See `Sweep`."""

    results: dict[Any, Any] = field(repr=False)
    origins: dict[Any, Any]
    interrupted: bool

    # The rest serves the framework, and may change.

    subject: Sweepable = field(repr=False)
    variable: Variable

    def columns(self) -> dict[Measure, list[float | None]]:
        """The table's figures, with one in each column for each result."""
        rows = [self.subject.measures(result) for result in self.results.values()]
        columns = {measure: [row[measure] for row in rows] for measure in rows[0]}
        return {
            measure: column
            for measure, column in columns.items()
            if (any(column) if measure.fault else any(figure is not None for figure in column))
        }
