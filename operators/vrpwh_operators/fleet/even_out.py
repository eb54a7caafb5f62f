"""Shortens the longest days."""

from __future__ import annotations

from typing import TYPE_CHECKING

from vrpwh_meta import Duty, Range, operator
from vrpwh_operators.fleet.division import MARGIN, divide
from vrpwh_operators.fleet.lineups import with_all_helpers, with_idle_trucks

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk

ROUNDS = 3
DEEPEST_CUT = 0.1  # The largest share by which a round aims below a day that waits for a window.
WAITING = 1.02  # A day that is this many times its work is waiting.


@operator("fleet", parameters={"effort": Range(0.25, 4.0, default=1.0, log=True)})
def even_out(region: Region, params: tk.Floats) -> list[Duty] | None:
    """Where the aim is the longest day, PyVRP divides the stops of some trucks under a limit just below their mean."""
    if region.kept or region.aim != "longest":
        return None
    everyone = with_all_helpers(region, with_idle_trucks(region, list(region.duties), len(region.stops)))
    best, others = _some_trucks(region, everyone)
    stops = [*(stop for duty in best for stop in duty.stops), *region.unserved]
    for _ in range(ROUNDS):
        divided = divide(region, best, stops, params[0] / ROUNDS, _limit(region, best))
        if region.rank([*divided, *others]) < region.rank([*best, *others]):
            for duty in divided:
                region.day(duty)  # So that the next round's estimates are better.
            best = min(best, divided, key=lambda duties: region.rank([*duties, *others]))
    return [*best, *others]


def _some_trucks(region: Region, duties: list[Duty]) -> tuple[list[Duty], list[Duty]]:
    """All, any two, or all but the longest few, since a day that cannot be shortened would set the others' limit."""
    choice = region.rng.random()
    if choice < 0.4 or len(duties) <= 2 or not all(duty.stops for duty in duties):
        return duties, []
    if choice < 0.7:
        shuffled = [duties[position] for position in region.rng.permutation(len(duties))]
        return shuffled[:2], shuffled[2:]
    shortest_first = sorted(duties, key=lambda duty: region.estimate(duty).length)
    count = int(region.rng.integers(2, len(duties)))
    return shortest_first[:count], shortest_first[count:]


def _limit(region: Region, duties: list[Duty]) -> float:
    """A day that waits for a window cannot come down to the mean, and such a limit would only pile stops onto it."""
    lengths = {duty: region.estimate(duty).length for duty in duties if duty.stops}
    mean = sum(lengths.values()) / len(duties) or float("inf")
    if any(length > WAITING * region.path(duty).sum() for duty, length in lengths.items()):
        mean = max(mean, max(lengths.values()) * (1 - DEEPEST_CUT * region.rng.random() ** 2))
    return mean * (1 - MARGIN)
