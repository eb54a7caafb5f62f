"""Round trips as set packing: column generation for a bound, then an integer program to close the gap.

For any prices, no plan saves more than the prices plus each anchor's best profit. A plan that uses a group
falls short of that ceiling by at least the group's loss, so only groups whose loss is within the gap matter.
"""

import math
from collections.abc import Callable

import numpy as np

from vrpwh_meta.exact.columns import Columns
from vrpwh_meta.exact.highs import PackingModel
from vrpwh_meta.exact.pricing import Pricing, begin_pricing, price
from vrpwh_meta.schedule.assignment import Assignment
from vrpwh_meta.schedule.route import Floats
from vrpwh_meta.search.run import SETTLED, Run

PRICING_WORK = 300_000  # Per anchor.
MOST_ROUNDS = 300
MOST_COLUMNS = 200_000  # In one integer program, which keeps its memory below about 1 GB.
NODES_OFF_THE_CLOCK = 30


class GroupSolver:
    """Improves a round-trip run's plan and, with one helper, its bound."""

    def __init__(self, run: Run) -> None:
        self._run, self._route = run, run.route
        self._baseline = run.problem.instance.baseline
        self._seen = [Columns.used_by(run.route, run.best)]
        self._prices: Floats | None = None
        self._ceiling = math.inf  # What those prices prove of the saving.

    def remember(self, assignment: Assignment) -> None:
        """Keep a solution's groups for recombination."""
        self._seen.append(Columns.used_by(self._route, assignment))

    def generate_columns(self, halted: Callable[[], bool]) -> None:
        """Solve the LP over all one-helper groups. Every round proves a bound, and the last is rounded to a plan."""
        run, count = self._run, len(self._route.stops)
        model, columns = PackingModel(self._route, halted), self._seen[:1]
        model.add(columns[0])
        shares = None
        # A group saves at most half its services, so a little under that is a good first guess.
        prices = self._route.stops["service"] * 0.4
        least = 1e-9 * self._route.scale
        for round_ in range(MOST_ROUNDS):
            pricing = self._price(begin_pricing(prices, least, False, 30 * count + 1000, PRICING_WORK), halted)
            if pricing is None:
                break
            ceiling = prices.sum() + pricing.bounds.sum()
            if ceiling < self._ceiling:
                self._prices, self._ceiling = prices, ceiling
                run.prove(self._baseline - ceiling)
            fresh = Columns.priced(pricing)
            if round_ > 0 and not len(fresh):
                break
            model.add(fresh)
            if not len(fresh) and not len(columns[0]):
                prices = np.zeros(count)
                continue
            if (solution := model.relax(run.seconds_left())) is None:
                break
            shares, prices = solution
            columns.append(fresh)
        if shares is not None:
            pool = Columns.joined(columns)
            run.offer(pool.pack(shares + 1e-9 * pool.savings / self._route.scale, count))
            self._seen = [pool]

    def close_gap(self, most_columns: int, share: float, proof_share: float) -> bool:
        """Solve an integer program over the best plan's groups, those seen, and those that the prices favor.

        It has about `most_columns`. It may take a `share` of the time left or, if it holds every group
        that matters, `proof_share`. Says whether a larger one could help.
        """
        run = self._run
        most_columns = min(most_columns, MOST_COLUMNS)
        self._seen = [seen := Columns.joined(self._seen).distinct()]
        favored, loss, complete = self._favored(most_columns, run.phase(share))
        share = proof_share if complete else share
        halted = run.phase(share)
        if self._prices is None:
            merit = np.arange(len(seen), dtype=np.float64)
        else:
            merit = seen.savings - seen.total(self._prices)
        seen = seen.select(np.argsort(np.argsort(-merit)) < (0 if complete else most_columns))
        incumbent = Columns.used_by(self._route, run.best)
        columns = Columns.joined([incumbent, seen, *favored])
        if len(columns) and not halted():
            model = PackingModel(self._route, halted)
            model.add(columns)
            seconds = share * run.seconds_left()
            nodes = NODES_OFF_THE_CLOCK if seconds == math.inf else 2**31 - 1
            chosen, bound = model.solve(np.where(np.arange(len(columns)) < len(incumbent), 1.0, 0.0), seconds, nodes)
            run.offer(columns.pack(chosen, len(self._route.stops)))
            run.prove(self._baseline - max(bound, self._ceiling - loss))
        elif complete and not len(columns):
            run.prove(run.makespan)
        return not complete and most_columns < MOST_COLUMNS

    def _favored(self, room: int, halted: Callable[[], bool]) -> tuple[list[Columns], float, bool]:
        """All groups that lose less than some amount, that amount, and whether it covers the whole gap."""
        if self._prices is None:
            return [], 0.0, False
        gap = self._ceiling - (self._baseline - self._run.makespan) + SETTLED * self._baseline
        for loss in gap * 0.6 ** np.arange(12):
            pricing = self._price(begin_pricing(self._prices, -loss, True, room, 10 * PRICING_WORK), halted)
            if pricing is None:
                break
            if not pricing.tally["full"]:
                covered = max(0.0, -pricing.bounds.max())
                return [Columns.priced(pricing)], covered, covered >= gap
        return [], 0.0, False

    def _price(self, pricing: Pricing, halted: Callable[[], bool]) -> Pricing | None:
        anchor = 0
        while anchor < len(self._route.stops) and not (pricing.keep_all and pricing.tally["full"]):
            if halted():
                return None
            anchor = price(self._route, pricing, anchor)
        return pricing
