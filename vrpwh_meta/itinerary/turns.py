"""Where the truck turns round. A map's times let it leave each call in either direction for nothing."""

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.ways import paths
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.streets import TURN
from vrpwh_meta.support.text import counted


def turns(result: Workday) -> frozenset[int]:
    """The positions in the truck's path from which it leaves the way it came. Only a map that timed it can tell."""
    streets = result.instance.streets
    return frozenset(() if streets is None else streets.turns(paths(result).truck))


def turning(result: Workday) -> dict[str, str]:
    """The summary's figure for the turns, if there are any."""
    if not (count := len(turns(result))):
        return {}
    added = f"{words.duration(result.instance, count * TURN)} ({count * TURN / result.makespan:.1%})"
    return {"Turning round": f"{counted(count, 'time')}, untimed. At {TURN:g} s each that adds at most {added}"}
