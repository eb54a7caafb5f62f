"""The speed of the searches and of compiling, against another checkout of the project."""

import json
import os
import subprocess
import sys
from pathlib import Path

import click
import numpy as np

from experiments.common import show, show_machine
from experiments.first_runs import extra_seconds

HERE = Path(__file__).resolve().parents[1]

# It runs in either checkout, so it uses only what has been released. It answers each line with a solve's CPU time.
RUNNER = """
import json, os, sys, time, warnings
from experiments.reroute.cases import PRACTICAL, day_with_windows, suburb
from vrpwh_meta import generate, solve

os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})  # The same core for both, since cores differ in speed.
warnings.simplefilter("ignore")
free = {"rule": "reroute"}
cases = {
    "reroute, practical": (suburb(1, 100), free | PRACTICAL),
    "reroute, windows": (day_with_windows(2, 80), free | PRACTICAL),
    "reroute, two helpers": (suburb(2, 100), free | {"helpers": 2}),
    "round-trip": (generate("skewed200", seed=1), {}),
    "drop-off": (generate("skewed200", seed=1), {"rule": "drop-off"}),
}
for line in sys.stdin:
    case, settings = json.loads(line)
    began = time.process_time()
    solve(cases[case][0], **cases[case][1], **settings)
    print(time.process_time() - began, flush=True)
"""
CASES = "reroute, practical", "reroute, windows", "reroute, two helpers", "round-trip", "drop-off"
ITERATIONS = {"annealing": 100, "alns": 100, "genetic": 1}


def environment_of(checkout: Path) -> dict[str, str]:
    """In which Python imports that checkout."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (checkout, checkout / "operators")))}


def search_ratio(runners: list[subprocess.Popen[str]], case: str, method: str, seeds: int, adapt: bool) -> float:
    """The median over seeds, with the two taking turns so that the machine's drift hits both."""
    seconds, parameters = np.zeros((seeds + 1, 2)), {} if adapt else {"reaction": 0}
    for seed in range(seeds + 1):
        for side in (0, 1) if seed % 2 else (1, 0):
            asks, answers = runners[side].stdin, runners[side].stdout
            assert asks is not None and answers is not None
            settings = {"method": method, "seed": seed, "iterations": ITERATIONS[method], "parameters": parameters}
            print(json.dumps([case, settings]), file=asks, flush=True)
            seconds[seed, side] = float(answers.readline())
    return float(np.median(seconds[1:, 0] / seconds[1:, 1]))  # The first run loads the kernels.


@click.command(help=__doc__)
@click.argument("other", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("parts", nargs=-1, type=click.Choice(["searches", "compiling"]))
@click.option("--seeds", default=9, show_default=True)
@click.option("--rounds", default=3, show_default=True, help="Of compiling.")
@click.option("--method", "methods", multiple=True, default=list(ITERATIONS), type=click.Choice(list(ITERATIONS)))
@click.option("--adapt", is_flag=True, help="Let the weights adapt, so that an iteration is no longer the same work.")
def main(other: Path, parts: tuple[str, ...], seeds: int, rounds: int, methods: tuple[str, ...], adapt: bool) -> None:
    show_machine()
    checkouts = HERE, other.resolve()
    if "searches" in parts or not parts:
        command, pipe = [sys.executable, "-c", RUNNER], subprocess.PIPE
        runners = [
            subprocess.Popen(command, cwd=one, env=environment_of(one), stdin=pipe, stdout=pipe, text=True)
            for one in checkouts
        ]
        with runners[0], runners[1]:
            rows = [
                [case, *(f"{search_ratio(runners, case, one, seeds, adapt):.2f}" for one in methods)] for case in CASES
            ]
        show("This checkout's time for the same iterations, over the other's", ["case", *methods], rows)
    if "compiling" in parts or not parts:
        pairs = [
            [extra_seconds("reroute", "auto", one, environment_of(one))[0] for one in checkouts] for _ in range(rounds)
        ]
        rows = [[f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}"] for ours, theirs in pairs]
        show("The extra seconds of a first reroute run", ["this checkout", "the other", "ratio"], rows)


if __name__ == "__main__":
    main()
