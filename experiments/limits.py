"""The time and memory that `vrpwh convert` takes to refuse a huge input, and to read the largest matrices."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import click
import numpy as np

from experiments.common import quick_option, show, show_machine


def points(form: str, count: int) -> Iterator[str]:
    """A file of points, in pieces, so that this process stays small: a child starts with its parent's memory."""
    feature = '{{"type":"Feature","properties":{2},"geometry":{{"type":"Point","coordinates":[8,{1}]}}}}'
    start, point, joint, end = {
        "GPX": ("<gpx>", '<wpt lat="{1}" lon="8"><name>{0}</name></wpt>', "\n", "</gpx>"),
        "VROOM": ('{"vehicles":[{"id":1}],"jobs":[', '{{"id":{0},"location":[8,{1}]}}', ",", "]}"),
    }.get(form, ('{"type":"FeatureCollection","features":[', feature, ",", "]}"))
    yield start
    for at in range(count):
        properties = f'{{"p{at}":1}}' if "property" in form else "{}"
        yield joint * (at > 0) + point.format(at, f"50.{at:06}", properties)
    yield end


def rows(places: int) -> Iterator[str]:
    """A matrix of whole seconds."""
    rng = np.random.default_rng(0)
    return (",".join(map(str, rng.integers(0, 3000, places).tolist())) for _ in range(places))


def instance(places: int) -> Iterator[str]:
    """An instance with both matrices."""
    stops = [{"id": str(stop), "service": 1} for stop in range(1, places)]
    yield json.dumps({"format": "vrpwh-instance", "version": 2, "stops": stops})[:-1]
    for way in "drive", "walk":
        yield f', "{way}": ['
        yield from (f"{',' * (at > 0)}[{row}]" for at, row in enumerate(rows(places)))
        yield "]"
    yield "}"


def converting(pieces: Iterable[str], *before: str) -> list[str]:
    """The outcome, the seconds and the most megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "input")).open("w") as file:
            file.writelines(pieces)
        command = [sys.executable, "-m", "vrpwh_meta", "convert", "--service", "60", *before, str(path)]
        began = time.perf_counter()
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
    outcome = {0: "read", 2: "refused"}.get(os.waitstatus_to_exitcode(status), "failed")
    return [outcome, f"{time.perf_counter() - began:.1f}", f"{usage.ru_maxrss / 1024:.0f}"]


@click.command(help=__doc__)
@quick_option
def main(quick: bool) -> None:
    show_machine()
    count, many, large, largest = (3, 1200, 3, 4) if quick else (10**6, 30_000, 6000, 5001)
    found = {f"{form}, {count:,} points": converting(points(form, count)) for form in ("GPX", "GeoJSON", "VROOM")}
    found[f"GeoJSON, {many:,} points with a property each"] = converting(points("property", many))
    found[f"CSV, {large:,} places"] = converting((f"{row}\n" for row in rows(large)), "example", "--drive-matrix")
    found |= {
        f"Instance, two matrices of {places:,} places": converting(instance(places)) for places in (large, largest)
    }
    show("Huge inputs", ["input", "outcome", "s", "MB"], [[name, *figures] for name, figures in found.items()])


if __name__ == "__main__":
    main()
