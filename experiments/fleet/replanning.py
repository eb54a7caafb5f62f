"""The morning's changes to a station's fleet: new and cancelled orders, a lost truck and a sick helper.

Each is planned from the evening's fleet, with and without a cost for changes, and afresh for comparison.
"""

import warnings
from typing import Any

import click
import numpy as np

from experiments.common import Data, data_option, jobs_option, quick_option, show, show_machine
from experiments.fleet.stations import DEPART, TERMS
from vrpwh_meta import FleetResult, read_pool, solve_fleet
from vrpwh_meta.fleet.generator import generate_pool

NEW = 12
CANCELLED = 5
HEADER = ["seed", "change", "planned", "moved", "cost", "over a fresh plan", "trucks", "helpers", "late or over"]


def figures_of(result: FleetResult, fresh: FleetResult) -> list[object]:
    """How many of the stops that both days have changed trucks, and what the fleet comes to."""
    assert result.cost is not None and fresh.cost is not None
    moved = "" if result.changes is None else sum(change.kind == "moved" for change in result.changes)
    figures = result.figures
    costs = f"{result.cost:,.1f}", f"{result.cost / fresh.cost - 1:+.1%}"
    return [moved, *costs, figures.trucks, figures.helpers, f"{figures.lateness + figures.overtime:.0f} s"]


@click.command(help=__doc__)
@click.option("--station", default="dch2", show_default=True)
@click.option("--seeds", default=3, show_default=True)
@click.option("--seconds", default=10.0, show_default=True, help="For each change. A fresh plan gets twice that.")
@quick_option
@jobs_option
@data_option
def main(station: str, seeds: int, seconds: float, quick: bool, jobs: int, data: Data) -> None:
    warnings.simplefilter("ignore")
    show_machine()
    if quick or data.folder is None:
        whole = generate_pool("urban", 7001, 40 if quick else 550)
    else:
        whole = read_pool(data.folder / "stations" / f"{station}.csv", depart=DEPART)
    budget: dict[str, Any] = {"iterations": 1} if quick else {"time_limit": seconds, "jobs": jobs}
    rows = []
    for seed in range(1 if quick else seeds):
        changed = np.random.default_rng(seed).permutation(whole.ids)[: NEW + CANCELLED].tolist()
        evening = whole.part(stop for stop in whole.ids if stop not in changed[:NEW])
        morning = whole.part(stop for stop in whole.ids if stop not in changed[NEW:])
        terms: dict[str, Any] = TERMS | budget | {"seed": seed}
        at_leisure: dict[str, Any] = terms if quick else terms | {"time_limit": 2 * seconds}
        start = solve_fleet(evening, **at_leisure)
        fresh = solve_fleet(morning, **at_leisure)
        rows.append([seed, "orders", "afresh", *figures_of(fresh, fresh)])
        cases: dict[str, dict[str, Any]] = {"orders": {}}
        if not seed:
            cases["and a lost truck"] = {"without": start.fleet.trucks[0].name}
            cases["and a sick helper"] = {"helpers": max(0, start.figures.helpers - 1)}
        for case, changes in cases.items():
            for change_cost in ("5min", None)[: 1 + (not seed and not changes)]:
                result = solve_fleet(morning, start=start.fleet, change_cost=change_cost, **terms | changes)
                rows.append([seed, case, f"changes cost {change_cost or 0}", *figures_of(result, fresh)])
    show(f"{NEW} new orders and {CANCELLED} cancelled ones", HEADER, rows)


if __name__ == "__main__":
    main()
