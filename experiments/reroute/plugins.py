"""What constraints cost, how well the builder decodes, and what tuning gives randomized expansion."""

from pathlib import Path
from typing import Any

import click
import numba
import numpy as np

from experiments.common import Data, data_option, jobs_option, out_option, quick_option, show, show_machine
from experiments.reroute.cases import PRACTICAL, Cases, real_routes, solve_each, suburb
from vrpwh_meta import Assignment, Result, constraint, tune
from vrpwh_meta.search.rulebook import rulebook_for

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


@constraint()
@numba.njit
def always_met(state: Any, params: Any) -> float:
    """It costs only the asking."""
    return 0.0


def figures(result: Result) -> tuple[float, ...]:
    """The saving, the lateness and the excess. Then how much longer, and how late, the bare assignment's plan is."""
    found = result.assignment
    rebuilt = rulebook_for(result.problem).rank(Assignment(found.anchor, found.helper, order=found.order))
    longer = 100 * (rebuilt.makespan / result.makespan - 1)
    return 100 * result.relative_saving, result.lateness, result.rank.excess, longer, rebuilt.lateness


def constraints(cases: Cases, seconds: float, seeds: int, jobs: int) -> None:
    """The three take turns, so that the machine's drift hits them alike."""
    loaded = {"none": [], "always met": [always_met], "an hour of service": [EXAMPLES / "helper_service.py"]}
    runs = [
        (route, cases.terms | {"plugins": plugins, "time_limit": seconds, "seed": seed})
        for route in cases.instances
        for seed in range(seeds)
        for plugins in loaded.values()
    ]
    found = np.reshape(solve_each(runs, jobs, figures), (-1, len(loaded), 5)).swapaxes(0, 1)
    rows = [
        [name, f"{own[:, 0].mean():.2f}%", *np.count_nonzero(own[:, 1:3], axis=0)]
        for name, own in zip(loaded, found, strict=True)
    ]
    show("Constraints", ["constraint", "saving", "late plans", "plans with excess"], rows)
    longer, late = found[0, :, 3], np.count_nonzero(found[0, :, 4])
    click.echo(
        f"Built anew from their assignments, plans are {longer.mean():.3f}% longer, "
        f"at most {longer.max():.2f}%, and {late} are late.\n"
    )


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(["constraints", "expansion"]))
@click.option("--seeds", default=3, show_default=True)
@data_option
@quick_option
@jobs_option
@out_option("plugins")
def main(parts: tuple[str, ...], seeds: int, data: Data, quick: bool, jobs: int, out: Path) -> None:
    show_machine()
    cases, seconds, seeds = real_routes(data.folder)["practical"], 0.02 if quick else 5.0, 1 if quick else seeds
    common: dict[str, Any] = {"rule": "reroute", "jobs": jobs, **PRACTICAL}
    if "constraints" in parts or not parts:
        constraints(cases, seconds, seeds, jobs)
    if "expansion" in parts or not parts:
        suburbs = [suburb(seed, 10 if quick else 120) for seed in range(6 if quick else 24)]
        size: dict[str, Any] = {"trials": 3 if quick else 25, "time_limit": seconds / 10}
        out.mkdir(parents=True, exist_ok=True)
        counts = ["samples", "repetitions"]
        click.echo(tune(suburbs, "randomized-expansion", only=counts, out=out / "expansion.toml", **size, **common))


if __name__ == "__main__":
    main()
