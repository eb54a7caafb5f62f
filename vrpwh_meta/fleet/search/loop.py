"""The fleet search: operators take turns on regions of two fleets, the plan and the best with no helper."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from vrpwh_meta.fleet.duty import DutyKey
from vrpwh_meta.fleet.rank import Aim, FleetRank
from vrpwh_meta.fleet.search.budget import Budget
from vrpwh_meta.fleet.search.credit import take_off_needless_helpers
from vrpwh_meta.fleet.search.effort import FEW_STOPS, SMALL_POOL
from vrpwh_meta.fleet.search.incumbents import Incumbent, Incumbents
from vrpwh_meta.fleet.search.lanes import FleetTask, Lanes
from vrpwh_meta.fleet.search.neighbours import Neighbours
from vrpwh_meta.fleet.search.starting import warm_up
from vrpwh_meta.fleet.search.tally import Tally
from vrpwh_meta.fleet.search.tasks import Finding, polish, try_operator
from vrpwh_meta.fleet.search.trucks import Planner, Truck
from vrpwh_meta.fleet.search.workspace import LONE_PASSES, Workspace
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.search.roulette import Roulette
from vrpwh_meta.solving.workers import Workers

POLISHES = 2  # How many each truck gets, if the budget goes as planned.
ROUGHNESS = 0.018  # The share of a region's cost by which a new division is worse than one that has been worked on.
IN_TROUBLE = 0.4  # The share of the last tasks that still polish, if there is lateness or excess to mend.
IDLE_CHANCE = 0.4  # Each task in a row with no proposal leaves its operator this share of its turns,
LEAST_CHANCE = 0.05  # down to this one.
FULL_REWARD = 0.01  # The share of a region's aim whose gain counts as much as one in serving or in punctuality.


class FleetSearch:
    """Improves the incumbents, and keeps a tally of what it did."""

    def __init__(
        self, best: Incumbents, planner: Planner, settings: FleetSettings, budget: Budget, tally: Tally
    ) -> None:
        self._best = best
        self._planner = planner
        self._parameters = parameters = settings.fleet_parameters
        self._budget = budget
        self._tally = tally
        self._operators = {one.name: one for one in settings.fleet_operators(planner.registry)}
        self._polishes = Counter[DutyKey]()
        self._idle_tasks = Counter[tuple[Incumbent, str]]()  # In a row, by fleet and operator.
        self._pressing = False
        access = planner.estimates.access
        has_alone = best.plan.problem.seats and access.has_alone and best.alone.trucks
        self._fleets = [best.plan, best.alone] if has_alone else [best.plan]
        # A small pool gains so seldom that the operators' weights would be chance.
        exploration = 1.0 if len(best.plan.problem.pool) <= SMALL_POOL else parameters.exploration
        wheel = partial(Roulette, list(self._operators), planner.rng, parameters.reaction, exploration)
        self._wheels = {fleet: wheel() for fleet in self._fleets}
        self._most_stops = min(parameters.region_stops, budget.effort.most_stops)
        self._neighbours = {
            fleet: Neighbours(fleet, access.servable, self._most_stops, planner.rng) for fleet in self._fleets
        }

    def run(self, workers: Workers | None) -> None:
        """Until the budget is spent."""
        self._tally.note_the_plan(self._budget.seconds)
        if not (self._best.plan.trucks or (self._operators and self._planner.estimates.access.servable)):
            return
        if workers is not None:
            warm_up(self._planner)
        self._improve(Lanes(self._budget, workers))
        if self._best.plan.problem.aim is Aim.LONGEST:
            self._best.settle()  # So that what follows holds for the fleet that wins.
            take_off_needless_helpers(self._best, self._planner, self._budget.effort)
        self._tally.note_the_plan(self._budget.seconds)

    def _improve(self, lanes: Lanes) -> None:
        while not (self._budget.is_spent() or lanes.closed):
            self._price_the_trucks()
            fleet = self._next_fleet()
            if self._is_time_to_polish(fleet):
                lanes.start(self._polishing(fleet, lanes.busy))
            else:
                operator = self._next_operator(fleet)
                trucks, unserved = self._neighbours[fleet].region(lanes.busy)
                lanes.start(self._trial(operator, fleet, trucks, unserved))
            for task, finding in lanes.until_one_is_free():
                self._keep(task, finding)
        for task, finding in lanes.until_all_are_free():
            self._keep(task, finding)

    def _price_the_trucks(self) -> None:
        """At first a truck counts as dearer, or a new division with a truck less would lose for being rough."""
        plan = self._best.plan
        pressing = plan.problem.aim is Aim.COST and self._budget.spent < self._parameters.press_share
        if pressing != self._pressing:
            self._pressing = pressing
            region_cost = plan.rank.aim * min(1.0, self._most_stops / len(plan.problem.pool))
            cheapest = min(terms.truck_cost or 0.0 for terms in plan.problem.vehicle_terms)
            for fleet in self._fleets:
                fleet.hold(fleet.trucks, pressing * min(ROUGHNESS * region_cost, cheapest))

    def _next_fleet(self) -> Incumbent:
        """The fleet with no helper gets its share, and more of it early, while the plan still gains by that too."""
        due = self._parameters.alone_share * math.sqrt(self._budget.spent)
        behind = self._tally.share_of(self._best.alone) * self._budget.spent <= due
        return self._fleets[-1] if behind else self._best.plan

    def _next_operator(self, fleet: Incumbent) -> str:
        """The wheel's, but seldom one whose last tasks proposed nothing, as happens to those that suit another aim."""
        while True:
            name = self._wheels[fleet].draw()
            if self._planner.rng.random() < max(LEAST_CHANCE, IDLE_CHANCE ** self._idle_tasks[fleet, name]):
                return name

    def _is_time_to_polish(self, fleet: Incumbent) -> bool:
        """At the end, for as long as its trucks deserve. With no move open to any operator, always."""
        if not self._operators or (len(fleet.problem.kept) == len(fleet.problem.pool) and not fleet.problem.seats):
            return True
        deserved = sum(len(truck.stops) * _polish_weight(truck) for truck in fleet.current) / len(fleet.problem.pool)
        if not fleet.current or self._budget.spent < 1 - self._parameters.polish_share * deserved:
            return False
        in_trouble = fleet.rank.excess or fleet.rank.lateness
        return not in_trouble or self._planner.rng.random() < IN_TROUBLE

    def _polishing(self, fleet: Incumbent, busy: set[frozenset[str]]) -> FleetTask:
        """A longer search of the truck that has had the fewest."""
        truck = min(
            fleet.current, key=lambda own: (own.stops in busy, self._polishes[own.duty.key], -_polish_weight(own))
        )
        self._polishes[truck.duty.key] += 1
        passes = self._parameters.polish_share * self._budget.passes / POLISHES * _polish_weight(truck)
        passes = max(LONE_PASSES, min(passes, self._budget.passes_left(len(truck.stops))))
        return FleetTask(partial(polish, passes), self._workspace(fleet, [truck], []), fleet, fleet.current)

    def _trial(self, name: str, fleet: Incumbent, trucks: Sequence[Truck], unserved: Sequence[str]) -> FleetTask:
        values = self._planner.settings.parameters.get("operators", {}).get(name, {})
        workspace = self._workspace(fleet, trucks, unserved)
        work = partial(try_operator, name, self._operators[name].arguments(values, workspace.problem.pool))
        return FleetTask(work, workspace, fleet, fleet.current, name)

    def _workspace(self, fleet: Incumbent, trucks: Sequence[Truck], unserved: Sequence[str]) -> Workspace:
        stops = [*(stop for truck in trucks for stop in truck.duty.stops), *unserved]
        inside = frozenset(stops)
        others = [truck.duty for truck in fleet.current if not truck.stops <= inside]
        estimates = self._planner.estimates.part(fleet.searched.part(stops, others))
        known = [*(truck for truck in self._best.known.values() if truck.stops <= inside), *trucks]
        (rng,) = self._planner.rng.spawn(1)
        return Workspace(
            planner=replace(self._planner, estimates=estimates, rng=rng, iterations=0, crews=0),
            trucks=trucks,
            known={truck.duty.key: truck for truck in known},
            parameters=self._parameters,
            effort=self._budget.effort,
            thorough=len(fleet.problem.pool) <= SMALL_POOL,
        )

    def _keep(self, task: FleetTask, finding: Finding) -> None:
        """Learn from what a task planned, offer its trucks to both fleets, and reward its operator."""
        workspace = task.workspace
        for truck in (*finding.planned, *finding.trucks):
            self._planner.estimates.learn(truck.duty, truck.day)
        self._best.offer_part(
            frozenset(workspace.problem.pool.ids), finding.trucks, task.origin, task.fleet is self._best.plan
        )
        self._best.remember([*finding.planned, *finding.trucks])
        self._budget.charge(finding.spent)
        self._tally.count(task, finding, self._budget)
        if task.operator is not None:
            reward = _reward(workspace.rank(workspace.trucks), workspace.rank(finding.trucks))
            self._wheels[task.fleet].reward(task.operator, reward)
            idle = self._idle_tasks[task.fleet, task.operator]
            self._idle_tasks[task.fleet, task.operator] = 0 if finding.stats.proposals else idle + 1


def _polish_weight(truck: Truck) -> float:
    """Only a day with many stops, some of them on foot, gains much from a long search."""
    return 1.0 if truck.plan.outings and len(truck.stops) > FEW_STOPS else LONE_PASSES


def _reward(before: FleetRank, after: FleetRank) -> float:
    """From 0 to 1. Small gains count for more than their size, since late in a search there are no others."""
    if after >= before:
        return 0.0
    if after.faults != before.faults:
        return 1.0
    gain = 1 - after.aim / before.aim if after.aim < before.aim else abs(1 - after.time / (before.time or 1.0))
    return math.sqrt(min(1.0, gain / FULL_REWARD))
