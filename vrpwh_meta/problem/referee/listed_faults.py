"""What can be wrong with a plan whose truck keeps the listed order."""

from collections.abc import Iterator
from itertools import pairwise

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.referee.listed_replay import Points
from vrpwh_meta.problem.rules import RULES


def faults(instance: Instance, plan: Plan) -> Iterator[str]:
    """The broken rules of a plan that names only the instance's stops."""
    points, truck_stands = Points(instance), not RULES[plan.rule].drives_on
    if plan.truck is not None and [call.at for call in plan.truck] != points.names:
        yield f"the truck's calls depart from the listed order, which the {plan.rule} rule keeps"
    if any(call.break_ for call in plan.truck or ()):
        yield f"a call is marked for a break, which the {plan.rule} rule does not have"
    yield from _misplaced_outings(plan, points, truck_stands)
    yield from _overlaps(plan, points, truck_stands)


def _misplaced_outings(plan: Plan, points: Points, truck_stands: bool) -> Iterator[str]:
    drivers_own = set(plan.driver)
    for number, outing in enumerate(plan.outings, start=1):
        leave, rejoin = points.ends(outing)
        if rejoin < leave:
            yield f"outing {number} rejoins at {outing.rejoin!r}, before it leaves at {outing.leave!r}"
        elif truck_stands and leave != rejoin:
            yield f"outing {number} is no round trip: it must leave from a stop and rejoin there"
        elif truck_stands and outing.leave not in drivers_own:
            yield f"outing {number} leaves from {outing.leave!r}, which the driver does not serve"


def _overlaps(plan: Plan, points: Points, truck_stands: bool) -> Iterator[str]:
    spans = sorted((outing.helper, *points.ends(outing), number) for number, outing in enumerate(plan.outings, 1))
    for (helper, _, rejoin, first), (next_helper, leave, _, second) in pairwise(spans):
        if helper != next_helper:
            continue
        if leave < rejoin:
            yield f"helper {helper} leaves on outing {second} while still away on outing {first}"
        elif leave == rejoin and truck_stands:
            yield f"helper {helper} has two outings at {points.names[leave]!r}: {first} and {second}"
