"""What the driver's loops save on the real routes, and what a helper saves against a driver who walks them.

These results were measured on the machine that docs/results.md describes. Each route is planned four times in 5 s, with
one seed: for a lone driver and for a crew, without loops and with them. The first two figures are what loops save. The
last two are what the helper saves, against the better lone day of the two runs.

\b
time to park  lone driver  crew    helper, with no loops  helper, against a driver who walks
0 s           -0.01%       -0.25%  28.7%                  28.6%
30 s          0.29%        0.07%   32.3%                  32.1%
60 s          0.87%        -0.06%  36.3%                  35.4%
138 s         7.15%        0.64%   45.5%                  38.9%

No plan is late. Up to 60 s a crew gains nothing from loops, and its search has less time, since part goes to the lone
driver's day. That day, `alone`, is at most 0.6% longer than the plan of a run with `--helpers 0`.
"""

import itertools

import click
import numpy as np

from experiments.common import Data, data_option, jobs_option, quick_option, show, show_machine
from experiments.reroute.cases import real_routes, solve_each
from experiments.reroute.crew import CREW
from vrpwh_meta import Instance

HEADER = [
    "time to park",
    "loops shorten a lone driver's day by",
    "and a crew's by",
    "the helper saves, with no loops",
    "against a driver who walks",
    "`alone` above `--helpers 0`: mean, worst",
    "late plans",
]


def row(routes: list[Instance], park: float, seconds: float, seed: int, jobs: int) -> list[str]:
    """Each route is planned four times: for a lone driver and for a crew, without loops and with them."""
    runs = [
        (route, CREW | {"park": park, "helpers": helpers, "driver_loops": loops, "time_limit": seconds, "seed": seed})
        for helpers, loops in itertools.product((0, 1), (False, True))
        for route in routes
    ]
    found = solve_each(runs, jobs, lambda result: (result.makespan, result.alone, result.baseline, result.lateness))
    makespans, alones, baselines, lateness = np.reshape(np.transpose(found), (4, 2, 2, len(routes)))
    lone, crew = makespans
    without, walking = (np.minimum(lone, alones[1]) - crew) / baselines[1]  # Against the best lone day of either run.
    above = alones[1, 1] / lone[1] - 1
    return [
        f"{park:g} s",
        *(f"{shares.mean():.2%}" for shares in (1 - lone[1] / lone[0], 1 - crew[1] / crew[0])),
        *(f"{shares.mean():.1%}" for shares in (without, walking)),
        f"{above.mean():.2%}, {above.max():.2%}",
        str(np.count_nonzero(lateness)),
    ]


@click.command(help=__doc__)
@click.option("--park", "parks", multiple=True, type=float, default=(0, 30, 60, 138), show_default=True)
@click.option("--seed", default=0, show_default=True)
@data_option
@quick_option
@jobs_option
def main(parks: tuple[float, ...], seed: int, data: Data, quick: bool, jobs: int) -> None:
    show_machine()
    routes = real_routes(data.folder)["practical"].instances
    rows = [row(routes, park, 0.02 if quick else 5.0, seed, jobs) for park in parks]
    show("Means over the routes. The helper's savings are shares of the driven day", HEADER, rows)


if __name__ == "__main__":
    main()
