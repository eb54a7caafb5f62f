"""What a plan that was made on straight-line estimates costs on real streets."""

from dataclasses import replace
from statistics import mean
from typing import Any

import click

from experiments.common import quick_option, show, show_machine
from vrpwh_meta import Instance, Plan, check, read, solve


def replayed(plan: Plan, route: Instance) -> float:
    """The makespan of the same calls and outings, with the route's times."""
    timeline = check(route, plan).timeline
    assert timeline is not None
    return timeline.makespan


@click.command()
@click.argument("stops")
@click.argument("street_map", metavar="MAP")
@click.option("--seeds", default=5, show_default=True)
@quick_option
def main(stops: str, street_map: str, seeds: int, quick: bool) -> None:
    """Plan STOPS with and without MAP, and replay every plan on the map.

    These results were measured on the machine that docs/results.md describes. They are for 100 addresses in central
    Helsinki.

    A plan made on estimates takes 88% longer than it claims, and 36% longer than a plan made on the map. The walks to
    the doors average 46 s a stop. Beyond the search, `vrpwh solve` takes about 5.5 s the first time with this map and
    2.5 s after that, once the kernels are compiled.

    Between kerbs within 200 m of each other the walk is 0.77, 1.01 and 1.36 times the estimate of 1.3 straight lines
    (5th, 50th and 95th percentile).
    """
    estimated, streets = read(stops, free_order=True), read(stops, map=street_map, free_order=True)
    # To tell what the ways between the stops cost from what the walks to the doors do.
    with_doors = replace(estimated, service=streets.service)
    terms: dict[str, Any] = {"rule": "reroute", "carry": 3} | ({"method": "lookahead"} if quick else {"time_limit": 5})
    rows = []
    for seed in range(1 if quick else seeds):
        guess, fairer, best = (solve(route, seed=seed, **terms) for route in (estimated, with_doors, streets))
        rows.append([guess.makespan, replayed(guess.plan, streets), replayed(fairer.plan, streets), best.makespan])
    labelled = [*enumerate(rows), ("mean", list(map(mean, zip(*rows, strict=True))))]
    show_machine()
    show(
        f"{estimated.name}: makespans in seconds, with one helper and carry 3",
        ["Seed", "Claimed on estimates", "That plan on the streets", "The same, knowing the door walks", "On the map"],
        ([label, *(f"{makespan:.0f}" for makespan in row)] for label, row in labelled),
    )


if __name__ == "__main__":
    main()
