"""The times that a file lacks, estimated as for a table. Each comes with the assumption that says how."""

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.problem.geography import great_circle, straight_lines
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.arrays import Floats

OPTIONS = {"walk_speed", "detour", "alpha"}  # Those that shape the walks.
NO_WALKS = "has drive times but no positions or walk times: say with --alpha how many times as long walking takes"


def drive_legs(coordinates: Floats | None, options: ReadOptions) -> tuple[Floats, str]:
    """The drive time from each point on the globe to the next."""
    if coordinates is None:
        raise InputError("nothing says where the stops are: the file has neither coordinates nor drive times")
    metres = great_circle(coordinates[:-1], coordinates[1:])
    return options.detour * metres / options.drive_speed, _how("Drive", options.detour, options.drive_speed)


def walks(coordinates: Floats | None, drive: Floats, options: ReadOptions) -> tuple[Floats, str]:
    """The walk times that go with the drive times, be those the legs or a matrix."""
    if options.alpha is not None:
        how = f"Walk times are {options.alpha:g} × the drive times."
        return np.where(np.isfinite(drive), drive, np.nan) * options.alpha, how
    how = _how("Walk", options.detour, options.walk_speed)
    if "walk" in options.times_elsewhere:
        return np.zeros_like(drive), how
    if coordinates is None:
        raise InputError(f"the file {NO_WALKS}")
    if drive.ndim == 1:
        metres = great_circle(coordinates[:-1], coordinates[1:])
    else:
        metres = straight_lines(coordinates[: len(drive)], geographic=True)
    return options.detour * metres / options.walk_speed, how


def given_times(instance: Instance) -> frozenset[str]:
    """Which of "drive" and "walk" are not estimates."""
    return frozenset(
        way for way in ("drive", "walk") if not any(is_estimate(line, way) for line in instance.assumptions)
    )


def is_estimate(sentence: str, way: str) -> bool:
    """Whether an assumption says that the "drive" or the "walk" times are estimates. Instance files keep it."""
    return sentence.startswith(f"{way.capitalize()} times are estimated")


def _how(way: str, detour: float, speed: float) -> str:
    return f"{way} times are estimated: straight line × {detour:g} at {speed:g} m/s."
