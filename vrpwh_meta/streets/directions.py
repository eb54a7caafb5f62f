"""The engine's manoeuvres, as the stretches of a way that a crew is told of."""

from collections.abc import Iterable, Mapping
from typing import Any

from vrpwh_meta.problem.streets import Stretch

# By Valhalla's numbers for its manoeuvres. Any other goes straight on.
_TURNS = {
    **dict.fromkeys((10, 11), "right"),
    **dict.fromkeys((14, 15), "left"),
    **dict.fromkeys((9, 18, 20, 23), "bear right"),
    **dict.fromkeys((16, 19, 21, 24), "bear left"),
    **dict.fromkeys((12, 13), "make a U-turn"),
    28: "take the ferry",
}
_ARRIVALS = 4, 5, 6
_ROUNDABOUT = 26


def stretches_of(manoeuvres: Iterable[Mapping[str, Any]]) -> tuple[Stretch, ...]:
    """One for each manoeuvre. A roundabout is the turn into the street that leaves it."""
    found = []
    exit_taken = ""
    for manoeuvre in manoeuvres:
        kind = manoeuvre["type"]
        if kind == _ROUNDABOUT:
            number = manoeuvre.get("roundabout_exit_count")
            exit_taken = f"exit {number} of the roundabout" if number else "over the roundabout"
        elif kind not in _ARRIVALS:
            # A long road may have only its number in common from end to end, but its sign has the first name.
            names = manoeuvre.get("begin_street_names") or manoeuvre.get("street_names") or [""]
            found.append(Stretch(exit_taken or _TURNS.get(kind, ""), names[0], 1000 * manoeuvre["length"]))
            exit_taken = ""
    return tuple(found)
