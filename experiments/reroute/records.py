"""The public benchmarks: truck and drone, small and large, and the truck alone with time windows.

The best plan for each large instance is written to --out, where `vrpwh check INSTANCE PLAN` verifies it.
"""

from pathlib import Path
from statistics import mean

import click

from experiments.common import (
    Data,
    data_option,
    jobs_option,
    out_option,
    percent_above,
    quick_option,
    show,
    show_machine,
)
from experiments.reroute.cases import rows_of, solve_each, truck_and_drone
from vrpwh_meta import read, read_plan, write
from vrpwh_meta.support.files import ensure_folder

# The lesser of HGA-TAC+'s best run and ICP, by points, from Lee, Kim, Park and Kwon (2025, arXiv:2504.15147).
PUBLISHED = {50: 405.41, 75: 470.73, 100: 539.33, 175: 693.49}


def small(folder: Path, jobs: int, scale: float) -> None:
    """With 1 s each, against the proven optima."""
    optima = {row["instance"]: float(row["optimum"]) for row in rows_of(folder / "tspd" / "optima.csv")}
    runs = ((read(folder / "tspd" / "small" / f"{name}.txt"), {"carry": 1, "time_limit": scale}) for name in optima)
    found = solve_each(runs, jobs, lambda result: result.makespan)
    gaps = dict(zip(optima, map(percent_above, found, optima.values()), strict=True))
    missed = ", ".join(f"{name} {gap:+.3f}%" for name, gap in gaps.items() if gap)
    counts = len(gaps), sum(gap == 0 for gap in gaps.values()), sum(gap < 0 for gap in gaps.values())
    show("Truck and drone, 6 to 17 points", ["instances", "optimal", "below", "the others"], [[*counts, missed]])


def large(folder: Path | None, jobs: int, scale: float, out: Path) -> None:
    """With 1 s and 5 s each, against the best published means."""
    rows: list[list[object]] = []
    gaps = []
    for points, published in PUBLISHED.items():
        files = [] if folder is None else sorted(folder.glob(f"tspd/large/*-n{points}.txt"))
        instances, means = [read(path) for path in files] or [truck_and_drone(0, points - 1)], []
        for seconds in 1, 5:
            runs = ((instance, {"carry": 1, "time_limit": seconds * scale}) for instance in instances)
            results = solve_each(runs, jobs, lambda result: result)
            for result in results:
                path = ensure_folder(out) / f"{result.instance.name}.json"
                if not path.exists() or result.makespan < (read_plan(path).makespan or 0):
                    write(result, path)
            means.append(mean(result.makespan for result in results))
        gaps.append([percent_above(found, published) for found in means])
        rows.append(
            [points, published, *(f"{found:.2f} ({gap:+.2f}%)" for found, gap in zip(means, gaps[-1], strict=True))]
        )
    rows.append(["mean", "", *(f"{mean(column):+.2f}%" for column in zip(*gaps, strict=True))])
    stand_in = " (generated stand-ins, so the comparison means nothing)" * (folder is None)
    show(f"Truck and drone: mean makespans{stand_in}", ["points", "best published", "1 s", "5 s"], rows)


def windows(folder: Path, jobs: int, scale: float) -> None:
    """With 5 s each, from the listed order."""
    optima = {row["instance"]: float(row["makespan"]) for row in rows_of(folder / "tsptw" / "values.csv")}
    runs = ((read(folder / "tsptw" / f"{name}.json"), {"time_limit": 5 * scale}) for name in optima)
    found = solve_each(runs, jobs, lambda result: (result.makespan, result.lateness))
    rows = [
        [name, f"{optimum:g}", f"{makespan:g}", f"{percent_above(makespan, optimum):+.2f}%", f"{lateness:g}"]
        for (name, optimum), (makespan, lateness) in zip(optima.items(), found, strict=True)
    ]
    show("Time windows with no helper", ["instance", "optimum", "found", "gap", "lateness"], rows)


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(["small", "large", "windows"]))
@data_option
@quick_option
@jobs_option
@out_option("records")
def main(parts: tuple[str, ...], data: Data, quick: bool, jobs: int, out: Path) -> None:
    show_machine()
    scale = 0.01 if quick else 1.0
    for name, part in ("small", small), ("windows", windows):
        if data.folder is not None and (name in parts or not parts):
            part(data.folder, jobs, scale)
    if "large" in parts or not parts:
        large(data.folder, jobs, scale, out)


if __name__ == "__main__":
    main()
