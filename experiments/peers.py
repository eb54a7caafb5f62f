"""`auto` against CP-SAT, the alns package and a plain DEAP algorithm, which get 100 times as long.

It needs the `peers` extra, and two idle cores for about twenty minutes.

These results were measured on the machine that docs/results.md describes. On the real routes `auto` proves the optimum
in 3 to 6 ms, and CP-SAT in 13 ms to 10 s (medians of five).
"""

import time
from collections.abc import Callable
from statistics import mean, median

import click
from joblib import Parallel, delayed

from experiments.common import FAMILIES, Data, data_option, percent_above, quick_option, show, show_machine
from experiments.rivals.alns_package import solve_alns_package
from experiments.rivals.cp_sat import solve_cp_sat
from experiments.rivals.model import Model
from experiments.rivals.plain_deap import solve_plain_deap
from vrpwh_meta import Instance, solve

HEAD_START = 100
SEEDS = range(5)
PYTHON_PEERS: list[Callable[[Model, float], list[int]]] = [solve_alns_package, solve_plain_deap]


def makespans(instance: Instance, seconds: float) -> list[float]:
    """Ours on one core as a mean over seeds, CP-SAT's on two cores, and each Python peer's on one."""
    model = Model(instance)
    ours = mean(solve(instance, time_limit=seconds / HEAD_START, seed=seed).makespan for seed in SEEDS)
    solutions = [solve_cp_sat(model, seconds)[0], *Parallel(2)(delayed(peer)(model, seconds) for peer in PYTHON_PEERS)]
    return [ours, *map(model.makespan, solutions)]


def seconds_to_proof(route: Instance) -> tuple[float, float]:
    """Ours and CP-SAT's, each from the instance to the proof, as the median of five."""

    def timed(prove: Callable[[], bool]) -> float:
        began = time.perf_counter()
        return time.perf_counter() - began if prove() else float("inf")

    model = Model(route)
    model.candidates  # noqa: B018 - Worked out off the clock, since it is not written for speed.
    ours = median(timed(lambda: solve(route).optimal) for _ in SEEDS)
    return ours, median(timed(lambda: solve_cp_sat(model, 30)[1]) for _ in SEEDS)


@click.command(help=__doc__)
@quick_option
@data_option
def main(quick: bool, data: Data) -> None:
    show_machine()
    seconds, known, rows = 0.2 if quick else 30.0, data.known("round_trip_best"), []
    for family, instances in data.instances(FAMILIES[:1] if quick else FAMILIES).items():
        found = {instance.name: makespans(instance, seconds) for instance in instances}
        gaps = [[percent_above(one, known.get(name, min(row))) for one in row] for name, row in found.items()]
        means = [mean(column) for column in zip(*gaps, strict=True)]
        rows.append([family, *(f"{gap:.3f}%" for gap in means), "yes" if means[0] <= min(means[1:]) else "no"])
    peers = [f"{name}, {seconds:g} s" for name in ("CP-SAT", "alns package", "plain DEAP")]
    show(
        "Mean gap to the best known plan", ["family", f"auto, {seconds / HEAD_START:g} s", *peers, "auto as good"], rows
    )

    times = {route.name: seconds_to_proof(route) for route in data.routes()}
    rows = [
        [name, f"{1000 * ours:.0f}", f"{1000 * theirs:.0f}", f"{theirs / ours:.1f}"]
        for name, (ours, theirs) in times.items()
    ]
    show("Milliseconds to a proven optimum", ["route", "auto", "CP-SAT", "ratio"], rows)


if __name__ == "__main__":
    main()
