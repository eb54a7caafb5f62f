"""Time and memory against the number of stops at equal density, and how well the time limit holds.

Both sizes have the same customers, in ten short days for each long one, so that neither is the easier by chance. The
depot lies among the stops, so that its legs do not weigh on the smaller day. The saving is the helper's own, against
the best `alone` of any run. A size's time is the limit at which the mean saving is first reached, interpolated between
the rungs of a ladder.

These results were measured on the machine that docs/results.md describes. They are for `auto` on practical terms, on 40
days of 200 stops and 4 of 2,000, with no windows.

\b
stops  s to 33%  s to 34%  s to 35%  s to 36%  s to 37%  most s past the limit + 10%  peak MB
200    0.042     0.051     0.077     0.17      1.4       0.02                         243
2,000  0.52      0.75      1.1       2.1       9.8       0.06                         451
ratio  12.5      14.6      13.8      12.6      7.2

A ratio can move by about 4 from run to run. The short cuts, the nearby stops and the bound grow with the square of the
stops and cannot be cut short. At 2,000 stops they take about 0.2 s, so give such a route at least a second.
"""

import math
import multiprocessing
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import pairwise, product

import click
import numpy as np

from experiments.common import peak_megabytes, quick_option, show, show_machine
from experiments.reroute.cases import PRACTICAL
from vrpwh_meta import Instance, generate, solve
from vrpwh_meta.support.arrays import Floats

RUNG, RUNGS = 2**0.5, 14
SAVINGS = (0.33, 0.34, 0.35, 0.36, 0.37)

Ladder = list[tuple[float, float]]  # Limits, each with its saving.


def day(seed: int, stops: int) -> Instance:
    """A uniform day, whose first stop is made the depot."""
    wider = generate("uniform", seed=seed, stops=stops + 1)
    drive, walk = (times[1:, 1:] for times in wider.travel[:2])
    return Instance(service=wider.service[1:], eligible=wider.eligible[1:], drive=drive, walk=walk)


def days(stops: int, sizes: tuple[int, int], turn: int) -> Iterator[Instance]:
    """Days of one size, which between them serve the customers of a turn's short days."""
    count = sizes[1] // sizes[0]
    short = [day(turn * count + number, sizes[0]) for number in range(count)]
    service, eligible = np.ravel([own.service for own in short]), np.ravel([own.eligible for own in short])
    for seed, first in enumerate(range(0, sizes[1], stops), turn * count):
        own = slice(first, first + stops)
        yield replace(day(seed, stops), service=service[own], eligible=eligible[own])


def climb(stops: int, sizes: tuple[int, int], turn: int, limits: Floats) -> tuple[Floats, float, float]:
    """In a process of its own: the mean saving at each limit, the worst overrun, and the peak megabytes."""
    solve(day(0, 30), rule="reroute", iterations=100)
    savings, overruns = [], []
    for instance in days(stops, sizes, turn):
        results = []
        for limit in limits.tolist():
            fresh, began = replace(instance), time.perf_counter()  # Nothing is known of a copy.
            result = solve(fresh, rule="reroute", time_limit=limit, **PRACTICAL)
            overruns.append(time.perf_counter() - began - 1.1 * limit)
            results.append((result.alone or result.baseline, result.makespan))
            del fresh, result
        savings.append([1 - makespan / min(results)[0] for _, makespan in results])
    return np.mean(savings, axis=0), max(overruns), peak_megabytes()


def time_to(aim: float, ladder: Ladder) -> float:
    """Not a number, if the aim is not crossed between two rungs."""
    for (sooner, less), (later, more) in pairwise(ladder):
        if less < aim <= more:
            return float(sooner * (later / sooner) ** ((aim - less) / (more - less)))
    return math.nan


def _shown(figure: float, style: str) -> str:
    return "off the ladder" if math.isnan(figure) else format(figure, style)


@click.command(help=__doc__)
@quick_option
def main(quick: bool) -> None:
    show_machine()
    sizes, turns, rungs = ((20, 40), 1, 2) if quick else ((200, 2000), 4, RUNGS)
    limits = {stops: stops / 10_000 * RUNG ** np.arange(rungs) for stops in sizes}
    climbs = defaultdict(list)
    for turn, stops in product(range(turns), sizes):  # By turns, since a machine's speed drifts.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            climbs[stops].append(process.submit(climb, stops, sizes, turn, limits[stops]).result())
    rows, times = [], []
    for stops in sizes:
        savings, overruns, peaks = zip(*climbs[stops], strict=True)
        ladder = list(zip(limits[stops], np.mean(savings, axis=0), strict=True))
        click.echo(f"{stops} stops: {', '.join(f'{saving:.2%} in {limit:.2g} s' for limit, saving in ladder)}\n")
        times.append([time_to(aim, ladder) for aim in SAVINGS])
        rows.append([stops, *(_shown(own, ".2g") for own in times[-1]), f"{max(overruns):+.2f}", f"{max(peaks):.0f}"])
    rows.append(["ratio", *(_shown(long / short, ".1f") for short, long in zip(*times, strict=True)), "", ""])
    header = ["stops", *(f"s to {aim:.0%}" for aim in SAVINGS), "most s past the limit + 10%", "peak MB"]
    show("auto on practical terms", header, rows)


if __name__ == "__main__":
    main()
