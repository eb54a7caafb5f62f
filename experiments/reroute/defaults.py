"""The tuning runs behind the defaults under reroute, on generated towns: the searches' numbers, and alns's choices.

These results were measured on the machine that docs/results.md describes. The part `numbers` tunes the three searches
with 25 trials each, on 24 generated towns. No trial beat the defaults of `annealing`. On the held-out towns the best
for `alns` changed the makespan by -0.19% (95% interval -0.45% to +0.08%), and the best for `genetic` by +0.13% (-0.23%
to +0.48%).

The part `choices` tunes the choices of `alns` on the same towns, with 100 trials and 0.4 s a run. They are its first
solution, its acceptance rule, and which of all 29 moves, destroys and repairs run. Tuning did not help: on the 8
held-out towns the best trial changed the makespan by +0.23% (95% interval -0.22% to +0.68%).
"""

from pathlib import Path
from typing import Any

import click

from experiments.common import jobs_option, out_option, quick_option
from experiments.defaults import default_choices
from experiments.reroute.cases import PRACTICAL
from vrpwh_meta import generate, tune
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.support.files import ensure_folder

SECONDS = {"annealing": 0.4, "alns": 0.4, "genetic": 0.8}
FIRST_SEED, STOPS = 1000, 70
TRIALS = {"numbers": 25, "choices": 100}


def choices_of_alns(quick: bool) -> dict[str, Any]:
    """Arguments that tune the seed, the acceptance rule with its parameter, and which of all the operators run."""
    only = ["initial", "acceptance", "late-acceptance.length", "record-to-record.deviation", "moves"]
    serving = [operator for operator in Registry().operators.values() if "reroute" in operator.rules]
    kinds = "move", "destroy", "repair"
    ranges = {f"{kind}s": [operator.name for operator in serving if operator.kind == kind] for kind in kinds}
    return {"only": only, "ranges": {} if quick else ranges}  # It takes a minute to compile them all.


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(TRIALS)))
@click.option("--trials", type=int, help="Default: 25 for numbers, and 100 for choices.")
@quick_option
@jobs_option
@out_option("reroute-defaults")
def main(parts: tuple[str, ...], trials: int | None, quick: bool, jobs: int, out: Path) -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + (2 if quick else 24))
    towns = [generate("towns", seed=seed, stops=8 if quick else STOPS, variance=120**2) for seed in seeds]
    studies = [("numbers", method, {"parameters": default_choices(method, "reroute")}) for method in SECONDS]
    for part, method, space in [*studies, ("choices", "alns", choices_of_alns(quick))]:
        if part in parts or not parts:
            size: dict[str, Any] = {"trials": trials or TRIALS[part], "time_limit": SECONDS[method]}
            size |= {"trials": 2, "time_limit": 0.005} if quick else {}
            path = ensure_folder(out) / f"{method}-{part}.toml"
            tuning = tune(towns, method, rule="reroute", jobs=jobs, out=path, **size, **space, **PRACTICAL)
            click.echo(f"The {part} of {method}\n\n{tuning}\n")


if __name__ == "__main__":
    main()
