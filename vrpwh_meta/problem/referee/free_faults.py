"""What can be wrong with a plan whose truck chooses its calls. Calls count from 0, as in the plan's file."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from vrpwh_meta.problem.durations import NEVER
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.matrices import place_name
from vrpwh_meta.problem.plan import DRIVER, Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.referee.free_replay import Places, absent_depots, calls_of, in_turn
from vrpwh_meta.problem.rounding import exceeds
from vrpwh_meta.problem.terms import terms_of


def faults(instance: Instance, plan: Plan) -> Iterator[str]:
    """The broken rules of a plan that names only the instance's stops."""
    if not plan.truck:
        yield f'a plan under the {plan.rule} rule must list the truck\'s calls, in "truck"'
        return
    places = Places(instance, plan)
    yield from _depot_faults(instance, places)
    yield from _driver_faults(plan, places)
    yield from _forbidden_parking(instance, plan, places)
    yield from _missing_drives(instance, places)
    yield from _heavy_outings(instance, plan, places)
    if misplaced := list(_misplaced_outings(plan, places)):
        yield from misplaced
    else:
        yield from _overlaps(plan)
        yield from list(_missing_walks(instance, plan, places)) or _long_walks(instance, plan, places)
        yield from _break_faults(plan, places)
        yield from _reload_faults(plan, places)


def _named(stop: str | None) -> str:
    return "the depot" if stop is None else repr(stop)


def _depot_faults(instance: Instance, places: Places) -> Iterator[str]:
    first, last, absent = places.of_call[0], places.of_call[-1], absent_depots(instance)
    if instance.starts_at_depot and first != 0:
        yield f"the truck must start at the depot, but its first call is at {place_name(instance.ids, first)}"
    if not instance.starts_at_depot and (start := next((place for place in places.of_call if place), 1)) != 1:
        yield (
            f"with no depot the day starts at the first stop, {instance.ids[0]!r}, "
            f"but the truck starts at {place_name(instance.ids, start)}"
        )
    if instance.ends_at_depot and last != places.home:
        yield f"the truck must end at the depot, but its last call is at {place_name(instance.ids, last)}"
    for number, (call, place) in enumerate(zip(places.calls, places.of_call, strict=True)):
        if call.at is None and call.serve:
            yield f"call {number} serves the depot, which is not a stop"
        if place in absent and 0 < number < len(places.calls) - 1:
            yield f"call {number} is at a depot that this route does not have"


def _driver_faults(plan: Plan, places: Places) -> Iterator[str]:
    serving = [(number, call.at) for number, call in enumerate(places.calls) if call.serve and call.at is not None]
    listed, first_call = set(plan.driver), dict[str, int]()
    found = []
    for number, name in serving:
        if first_call.setdefault(name, number) != number:
            found.append(f"calls {first_call[name]} and {number} both serve {name!r}")
        elif name not in listed:
            found.append(f"call {number} serves {name!r}, which is not in the driver's list")
    found += [
        f"the driver's list has {name!r}, but no call serves it" for name in plan.driver if name not in first_call
    ]
    yield from found
    if not found:
        for (number, name), stated in zip_longest(serving, dict.fromkeys(plan.driver)):
            if name != stated:
                yield f"the driver's list is not in serving order: {stated!r} is where call {number} serves {name!r}"
                break


def _forbidden_parking(instance: Instance, plan: Plan, places: Places) -> Iterator[str]:
    parking = Problem(instance, **terms_of(plan)).parking
    for number, call in enumerate(places.calls):
        if call.serve and call.at is not None and parking[places.of[call.at] - 1] == NEVER:
            yield f"the driver serves {call.at!r} at call {number}, but can never park there"
    for number, outing in enumerate(plan.outings, start=1):
        if outing.helper == DRIVER and outing.leave is not None and parking[places.of[outing.leave] - 1] == NEVER:
            yield f"outing {number} is a loop from {outing.leave!r}, but the driver can never park there"


def _missing_drives(instance: Instance, places: Places) -> Iterator[str]:
    absent = absent_depots(instance)
    for number, (here, there) in enumerate(pairwise(places.of_call), start=1):
        if instance.travel.drive[here, there] == math.inf and not absent & {here, there}:
            yield f"the truck has no way {_way(instance, here, there)}, between calls {number - 1} and {number}"


def _heavy_outings(instance: Instance, plan: Plan, places: Places) -> Iterator[str]:
    if plan.carry_load is not None and instance.load is not None:
        for number, outing in enumerate(plan.outings, start=1):
            load = math.fsum(instance.load[places.of[name] - 1] for name in outing.serve)
            if exceeds(load, plan.carry_load):
                yield f"outing {number} carries a load of {load:.10g}, but carry_load is {plan.carry_load:.10g}"


def _misplaced_outings(plan: Plan, places: Places) -> Iterator[str]:
    for number, outing in enumerate(plan.outings, start=1):
        if outing.calls is None:
            yield f'outing {number} must give the calls at which it leaves and rejoins, in "calls"'
            continue
        for verb, stated, call in zip(("leaves", "rejoins"), (outing.leave, outing.rejoin), outing.calls, strict=True):
            if not 0 <= call < len(places.calls):
                yield f"outing {number} {verb} at call {call}, but the truck's calls are 0 to {len(places.calls) - 1}"
            elif (true := places.calls[call].at) != stated:
                yield f"outing {number} {verb} at {_named(stated)}, but call {call} is at {_named(true)}"
        if outing.calls[1] < outing.calls[0]:
            yield f"outing {number} rejoins at call {outing.calls[1]}, before it leaves at call {outing.calls[0]}"
        elif outing.helper == DRIVER and outing.calls[1] != outing.calls[0]:
            yield (
                f"outing {number} is a loop of the driver's, so it must come back to the truck "
                f"at call {outing.calls[0]}, and not at call {outing.calls[1]}"
            )


def _overlaps(plan: Plan) -> Iterator[str]:
    away: dict[int, tuple[int, int]] = {}  # By helper: until which call, and on which outing.
    for position in in_turn(plan.outings):
        helper, (leave, rejoin) = plan.outings[position].helper, calls_of(plan.outings[position])
        until, other = away.get(helper, (0, 0))
        if leave < until:
            yield f"helper {helper} leaves on outing {position + 1} while still away on outing {other}"
        if rejoin >= until:
            away[helper] = rejoin, position + 1


def _missing_walks(instance: Instance, plan: Plan, places: Places) -> Iterator[str]:
    absent = absent_depots(instance)
    for number, outing in enumerate(plan.outings, start=1):
        path = places.path(outing)
        for verb, end in ("leaves", path[0]), ("rejoins", path[-1]):
            if end in absent:
                yield f"outing {number} {verb} at a depot that this route does not have"
        for here, there in pairwise(path):
            if instance.travel.walk[here, there] == math.inf and not absent & {here, there}:
                yield f"outing {number} has no way on foot {_way(instance, here, there)}"


def _long_walks(instance: Instance, plan: Plan, places: Places) -> Iterator[str]:
    walked = defaultdict[int, float](float)
    for number, outing in enumerate(plan.outings, start=1):
        path = places.path(outing)
        walking = math.fsum(instance.travel.walk[way] for way in pairwise(path))
        work = walking + math.fsum(instance.service[place - 1] for place in path[1:-1])
        walked[outing.helper] += walking
        if plan.max_outing is not None and exceeds(work, plan.max_outing):
            yield f"outing {number} walks and serves for {work:.10g}, but max_outing is {plan.max_outing:.10g}"
    for helper, walking in sorted(walked.items()):
        if plan.max_walk is not None and exceeds(walking, plan.max_walk):
            who = "the driver" if helper == DRIVER else f"helper {helper}"
            yield f"{who} walks for {walking:.10g} in all, but max_walk is {plan.max_walk:.10g}"


def _break_faults(plan: Plan, places: Places) -> Iterator[str]:
    marked = [number for number, call in enumerate(places.calls) if call.break_]
    if marked and not plan.break_:
        yield f'call {marked[0]} is marked for the break, but the plan gives no "break"'
    if marked[1:]:
        yield f"the crew takes one break, but calls {marked[0]} and {marked[1]} are both marked for it"
    for number, outing in enumerate(plan.outings, start=1):
        leave, rejoin = calls_of(outing)
        if marked and leave <= marked[0] < rejoin:
            yield f"the break is at call {marked[0]}, while helper {outing.helper} is away on outing {number}"


def _reload_faults(plan: Plan, places: Places) -> Iterator[str]:
    for call in plan.reloads:
        if plan.reload is None:
            yield f'call {call} is marked as a reload, but the terms give no "reload"'
        if places.of_call[call] != 0 or not 0 < call < len(places.calls) - 1:
            yield f"call {call} is marked as a reload, but is not a return to the start depot during the day"
        for number, outing in enumerate(plan.outings, start=1):
            leave, rejoin = calls_of(outing)
            if leave < call <= rejoin:
                yield f"the truck reloads at call {call}, while helper {outing.helper} is away on outing {number}"


def _way(instance: Instance, here: int, there: int) -> str:
    return f"from {place_name(instance.ids, here)} to {place_name(instance.ids, there)}"
