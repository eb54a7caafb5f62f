"""How far the truck drives."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from vrpwh_meta.itinerary.ways import line_through, paths
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.geography import great_circle

DETOUR = 1.3  # A way's length over the straight line, unless the input was read with another.

_DETOUR = re.compile(r"(?:Drive|Walk) times are estimated: straight line × (\d+(?:\.\d+)?) ")


class Distance(NamedTuple):
    """It is `estimated` from straight lines, unless a map has the paths."""

    km: float
    estimated: bool

    def __str__(self) -> str:
        return "about " * self.estimated + f"{self.km:,.{0 if self.estimated and self.km >= 10 else 1}f} km"


def driven(result: Workday) -> Distance | None:
    """In the whole day. Without latitudes and longitudes it is not known."""
    instance = result.instance
    if instance.coordinates is None or not instance.geographic:
        return None
    line = line_through(instance, paths(result).truck, on_foot=False)
    km = float(great_circle(line[:-1], line[1:]).sum()) / 1000
    if instance.streets is not None:
        return Distance(km, estimated=False)
    detours = (float(found[1]) for sentence in instance.assumptions if (found := _DETOUR.match(sentence)))
    return Distance(km * next(detours, DETOUR), estimated=True)


def driven_in_all(results: Iterable[Workday]) -> Distance | None:
    """By several trucks."""
    distances = [own for own in map(driven, results) if own is not None]
    if not distances:
        return None
    return Distance(sum(own.km for own in distances), any(own.estimated for own in distances))
