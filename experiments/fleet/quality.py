"""Whole stations: the plan, the fleet with no helper against PyVRP's own in the same time, even days, and loops.

Name parts to run only those. PyVRP runs with its defaults on one core, and its fleet is replayed here.
"""

import math
import time
import warnings
from collections.abc import Iterator
from typing import Any

import click
import joblib
import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from experiments.common import Data, data_option, jobs_option, quick_option, show, show_machine
from experiments.fleet.stations import DEPART, TERMS
from vrpwh_meta import Duty, FleetResult, read_pool, solve_fleet
from vrpwh_meta.fleet.generator import generate_pool
from vrpwh_meta.fleet.pool import LOAD, Pool
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.settings import FleetSettings

PARTS = "small", "large", "pyvrp", "balance", "loops"
PARKING = 0, 30, 60, 138  # Seconds.
TICKS, GRAINS = 10, 10  # In a second and in a unit of load, since PyVRP counts in whole numbers.
HEADER = ["station", "stops", "seconds", "no helper", "trucks", "plan", "trucks", "helpers", "saved", "late or over"]


def stations(data: Data, quick: bool) -> Iterator[tuple[Pool, float]]:
    """A small station and a large one, each with its time limit."""
    for name, kind, stops, seconds in ("dch2", "urban", 550, 20), ("dch3", "suburban", 2350, 180):
        if quick or data.folder is None:
            yield generate_pool(kind, 7001, stops // 20 if quick else stops), 1 if quick else seconds
        else:
            yield read_pool(data.folder / "stations" / f"{name}.csv", depart=DEPART), seconds


def pyvrp_fleet(pool: Pool, seconds: float) -> tuple[float, int]:
    """The cost and the trucks of PyVRP's lone drivers. The cost is infinite if they are late, over or overloaded."""
    problem, count = FleetSettings(**TERMS).problem_of(pool), len(pool)
    places, terms = np.arange(count + 1), problem.terms
    drive = pool.drive.between(places, places)
    times = np.ceil(TICKS * (drive + TERMS["park"] * (drive > 0) * (places < count))).astype(np.int64)
    clients = []
    for stop, windows in enumerate(pool.windows or [()] * count):
        opens, closes = (round(TICKS * min(max(end, 0), 1e8)) for end in (windows or [(0, math.inf)])[0])
        load, service = round(GRAINS * pool.amounts[LOAD][stop]), math.ceil(TICKS * pool.service[stop])
        clients.append(pyvrp.Client(stop, [load], service_duration=service, tw_early=opens, tw_late=closes))
    truck = pyvrp.VehicleType(
        count // 50 + 2,
        [GRAINS * TERMS["capacity"]],
        fixed_cost=round(TICKS * TERMS["truck_cost"] / terms.rate(0)),
        start_late=0,
        shift_duration=round(TICKS * problem.shift(0)),
        unit_distance_cost=0,
        unit_duration_cost=1,
    )
    model = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in places], clients, [pyvrp.Depot(count)], [truck], [times], [times]
    )
    best = pyvrp.solve(model, MaxRuntime(seconds), collect_stats=False).best
    duties = [Duty(tuple(pool.ids[at.idx] for at in route if at.is_client())) for route in best.routes()]
    cost = problem.cost(map(Estimates(problem).day, duties))  # For a lone driver that is the true day.
    return cost if cost is not None and best.is_feasible() else math.inf, len(duties)


def row_of(result: FleetResult, seconds: float) -> list[object]:
    """A run's figures."""
    pool, plan, alone = result.problem.pool, result.figures, result.alone
    assert alone is not None and alone.cost is not None and plan.cost is not None
    costs = f"{alone.cost:,.1f}", alone.trucks, f"{plan.cost:,.1f}", plan.trucks, plan.helpers
    delay = plan.lateness + plan.overtime
    return [pool.name, len(pool), f"{seconds:.1f}", *costs, f"{1 - plan.cost / alone.cost:.1%}", f"{delay:.0f} s"]


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@quick_option
@jobs_option
@data_option
def main(parts: tuple[str, ...], quick: bool, jobs: int, data: Data) -> None:
    warnings.simplefilter("ignore")
    show_machine()
    small, large = both = list(stations(data, quick))
    parts = parts or PARTS
    seeds = range(1 if quick else 5)

    def run(pool: Pool, seconds: float, seed: int = 0, **changes: Any) -> list[object]:
        began = time.perf_counter()
        result = solve_fleet(pool, time_limit=seconds, jobs=jobs, seed=seed, **TERMS | changes)
        return row_of(result, time.perf_counter() - began)

    solve_fleet(small[0].part(small[0].ids[:20]), iterations=1, **TERMS)  # Compiles.
    if chosen := [own for part, own in (("small", small), ("large", large)) if part in parts]:
        show("The plan and the fleet with no helper", HEADER, [run(*own, seed) for own in chosen for seed in seeds])
    if "pyvrp" in parts:
        theirs = joblib.Parallel(jobs)(joblib.delayed(pyvrp_fleet)(*own) for own in both)
        rows: list[tuple[object, ...]] = [
            (pool.name, limit, f"{cost:,.1f}", trucks)
            for (pool, limit), (cost, trucks) in zip(both, theirs, strict=True)
        ]
        show("PyVRP alone", ["station", "seconds", "cost", "trucks"], rows)
    if "loops" in parts:
        rows = [(f"{park} s", *run(*small, park=park, driver_loops=True)) for park in PARKING[-1 if quick else 0 :]]
        show("With the driver's loops", ["parking", *HEADER], rows)
    if "balance" in parts:
        crew = {key: value for key, value in TERMS.items() if key != "shift" and not key.endswith("cost")}
        cases: dict[str, dict[str, Any]] = {"as it is": {}, "no helper": {"helpers": 0}}
        cases |= {"one helper": {"helpers": 1}}
        cases |= {"windows ignored": {"ignore_windows": True}, "latest departures": {"depart": "latest"}}
        spreads = []
        for case, changes in cases.items():
            result = solve_fleet(small[0], trucks=4, time_limit=small[1], jobs=jobs, **crew | changes)
            days = [day.length / 3600 for day in result.days]
            spreads.append((case, ", ".join(f"{day:.2f}" for day in days), f"{max(days) / min(days) - 1:.1%}"))
        show("Four trucks, with no shift and no costs", ["case", "hours", "longest over shortest"], spreads)


if __name__ == "__main__":
    main()
