"""What `sweep` returns."""

from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from vrpwh_meta.support.files import StrPath
from vrpwh_meta.sweeps.subject import Measure, Subject
from vrpwh_meta.sweeps.variable import Variable


@dataclass(frozen=True, eq=False)
class Sweep:
    """The results of a sweep.

    Attributes:
        results: Each value's `Result` or `FleetResult`. A value that had no plan, or no run after Ctrl-C, is left out.
        origins: For each value whose plan came from another value's run, that value.
        interrupted: Whether Ctrl-C ended the sweep.
    """

    results: dict[Any, Any] = field(repr=False)
    origins: dict[Any, Any]
    interrupted: bool

    def write(self, path: StrPath) -> None:
        """Write the plot as .png or .svg, the table as .csv, both as .html, or the plans as .json or .geojson."""
        # The writers build on this class, so they are found by name.
        import_module("vrpwh_meta.sweeps.writing").write_sweep(self, Path(path))

    # The rest serves the framework, and may change.

    subject: Subject = field(repr=False)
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
