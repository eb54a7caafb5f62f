"""Under the longest-day aim, takes off the helpers that the longest day does not need."""

from dataclasses import replace

from vrpwh_meta.fleet.problem import DIGITS
from vrpwh_meta.fleet.search.effort import Effort
from vrpwh_meta.fleet.search.incumbents import Incumbents, rank_of
from vrpwh_meta.fleet.search.trucks import Planner, Truck
from vrpwh_meta.fleet.search.workspace import LONE_PASSES


def take_off_needless_helpers(best: Incumbents, planner: Planner, effort: Effort) -> None:
    """The search keeps them until it ends, since they make room for stops from the longest days."""
    plan = best.plan
    alone = rank_of(plan.problem, best.alone.trucks)
    if (alone.faults, alone.aim) <= (plan.rank.faults, plan.rank.aim):
        plan.hold(best.alone.trucks)
    plan.hold([_with_fewest(truck, plan.rank.aim, planner, effort) for truck in plan.trucks])


def _with_fewest(truck: Truck, longest: float, planner: Planner, effort: Effort) -> Truck:
    limit = effort.for_a_truck(LONE_PASSES, len(truck.stops))
    for helpers in range(truck.duty.helpers):
        fewer = planner.search(replace(truck.duty, helpers=helpers), limit, truck) if helpers else truck.lone
        if fewer is not None and _what_counts(fewer, longest) <= _what_counts(truck, longest):
            return fewer
    return truck


def _what_counts(truck: Truck, longest: float) -> tuple[float, float, float]:
    """A truck's faults, and the longest day of a fleet with it."""
    day = truck.day
    return day.excess, day.lateness + day.overtime, max(day.length + day.penalty, longest + 10.0**-DIGITS)
