"""What constraints cost, how well the builder decodes, and what tuning gives randomized expansion.

These results were measured on the machine that docs/results.md describes. The ten real routes on practical terms, with
5 s and three seeds. Both constraints are compiled. The second limits the helper to an hour of service, as in
`examples/helper_service.py`.

\b
constraint              saving  late plans  plans that break it
none                    34.03%  0
one that is always met  33.91%  0           0
an hour of service      24.60%  0           0

Built anew from their bare assignments, the plans of the first row are 0.02% longer on average and 0.32% at most. None
is late.

It also tunes the two counts of `randomized-expansion`, with 25 trials of at most 0.5 s on 24 generated suburbs.
`samples` goes from 10 to 75, and `repetitions` rises until the clock ends the runs. Held-out days are then 3.6% shorter
(95% interval 2.9 to 4.3%), but a run takes the whole 0.5 s, where the defaults end after 0.13 s.
"""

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
