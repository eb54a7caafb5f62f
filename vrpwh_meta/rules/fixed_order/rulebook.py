"""The part of the interface that is the same wherever the order is fixed."""

import itertools
from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.problem.generator import generate
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Outing, Plan
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.problem.rules import DEFAULT_RULE
from vrpwh_meta.rules.fixed_order.heuristics import expansion, forward
from vrpwh_meta.rules.fixed_order.neighborhoods import measure_neighborhoods
from vrpwh_meta.rules.fixed_order.route import Route, route_of
from vrpwh_meta.rules.fixed_order.state import NOTE, SLOT, TOTALS, FixedState, remove
from vrpwh_meta.rules.fixed_order.workload import workload_bound
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.search.constraint import Constraints
from vrpwh_meta.search.dice import new_dice
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import Halted, Repair, Rulebook, rulebook_for
from vrpwh_meta.search.state import State, kernels_of
from vrpwh_meta.support.arrays import Records

BLOCK = 2000  # Randomized expansion takes a longer route in blocks, so that it can be stopped between them.

_HEURISTICS: dict[str, Callable[[Route, Halted], Assignment]] = {
    "baseline": lambda route, halted: all_by_driver(len(route.stops)),
    "lookahead": lambda route, halted: forward.lookahead(route),
    "knapsack": forward.knapsack,
    "neighbor-expansion": expansion.neighbor_expansion,
}


class FixedOrder(Rulebook):
    """A rule under which the truck drives the listed order."""

    state_class: ClassVar[type[FixedState]]

    def __init__(self, problem: Problem, constraints: Constraints) -> None:
        super().__init__(problem, constraints)
        self.route = route_of(problem)
        self.scale = self.route.scale

    @abstractmethod
    def schedule(self, assignment: Assignment) -> tuple[float, Iterator[Outing]]:
        """The makespan, and the outings, which take no time to make unless they are read."""

    @abstractmethod
    def new_path(self) -> Records:
        """A state's room to work in."""

    def rank(self, assignment: Assignment) -> Rank:
        return Rank(0.0, self.schedule(assignment)[0])

    def build(self, assignment: Assignment) -> Plan:
        instance, (makespan, lazy_outings) = self.problem.instance, self.schedule(assignment)
        outings = tuple(lazy_outings)
        return Plan(
            makespan=makespan if outings else instance.baseline,
            baseline=instance.baseline,
            driver=tuple(instance.ids[stop] for stop in np.flatnonzero(assignment.helper == 0).tolist()),
            outings=outings,
            **terms_of(self.problem),
        )

    def translated(self, plan: Plan) -> Plan:
        outings = tuple(Outing(*outing) for outing in plan.outings)
        return Plan(driver=plan.driver, outings=outings, **terms_of(self.problem))

    def assignment_of(self, plan: Plan) -> Assignment:
        index = {name: stop for stop, name in enumerate(self.problem.instance.ids)}
        assignment = self.baseline()
        for outing in plan.outings:
            stops = [index[name] for name in outing.serve]
            assignment.helper[stops] = outing.helper
            if outing.leave is not None and outing.leave == outing.rejoin:
                assignment.anchor[stops] = index[outing.leave]
        return assignment

    def bound(self) -> float:
        return workload_bound(self.problem)

    def new_state(self, assignment: Assignment, rng: np.random.Generator) -> State:
        totals: Any = np.zeros(1, TOTALS)[0]
        totals["stops"] = self.count
        state = self.state_class(
            route=self.route,
            slots=np.zeros(self.count, SLOT),
            backup=np.zeros(self.count, SLOT),
            notes=np.zeros(self.count, NOTE),
            lists=np.zeros((4, self.count + 1), np.int64),
            totals=totals,
            dice=new_dice(rng),
            path=self.new_path(),
        )
        measure_neighborhoods(self.route, state.notes)
        self.load(state, assignment)
        return state

    def load(self, state: State, assignment: Assignment) -> None:
        kernels_of(state).load(state, *assignment)

    def current(self, state: State) -> Assignment:
        return Assignment(state.slots["anchor"].copy(), state.slots["helper"].copy())

    def current_rank(self, state: State) -> Rank:
        return Rank(0.0, kernels_of(state).cost(state))

    def best(self, state: State) -> Assignment:
        return Assignment(state.notes["best_anchor"].copy(), state.notes["best_helper"].copy())

    def best_rank(self, state: State) -> Rank:
        return Rank(0.0, float(state.totals["best"]))

    def construct(self, heuristic: str, halted: Halted) -> Assignment:
        return _HEURISTICS[heuristic](self.route, halted)

    def construct_with(self, repair: Repair, rng: np.random.Generator, halted: Halted) -> Assignment:
        # In round trips, as the paper has it, which are legal under every rule.
        parked = rulebook_for(replace(self.problem, rule=DEFAULT_RULE)) if self.problem.traits.drives_on else self
        state = parked.new_state(self.baseline(), rng)
        for start in range(0, self.count, BLOCK):
            _remove_block(state, start, min(self.count, start + BLOCK))
            repair.apply(parked, state)
            if halted():
                break
        return parked.current(state)

    @classmethod
    def samples(cls) -> Iterator[tuple[Instance, str]]:
        for seed, (stops, closed) in enumerate(itertools.product((1, 2, 30), (False, True))):
            instance = generate("skewed200", seed=seed, stops=stops, radius=stops / 60, closed=closed)
            yield instance, f"{stops} stops, {'closed' if closed else 'open'}"


@kernel()
def _remove_block(state: State, start: int, end: int) -> None:
    for stop in range(start, end):
        remove(state, stop)
