"""The reroute rule behind the interface."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.checker import check
from vrpwh_meta.problem.generator import generate
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.rules.reroute import kernels  # noqa: F401 - All of the library must be there to be linked.
from vrpwh_meta.rules.reroute.bound import tree_bound
from vrpwh_meta.rules.reroute.data.layout import (
    eligible_stops,
    empty_state,
    parking_times,
    scale_of,
    walkable_stops,
    ways_for,
)
from vrpwh_meta.rules.reroute.data.saving import tabulate
from vrpwh_meta.rules.reroute.data.state import DRIVER, LIBRARY, MEETING
from vrpwh_meta.rules.reroute.plans import builder
from vrpwh_meta.rules.reroute.plans.calls import calls_and_outings, require_ways, table_of, with_calls
from vrpwh_meta.rules.reroute.plans.grouping import grouped, one_by_one
from vrpwh_meta.rules.reroute.plans.meeting_places import find_meetings
from vrpwh_meta.rules.reroute.plans.tables import assignment_in, served_after_loops
from vrpwh_meta.rules.reroute.tours.looped import best_loops
from vrpwh_meta.rules.reroute.tours.shortest import RingLegs, ring_legs
from vrpwh_meta.rules.reroute.trials import keeping
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.constraint import Constraints
from vrpwh_meta.search.dice import new_dice
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import Halted, Repair, Rulebook, rulebook_for, whole_numbers
from vrpwh_meta.search.state import REMOVED, State, enlist, kernels_of
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records


class Reroute(Rulebook):
    """The order is free."""

    iterations_per_stop = 0.15
    library = LIBRARY

    def __init__(self, problem: Problem, constraints: Constraints) -> None:
        super().__init__(problem, constraints)
        instance = problem.instance
        self.ways, self.eligible = ways_for(problem), eligible_stops(problem)
        self.walkable = walkable_stops(problem)
        self.scale = scale_of(problem, self.ways)
        self.timed = instance.windows is not None or problem.break_ > 0
        problem.require_servable()
        if (stranded := np.flatnonzero(~self.ways.drivable & ~self.eligible & ~self.walkable)).size:
            raise InputError(
                f"{instance.name}: nobody can serve {instance.ids[stranded[0]]!r}: "
                "the truck has no way there and back, and it is not for a helper"
            )

    @cached_property
    def tour(self) -> Assignment:
        """The best order known with no helper, along which the paper's heuristics run."""
        return self.baseline()

    @cached_property
    def lone_day(self) -> Assignment:
        """The best day known with no helper. With loops it may have another order than the tour."""
        return self.tour

    @staticmethod
    def temperature(hottest: float, coldest: float, cooled: float) -> float:
        # In a straight line, since the order of the groups settles early and is worth most of the time.
        return hottest + (coldest - hottest) * cooled

    @staticmethod
    def compile_borrowed() -> None:
        rulebook_for(Problem(generate("paper10"))).construct("neighbor-expansion", bool)

    @cached_property
    def _scratch(self) -> State:
        return empty_state(self.problem, self.ways, self.constraints)

    def holding(self, assignment: Assignment) -> State:
        """A spare state with an assignment in it, until the next call."""
        self.load(self._scratch, assignment)
        return self._scratch

    @cached_property
    def legs(self) -> RingLegs:
        """What the truck's tours are made of."""
        return ring_legs(self.ways, parking_times(self.problem))

    def unaided(self, order: Ints) -> Assignment:
        """An order in which a helper serves only what the driver cannot. A lone driver gets the best loops."""
        waiting = assignment_in(one_by_one(self.problem, self.ways, order))
        if self.problem.driver_loops and not waiting.helper.any():
            return self._with_best_loops(order)
        if self.ways.drivable.all():
            return waiting
        # The helper can walk to such a stop while the driver serves the one nearest to it.
        anchor = np.where(self.ways.drop < self.count, self.ways.drop, waiting.anchor)
        return min(self.with_meetings(Assignment(anchor, waiting.helper, order.copy())), waiting, key=self.rank)

    def _with_best_loops(self, order: Any) -> Assignment:
        """A lone driver's day. The loops are chosen blind to the break and the constraints, so none may be better."""
        table = one_by_one(self.problem, self.ways, order)
        table["helper"] = DRIVER
        fewest = self.best(self.holding(assignment_in(table)))
        return min(assignment_in(best_loops(self._scratch, table["stop"].copy())), fewest, key=self.rank)

    def unconstrained_rank(self, assignment: Assignment) -> Rank:
        """By lateness and makespan only."""
        return Rank(*self.rank(assignment))

    def punctual(self, assignment: Assignment) -> bool:
        """Whether the windows, the break's included, neither delay an assignment nor find it late."""
        state = self.holding(assignment)
        lateness, makespan = self.best_rank(state)
        return not lateness and makespan <= (state["sums"]["plain"] + self.problem.break_) * (1 + 1e-9)

    def baseline(self) -> Assignment:
        return self.unaided(np.arange(self.count, dtype=np.int64))

    def own_copy(self, assignment: Assignment, best: Callable[[], Assignment]) -> Assignment:
        copy = super().own_copy(assignment, best)
        order, table = getattr(assignment, "order", None), getattr(assignment, "meetings", None)
        copy.order = whole_numbers(best().order if order is None else order)
        if (parked_at := getattr(assignment, "parked_at", None)) is not None:
            copy.parked_at = whole_numbers(parked_at)
        # Meetings hold only for the assignment that they were found for, which a plugin may have changed since.
        if table is not None and len(table) == self.count:
            original = assignment_in(table)
            pairs: Any = (original, copy), (original.order, copy.order), (original.parked_at, copy.parked_at)
            if all(np.array_equal(*pair) for pair in pairs):
                copy.meetings = table
        return copy

    def fault_in(self, assignment: Assignment) -> str | None:
        if fault := super().fault_in(assignment):
            return fault
        if not np.array_equal(np.sort(np.atleast_1d(assignment.order)), np.arange(self.count)):  # type: ignore[arg-type]
            return "the order must list every stop once"
        if (heavy := np.flatnonzero((assignment.helper > 0) & ~self.eligible)).size:
            return f"stop {heavy[0]} is more than a helper can carry, or serve in one outing"
        drivers = assignment.helper == DRIVER
        if (barred := np.flatnonzero(drivers & (self.problem.parking == np.inf) & ~self.walkable)).size:
            return f"the driver can never park at stop {barred[0]}"
        return None if assignment.parked_at is None else self._fault_in_loops(assignment.parked_at, drivers)

    def _fault_in_loops(self, parked_at: Ints, drivers: NDArray[np.bool_]) -> str | None:
        if parked_at.shape != (self.count,) or parked_at.min() < NOWHERE or parked_at.max() >= self.count:
            return f"parked_at must have a stop, or NOWHERE for the depot, for each of the {self.count} stops"
        looped = drivers & (parked_at != np.arange(self.count))
        if looped.any() and not self.problem.driver_loops:
            return f"stop {looped.argmax()} is on a loop, but the terms do not allow driver_loops"
        if (heavy := looped & ~self.walkable).any():
            return f"stop {heavy.argmax()} is more than the driver can carry, or serve on one loop"
        if (barred := looped & (parked_at != NOWHERE) & (self.problem.parking[parked_at] == np.inf)).any():
            return f"the driver can never park at stop {parked_at[barred.argmax()]}"
        return None

    def rank(self, assignment: Assignment) -> Rank:
        return self.best_rank(self.holding(assignment))

    def build(self, assignment: Assignment) -> Plan:
        instance = self.problem.instance
        state = self.holding(self._serving_on_arrival(assignment))
        table = self.best(state).meetings
        if state["sums"]["plain"] >= self.ways.no_way:
            require_ways(instance, self.ways, table)
        if state["sums"]["too_long"] or state["sums"]["too_far"]:
            flag = "--max-outing" if state["sums"]["too_long"] else "--max-walk"
            raise InputError(f"{instance.name}: no plan was found that serves every stop within {flag}")
        rest = int(state["sums"]["break_gap"]), bool(state["sums"]["break_on_arrival"])
        truck, outings = calls_and_outings(instance, self.ways, table, *rest)
        return Plan(
            makespan=self.best_rank(state).makespan,
            baseline=self.problem.baseline,
            lateness=float(state["sums"]["lateness"]),
            driver=tuple(str(call.at) for call in truck if call.serve),
            truck=truck,
            outings=outings,
            **terms_of(self.problem),
        )

    def _serving_on_arrival(self, assignment: Assignment) -> Assignment:
        """With a break, the search may serve a call's own stop after its loops. Undo that where it gains nothing."""
        if not (self.problem.driver_loops and self.problem.break_):
            return assignment
        rank = self.rank(assignment)
        table = self.best(self._scratch).meetings
        for first, own in list(served_after_loops(table)):
            tidier = table.copy()
            tidier[first : own + 1] = np.roll(table[first : own + 1], 1)
            other = self.rank(assignment_in(tidier))
            if np.allclose((other.makespan, *other.faults), (rank.makespan, *rank.faults), rtol=1e-12, atol=0):
                table = tidier
        return assignment_in(table)

    def translated(self, plan: Plan) -> Plan:
        driver, truck, outings = plan.driver, plan.truck, plan.outings
        if truck is None:
            truck, outings = with_calls(self.problem.instance, self.ways, plan)
            driver = tuple(str(call.at) for call in truck if call.serve)
        plan = Plan(driver=driver, truck=truck, outings=outings, **terms_of(self.problem))
        unrested = replace(plan, truck=tuple(call._replace(break_=False) for call in truck), break_=0.0)
        if not self.problem.break_:
            return unrested
        if any(call.break_ for call in truck) or not check(self.problem.instance, replace(unrested, break_window=None)):
            return plan
        return self.build(self.assignment_of(plan))  # Which finds a place for the break.

    def assignment_of(self, plan: Plan) -> Assignment:
        return assignment_in(table_of(self.problem.instance, self.ways, plan))

    def bound(self) -> float:
        return tree_bound(self.problem, self.eligible)

    def new_state(self, assignment: Assignment, rng: np.random.Generator) -> State:
        state = empty_state(self.problem, self.ways, self.constraints)
        state["dice"]["word"] = new_dice(rng)["word"]
        self.load(state, assignment)
        return state

    def load(self, state: State, assignment: Assignment) -> None:
        builder.load(state, self.with_meetings(assignment).meetings, False)

    def _drafted(self, assignment: Assignment, meetings: bool) -> Assignment:
        if self.problem.driver_loops and assignment.parked_at is None and not assignment.helper.any():
            return self._with_best_loops(assignment.order)
        builder.load(self._scratch, grouped(self.problem, self.ways, assignment), True)
        if meetings:
            find_meetings(self._scratch)
        builder.stretch(self._scratch)
        return self.best(self._scratch)

    def current(self, state: State) -> Assignment:
        keeping.current_rank(state)
        return self._tabulated(state["now"])

    def current_rank(self, state: State) -> Rank:
        return _rank(*keeping.current_rank(state))

    def excess_of(self, assignment: Assignment) -> dict[str, float]:
        return self.constraints.values_in(self.holding(assignment)) if self.constraints else {}

    def best(self, state: State) -> Assignment:
        return self._tabulated(state["best"])

    def _tabulated(self, solution: Records) -> Assignment:
        table = np.empty(self.count, MEETING)
        tabulate(solution, self.problem.helpers + 1, table)
        return assignment_in(table)

    def best_rank(self, state: State) -> Rank:
        excess, lateness, makespan, penalty = state["least"].item()
        return _rank(lateness, makespan, excess, penalty)

    def is_legal(self, state: State) -> bool:
        sums = state["sums"]
        return sums["plain"] < self.ways.no_way and not (sums["too_long"] or sums["too_far"])

    def introduce(self, state: State, donor: Assignment) -> None:
        table = self.with_meetings(donor).meetings
        state["donor"][: self.count], state["donor_row"][table["stop"]] = table, np.arange(self.count)

    def with_meetings(self, assignment: Assignment) -> Assignment:
        """An assignment with its meetings, which the builder finds if it has none."""
        return self._drafted(assignment, meetings=True) if assignment.meetings is None else assignment

    def driven_order(self, assignment: Assignment) -> Ints:
        """The driver's order, with each of the helpers' stops put where it costs the truck the least."""
        state = self.holding(assignment)
        for stop in np.flatnonzero(assignment.helper).tolist():
            kernels_of(state).remove(state, stop)
        return self.current(state).meetings["stop"].copy()

    def construct(self, heuristic: str, halted: Halted) -> Assignment:
        return self._lifted(self._along_the_tour().construct(heuristic, halted))

    def construct_with(self, repair: Repair, rng: np.random.Generator, halted: Halted) -> Assignment:
        state = self.new_state(self.tour, rng)
        for stop in rng.permutation(self.count).tolist():
            enlist(state, REMOVED, stop)  # They stay on the tour until the repair moves them.
        repair.apply(self, state)
        return self.current(state)

    def _along_the_tour(self) -> Rulebook:
        """The paper's problem on the tour. A trip walks each leg twice, so half a handover on each covers its own."""
        instance, order = self.problem.instance, self.tour.order
        assert order is not None
        legs = np.append(self.count, order), np.append(order, self.ways.home)
        line = Instance(
            service=instance.service[order],
            drive=self.ways.drive[legs],
            walk=self.ways.walk[legs] + self.problem.handover / 2,
            eligible=self.eligible[order],
        )
        return rulebook_for(Problem(line, helpers=max(1, self.problem.helpers), carry=self.problem.carry))

    def _lifted(self, along: Assignment) -> Assignment:
        """A solution along the tour as one of this problem, unless windows or missing ways make the tour better."""
        order = self.tour.order
        assert order is not None
        lifted = Assignment(*(part.copy() for part in self.unaided(order)), order)
        walked = along.helper > 0
        lifted.anchor[order[walked]], lifted.helper[order[walked]] = order[along.anchor[walked]], along.helper[walked]
        # The search that follows finds the meetings, so a first run need not compile the builder's own.
        return min(self._drafted(lifted, meetings=False), self.tour, key=self.rank)

    @classmethod
    def samples(cls) -> Iterator[tuple[Instance, str]]:
        for seed, (stops, timed) in enumerate(itertools.product((1, 2, 30), (False, True))):
            instance = generate("towns", seed=seed, stops=stops, p=0.9)
            opens = np.linspace(0, instance.baseline / 2, stops)
            windows: Any = [[(start, start + instance.baseline / 4)] for start in opens] if timed else None
            yield replace(instance, windows=windows), f"{stops} stops, {'with' if timed else 'without'} windows"


def _rank(lateness: float, makespan: float, excess: float, penalty: float) -> Rank:
    return Rank(lateness, makespan, excess, penalty) if excess or penalty else Rank(lateness, makespan)


RULEBOOK = Reroute
