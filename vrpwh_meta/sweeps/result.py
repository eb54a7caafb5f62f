"""What `sweep` returns."""

from pathlib import Path

from vrpwh_meta.support.files import StrPath
from vrpwh_meta.sweeps.series import Series
from vrpwh_meta.sweeps.writing import write_sweep


class Sweep(Series):
    """The results of a sweep.

    Attributes:
        results: Each value's `Result` or `FleetResult`. A value that had no plan, or no run after Ctrl-C, is left out.
        origins: For each value whose plan came from another value's run, that value.
        interrupted: Whether Ctrl-C ended the sweep.
    """

    def write(self, path: StrPath) -> None:
        """Write the plot as .png or .svg, the table as .csv, both as .html, or the plans as .json or .geojson."""
        write_sweep(self, Path(path))
