"""How long reading with a map takes, beside another checkout of the project."""

import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np

from experiments.common import quick_option, show, show_machine
from vrpwh_meta.problem.geography import EARTH_RADIUS
from vrpwh_meta.support.arrays import Floats

HERE = Path(__file__).parent.parent
FAR = 20_000  # Metres.
READ = """
import json, os, resource, sys, time, warnings
from experiments.common import peak_megabytes
from vrpwh_meta import read
warnings.simplefilter("ignore")
start, before = time.perf_counter(), sum(os.times()[:4])
read(sys.argv[1], map=sys.argv[2], free_order=True)
builder = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000
print(json.dumps([time.perf_counter() - start, sum(os.times()[:4]) - before, peak_megabytes() + builder]))
"""


class Run(NamedTuple):
    """The memory is the reader's peak and the tile builder's together."""

    seconds: float
    processor: float
    megabytes: float


def degrees(metres: Floats) -> Floats:
    """Latitudes and longitudes of points that lie so far north and east of a place near the equator."""
    return np.degrees(metres / EARTH_RADIUS) + np.array([0.1, 10.1])


def write_grid(path: Path, size: int, block: float) -> Path:
    """So many streets each way. Every tenth is a main road, and a way runs from one main road to the next."""
    import osmium
    from osmium.osm.mutable import Node, Way

    nodes = np.arange(size * size).reshape(size, size) + 1
    points = degrees(block * np.indices((size, size)).reshape(2, -1).T.astype(np.float64))
    stretches = (
        (line[first : first + 11].tolist(), "residential" if number % 10 else "secondary")
        for lines in (nodes, nodes.T)
        for number, line in enumerate(lines)
        for first in range(0, size - 1, 10)
    )
    with osmium.SimpleWriter(str(path)) as writer:
        for number, (lat, lon) in enumerate(points.tolist(), start=1):
            writer.add_node(Node(id=number, location=(lon, lat)))
        for number, (own, kind) in enumerate(stretches, start=1):
            writer.add_way(Way(id=number, nodes=own, tags={"highway": kind}))
    return path


def write_stops(path: Path, metres: Floats) -> Path:
    """The first point is the depot."""
    rows = [
        f"{f's{row}' if row else 'depot'},{lat},{lon},{60 * bool(row)}"
        for row, (lat, lon) in enumerate(degrees(metres))
    ]
    path.write_text("\n".join(["id,lat,lon,service_s", *rows, rows[0]]))
    return path


def runs(checkout: Path, stops: Path, street_map: Path, again: bool) -> Iterator[Run]:
    """A read with an empty cache, and then perhaps one that finds the tiles there but no times."""
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(1 + again):
            command = [sys.executable, "-c", READ, str(stops.absolute()), str(street_map.absolute())]
            environment = os.environ | {"VRPWH_CACHE_DIR": cache, "PYTHONPATH": str(checkout.absolute())}
            yield Run(*json.loads(subprocess.check_output(command, cwd=checkout, env=environment)))
            for times in Path(cache).rglob("*.npz"):
                times.unlink()


def generated(folder: Path, size: int, block: float, count: int) -> dict[str, tuple[Path, Path]]:
    """Stops in the middle hundredth of a grid. Then one of them moves away on a diagonal, the worst for clipping."""
    grid, side = write_grid(folder / "grid.osm.pbf", size, block), (size - 1) * block
    near = np.random.default_rng(0).uniform(0.45 * side, 0.55 * side, (count + 1, 2))
    far = near.copy()
    far[count // 2] = min(side / 2 + FAR / math.sqrt(2), side)
    moved = f"one of them {math.dist(far[count // 2], (side / 2, side / 2)) / 1000:.0f} km away"
    return {
        f"{count} stops on {size * size:,} junctions": (write_stops(folder / "near.csv", near), grid),
        moved: (write_stops(folder / "far.csv", far), grid),
    }


@click.command()
@click.option("--against", type=click.Path(exists=True, file_okay=False, path_type=Path), help="The other checkout.")
@click.option("--real", nargs=2, type=click.Path(exists=True, path_type=Path), metavar="STOPS MAP", help="No grid.")
@click.option("--block", default=100.0, show_default=True, help="Metres between the grid's streets.")
@click.option("--size", default=400, show_default=True, help="The grid's streets each way.")
@click.option("--repeats", default=1, show_default=True, help="Of the first case. The quickest counts.")
@quick_option
def main(
    against: Path | None, real: tuple[Path, Path] | None, block: float, size: int, repeats: int, quick: bool
) -> None:
    """Read all pairs of some stops, in a new process each time. Linux only.

    These results were measured on the machine that docs/results.md describes. They give the time to compute all pairs
    with an empty cache. The grid is 40 km wide with 160,000 junctions, and the stops cover a hundredth of it. The
    machine was shared with other work. Each row is one run. Memory is the sum of the reader's and the tile builder's
    peaks.

    \b
    Stops                                Time   Memory
    100 on the grid                      2.9 s  301 MB
    The same, with one moved 20 km away  4.7 s  322 MB
    2,000 in Liechtenstein               66 s   1,001 MB
    """
    checkouts = {"This": HERE} | ({"The other": against} if against else {})
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        size, count = (20, 5) if quick else (size, 100)
        cases = {real[0].name: real} if real else generated(Path(folder), size, block, count)
        for (case, files), tries in zip(cases.items(), (repeats, 1), strict=False):
            # In turn, so that other work on the machine slows both alike.
            again = not (real or quick)
            tried = [{name: list(runs(path, *files, again)) for name, path in checkouts.items()} for _ in range(tries)]
            for name in checkouts:
                first, *later = map(min, zip(*(own[name] for own in tried), strict=True))
                figures = f"{first.seconds:.1f}", f"{first.processor:.1f}", f"{first.megabytes:.0f}"
                rows.append([case, name, *figures, f"{later[0].seconds:.1f}" if later else ""])
    show_machine()
    header = ["Case", "Checkout", "First run, s", "Of processor time", "Peak, MB", "With the tiles built, s"]
    show("Reading with a map", header, rows)


if __name__ == "__main__":
    main()
