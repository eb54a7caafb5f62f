"""The set-packing model on HiGHS: choose groups that share no stop, to save the most time."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from vrpwh_meta.rules.fixed_order.route import Route
from vrpwh_meta.rules.round_trip.columns import Columns
from vrpwh_meta.support import clock
from vrpwh_meta.support.arrays import Floats

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    # Presolve can take longer than the solve on these models, and does not look at the clock.
    "presolve": "off",
    "simplex_strategy": 4,  # Primal: added columns leave the basis feasible.
}
INTEGER_OPTIONS: dict[str, Any] = {
    "simplex_strategy": 1,
    "mip_rel_gap": 0.0,
    "mip_detect_symmetry": False,
    # The search supplies better starts than these do, and they cannot be interrupted.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_find_analytic_centre": False,
}


class PackingModel:
    """Savings go in and come out in the instance's time unit."""

    def __init__(self, route: Route) -> None:
        with clock.uncounted():
            import highspy

        self._highs = highspy.Highs()
        self._unit = route.scale / 100  # Puts the solver's absolute tolerances far below ours.
        self._set(OPTIONS)
        starts = np.zeros(count := len(route.stops), np.int32)
        self._highs.addRows(count, np.full(count, -np.inf), np.ones(count), 0, starts, starts[:0], np.zeros(0))

    def add(self, columns: Columns) -> None:
        """Add groups to choose from."""
        count, entries = len(columns), len(columns.stops)
        costs, lower, upper = -columns.savings / self._unit, np.zeros(count), np.full(count, np.inf)
        starts, stops = columns.starts.astype(np.int32), columns.stops.astype(np.int32)
        self._highs.addCols(count, costs, lower, upper, entries, starts, stops, np.ones(entries))

    def relax(self, seconds: float, halted: Callable[[], bool]) -> tuple[Floats, Floats] | None:
        """The LP's share of each group and price of each stop, or None if it was cut short."""
        # In slices, since a callback on every pivot would cost more than the pivot.
        self._set({"time_limit": self._highs.getRunTime() + max(0.0, seconds), "simplex_iteration_limit": 1000})
        self._highs.run()
        while (status := self._highs.getModelStatus().name) == "kIterationLimit" and not halted():
            self._highs.run()
        if status not in ("kOptimal", "kModelEmpty"):
            return None
        solution = self._highs.getSolution()
        return np.array(solution.col_value), np.maximum(0.0, -np.array(solution.row_dual)) * self._unit

    def solve(self, start: Floats, seconds: float, nodes: int, halted: Callable[[], bool]) -> tuple[Floats, float]:
        """Which groups the integer program chose, and a bound on what any choice of them saves."""
        highs, count = self._highs, len(start)
        columns = np.arange(count, dtype=np.int32)
        highs.changeColsBounds(count, columns, np.zeros(count), np.ones(count))
        highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        highs.setSolution(count, columns, start)
        self._set(INTEGER_OPTIONS | {"time_limit": max(0.0, seconds), "mip_max_nodes": nodes})
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(halted()))
        highs.run()
        solution = highs.getSolution()
        sound = highs.getModelStatus().name in ("kOptimal", "kTimeLimit", "kInterrupt", "kSolutionLimit")
        if not (sound and solution.value_valid):
            return start, math.inf
        return np.round(solution.col_value), -highs.getInfo().mip_dual_bound * self._unit

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
