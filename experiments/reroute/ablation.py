"""Each search without each of its default operators in turn, on generated cases of every kind.

An operator helps if the makespans are longer without it, by a one-sided Wilcoxon test over the instances, with
Holm's correction over all the tests of its row.
"""

from pathlib import Path
from typing import Any

import click
import numpy as np

from experiments.common import jobs_option, out_option, quick_option, show, show_machine
from experiments.reroute.cases import Cases, generated, tiny_with_windows, truck_and_drone
from vrpwh_meta import bench
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.studies.statistics import holm, wilcoxon_above

# Each kind of operator is judged in the search that leans on it most, with so many seconds for a run.
JUDGES = {"annealing": ("move", 0.12), "alns": ("destroy", 0.12), "genetic": ("crossover", 0.6)}
FIRST_SEED, STOPS, LEVEL = 2000, 50, 0.05


def variants(method: str, kind: str) -> dict[str, dict[str, Any]]:
    """The defaults, and the defaults less each operator of a kind."""
    registry = Registry()
    used = registry.used_by(registry.parameters(method, {}, "reroute"), "reroute")
    names = [operator.name for operator in used if operator.kind == kind]
    chosen: dict[str, Any] = {"all": names} | {name: [other for other in names if other != name] for name in names}
    return {label: {"method": method, "parameters": {f"{kind}s": own}} for label, own in chosen.items()}


@click.command(help=__doc__)
@click.argument("methods", nargs=-1, type=click.Choice(list(JUDGES)))
@click.option("--count", default=60, show_default=True, help="Instances of each kind.")
@click.option("--first-seed", default=FIRST_SEED, show_default=True)
@quick_option
@jobs_option
@out_option("reroute-ablation")
def main(methods: tuple[str, ...], count: int, first_seed: int, quick: bool, jobs: int, out: Path) -> None:
    show_machine()
    count, rows = 1 if quick else count, []
    kinds = generated(first_seed, count, 8 if quick else STOPS)
    kinds["free"] = generated(first_seed, count, 8 if quick else 2 * STOPS)["free"]  # Its groups are long.
    kinds["tiny windows"] = Cases([tiny_with_windows(first_seed + seed) for seed in range(3 * count)], {"carry": 2})
    kinds["small drone"] = Cases([truck_and_drone(first_seed + seed, 12) for seed in range(2 * count)], {"carry": 1})
    for method in methods or JUDGES:
        kind, seconds = JUDGES[method]
        contenders, losses = variants(method, kind), []
        for name, cases in kinds.items():
            limit = 0.002 if quick else seconds * max(0.25, len(cases.instances[0]) / STOPS)
            size: dict[str, Any] = {"seeds": 1, "time_limit": limit, "jobs": jobs, "out": out / method / name}
            gaps = bench(cases.instances, contenders, rule="reroute", **size, **cases.terms).gaps
            losses.append(gaps[:, 1:] - gaps[:, :1])
        losses.append(np.vstack(losses))
        for column, operator in enumerate(list(contenders)[1:]):
            chances = holm([wilcoxon_above(loss[:, column]) for loss in losses])
            cells = [
                f"{loss[:, column].mean():+.2f}{'*' * (p < LEVEL)}" for loss, p in zip(losses, chances, strict=True)
            ]
            rows.append([operator, method, *cells, f"{min(chances):.1g}"])
    header = ["without", "in", *kinds, "all", "least p"]
    show("Percent longer without an operator (* is significant)", header, rows)


if __name__ == "__main__":
    main()
