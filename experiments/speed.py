"""Speed, as ratios within one run. Name the parts to run: heuristics, limits, jobs, startup.

These results were measured on the machine that docs/results.md describes.

The compiled heuristics are 170 to 1,000 times as fast as plain Python versions of their definitions, at 50 stops.

With a limit of 1 s a whole call of `solve` takes at most 1.02 s at 100 stops and 1.25 s at 10,000. An iteration costs
at most 8% more on the longer route.

Two jobs run 24 restarts of `alns` 1.75 times as fast as one (the median of five rounds, from 1.50 to 2.03). The workers
spend 97% of their time inside restarts, so the spread is the machine's.

A warm `vrpwh solve` takes 1.3 times as long as a script with one cached kernel.
"""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import click
import numpy as np

from experiments.common import FIXED_RULES, Data, data_option, quick_option, show, show_machine
from experiments.rivals import plain_heuristics
from experiments.rivals.model import Model
from vrpwh_meta import Instance, generate, solve, write
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.rules.fixed_order.heuristics.expansion import neighbor_expansion
from vrpwh_meta.rules.fixed_order.heuristics.forward import knapsack
from vrpwh_meta.rules.fixed_order.route import route_of

ONE_KERNEL = "import numba\n@numba.njit(cache=True)\ndef kernel(x):\n    return x + 1\nkernel(1)\n"


def _best_time(function: Callable[[], object], number: int = 1) -> float:
    function()
    return min(timeit.repeat(function, number=number, repeat=3)) / number


def _wall_time(function: Callable[[], object]) -> float:
    began = time.perf_counter()
    function()
    return time.perf_counter() - began


def heuristics(quick: bool, data: Data) -> None:
    """Compiled against plain Python at 50 stops, each from its own prepared form of the instance."""
    counts = {"samples": 10, "repetitions": 1 if quick else 20}
    names, totals = ("knapsack", "neighbor-expansion", "randomized-expansion"), np.zeros((3, 2))
    instances = [generate("paper50", seed=seed) for seed in range(1 if quick else 5)]
    for instance in instances:
        route, model, opened = route_of(Problem(instance)), Model(instance), Model(replace(instance, closed=False))
        randomized = min(solve(instance, names[2], parameters=counts).seconds for _ in range(5))
        totals += [
            (_best_time(partial(plain_heuristics.knapsack, opened)), _best_time(partial(knapsack, route), 200)),
            (
                _best_time(partial(plain_heuristics.neighbor_expansion, model)),
                _best_time(partial(neighbor_expansion, route), 200),
            ),
            (_wall_time(partial(plain_heuristics.randomized_expansion, model, **counts)), randomized),
        ]
    rng = np.random.default_rng(0)
    crowd = Instance.line([0, *rng.random(200) * 0.1], [60, *rng.uniform(0.2, 1, 200)])
    rows = [
        [
            name,
            f"{1e3 * plain:.2f}",
            f"{1e3 * ours:.4f}",
            f"{plain / ours:.0f}",
            f"{_best_time(partial(solve, crowd, name)):.3f}",
        ]
        for name, (plain, ours) in zip(names, totals / len(instances), strict=True)
    ]
    show("Heuristics", ["heuristic", "plain ms", "compiled ms", "ratio", "s for 200 short stops by a long one"], rows)


def limits(quick: bool, data: Data) -> None:
    """Wall-clock time of a whole `solve`, its check included, against the limit."""
    limit, sizes, rows = (0.02, (100,), []) if quick else (1.0, (100, 10_000), [])
    for method in "annealing", "alns", "genetic", "exact", "auto":
        row: list[str] = [method]
        for stops in sizes:
            routes = [generate("packed120", stops=stops, p=0.92), generate("long1000", stops=stops)]
            cases: list[dict[str, Any]] = [
                {"instance": route, "rule": rule} for route in routes for rule in FIXED_RULES
            ]
            for case in cases:
                solve(method=method, time_limit=limit / 5, **case)  # Loads the kernels.
            row.append(
                f"{max(_wall_time(partial(solve, method=method, time_limit=limit, **case)) for case in cases):.2f}"
            )
        if method in ("annealing", "alns"):
            runs = [
                solve(generate("long1000", stops=stops), method, iterations=round(1000 * limit))
                for stops in (sizes[0], sizes[-1])
            ]
            row.append(f"{runs[1].seconds / runs[0].seconds:.2f}")
        rows.append(row + ["n/a"] * (len(sizes) + 2 - len(row)))
    header = ["method", *(f"{stops:,} stops" for stops in sizes), "an iteration's cost, long over short"]
    show(f"The longest of four runs with a limit of {limit:g} s", header, rows)


def jobs(quick: bool, data: Data) -> None:
    """A batch of restarts on one job and on two, in turn and several times, since a machine's speed drifts."""
    batch = partial(solve, generate("dense100"), "alns", restarts=24, iterations=1 if quick else 200)
    solve(generate("dense100"), "alns", iterations=20)
    rows = []
    for number in range(1, 2 if quick else 6):
        began = time.perf_counter()
        one, two = batch(jobs=1), batch(jobs=2)
        both = time.perf_counter() - began - one.seconds
        busy = sum(restart.seconds for restart in two.restarts) / (2 * both)
        rows.append([number, f"{one.seconds:.1f}", f"{both:.1f}", f"{one.seconds / both:.2f}", f"{busy:.0%}"])
    header = ["round", "s, 1 job", "s, 2 jobs", "speed-up", "workers' time in restarts"]
    show("24 restarts of alns. Round 1 starts the workers", header, rows)


def startup(quick: bool, data: Data) -> None:
    """Whole commands. Quick mode leaves out the first runs, which compile."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "one_kernel.py").write_text(ONE_KERNEL)
        write(generate("packed120", p=0.92), Path(folder, "hard.json"))
        route = [] if data.folder is None else [str(min(data.folder.glob("routes/*.csv")).resolve())]

        def seconds(*args: str, **environment: str) -> float:
            options: dict[str, Any] = {"cwd": folder, "env": os.environ | environment, "capture_output": True}
            return _wall_time(lambda: subprocess.run([sys.executable, *args], check=True, **options))

        commands = {
            "a script with one cached kernel": ["one_kernel.py"],
            "vrpwh --help": ["-m", "vrpwh_meta", "--help"],
            "vrpwh solve ROUTE": ["-m", "vrpwh_meta", "solve", *route],
        }
        times = {label: median(seconds(*args) for _ in range(1 if quick else 7)) for label, args in commands.items()}
        if not quick:
            times["first run, a route"] = seconds(*commands["vrpwh solve ROUTE"], NUMBA_CACHE_DIR="one")
            times["first run, a hard instance"] = seconds(
                "-m", "vrpwh_meta", "solve", "hard.json", NUMBA_CACHE_DIR="two"
            )
    unit = next(iter(times.values()))
    show("Start-up", ["command", "s", "ratio"], [[label, f"{t:.2f}", f"{t / unit:.1f}"] for label, t in times.items()])


PARTS = {part.__name__: part for part in (heuristics, limits, jobs, startup)}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@quick_option
@data_option
def main(parts: tuple[str, ...], quick: bool, data: Data) -> None:
    show_machine()
    for part in parts or PARTS:
        PARTS[part](quick, data)


if __name__ == "__main__":
    main()
