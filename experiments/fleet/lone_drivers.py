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

PARTS = "public", "tight"
PUBLIC_SECONDS = 15
SEEDS = 0, 1
FIRST_POOL = 7001  # No development used the seeds from here on.
SCALE = 1000  # PyVRP counts in whole numbers, and we do not round distances.


def ours(path: Path, seed: int) -> float:
    """The distance driven."""
    warnings.simplefilter("ignore")
    result = solve_fleet(read_pool(path), helpers=0, hour_cost=3600, time_limit=PUBLIC_SECONDS, seed=seed)
    return result.figures.time if result.rank.feasible else np.inf


def theirs(path: Path, seed: int) -> float:
    """The distance that PyVRP drives, with its defaults."""
    best = pyvrp.solve(pyvrp.read(path, round_func="exact"), MaxRuntime(PUBLIC_SECONDS), seed, collect_stats=False).best
    return best.distance() / SCALE if best.is_feasible() else np.inf


def tight(seed: int) -> tuple[bool, bool]:
    """Whether 1 s serves every job of a pool, and whether the verdict credits a helper with serving any."""
    warnings.simplefilter("ignore")
    result = solve_fleet(generate_pool("tight", seed, 5 + seed % 36), time_limit=1)
    return not result.unserved, "more stop" in verdict(result)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(PARTS))
@quick_option
@jobs_option
@data_option
def main(parts: tuple[str, ...], quick: bool, jobs: int, data: Data) -> None:
    show_machine()
    parallel = joblib.Parallel(jobs)
    if "public" in (parts or PARTS) and data.folder is not None:
        rows = []
        for path in sorted(data.folder.glob("benchmarks/X-*.vrp")):
            best = float(re.findall(r"Cost\s+([\d.]+)", path.with_suffix(".sol").read_text())[0])
            found = parallel(joblib.delayed(solver)(path, seed) for solver in (ours, theirs) for seed in SEEDS)
            rows.append(
                (path.stem, *(f"{percent_above(own, best):.2f}%" for own in np.reshape(found, (2, -1)).mean(1)))
            )
        show(f"Above the best known, in {PUBLIC_SECONDS} s on one core", ["instance", "ours", "PyVRP"], rows)
    if "tight" in (parts or PARTS):
        pools = range(FIRST_POOL, FIRST_POOL + (2 if quick else 100))
        counts = np.sum(parallel(joblib.delayed(tight)(seed) for seed in pools), axis=0)
        show("Tight pools, in 1 s", ["pools", "served whole", "a helper credited with a job"], [(len(pools), *counts)])


if __name__ == "__main__":
    main()
