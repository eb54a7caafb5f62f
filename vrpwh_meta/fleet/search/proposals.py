"""What a fleet operator returns: whether it is well formed, keeps the terms, and is worth planning."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

from vrpwh_meta.errors import PluginError
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.search.effort import FEW_STOPS
from vrpwh_meta.fleet.search.trucks import Truck
from vrpwh_meta.fleet.search.workspace import Workspace

ROUGH = 0.12  # By this share a crew with few stops may beat its estimate. With more stops that soon shrinks.


def well_formed(workspace: Workspace, author: str, proposal: Any) -> list[Duty]:
    """A proposal's duties that have stops. Raises PluginError if it is no list of duties for this region."""
    if not isinstance(proposal, list | tuple):
        raise PluginError(f"{author} must return a list of duties or None, not {proposal!r:.60}")
    for duty in proposal:
        if fault := _fault_in(workspace, duty):
            raise PluginError(f"{author} returned {fault}")
    for stop, times in Counter(stop for duty in proposal for stop in duty.stops).most_common(1):
        if times > 1:
            raise PluginError(f"{author} returned the stop {stop!r} {times} times")
    plain = (Duty(tuple(map(str, duty.stops)), int(duty.helpers), int(duty.vehicle)) for duty in proposal if duty.stops)
    return list(map(workspace.estimates.loadable, plain))


def _fault_in(workspace: Workspace, duty: Any) -> str | None:
    pool = workspace.problem.pool
    if not isinstance(duty, Duty):
        return f"{duty!r:.60} in its list, which is no Duty"
    if not isinstance(duty.stops, tuple):
        return f"a duty whose stops are {duty.stops!r:.60}, and not a tuple of ids"
    if not (isinstance(duty.helpers, Integral) and duty.helpers >= 0):
        return f"a duty with {duty.helpers!r:.60} helpers"
    if not (isinstance(duty.vehicle, Integral) and 0 <= duty.vehicle < len(pool.vehicles)):
        return f"a duty with the vehicle {duty.vehicle!r:.60}, but the vehicles are 0 to {len(pool.vehicles) - 1}"
    strangers = (stop for stop in duty.stops if not (isinstance(stop, str) and stop in pool.index))
    return next((f"the stop {stop!r:.60}, which is not the id of one in its region" for stop in strangers), None)


def keeps_the_terms(workspace: Workspace, duties: Sequence[Duty]) -> bool:
    """Whether there are the trucks, helpers, seats and room for some duties, and they are the routes to be kept."""
    problem = workspace.problem
    present = (truck.duty for truck in workspace.trucks)
    if problem.keep_routes and _routes(duties, problem.kept) != _routes(present, problem.kept):
        return False
    return problem.allows(duties) and all(map(problem.takes, duties))


def _routes(duties: Iterable[Duty], kept: frozenset[str]) -> Counter[object]:
    return Counter((kept.intersection(duty.stops), duty.vehicle) for duty in duties if not kept.isdisjoint(duty.stops))


def in_good_order(workspace: Workspace, duty: Duty, trucks: Sequence[Truck]) -> Duty:
    """A duty as it is listed, or with the stops that are new to its truck where they cost least, if that is better."""
    stops = frozenset(duty.stops)
    source = max(trucks, key=lambda truck: len(truck.stops & stops), default=None)
    if (
        duty.key in workspace.known
        or source is None
        or not (new := [own for own in duty.stops if own not in source.stops])
    ):
        return duty
    kept = replace(duty, stops=tuple(stop for stop in source.duty.stops if stop in stops))
    orders = filter(workspace.problem.takes, (duty, workspace.estimates.inserted(kept, new)))
    return min(orders, key=lambda own: workspace.problem.rank([workspace.estimates.day(own)]))


def is_promising(workspace: Workspace, duties: Sequence[Duty], trucks: Sequence[Truck]) -> bool:
    """Whether some duties may beat the trucks. Where the estimates cannot tell, only planning them can."""
    crews = [duty for duty in duties if duty.helpers and duty.key not in workspace.known]
    if workspace.thorough or not all(map(workspace.estimates.has_learnt, crews)):
        return workspace.rank_of(duties, []) <= workspace.rank_of([truck.duty for truck in trucks], [])
    days = [workspace.best_guess(duty, ROUGH * min(1.0, FEW_STOPS / len(duty.stops)) ** 3) for duty in duties]
    return workspace.rank_of(duties, days) < workspace.rank(trucks)
