"""What `auto` saves on the real routes.

These results were measured on the machine that docs/results.md describes. Savings are shares of the driven day. The
rows with a spread are means over five seeds, and the others have one. A second helper adds at least 5.8 points on every
route.

\b
terms      run               saving  by re-ordering  by the helper  median spread of seeds  late plans
free       5 s               38.55%  3.95%           34.60%         0.33                    0
free       30 s, two jobs    38.72%  4.03%           34.69%                                 0
free       5 s, two helpers  51.29%  3.94%           47.34%                                 0
practical  5 s               34.00%  3.76%           30.24%         0.29                    0
practical  30 s, two jobs    34.30%  3.80%           30.50%                                 0
practical  5 s, two helpers  44.33%  3.69%           40.64%                                 0
"""

from typing import Any

import click
import numpy as np

from experiments.common import Data, data_option, jobs_option, quick_option, show, show_machine
from experiments.reroute.cases import Cases, real_routes, solve_each

HEADER = ["terms", "run", "saving", "by re-ordering", "by the helper", "median spread of seeds", "late plans"]


def savings(cases: Cases, seeds: int, at_a_time: int, **settings: Any) -> np.ndarray:
    """By route and seed: the saving and the part of it from re-ordering, in percent, and the lateness."""
    runs = [(route, cases.terms | settings | {"seed": seed}) for route in cases.instances for seed in range(seeds)]

    def figures(result: Any) -> tuple[float, float, float]:
        return 100 * result.relative_saving, 100 * result.reordering_saving / result.baseline, result.lateness

    return np.reshape(solve_each(runs, at_a_time, figures), (len(cases.instances), seeds, 3))


def row(terms: str, run: str, found: np.ndarray) -> list[str]:
    """One line of the table of savings."""
    both, reordering, _ = found.mean(axis=(0, 1))
    spread = f"{np.median(np.ptp(found[..., 0], axis=1)):.2f}" if found.shape[1] > 1 else ""
    shares = (f"{share:.2f}%" for share in (both, reordering, both - reordering))
    return [terms, run, *shares, spread, str(np.count_nonzero(found[..., 2]))]


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(["short", "long"]))
@click.option("--seeds", default=5, show_default=True, help="Of the short runs.")
@data_option
@quick_option
@jobs_option
def main(parts: tuple[str, ...], seeds: int, data: Data, quick: bool, jobs: int) -> None:
    show_machine()
    scale, rows = 0.004 if quick else 1.0, []
    for terms, cases in real_routes(data.folder).items():
        if "short" in parts or not parts:
            one = savings(cases, 2 if quick else seeds, jobs, time_limit=5 * scale)
            two = savings(cases, 1, jobs, time_limit=5 * scale, helpers=2)
            gains = two[:, 0, 0] - one[..., 0].max(axis=1)
            rows += [row(terms, "5 s", one), row(terms, "5 s, two helpers", two)]
            click.echo(f"On {terms} terms a second helper adds {gains.min():.1f} to {gains.max():.1f} points.\n")
        if "long" in parts or not parts:
            rows.append(row(terms, f"30 s, {jobs} jobs", savings(cases, 1, 1, time_limit=30 * scale, jobs=jobs)))
    show("Mean savings, as shares of the driven day", HEADER, rows)


if __name__ == "__main__":
    main()
