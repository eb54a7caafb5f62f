"""What `auto` saves under a crew's terms, on the real routes and on Illinois's real walking times.

These results were measured on the machine that docs/results.md describes. On the real routes, each figure is a mean
over three seeds. With parking, the driven day has it too.

\b
terms               run  saving  by re-ordering  by the helper  median spread of seeds  late plans
crew                5 s  32.76%  3.68%           29.08%         0.26                    0
crew, 60 s to park  5 s  39.10%  2.66%           36.44%         0.28                    0

A break of 30 minutes, which may start two to four hours after the departure, adds 0.6 minutes beyond itself. That is
the mean of the 26 days in 30 that last long enough to need it. None is late.

In Illinois, with 2 minutes of service at each stop, 2 s and one seed. The stops are listed in no useful order, so
savings are shares of the day with no helper. The last column flatters the helper, since the lone driver parks at every
stop.

\b
county      day with no helper  saved by the helper  saved with 60 s to park
Champaign   117 min             38.3%                49.1%
Cook        126 min             33.4%                44.5%
Winnebago   132 min             31.0%                42.6%
Adams       143 min             30.0%                41.2%
Fulton      136 min             28.6%                39.3%
LaSalle     138 min             28.5%                38.4%
Jefferson   125 min             28.4%                40.7%
Johnson     168 min             27.1%                36.8%
Cumberland  153 min             24.9%                34.6%
mean        138 min             30.0%                40.8%
"""

from dataclasses import replace
from typing import Any

import click
import numpy as np

from experiments.common import Data, data_option, jobs_option, quick_option, show, show_machine
from experiments.reroute.cases import PRACTICAL, Cases, day, real_routes, rows_of, solve_each
from experiments.reroute.routes import HEADER, row, savings
from vrpwh_meta import Instance, read

CREW: dict[str, Any] = PRACTICAL | {"max_outing": "20min", "max_walk": "2h"}
BREAK, BREAK_WINDOW = 1800.0, (2 * 3600.0, 4 * 3600.0)  # The window is counted from each route's departure.
SERVICE = 120.0  # Seconds, assumed at each stop in Illinois.
VAN: dict[str, Any] = {"park": "never", "handover": 168}


def real(data: Data, seconds: float, seeds: int, jobs: int) -> None:
    """The crew's terms, with parking, and with a break."""
    routes = [route.scheduled(route.depart or 0.0) for route in real_routes(data.folder)["practical"].instances]
    terms = {"crew": CREW, "crew, 60 s to park": CREW | {"park": 60}}
    found = {name: savings(Cases(routes, own), seeds, jobs, time_limit=seconds) for name, own in terms.items()}
    show("Mean savings, as shares of the driven day", HEADER, [row(name, "5 s", own) for name, own in found.items()])

    def with_break(route: Instance, seed: int) -> dict[str, Any]:
        window = [((route.depart or 0.0) + end) % 86400 for end in BREAK_WINDOW]
        return CREW | {"break_": BREAK, "break_window": window, "time_limit": seconds, "seed": seed}

    runs = [(route, with_break(route, seed)) for route in routes for seed in range(seeds)]
    days = np.array(solve_each(runs, jobs, lambda one: (one.makespan, one.timeline.break_ is not None, one.lateness)))
    without = (1 - found["crew"][..., 0] / 100) * np.array([[route.baseline] for route in routes])
    rested = days[:, 1] > 0
    added = (days[:, 0] - without.ravel() - BREAK)[rested].sum() / max(1, rested.sum()) / 60
    late = np.count_nonzero(days[:, 2])
    click.echo(f"A break adds {added:.1f} min beyond itself, on the {rested.sum()} days that need one. Late: {late}.\n")


def optima(data: Data, seconds: float, jobs: int) -> None:
    """A van that drives itself, against the proven optima. They are rounded to 0.01 min."""
    if data.folder is None:
        return
    known = rows_of(data.folder / "illinois" / "optima.csv")
    runs = [
        (
            read(data.folder / "illinois" / f"{one['instance']}.json"),
            VAN | {"carry": int(one["carry"]), "time_limit": seconds},
        )
        for one in known
    ]
    minutes, best = (
        np.array(solve_each(runs, jobs, lambda one: one.makespan / 60)),
        [float(one["minutes"]) for one in known],
    )
    reached, shorter = (minutes <= np.add(best, 0.0051)).sum(), (minutes < np.subtract(best, 0.0051)).sum()
    worst = 100 * (minutes / best - 1).max()
    click.echo(
        f"{reached} of {len(best)} optima are reached, {shorter} with a shorter plan. At worst: {worst:+.2f}%.\n"
    )


def counties(data: Data, seconds: float, jobs: int) -> None:
    """The helper's saving against the best day alone, since these stops are listed in no useful order."""
    days = [day(0, 20)] if data.folder is None else map(read, sorted(data.folder.glob("illinois/*.json")))
    served = [replace(one, service=np.full(len(one), SERVICE)) for one in days]
    runs = [(one, CREW | {"park": park, "time_limit": seconds}) for one in served for park in (0, 60)]
    found = np.reshape(
        solve_each(runs, jobs, lambda one: (one.alone / 60, 100 * one.helper_saving / one.alone)), (-1, 4)
    )
    names = np.array([one.name.rpartition("-")[0].rpartition("illinois-")[2] for one in served])
    means = sorted(((name, found[names == name].mean(axis=0)) for name in set(names)), key=lambda pair: -pair[1][1])
    rows = [
        [name, f"{own[0]:.0f} min", f"{own[1]:.1f}%", f"{own[3]:.1f}%"]
        for name, own in [*means, ("mean", found.mean(axis=0))]
    ]
    show("Savings against the day alone", ["county", "alone", "saved by the helper", "with 60 s to park"], rows)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(["routes", "optima", "counties"]))
@click.option("--seeds", default=3, show_default=True, help="On the real routes.")
@data_option
@quick_option
@jobs_option
def main(parts: tuple[str, ...], seeds: int, data: Data, quick: bool, jobs: int) -> None:
    show_machine()
    scale = 0.004 if quick else 1.0
    if "routes" in parts or not parts:
        real(data, 5 * scale, 1 if quick else seeds, jobs)
    if "optima" in parts or not parts:
        optima(data, 2 * scale, jobs)
    if "counties" in parts or not parts:
        counties(data, 2 * scale, jobs)


if __name__ == "__main__":
    main()
