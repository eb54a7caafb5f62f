"""Each search without each of its default operators in turn, on generated cases.

Operators are judged where they have work to do, so that there can be enough runs. One helps if the makespans are longer
without it, by a one-sided Wilcoxon test over the instances, with Holm's correction over all the tests of that operator.
A destroy and a repair need each other, so they go out together.

This is no `bench` file, since its cases come from generators of its own, and its correction spans six benchmarks.

These results were measured on the machine that docs/results.md describes. Each cell is how much longer the makespan is
without one default operator, on 50 to 900 generated instances that no choice was made on. A star marks p < 0.05, by a
one-sided Wilcoxon test with Holm's correction along the row. Free and practical are suburbs of 120 stops, and drone has
200 stops. Tiny has six stops with narrow windows, and tangled has three with times that owe little to distance.

The method is `annealing` for windows and tangled, `alns` for free and practical, and `auto` for tiny and drone.

\b
without                         windows  free     practical  tiny     tangled  drone
reinsert                        +9.11%*  +0.00%   -0.07%     +0.11%*  +5.35%*
recut                           -1.29%   +1.12%*  +0.02%     -0.20%   -0.04%
refit                           -1.12%   -0.11%   +0.28%*    +0.25%   -0.01%
meet-elsewhere                  -0.80%   -0.17%   -0.06%     +0.24%*  +0.01%
relocate                        -1.64%   -0.09%   -0.13%     -0.01%   +1.26%*
strings and cheapest-insertion                    +2.33%*
better-runs                                                                    +0.32%*

Each helps somewhere, and takes time from the others elsewhere. `relocate` and `meet-elsewhere` are shown to help only
on routes of a few stops. The rule's other operators gained little or nothing on generated cases, and run only when
named.
"""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import click
import numpy as np

from experiments.common import jobs_option, out_option, quick_option, show, show_machine
from experiments.reroute.cases import PRACTICAL, day_with_windows, suburb, tangle, tiny_with_windows, truck_and_drone
from vrpwh_meta import Instance, bench
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.studies.statistics import holm, wilcoxon_above

FIRST_SEED, LEVEL = 2000, 0.05


class Trial(NamedTuple):
    """A search, the kinds of operator that it goes without, and the runs that judge them."""

    method: str
    kinds: tuple[str, ...]
    instance: Callable[[int, int], Instance]
    stops: int
    terms: dict[str, Any]
    seconds: float
    cases: int


TRIALS = {
    "windows": Trial("annealing", ("move",), day_with_windows, 50, PRACTICAL, 0.08, 100),
    "free": Trial("alns", ("move",), suburb, 120, {}, 0.25, 100),
    "practical": Trial("alns", ("move", "destroy"), suburb, 120, PRACTICAL, 0.2, 250),
    "tiny": Trial("auto", ("move",), tiny_with_windows, 6, {"carry": 2}, 0.05, 900),
    "tangled": Trial("annealing", ("move",), tangle, 3, {"carry": 2}, 0.05, 400),
    "drone": Trial("auto", ("crossover",), truck_and_drone, 200, {"carry": 1}, 1.0, 50),
}


def variants(method: str, kinds: tuple[str, ...]) -> dict[str, dict[str, Any]]:
    """The defaults, and the defaults less each operator of these kinds."""
    registry = Registry()
    used = registry.used_by(registry.parameters(method, {}, "reroute"), "reroute")
    changes: dict[str, Any] = {"all": {}} | {
        out.name: {f"{out.kind}s": [other.name for other in used if other.kind == out.kind and other is not out]}
        for out in used
        if out.kind in kinds
    }
    return {label: {"method": method, "parameters": own} for label, own in changes.items()}


def losses(trial: Trial, first_seed: int, jobs: int, out: Path) -> dict[str, np.ndarray]:
    """By operator and instance: how much the gap grows without it, in percent."""
    contenders = variants(trial.method, trial.kinds)
    instances = [trial.instance(first_seed + seed, trial.stops) for seed in range(trial.cases)]
    size: dict[str, Any] = {"seeds": 1, "time_limit": trial.seconds, "jobs": jobs, "out": out}
    gaps = bench(instances, contenders, rule="reroute", **size, **trial.terms).gaps
    return dict(zip(list(contenders)[1:], (gaps[:, 1:] - gaps[:, :1]).T, strict=True))


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(TRIALS)))
@click.option("--first-seed", default=FIRST_SEED, show_default=True)
@quick_option
@jobs_option
@out_option("reroute-ablation")
def main(names: tuple[str, ...], first_seed: int, quick: bool, jobs: int, out: Path) -> None:
    show_machine()
    trials = {name: TRIALS[name] for name in names or TRIALS}
    found: dict[str, dict[str, np.ndarray]] = defaultdict(dict)
    for name, trial in trials.items():
        sized = trial._replace(stops=6, seconds=0.002, cases=2) if quick else trial
        for operator, loss in losses(sized, first_seed, jobs, out / name).items():
            found[operator][name] = loss
    rows = []
    for operator, own in found.items():
        chances = dict(zip(own, holm([wilcoxon_above(loss) for loss in own.values()]), strict=True))
        cells = {name: f"{loss.mean():+.2f}{'*' * (chances[name] < LEVEL)}" for name, loss in own.items()}
        rows.append([operator, *(cells.get(name, "") for name in trials), f"{min(chances.values()):.1g}"])
    header = ["without", *(f"{name}, {trial.method}" for name, trial in trials.items()), "least p"]
    show("Percent longer without an operator (* is significant)", header, rows)


if __name__ == "__main__":
    main()
