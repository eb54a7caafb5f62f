"""Plans with a free order, written in short."""

from vrpwh_meta import Instance, Outing, Plan
from vrpwh_meta.problem.plan import Call


def three(**changes):
    """The listed order takes 51. With b served on foot from a to c, the day takes 30."""
    drive = [[0, 10, 18, 10], [10, 0, 9, 2], [18, 9, 0, 9], [10, 2, 9, 0]]
    walk = [[0, 60, 60, 60], [60, 0, 2, 4], [60, 2, 0, 2], [60, 4, 2, 0]]
    return Instance(
        **{"service": [4, 5, 4], "drive": drive, "walk": walk, "ids": list("abc"), "name": "three"} | changes
    )


def free_plan(calls, *outings, **fields):
    """In `calls`, "." is the depot, "$" the end depot, "A" serves a, and "a" only calls there.

    An outing is the call where it leaves, its stops, the call where it rejoins, and its helper if that is not 1.
    """
    truck = tuple(Call(None if at in ".$" else at.lower(), at.isupper(), at == "$") for at in calls.split())
    walks = tuple(
        Outing(*(helper or [1]), truck[leave].at, tuple(stops), truck[rejoin].at, calls=(leave, rejoin))
        for leave, stops, rejoin, *helper in outings
    )
    driver = tuple(call.at for call in truck if call.serve)
    return Plan(**{"rule": "reroute", "driver": driver, "truck": truck, "outings": walks} | fields)
