"""What the experiments run on: generated cases for choosing, and the public data for measuring."""

import csv
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
from scipy.sparse.csgraph import minimum_spanning_tree, shortest_path

from vrpwh_meta import Instance, VrpwhWarning, generate, read_routes, solve

PRACTICAL: dict[str, Any] = {"carry": 3, "handover": 30}


class Cases(NamedTuple):
    """Instances that are solved on the same terms."""

    instances: list[Instance]
    terms: dict[str, Any]


def day(seed: int, stops: int) -> Instance:
    """Towns and open country by turns, with services as skewed as real ones."""
    return generate(("towns", "uniform")[seed % 2], seed=seed, stops=stops, variance=120**2)


def suburb(seed: int, stops: int) -> Instance:
    """Houses along streets with many dead ends. Walks are slow but straight, and a few services are very long."""
    rng = np.random.default_rng([seed, stops])
    places, spacing = 2 * stops, rng.uniform(90, 200)  # Every other place is a junction. Lengths are in metres.
    points = rng.uniform(0, 1, (places, 2)) * spacing * (places * np.array([2, 1 / 2]) ** rng.random()) ** 0.5
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    shortcuts = (apart < 1.5 * spacing) & (rng.random(apart.shape) < 0.15)
    streets = np.where(minimum_spanning_tree(apart).toarray() + shortcuts > 0, apart, 0)
    drive = (12 + shortest_path(streets, directed=False) / 5.5) * rng.lognormal(0, 0.1, apart.shape)
    drive, walk = drive[: stops + 1, : stops + 1], apart[: stops + 1, : stops + 1]
    for times in drive, walk:  # The depot is far off.
        times[0, 1:] += 1500
        times[1:, 0] += 1500
    service = rng.uniform(60, 110) * rng.lognormal(0, rng.uniform(0.6, 1.0), stops)
    np.fill_diagonal(drive, 0)
    return Instance(service=service, drive=drive, walk=walk, name=f"suburb-{seed}")


def truck_and_drone(seed: int, stops: int) -> Instance:
    """Points in a square with the depot in a corner, no services, and a helper twice as fast as the truck."""
    points = np.random.default_rng([seed, stops]).uniform(0, 100, (stops + 1, 2))
    points[0] = 0
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    return Instance(service=np.zeros(stops), drive=apart, walk=apart / 2, name=f"drone{stops}-{seed}")


def day_with_windows(seed: int, stops: int) -> Instance:
    """Half of the stops get a window of a third of the day, which a quick plan in the listed order would keep."""
    rng, instance = np.random.default_rng(seed), day(seed, stops)
    reached = np.cumsum(instance.drive[:-1] + np.append(0, instance.service[:-1]))
    widths = instance.baseline / 3
    opens = np.minimum(0.6 * reached, reached - widths * rng.random(len(instance)))
    closes = np.maximum(opens + widths, reached)
    return replace(instance, windows=[[own] * int(rng.random() < 0.5) for own in zip(opens, closes, strict=True)])  # type: ignore[arg-type]


def tiny_with_windows(seed: int, stops: int) -> Instance:
    """A few stops with narrow windows, where the place of a meeting decides who is in time."""
    rng, instance = np.random.default_rng(seed), truck_and_drone(seed, stops)
    windows: Any = [[(opens, opens + 40)] for opens in rng.uniform(50, 300, stops)]
    return replace(instance, service=rng.uniform(0, 40, stops), walk_matrix=2 * instance.travel.drive, windows=windows)


def tangle(seed: int, stops: int) -> Instance:
    """Times that owe little to distance, so that the estimates by which stops are placed mislead."""
    rng, instance = np.random.default_rng(seed), truck_and_drone(seed, stops)
    drive, walk = (instance.travel.drive * rng.lognormal(pace, 0.5, (stops + 1, stops + 1)) for pace in (0, 0.4))
    return Instance(service=rng.lognormal(3.8, 0.8, stops), drive=drive, walk=walk, name=f"tangle-{seed}")


def real_routes(folder: Path | None) -> dict[str, Cases]:
    """Amazon's routes on free and on practical terms. Without the data, two generated days stand in."""
    routes = [day(seed, 20) for seed in range(2)] if folder is None else read_routes(folder / "amazon")
    return {
        "free": Cases([route.scheduled(ignore_windows=True) for route in routes], {}),
        "practical": Cases(routes, PRACTICAL),
    }


def rows_of(path: Path) -> list[dict[str, str]]:
    """A table of known values."""
    return list(csv.DictReader(path.read_text().splitlines()))


def solve_each(runs: Iterable[tuple[Instance, dict[str, Any]]], jobs: int, keep: Callable[[Any], Any]) -> list[Any]:
    """What `keep` takes from the result of each run, with so many runs at a time."""

    def one(instance: Instance, settings: dict[str, Any]) -> Any:
        with warnings.catch_warnings(action="ignore", category=VrpwhWarning):
            return keep(solve(instance, rule="reroute", **settings))

    return list(joblib.Parallel(jobs)(joblib.delayed(one)(*run) for run in runs))
