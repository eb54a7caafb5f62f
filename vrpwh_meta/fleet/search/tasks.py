"""The two kinds of task that a worker is given: to try an operator on a region, and to polish one truck."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from vrpwh_meta.errors import PluginError
from vrpwh_meta.fleet.checker import replayed
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.result import FleetOperatorStats
from vrpwh_meta.fleet.search.proposals import in_good_order, is_promising, keeps_the_terms, well_formed
from vrpwh_meta.fleet.search.region import Region
from vrpwh_meta.fleet.search.trucks import Truck
from vrpwh_meta.fleet.search.workspace import Workspace
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.parameters import FLEET
from vrpwh_meta.support import clock

WANDER = 0.2  # How often the search of a small pool goes on from a proposal that lost. Its plans are soon all known.
PATIENCE = 8  # A task ends if so many calls have given no proposal at all.
LEAST_CALL = 0.005  # The passes that a call counts for, even if it plans nothing.


class Finding(NamedTuple):
    """What a task comes back with.

    Attributes:
        trucks: The best that it has for its region, which may be those that it began with.
        planned: All that it planned on the way.
        spent: Its effort, as passes times stops.
        iterations: Of all its searches.
        crews: How many it searched for.
    """

    trucks: Sequence[Truck]
    planned: Sequence[Truck]
    spent: float
    iterations: int
    crews: int
    stats: FleetOperatorStats


def try_operator(name: str, arguments: tuple[Any, ...], workspace: Workspace) -> Finding:
    """Call an operator until a pass over the region is spent, and keep each proposal that is better."""
    began = clock.now()
    operator = workspace.planner.registry.operators[name]
    stats = FleetOperatorStats(FLEET)
    best = current = workspace.trucks
    for truck in current:
        workspace.estimates.learn(truck.duty, truck.day)

    for _ in range(workspace.parameters.calls):
        duties = propose(operator, arguments, workspace, current, stats)
        trucks = None if duties is None else _planned(workspace, operator, duties, current, stats)
        if trucks is not None:
            wanders = workspace.thorough and workspace.planner.rng.random() < WANDER
            current = trucks if wanders else min(current, trucks, key=workspace.rank)
            stats.improvements += workspace.rank(trucks) < workspace.rank(best)
            best = min(best, trucks, key=workspace.rank)
        if workspace.is_spent(clock.now() - began) or (stats.calls >= PATIENCE and not stats.proposals):
            break
    workspace.spent = max(workspace.spent, PATIENCE * LEAST_CALL * workspace.one_pass)  # For setting it up.
    return _finding(workspace, best, stats, began)


def polish(passes: float, workspace: Workspace) -> Finding:
    """Give the region's one truck a longer search."""
    began = clock.now()
    (truck,) = workspace.trucks
    return _finding(workspace, [workspace.search(truck.duty, passes, truck) or truck], FleetOperatorStats(FLEET), began)


def propose(
    operator: Operator,
    arguments: tuple[Any, ...],
    workspace: Workspace,
    trucks: Sequence[Truck],
    stats: FleetOperatorStats,
) -> list[Duty] | None:
    """An operator's duties in place of these trucks', unless it has none or they break a term."""
    stats.calls += 1
    workspace.spent += LEAST_CALL * workspace.one_pass
    try:
        proposal = operator.function(Region(workspace, trucks), *arguments)
    except Exception as error:
        raise operator.blame(error) from error
    if proposal is None:
        return None
    stats.proposals += 1
    duties = well_formed(workspace, operator.label, proposal)
    if keeps_the_terms(workspace, duties):
        return duties
    stats.dropped += 1
    return None


def _planned(
    workspace: Workspace, operator: Operator, duties: list[Duty], trucks: Sequence[Truck], stats: FleetOperatorStats
) -> list[Truck] | None:
    """The trucks for some duties, unless they are not worth planning or one of them cannot be done."""
    if workspace.thorough or not is_promising(workspace, duties, trucks):
        duties = [in_good_order(workspace, duty, trucks) for duty in duties]
        if not is_promising(workspace, duties, trucks):
            return None
    found = []
    for duty in duties:
        if (truck := workspace.plan(duty)) is None:
            stats.dropped += 1
            return None
        if workspace.planner.debug:
            _audit(workspace, operator, truck)
        found.append(truck)
    return found


def _audit(workspace: Workspace, operator: Operator, truck: Truck) -> None:
    route = workspace.problem.pool.route(truck.duty, delay=workspace.problem.delay_of(truck.day))
    for fault in replayed(truck.plan, route, {}, {}).faults:
        raise PluginError(f"{operator.label} left a broken truck: {fault}")


def _finding(workspace: Workspace, trucks: Sequence[Truck], stats: FleetOperatorStats, began: float) -> Finding:
    trucks = list(map(workspace.with_a_lone_driver, trucks))
    stats.seconds = clock.now() - began
    planner = workspace.planner
    return Finding(trucks, workspace.planned, workspace.spent, planner.iterations, planner.crews, stats)
