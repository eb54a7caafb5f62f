"""How much longer a first run takes than a warm one, by rule and method."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

import click
import joblib

from experiments.common import jobs_option, show, show_machine
from vrpwh_meta import generate, write
from vrpwh_meta.problem.rules import RULES


def extra_seconds(
    rule: str, method: str, checkout: Path | None = None, environment: Mapping[str, str] = os.environ
) -> tuple[float, str]:
    """An empty cache against a full one, with two helpers so that no proof cuts it short. Also the rules compiled."""
    with tempfile.TemporaryDirectory() as folder:
        route = "example-day" if RULES[rule].free_order else str(Path(folder, "route.json"))
        write(generate("packed120", seed=1, closed=True), Path(folder, "route.json"))
        command = [sys.executable, "-m", "vrpwh_meta", "solve", route, "--rule", rule, "--method", method]
        command += ["--helpers", "2", "--time-limit", "1", "--json"]
        seconds = []
        for _ in range(2):
            began, empty = time.perf_counter(), {**environment, "NUMBA_CACHE_DIR": folder}
            subprocess.run(command, cwd=checkout, env=empty, check=True, capture_output=True)
            seconds.append(time.perf_counter() - began)
        compiled = [name for name in RULES if any(Path(folder).rglob(f"{name.replace('-', '_')}_*/*.nbc"))]
    return seconds[0] - seconds[1], ", ".join(compiled)


@click.command(help=__doc__)
@click.argument("methods", nargs=-1)
@jobs_option
def main(methods: tuple[str, ...], jobs: int) -> None:
    show_machine()
    # These two compile the most: between them, all that the other methods do.
    cases = [(rule, method) for rule in RULES for method in methods or ("auto", "genetic")]
    found = joblib.Parallel(jobs, prefer="threads")(joblib.delayed(extra_seconds)(*case) for case in cases)
    rows = [[*case, f"{seconds:.0f}", compiled] for case, (seconds, compiled) in zip(cases, found, strict=True)]
    show("First runs", ["rule", "method", "extra s", "has kernels of"], rows)


if __name__ == "__main__":
    main()
