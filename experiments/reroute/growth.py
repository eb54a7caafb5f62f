"""Time and memory against the number of stops at equal density, and how well the time limit holds.

The depot lies among the stops, so that its legs do not weigh on the smaller day. The saving is the helper's own,
against the best `alone` of any run. A size's time is the least limit, of a ladder, at which the mean saving is reached.
"""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from statistics import mean

import click

from experiments.common import peak_megabytes, quick_option, show, show_machine
from experiments.reroute.cases import PRACTICAL
from vrpwh_meta import Instance, generate, solve

RUNG = 2**0.5
SAVINGS = (0.33, 0.34, 0.35, 0.36, 0.37)


def day(seed: int, stops: int) -> Instance:
    """A uniform day, whose first stop is made the depot."""
    wider = generate("uniform", seed=seed, stops=stops + 1)
    drive, walk = (times[1:, 1:] for times in wider.travel[:2])
    return Instance(service=wider.service[1:], eligible=wider.eligible[1:], drive=drive, walk=walk)


def climb(stops: int, days: int, limits: list[float]) -> tuple[list[float], float, float]:
    """In a process of its own: the saving at each limit, the worst overrun, and the peak megabytes."""
    solve(day(0, 30), rule="reroute", time_limit=0.1)
    savings, overruns = [], []
    for seed in range(days):
        instance, results = day(seed, stops), []
        for limit in limits:
            fresh, began = replace(instance), time.perf_counter()  # Nothing is known of a copy.
            result = solve(fresh, rule="reroute", time_limit=limit, **PRACTICAL)
            overruns.append(time.perf_counter() - began - 1.1 * limit)
            results.append((result.alone, result.makespan))
            del fresh, result
        savings.append([1 - makespan / min(results)[0] for _, makespan in results])
    return list(map(mean, zip(*savings, strict=True))), max(overruns), peak_megabytes()


@click.command(help=__doc__)
@quick_option
def main(quick: bool) -> None:
    show_machine()
    sizes = [(20, 1, [0.01]), (40, 1, [0.02])]
    if not quick:
        sizes = [(200, 10, [0.05 * RUNG**rung for rung in range(10)]), (2000, 1, [RUNG**rung for rung in range(9)])]
    rows = []
    for stops, days, limits in sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            savings, overrun, peak = process.submit(climb, stops, days, limits).result()
        ladder = list(zip(limits, savings, strict=True))
        click.echo(f"{stops} stops: {', '.join(f'{saving:.2%} in {limit:.2g} s' for limit, saving in ladder)}\n")
        times = [next((f"{limit:.2g}" for limit, saving in ladder if saving >= aim), "never") for aim in SAVINGS]
        rows.append([stops, *times, f"{overrun:+.2f}", f"{peak:.0f}"])
    header = ["stops", *(f"s to {aim:.1%}" for aim in SAVINGS), "most s past the limit + 10%", "peak MB"]
    show("auto on practical terms", header, rows)


if __name__ == "__main__":
    main()
