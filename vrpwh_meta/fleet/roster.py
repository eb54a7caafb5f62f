"""The trucks that have names before a search: which are off the road, which have pins, and who gets each name after."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.names import meant_by, name_of, number_in, numbered, titles_of
from vrpwh_meta.fleet.plan import Fleet, TruckPlan
from vrpwh_meta.fleet.problem import NO_TRUCK, FleetProblem
from vrpwh_meta.support.text import listing


class Roster:
    """A search tells trucks apart only by their kinds. So a truck whose name matters gets a kind to itself.

    Attributes:
        problem: As the user stated it, with each truck under its true name.
        searched: The same for the search. The kinds that are added follow the pool's own.
        known: By name, the trucks of the start, or else the routes, with the pool's own kinds.
    """

    def __init__(self, problem: FleetProblem, start: Fleet | None = None) -> None:
        pool = problem.pool
        self.start = start
        self._titles = titles_of(pool)
        self.known = dict(pool.routes) if start is None or problem.keep_routes else {}
        if start is not None and not problem.keep_routes:
            kinds = ((truck, _kind_of(problem, truck)) for truck in start.trucks)
            self.known = {
                name_of(pool, truck): Duty(tuple(truck.stops), 0, kind) for truck, kind in kinds if kind is not None
            }
        self.problem = problem
        self._without = self._off_the_road()
        self._pins = self._resolved_pins()
        self.problem = self._restated()
        singled = [*self._pins.values(), *(self.known if problem.change_cost and start else ())]
        singled = [name for name in dict.fromkeys(singled) if name not in self._without]
        self._singled = {name: kind for kind, name in enumerate(singled, start=len(pool.vehicles))}
        self._origins = [*range(len(pool.vehicles)), *map(self._kind_called, singled)]
        self.searched = self._with_kinds_of_their_own()

    def origin(self, vehicle: int) -> int:
        """The pool's own kind for one of the search's."""
        return self._origins[vehicle]

    def routes(self) -> dict[str, Duty]:
        """The input's routes that are on the road, with the search's kinds, and without what is pinned elsewhere."""
        return {
            name: Duty(
                tuple(stop for stop in route.stops if self._pins.get(stop, name) == name),
                vehicle=self._singled.get(name, route.vehicle),
            )
            for name, route in self.problem.pool.routes.items()
            if name not in self._without
        }

    def vehicle_of(self, truck: TruckPlan) -> int | None:
        """The search's kind for a truck from a file, or None if it is off the road or the input no longer lists it."""
        name = name_of(self.problem.pool, truck)
        kind = _kind_of(self.problem, truck)
        if kind is None or name in self._without:
            return None
        return self._singled[name] if name in self._singled and self._kind_called(name) == kind else kind

    def names(self, duties: Sequence[Duty]) -> list[tuple[str, str]]:
        """Each truck's name, and its vehicle's. Known names go to the trucks that have most of their stops."""
        by_kind = {kind: name for name, kind in self._singled.items()}
        found = {position: by_kind[duty.vehicle] for position, duty in enumerate(duties) if duty.vehicle in by_kind}
        found |= self._matches(duties, found)
        taken = {*found.values(), *self._without}
        fresh = {kind: self._fresh_names(kind, taken) for kind in range(len(self.problem.pool.vehicles))}
        names = []
        for position, duty in enumerate(duties):
            name = found.get(position) or next(fresh[self.origin(duty.vehicle)])
            taken.add(name)
            usual = next(iter(self.problem.pool.vehicles[self.origin(duty.vehicle)].names), "")
            names.append((name, self._titles[name][1] if name in self._titles else usual))
        return names

    def _matches(self, duties: Sequence[Duty], found: dict[int, str]) -> dict[int, str]:
        """Routes lend their names only where they are kept, are pinned to, or have come out as they were."""
        unchanged = {frozenset(own.stops) for own in self.known.values()} == {frozenset(own.stops) for own in duties}
        if not (self.start or self.problem.keep_routes or unchanged or self.known.keys() & self._singled):
            return {}
        from scipy.optimize import linear_sum_assignment  # It is slow to import, and most fleets have no names.

        taken = {*found.values(), *self._without}
        names = [name for name in self.known if name not in taken and (name in self._titles or not self._titles)]
        positions = [position for position in range(len(duties)) if position not in found]
        rows = {stop: row for row, name in enumerate(names) for stop in self.known[name].stops}
        shared = np.ones((len(names), len(positions)))
        for column, position in enumerate(positions):
            np.add.at(shared[:, column], [rows[stop] for stop in duties[position].stops if stop in rows], 1)
        kinds = [self.origin(duties[position].vehicle) for position in positions]
        shared *= np.equal.outer([self._kind_called(name) for name in names], kinds)
        pairs = zip(*linear_sum_assignment(shared, maximize=True), strict=True)
        return {positions[column]: names[row] for row, column in pairs if shared[row, column]}

    def _fresh_names(self, kind: int, taken: set[str]) -> Iterator[str]:
        titles = self.problem.pool.vehicles[kind].titles
        return (name for name in titles or map(numbered, count(1)) if name not in taken)

    def _kind_called(self, name: str) -> int:
        if name in self._titles:
            return self._titles[name][0]
        return self.known[name].vehicle if name in self.known else 0

    def _meant_by(self, typed: str, names: Sequence[str]) -> str | None:
        """A listed vehicle's description names it too, if no other has the same."""
        vehicles = self.problem.pool.vehicles
        pairs = (pair for own in vehicles for pair in zip(own.titles, own.descriptions, strict=False))
        described = [title for title, description in pairs if description and meant_by(typed, [description])]
        return meant_by(typed, names) or (described[0] if len(described) == 1 else None)

    def _off_the_road(self) -> list[str]:
        start = self.start
        names = [*self._titles, *(self.known if start or self.problem.keep_routes else ())]
        if start is not None:
            names += [*(truck.name for truck in start.trucks), *(start.terms.without or ())]
        found = []
        for typed in self.problem.terms.without or ():
            if (name := self._meant_by(typed, names)) is None:
                which = f"The trucks are {listing(list(dict.fromkeys(names)))}" if names else "It needs --start"
                raise InputError(f"--without names {typed!r}, but no truck is called that. {which}")
            found.append(name)
        return list(dict.fromkeys(found))

    def _resolved_pins(self) -> dict[str, str]:
        """Trucks that are only numbered may be pinned to as far as the numbers go, or one past a start's."""
        pool = self.problem.pool
        terms = self.problem.terms
        names = list(self._titles) or [*self.known, *self._without]
        one_more = 1 + max((number_in(name) or 0 for name in names), default=0) if self.start else math.inf
        most = 0.0 if self._titles or self.problem.keep_routes else terms.trucks or one_more
        meanings = {}
        for stop, typed in (pool.pins | (terms.pin or {})).items():
            place = "--pin" if stop in (terms.pin or ()) else pool.pin_places.get(stop, pool.name)
            if stop not in pool.index:
                raise InputError(f"{place}: {pool.name} has no stop {stop!r}")
            number = number_in(typed)
            meanings[stop] = self._meant_by(typed, names) or (numbered(number) if number and number <= most else "")
            if not meanings[stop]:
                numbers = f"'{numbered(1)}'" + (" and so on" if most == math.inf else f" to '{numbered(int(most))}'")
                others = [name for name in names if not 0 < (number_in(name) or 0) <= most]
                choices = ", or ".join([listing(others)] * bool(others) + [numbers] * bool(most))
                raise InputError(f"{place}: stop {stop!r} is pinned to {typed!r}, but the trucks are {choices}")
        return meanings

    def _restated(self) -> FleetProblem:
        """If `trucks` is what the start had, it still counts the trucks that are now off the road."""
        terms = self.problem.terms
        trucks = terms.trucks
        before = None if self.start is None else self.start.terms
        if before and before.trucks and not self._titles and trucks == before.trucks + len(before.without or ()):
            trucks -= len(self._without)
        listed = self.known if self.problem.keep_routes else self._titles
        if (trucks is not None and trucks < 1) or (listed and listed.keys() <= set(self._without)):
            raise InputError("--without leaves no truck on the road")
        pins = {stop: self._pins[stop] for stop in terms.pin or ()}
        changes = {"trucks": trucks, "pin": pins or None, "without": tuple(self._without) or None}
        days = [truck.plan.makespan or 0.0 for truck in self.start.trucks] if self.start else []
        usual_day = max(days, default=0.0) or math.inf
        return replace(self.problem, terms=terms.model_copy(update=changes), usual_day=usual_day)

    def _with_kinds_of_their_own(self) -> FleetProblem:
        problem = self.problem
        vehicles = list(problem.pool.vehicles)
        for name in (*self._singled, *self._without):
            kind = self._kind_called(name)
            vehicles[kind] = vehicles[kind]._replace(available=vehicles[kind].available - (name in self._titles))
        vehicles += [vehicles[self._kind_called(name)]._replace(available=1) for name in self._singled]
        pinned = {stop: self._singled.get(name, NO_TRUCK) for stop, name in self._pins.items()}
        before = () if self.start is None or not problem.change_cost else self.start.trucks
        homes = {
            stop: home
            for truck in before
            if (home := self._singled.get(name_of(problem.pool, truck))) is not None
            for stop in truck.stops
        }
        kept = frozenset(stop for route in self.routes().values() if problem.keep_routes for stop in route.stops)
        pool = replace(problem.pool, vehicles=tuple(vehicles))
        return replace(problem, pool=pool, homes=homes, pinned=pinned, kept=kept)


def _kind_of(problem: FleetProblem, truck: TruckPlan) -> int | None:
    """None if the input lists its vehicles, and not this one."""
    vehicles = problem.pool.vehicles
    usual = None if vehicles[0].titles else 0
    return next((kind for kind, vehicle in enumerate(vehicles) if truck.vehicle in vehicle.names), usual)
