"""Whether the times that a map gives are those of Valhalla's route service, on the whole map and pair by pair."""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import click
import numpy as np

from experiments.common import show
from vrpwh_meta import read
from vrpwh_meta.problem.geography import EARTH_RADIUS, great_circle
from vrpwh_meta.problem.streets import WAYS, Way
from vrpwh_meta.streets.engine import Engine, _on_a_way, engine_for
from vrpwh_meta.streets.route_map import RouteMap
from vrpwh_meta.streets.tiles import StreetMap
from vrpwh_meta.support.arrays import Floats

SPEED = 1.4
VERDICTS = (
    "Agree",
    "Both have no way",
    "Over the longest walk",
    "Ours is quicker",
    "Ours is slower",
    "Only one has a way",
)


def routed(engine: Engine, way: Way, here: Floats, there: Floats) -> float:
    """Seconds by the route service. The walker's speed is ours, and so is its length that counts."""
    if (here == there).all():
        return 0.0
    reply = engine._ask("route", way, locations=[_on_a_way(here), _on_a_way(there)], directions_type="none")
    summary = reply["trip"]["summary"] if reply else {"time": np.inf, "length": np.inf}
    return summary["time"] if way == "drive" else 1000 * summary["length"] / SPEED


def reference(engine: Engine, way: Way, streets: RouteMap, here: int, there: int) -> float:
    """From kerb to kerb. A walker may step onto the road or the pavement at either end."""
    places = streets.places
    if way == "drive":
        return routed(engine, way, places.kerb[here], places.kerb[there])
    if (places.kerb[here] == places.kerb[there]).all():
        return 0.0
    starts, ends = (
        [
            (point, great_circle(point, places.kerb[place]) / SPEED)
            for point in (places.road[place], places.pavement[place])
        ]
        for place in (here, there)
    )
    return min(float(on + off) + routed(engine, way, start, end) for (start, on), (end, off) in product(starts, ends))


def verdict(ours: float, theirs: float, limit: float) -> str:
    """They agree within 10% or 10 s."""
    if np.isinf(ours) and (np.isinf(theirs) or theirs > limit):
        return VERDICTS[1] if np.isinf(theirs) else VERDICTS[2]
    if np.isinf(ours + theirs):
        return VERDICTS[5]
    return VERDICTS[0] if abs(ours - theirs) <= max(10, 0.1 * theirs) else VERDICTS[3 + (ours > theirs)]


def compared(stops: Path, street_map: Path, pairs: int, **options: Any) -> Iterator[list[object]]:
    """A row for the drives and one for the walks. Each pair that does not agree is printed."""
    route = read(stops, map=street_map, free_order=True, walk_speed=SPEED, **options)
    streets = route.streets
    assert isinstance(streets, RouteMap)
    whole = engine_for(StreetMap(street_map).part(streets.places.door, 2 * np.pi * EARTH_RADIUS).folder)
    every = np.argwhere(~np.eye(len(route) + 1, dtype=bool))
    for way in WAYS:
        limit, counts = streets.longest_walk / SPEED if way == "walk" else np.inf, Counter[str]()
        sample = np.random.default_rng(0).permutation(every)[:pairs]
        for here, there in sample:
            ours, theirs = getattr(route, f"{way}_matrix")[here, there], reference(whole, way, streets, here, there)
            counts[found := verdict(ours, theirs, limit)] += 1
            if found in VERDICTS[3:]:
                click.echo(
                    f"{stops.name}: {way} from place {here} to {there}: {ours:.0f} s, and {theirs:.0f} s by route"
                )
        yield [stops.name, way, len(sample), *(counts[name] for name in VERDICTS)]


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
@click.option("--pairs", default=200, show_default=True, help="Sampled for each way to travel.")
@click.option("--longest-walk", type=float, metavar="METRES")
def main(files: tuple[Path, ...], pairs: int, longest_walk: float | None) -> None:
    """FILES are a table of stops with a depot and its map, as many times as you like.

    These results were measured on the machine that docs/results.md describes. A pair agrees if its time is within 10%
    or 10 s. The last column counts the walks that are over 2,000 m by the route service, and that we therefore do not
    have. The last map is made up.

    \b
    map                             drives that agree  walks that agree  no walk by either  too long
    Central Helsinki, 100 stops     199 of 200         198               0                  2
    Andorra, 60 stops               200 of 200         55                17                 128
    Liechtenstein, 100 stops        200 of 200         194               0                  6
    Two banks and a ferry, 6 stops  42 of 42           18                24                 0

    With `--longest-walk 50000` the walks of the last column agree too, but for seven that are longer still. Apart from
    that limit, no pair differs in whether a way exists. The one drive that disagrees takes 273 s here, and 163 s by the
    route service, which leaves that stop by turning round in a side way.
    """
    if len(files) % 2:
        raise click.UsageError("give a map after each table of stops")
    cases = zip(files[::2], files[1::2], strict=True)
    rows = [row for case in cases for row in compared(*case, pairs, longest_walk=longest_walk)]
    show("Pairs beside the route service", ["Stops", "Way", "Pairs", *VERDICTS], rows)


if __name__ == "__main__":
    main()
