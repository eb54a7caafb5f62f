"""Finds the walks that do not exist in an instance file. An earlier release gave them a time, often 0 s."""

import re

import numpy as np

from vrpwh_meta.errors import warn
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.matrices import place_name
from vrpwh_meta.streets.engine import FURTHEST
from vrpwh_meta.streets.kerbs import OFF_THE_WAY
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import counted

_FROM_A_MAP = re.compile(r"Walk times .*are from (?P<map>.+), at (?P<speed>\d+(\.\d+)?) m/s\.")
_SAME_KERB = 5.0  # Seconds by truck, up to which two stops may have no walk between them.


def warn_of_impossible_walks(instance: Instance, source: StrPath) -> None:
    """Warn if an instance has walks from a map that are quicker than the straight line allows."""
    origin = next(filter(None, map(_FROM_A_MAP.fullmatch, instance.assumptions)), None)
    if origin is None or instance.coordinates is None or not instance.geographic:
        return
    if walks := _impossible_walks(instance, float(origin["speed"])):
        metres, here, there, seconds = max(walks, key=lambda walk: walk[0] / (walk[3] + 1))
        warn(
            f"{source}: route {instance.name!r} has at least {counted(len(walks), 'walk')} that nobody can make, such "
            f"as {metres:,.0f} m in {seconds:,.0f} s from {place_name(instance.ids, here)} to "
            f"{place_name(instance.ids, there)}. An earlier release gave a time to walks that the map does not have. "
            f"Convert the original stops again with --map {origin['map']}, and make the plans again"
        )


def _impossible_walks(instance: Instance, speed: float) -> list[tuple[float, int, int, float]]:
    """The straight line, the two places and the seconds of each."""
    doors, walks, drives = instance.coordinates, instance.walk_matrix, instance.drive_matrix
    assert doors is not None
    # Walks run between kerbs, which the file does not hold. But a service includes the way to its kerb and back.
    to_kerb = np.minimum(np.r_[np.inf, instance.service * speed / 2, np.inf], FURTHEST)
    places = np.arange(len(doors) if walks is None else len(walks))
    places = places[int(not instance.starts_at_depot) : len(instance) + 1 + instance.ends_at_depot]
    found = []
    for here in places.tolist():
        if walks is None:
            ends = places[places == here + 1]
            walk, drive = instance.walk[ends - 1], instance.drive[ends - 1]
        else:
            ends = places
            walk, drive = walks[here, ends], np.zeros(len(ends)) if drives is None else drives[here, ends]
        metres = great_circle(doors[here], doors[ends])
        too_quick = walk * speed + to_kerb[here] + to_kerb[ends] + OFF_THE_WAY < 0.9 * metres
        instant = (walk == 0) & (drive > _SAME_KERB) & (metres > OFF_THE_WAY)
        found += [(metres[end], here, int(ends[end]), walk[end]) for end in np.flatnonzero(too_quick | instant)]
    return found
