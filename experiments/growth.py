"""Time and memory against the route's length, under the fixed-order rules.

A longer route repeats the same 1,000 stops, so its density and its attainable saving are the same.
"""

import gc
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import click
import numpy as np

from experiments.common import FIXED_RULES, peak_megabytes, quick_option, show, show_machine
from vrpwh_meta import Instance, generate, solve
from vrpwh_meta.problem.rules import Rule

WITHIN = 0.01  # The target is this far above the optimum.
SECONDS_PER_STOP = 1e-3  # The time limit, which no run should need.


def repeated(tile: Instance, times: int) -> Instance:
    """A route followed by copies of itself."""

    def legs(one: np.ndarray) -> np.ndarray:
        joined = np.append(np.tile(one[:-1], times), one[-1])
        joined[len(tile) : -1 : len(tile)] += one[-1]
        return joined

    service, eligible = np.tile(tile.service, times), np.tile(tile.eligible, times)
    return Instance(service=service, eligible=eligible, drive=legs(tile.drive), walk=legs(tile.walk))


def measure(tile: Instance, times: int, rule: Rule, share: float) -> tuple[float, float, float]:
    """In a process of its own: the median seconds to the target, the least saving, and the peak megabytes."""
    route = repeated(tile, times)
    limits = {"time_limit": SECONDS_PER_STOP * len(route), "target": share * route.baseline}
    runs = []
    for seed in range(3 if times > 10 else 7):
        gc.collect()  # Or this run would pay for the garbage of the one before.
        result = solve(route, rule=rule, seed=seed, **limits)  # type: ignore[arg-type]
        runs.append((result.seconds, result.relative_saving))
        del result
    peak = peak_megabytes()
    return median(seconds for seconds, _ in runs), min(saving for _, saving in runs), peak


@click.command(help=__doc__)
@quick_option
def main(quick: bool) -> None:
    show_machine()
    tile, rows = generate("long1000", stops=50 if quick else 1000), []
    for rule in FIXED_RULES:
        share, before = (1 + WITHIN) * solve(tile, rule=rule, time_limit=20).makespan / tile.baseline, None
        for times in (1, 10) if quick else (1, 10, 100):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                seconds, saving, peak = process.submit(measure, tile, times, rule, share).result()
            ratio, before = "" if before is None else f"{seconds / before:.1f}", seconds
            rows.append(
                [
                    rule,
                    f"{times * len(tile):,}",
                    f"{1 - share:.2%}",
                    f"{saving:.2%}",
                    f"{seconds:.3f}",
                    ratio,
                    f"{peak:.0f}",
                ]
            )
    show(
        "auto, to within 1% of the optimum",
        ["rule", "stops", "target saving", "reached", "s", "× the row above", "peak MB"],
        rows,
    )


if __name__ == "__main__":
    main()
