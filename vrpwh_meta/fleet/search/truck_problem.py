"""A duty as the search for a single route sees it. A reload is one more stop there, which only the driver can serve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.search.inheriting import with_only
from vrpwh_meta.problem.checker import check
from vrpwh_meta.problem.plan import Call, Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.rounding import ROUNDING
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.search.constraint import Constraint, Constraints
from vrpwh_meta.search.rulebook import module_of, rulebook_for
from vrpwh_meta.support.arrays import Floats

RELOAD = "(reload {})"  # The id of such a stop.
DEAREST_DRIVING = 100.0  # Against the day's length, where that costs nothing.


@dataclass(frozen=True)
class TruckProblem:
    """`reloads` are the positions of the duty's stops before which the truck reloads, in the listed order."""

    fleet: FleetProblem
    duty: Duty
    reloads: Sequence[int] = ()

    @cached_property
    def stated(self) -> Problem:
        """With the duty's own stops alone, as the referee sees it."""
        return self.fleet.of_truck(self.duty)

    @cached_property
    def _names(self) -> list[str]:
        return [RELOAD.format(number) for number in range(1, len(self.reloads) + 1)]

    @cached_property
    def searched(self) -> Problem:
        """Nobody can walk to a reload or from it, so no outing or loop begins or ends there."""
        route = self.stated.instance
        if not self.reloads:
            return self.stated
        assert route.drive_matrix is not None and route.walk_matrix is not None
        positions = list(self.reloads)
        rows = np.add(positions, 1)
        places = np.insert(np.arange(len(route.drive_matrix)), rows, 0)
        walk = route.walk_matrix[np.ix_(places, places)]
        added = rows + np.arange(len(rows))
        walk[added] = walk[:, added] = np.inf
        np.fill_diagonal(walk, 0.0)
        stops = np.insert(np.arange(len(route)), positions, len(route) + np.arange(len(positions))).tolist()
        fields: dict[str, Any] = dict(  # noqa: C408
            ids=[[*route.ids, *self._names][stop] for stop in stops],
            service=np.insert(route.service, positions, self.fleet.terms.reload or 0.0),
            eligible=np.insert(route.eligible, positions, False),
            park=np.insert(np.full(len(route), np.nan) if route.park is None else route.park, positions, 0.0),
            load=None if route.load is None else np.insert(route.load, positions, 0.0),
            windows=route.windows and [route.windows[stop] if stop < len(route) else () for stop in stops],
            coordinates=None
            if route.coordinates is None
            else np.insert(route.coordinates, rows, route.coordinates[0], 0),
            drive=None,
            walk=None,
            drive_matrix=route.drive_matrix[np.ix_(places, places)],
            walk_matrix=walk,
            streets=None,
            details={},
        )
        return replace(self.stated, instance=replace(route, **fields))

    @cached_property
    def constraints(self) -> list[tuple[Constraint, Floats]]:
        """Those that this duty needs, with their `params`."""
        needed = {"overload": self._loads, "driving": self._driving_weights()}
        return [(_constraint(name), params) for name, params in needed.items() if params is not None]

    @property
    def load_binds(self) -> bool:
        """Whether some orders would overload the truck."""
        return self._loads is not None

    @cached_property
    def _loads(self) -> Floats | None:
        """None if every order fits, or if the listed one does not: the input's own routes are timed as they are."""
        loads = self.fleet.loads
        if not (self.reloads or loads.has_pickups) or loads.overloads(self.duty):
            return None
        places = self.fleet.pool.places(self.duty.stops)
        room = loads.capacities[self.duty.vehicle] * (1 + ROUNDING / 2)
        binds = np.maximum(loads.deliveries[places], loads.pickups[places]).sum(axis=0) > room
        if not binds.any() and not self.reloads:
            return None
        binds[0] |= not binds.any()  # For the helpers' sake.
        shares = (
            np.stack((loads.deliveries[places].T, loads.pickups[places].T), axis=1)[binds] / room[binds, None, None]
        )
        marks = np.insert(np.zeros(len(places)), list(self.reloads), 1.0)
        return np.append(marks, np.insert(shares, list(self.reloads), 0.0, axis=2))

    def _driving_weights(self) -> Floats | None:
        """None if the shortest day is also the one with the least driving."""
        fleet = self.fleet
        terms = fleet.vehicle_terms[self.duty.vehicle]
        differs = fleet.walks(self.duty.helpers) or self.stated.instance.windows is not None
        if not (fleet.aim is Aim.COST and terms.drive_rate and differs):
            return None
        vehicle = fleet.pool.vehicles[self.duty.vehicle]
        longest = vehicle.closes - vehicle.leaves if fleet.leaves_latest else fleet.shift(self.duty.vehicle)
        rate = terms.rate(self.duty.helpers)
        return np.array([min(terms.drive_rate / rate if rate else math.inf, DEAREST_DRIVING), longest])

    def as_searched(self, plan: Plan) -> Plan:
        """A plan with its reloads as stops. Any that it has too many are only calls at the depot."""
        if not plan.reloads:
            return plan
        names = dict(zip(plan.reloads, self._names, strict=False))
        meetings = _meetings(plan)
        calls = []
        for number, call in enumerate(plan.truck or ()):
            if number in names:
                calls.append((-1, Call(names[number], serve=True)))
            if number not in names or number in meetings or call.break_:
                calls.append((number, call._replace(reload=False)))
        return replace(with_only(plan, calls, plan.outings), reload=None)

    def as_stated(self, plan: Plan) -> Plan:
        """A search's plan with its reloads as calls at the depot. One that begins or ends an empty trip is left out."""
        if not self.reloads:
            return plan
        truck = plan.truck or ()
        working = {number for number, call in enumerate(truck) if call.serve and call.at not in self._names}
        working |= _meetings(plan)
        calls = []
        has_worked = False
        for number, call in enumerate(truck):
            has_worked |= number in working
            if call.at not in self._names:
                calls.append((number, call))
            elif call.serve and has_worked and number < max(working):
                calls.append((number, Call(None, break_=call.break_, reload=True)))
                has_worked = False
            elif call.break_ or not call.serve:
                calls.append((number, Call(None, break_=call.break_)))
        plan = with_only(plan, calls, plan.outings)
        return replace(plan, reload=self.fleet.terms.reload if plan.reloads else None, baseline=None)

    def replayed(self, plan: Plan) -> Plan:
        """A stated plan that no builder has timed, with the referee's figures. Raises InputError if it is illegal."""
        verdict = check(self.stated.instance, replace(plan, makespan=None, lateness=None))
        if verdict.timeline is None:
            raise InputError(verdict.faults[0])
        return replace(plan, makespan=verdict.timeline.makespan, lateness=verdict.timeline.lateness)

    def driving(self, plan: Plan) -> float:
        """How long the truck moves in a stated plan."""
        travel = self.stated.instance.travel
        places = {name: place for place, name in enumerate(self.duty.stops, start=1)}
        path = [places[call.at] if call.at is not None else travel.home * call.home for call in plan.truck or ()]
        if plan.truck and plan.truck[-1].at is None:
            path[-1] = travel.home
        return math.fsum(travel.drive[path[:-1], path[1:]])


def compile_constraints(fleet: FleetProblem) -> None:
    """Compile those that a fleet's trucks may need, by asking them about a route with nothing to do."""
    needed = []
    if fleet.loads.has_pickups or fleet.terms.reload is not None:
        needed.append((_constraint("overload"), np.zeros(1)))
    if any(terms.drive_cost for terms in fleet.vehicle_terms):
        needed.append((_constraint("driving"), np.zeros(2)))
    rulebook = rulebook_for(Problem(fleet.pool.blank, FREE_RULE), Constraints(needed))
    rulebook.rank(rulebook.baseline())


def _constraint(name: str) -> Constraint:
    constraint: Constraint = getattr(module_of(FREE_RULE, "truck_terms"), name)
    return constraint


def _meetings(plan: Plan) -> set[int]:
    """The calls at which someone leaves the truck or rejoins it."""
    return {call for outing in plan.outings for call in outing.calls or ()}
