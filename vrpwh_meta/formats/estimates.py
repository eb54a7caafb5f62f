"""Walk times for a file that gives drive times only."""

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.options import TableOptions
from vrpwh_meta.problem.geography import straight_lines
from vrpwh_meta.support.arrays import Floats

OPTIONS = {"walk_speed", "detour", "alpha"}


def walk_matrix(points: Floats | None, drive: Floats, options: TableOptions) -> tuple[Floats, str]:
    """The walk times between points on the globe, as for a table, and the assumption that says how they were made."""
    if options.alpha is not None:
        return options.alpha * drive, f"Walk times are {options.alpha:g} × the drive times."
    if points is None:
        raise InputError(
            "the file has drive times but no positions or walk times: "
            "say with --alpha how many times as long walking takes"
        )
    how = f"Walk times are estimated: straight line × {options.detour:g} at {options.walk_speed:g} m/s."
    return options.detour * straight_lines(points, geographic=True) / options.walk_speed, how
