"""Round trips as set packing: column generation for a bound, then an integer program to close the gap.

For any prices, no plan saves more than the prices plus each anchor's best profit. A plan that uses a group
falls short of that ceiling by at least the group's loss, so only groups whose loss is within the gap matter.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vrpwh_meta.rules.fixed_order.route import Route
from vrpwh_meta.rules.round_trip.columns import Columns
from vrpwh_meta.rules.round_trip.highs import PackingModel
from vrpwh_meta.rules.round_trip.pricing import Pricing, begin_pricing, price
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.run import NEGLIGIBLE, Run
from vrpwh_meta.support.arrays import Floats

PRICING_WORK = 300_000  # Per anchor.
MOST_ROUNDS = 300
MOST_COLUMNS = 200_000  # In one integer program, to limit its memory.
NODES_OFF_THE_CLOCK = 30


class Shortlist(NamedTuple):
    """Every group that loses less than `loss`. If it is `complete`, no other group is in any better plan."""

    columns: Columns
    loss: float
    complete: bool


class GroupSolver:
    """Improves a round-trip run's plan and, with one helper, its bound."""

    def __init__(self, run: Run, route: Route) -> None:
        self._run, self._route, self._count = run, route, len(route.stops)
        self._baseline = run.problem.instance.baseline
        self._seen: list[Columns] = []
        self._lp, self._lp_columns = PackingModel(route), [Columns.used_by(route, run.best)]
        self._lp.add(self._lp_columns[0])
        # A group saves at most half its services, so a little under that is a good first guess.
        self._next_prices: Floats | None = 0.4 * route.stops["service"]
        self._prices, self._ceiling = np.zeros(self._count), math.inf  # The best so far, and what they prove.
        self._shares = np.zeros(0)
        self.lp_solved = False

    def generate_columns(self, halted: Callable[[], bool]) -> None:
        """Carry on with the LP over all one-helper groups. Each round proves a bound, and the end gives a plan."""
        run, least = self._run, 1e-9 * self._route.scale
        while not self.lp_solved:
            if self._next_prices is None and (solution := self._lp.relax(run.seconds_left(), halted)):
                self._shares, self._next_prices = solution
            if (prices := self._next_prices) is None:
                return
            pricing = begin_pricing(prices, least, False, 30 * self._count + 1000, PRICING_WORK)
            if not self._price(pricing, halted):
                return
            if (ceiling := prices.sum() + pricing.bounds.sum()) < self._ceiling:
                self._prices, self._ceiling = prices, ceiling
                run.prove(self._baseline - ceiling)
            fresh, rounds = Columns.priced(pricing), len(self._lp_columns)
            if rounds > 1 and (not len(fresh) or rounds > MOST_ROUNDS):
                self.lp_solved, pool = True, Columns.joined(self._lp_columns)
                run.offer(pool.pack(self._shares + 1e-9 * pool.savings / self._route.scale, self._count))
            else:
                self._lp.add(fresh)
                self._lp_columns.append(fresh)
                self._next_prices = None

    def shortlist(self, room: int, halted: Callable[[], bool], tries: int = 12) -> Shortlist | None:
        """The groups within the gap, or failing room for those, within ever smaller parts of it."""
        gap = self._ceiling - (self._baseline - self._run.makespan) + NEGLIGIBLE * self._baseline
        for loss in gap * 0.6 ** np.arange(tries if self._ceiling < math.inf else 0):
            pricing = begin_pricing(self._prices, -loss, True, min(room, MOST_COLUMNS), 10 * PRICING_WORK)
            if self._price(pricing, halted):
                covered = max(0.0, -pricing.bounds.max())
                return Shortlist(Columns.priced(pricing), covered, covered >= gap)
        return None

    def close_gap(self, shortlist: Shortlist, share: float) -> None:
        """Solve the integer program over a shortlist, in a share of the time left, and prove what follows."""
        self._run.prove(self._baseline - max(self._solve(shortlist.columns, share), self._ceiling - shortlist.loss))

    def remember(self, assignment: Assignment) -> None:
        """Keep a solution's groups for `recombine`."""
        self._seen.append(Columns.used_by(self._route, assignment))

    def recombine(self, room: int, share: float) -> None:
        """Choose the best plan from the groups seen: those that the prices favor most, or else the latest."""
        if self._seen:
            seen = Columns.joined(self._seen[::-1]).distinct()
            loss = seen.total(self._prices) - seen.savings if self.lp_solved else np.arange(len(seen))
            self._seen = [seen.select(np.argsort(np.argsort(loss)) < room)]
            self._solve(self._seen[0], share)

    def _solve(self, candidates: Columns, share: float) -> float:
        """Offer the best choice among these and the best plan's groups. Returns a bound on what any choice saves."""
        run, incumbent = self._run, Columns.used_by(self._route, self._run.best)
        columns, seconds = Columns.joined([incumbent, candidates]), share * run.seconds_left()
        if not len(columns):
            return 0.0
        model = PackingModel(self._route)
        model.add(columns)
        start = np.where(np.arange(len(columns)) < len(incumbent), 1.0, 0.0)
        nodes = NODES_OFF_THE_CLOCK if seconds == math.inf else 2**31 - 1
        chosen, bound = model.solve(start, seconds, nodes, run.done)
        run.offer(columns.pack(chosen, self._count))
        return bound

    def _price(self, pricing: Pricing, halted: Callable[[], bool]) -> bool:
        """Price every anchor. Says whether that worked: it was not halted, and a full list had room."""
        anchor = 0
        while anchor < self._count:
            if halted():
                return False
            anchor = price(self._route, pricing, anchor)
            if pricing.keep_all and pricing.tally["full"]:
                return False
        return True
