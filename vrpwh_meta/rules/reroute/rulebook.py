"""The reroute rule behind the interface."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.generator import generate
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.rules.reroute.bound import tree_bound
from vrpwh_meta.rules.reroute.costs import keeping
from vrpwh_meta.rules.reroute.data.layout import eligible_stops, empty_state, scale_of
from vrpwh_meta.rules.reroute.data.saving import tabulate
from vrpwh_meta.rules.reroute.data.state import DRIVER, LIBRARY, MEETING
from vrpwh_meta.rules.reroute.data.ways import ways_of
from vrpwh_meta.rules.reroute.plans import builder
from vrpwh_meta.rules.reroute.plans.calls import calls_and_outings, require_ways, table_of, with_calls
from vrpwh_meta.rules.reroute.tours.shortest import RingLegs, ring_legs
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import Halted, Repair, Rulebook, rulebook_for, whole_numbers
from vrpwh_meta.search.run import EXPANSION_REPAIR
from vrpwh_meta.search.state import State, kernels_of
from vrpwh_meta.support.arrays import Ints, Records
from vrpwh_meta.support.dice import new_dice


class Reroute(Rulebook):
    """The paper's heuristics run along `tour`, which is the best order known with no helper."""

    iterations_per_stop = 0.15
    library = LIBRARY

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        instance = problem.instance
        self.ways, self.eligible = ways_of(instance, problem.handover), eligible_stops(problem)
        self.scale, self.timed = scale_of(problem, self.ways), instance.windows is not None
        if (stranded := np.flatnonzero(~self.ways.drivable & ~self.eligible)).size:
            raise InputError(
                f"{instance.name}: nobody can serve {instance.ids[stranded[0]]!r}: "
                "the truck has no way there and back, and it is not for a helper"
            )
        self.tour = self.baseline()

    @staticmethod
    def temperature(hottest: float, coldest: float, cooled: float) -> float:
        # In a straight line, since the order of the groups settles early and is worth most of the time.
        return hottest + (coldest - hottest) * cooled

    @cached_property
    def _scratch(self) -> State:
        return empty_state(self.problem, self.ways)

    def holding(self, assignment: Assignment) -> State:
        """A spare state with an assignment in it, until the next call."""
        self.load(self._scratch, assignment)
        return self._scratch

    @cached_property
    def legs(self) -> RingLegs:
        """What the truck's tours are made of."""
        return ring_legs(self.ways)

    def unaided(self, order: Ints) -> Assignment:
        """An order in which a helper serves only what the truck cannot get to."""
        own, depot = np.arange(self.count, dtype=np.int64), self.ways.drop >= self.count
        return Assignment(np.where(depot, own, self.ways.drop), (~self.ways.drivable).astype(np.int64), order.copy())

    def punctual(self, assignment: Assignment) -> bool:
        """Whether the windows neither delay an assignment nor find it late."""
        state = self.holding(assignment)
        lateness, makespan = self.best_rank(state)
        return not lateness and makespan <= state["sums"]["plain"] * (1 + 1e-9)

    def baseline(self) -> Assignment:
        return self.unaided(np.arange(self.count, dtype=np.int64))

    def own_copy(self, assignment: Assignment, best: Callable[[], Assignment]) -> Assignment:
        copy = super().own_copy(assignment, best)
        order, table = getattr(assignment, "order", None), getattr(assignment, "meetings", None)
        copy.order = whole_numbers(best().order if order is None else order)
        # Meetings hold only for the assignment that they were found for, which a plugin may have changed since.
        if table is not None and len(table) == self.count:
            original = _assignment(table)
            if np.array_equal(original, copy) and np.array_equal(table["stop"], copy.order):
                copy.meetings = table
        return copy

    def fault_in(self, assignment: Assignment) -> str | None:
        if fault := super().fault_in(assignment):
            return fault
        if not np.array_equal(np.sort(np.atleast_1d(assignment.order)), np.arange(self.count)):  # type: ignore[arg-type]
            return "the order must list every stop once"
        if (heavy := np.flatnonzero((assignment.helper > 0) & ~self.eligible)).size:
            return f"stop {heavy[0]} is more than a helper can carry"
        return None

    def rank(self, assignment: Assignment) -> Rank:
        return self.best_rank(self.holding(assignment))

    def build(self, assignment: Assignment) -> Plan:
        instance, state = self.problem.instance, self.holding(assignment)
        table = self.best(state).meetings
        if state["sums"]["plain"] >= self.ways.no_way:
            require_ways(instance, self.ways, table)
        truck, outings = calls_and_outings(instance, self.ways, table)
        return Plan(
            makespan=self.best_rank(state).makespan,
            baseline=instance.baseline,
            lateness=float(state["sums"]["lateness"]),
            driver=tuple(str(call.at) for call in truck if call.serve),
            truck=truck,
            outings=outings,
            **terms_of(self.problem),
        )

    def translated(self, plan: Plan) -> Plan:
        driver, truck, outings = plan.driver, plan.truck, plan.outings
        if truck is None:
            truck, outings = with_calls(self.problem.instance, self.ways, plan)
            driver = tuple(str(call.at) for call in truck if call.serve)
        return Plan(driver=driver, truck=truck, outings=outings, **terms_of(self.problem))

    def assignment_of(self, plan: Plan) -> Assignment:
        return _assignment(table_of(self.problem.instance, self.ways, plan))

    def bound(self) -> float:
        return tree_bound(self.problem, self.eligible)

    def new_state(self, assignment: Assignment, rng: np.random.Generator) -> State:
        state = empty_state(self.problem, self.ways)
        state["dice"]["word"] = new_dice(rng)["word"]
        self.load(state, assignment)
        return state

    def load(self, state: State, assignment: Assignment) -> None:
        if assignment.meetings is None:
            builder.build(state, assignment.order, *assignment)  # type: ignore[arg-type]
        else:
            builder.load(state, assignment.meetings)

    def current(self, state: State) -> Assignment:
        keeping.cost(state)
        return self._tabulated(state["now"])

    def current_rank(self, state: State) -> Rank:
        makespan = keeping.cost(state)
        return Rank(keeping.ranked_lateness(state), makespan)

    def best(self, state: State) -> Assignment:
        return self._tabulated(state["best"])

    def _tabulated(self, solution: Records) -> Assignment:
        table = np.empty(self.count, MEETING)
        tabulate(solution, self.problem.helpers + 1, table)
        return _assignment(table)

    def best_rank(self, state: State) -> Rank:
        totals = state["totals"]
        return Rank(float(totals["best_lateness"]), float(totals["best"]))

    def introduce(self, state: State, donor: Assignment) -> None:
        table = self.with_meetings(donor).meetings
        state["donor"][: self.count], state["donor_row"][table["stop"]] = table, np.arange(self.count)

    def with_meetings(self, assignment: Assignment) -> Assignment:
        """An assignment with its meetings, which the builder finds if it has none."""
        if assignment.meetings is not None:
            return assignment
        return self.best(self.holding(assignment))

    def driven_order(self, assignment: Assignment) -> Ints:
        """The driver's order, with each of the helpers' stops put where it costs the truck the least."""
        state = self.holding(assignment)
        for stop in np.flatnonzero(assignment.helper).tolist():
            kernels_of(state).remove(state, stop)
        return self.current(state).meetings["stop"].copy()

    def construct(self, heuristic: str, halted: Halted) -> Assignment:
        return self._lifted(self._along_the_tour().construct(heuristic, halted))

    def construct_with(self, repair: Repair, rng: np.random.Generator, halted: Halted) -> Assignment:
        if repair.operator.name == EXPANSION_REPAIR:
            return self._lifted(self._along_the_tour().construct_with(repair, rng, halted))
        state = self.new_state(self.tour, rng)
        for stop in range(self.count):
            kernels_of(state).remove(state, stop)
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
        return rulebook_for(Problem(line, helpers=self.problem.helpers, carry=self.problem.carry))

    def _lifted(self, along: Assignment) -> Assignment:
        """A solution along the tour as one of this problem, unless windows or missing ways make the tour better."""
        order = self.tour.order
        assert order is not None
        lifted = self.unaided(order)
        walked = along.helper > 0
        lifted.anchor[order[walked]], lifted.helper[order[walked]] = order[along.anchor[walked]], along.helper[walked]
        return min(self.with_meetings(lifted), self.with_meetings(self.tour), key=self.rank)

    @classmethod
    def samples(cls) -> Iterator[tuple[Instance, str]]:
        for seed, (stops, timed) in enumerate(itertools.product((1, 2, 30), (False, True))):
            instance = generate("towns", seed=seed, stops=stops, p=0.9)
            opens = np.linspace(0, instance.baseline / 2, stops)
            windows: Any = [[(start, start + instance.baseline / 4)] for start in opens] if timed else None
            yield replace(instance, windows=windows), f"{stops} stops, {'with' if timed else 'without'} windows"


def _assignment(table: Records) -> Assignment:
    """A helper's stop has the driver's first stop of its group for an anchor, if there is one."""
    order, firsts = table["stop"].copy(), np.flatnonzero(table["opens"])
    heads = table[firsts[np.cumsum(table["opens"]) - 1]]
    anchor, helper = np.empty_like(order), np.empty_like(order)
    anchor[order] = np.where((table["helper"] != DRIVER) & (heads["helper"] == DRIVER), heads["stop"], order)
    helper[order] = table["helper"]
    return Assignment(anchor, helper, order, table)


RULEBOOK = Reroute
