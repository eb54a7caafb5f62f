"""Fleets beside PyVRP's where a helper does not matter: public instances, and tight pools that fit by construction."""

import re
import warnings
from pathlib import Path

import click
import joblib
import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from experiments.common import Data, data_option, jobs_option, percent_above, quick_option, show, show_machine
from vrpwh_meta import read_pool, solve_fleet
from vrpwh_meta.fleet.generator import generate_pool
from vrpwh_meta.reports.fleet.verdict import verdict

PARTS = "public", "mixed", "tight"
# By part, the seconds and the instances. Each has what turns the cost in its solution's file into the file's own.
PUBLIC = {
    "public": (15, {"X-n106-k14": 1.0, "X-n251-k28": 1.0, "X-n502-k39": 1.0}),
    "mixed": (30, {"X101-FSMFD": 100.0, "X115-HVRP": 100.0, "PR11A": 0.001}),
}
FIRST_POOL = 7001  # No development used the seeds from here on.
SCALE = 1000  # PyVRP counts in whole numbers, and we do not round distances.


def ours(path: Path, seconds: float, seed: int) -> float:
    """The file's own costs, or else the distance driven."""
    warnings.simplefilter("ignore")
    pool = read_pool(path)
    drive_cost = 3600 if pool.vehicles[0].drive_cost is None else None
    result = solve_fleet(pool, helpers=0, drive_cost=drive_cost, time_limit=seconds, seed=seed)
    return result.cost if result.cost is not None and result.rank.feasible else np.inf


def theirs(path: Path, seconds: float, seed: int) -> float:
    """What PyVRP finds, with its defaults."""
    found = pyvrp.solve(pyvrp.read(path, round_func="exact"), MaxRuntime(seconds), seed, collect_stats=False)
    return found.cost() / SCALE


def tight(seed: int) -> tuple[bool, bool]:
    """Whether 1 s serves every job of a pool, and whether the verdict credits a helper with serving any."""
    warnings.simplefilter("ignore")
    result = solve_fleet(generate_pool("tight", seed, 5 + seed % 36), time_limit=1)
    return not result.unserved, "more stop" in verdict(result)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@click.option("--seeds", default=2, show_default=True, help="For each public instance.")
@quick_option
@jobs_option
@data_option
def main(parts: tuple[str, ...], seeds: int, quick: bool, jobs: int, data: Data) -> None:
    show_machine()
    parallel = joblib.Parallel(jobs)
    for part, (seconds, instances) in PUBLIC.items():
        if part not in (parts or PARTS) or data.folder is None:
            continue
        rows = []
        for name, factor in instances.items():
            path = data.folder / "benchmarks" / f"{name}.vrp"
            best = factor * float(re.findall(r"Cost:?\s+([\d.]+)", path.with_suffix(".sol").read_text())[0])
            runs = (joblib.delayed(solver)(path, seconds, seed) for solver in (ours, theirs) for seed in range(seeds))
            means = np.reshape(parallel(runs), (2, -1)).mean(axis=1)
            rows.append((name, *(f"{percent_above(mean, best):.2f}%" for mean in means)))
        show(f"Above the best known, in {seconds} s on one core", ["instance", "ours", "PyVRP"], rows)
    if "tight" in (parts or PARTS):
        pools = range(FIRST_POOL, FIRST_POOL + (2 if quick else 100))
        counts = np.sum(parallel(joblib.delayed(tight)(seed) for seed in pools), axis=0)
        show("Tight pools, in 1 s", ["pools", "served whole", "a helper credited with a job"], [(len(pools), *counts)])


if __name__ == "__main__":
    main()
