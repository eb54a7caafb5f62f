"""Made-up pools, for tuning, benchmarks and tests. Each brings the terms that limit its trucks."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.pool import LOAD, Pool, Vehicle, require_stops
from vrpwh_meta.fleet.terms import HOUR
from vrpwh_meta.fleet.times import Lines
from vrpwh_meta.problem.windows import Windows
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.validation import unknown

DRIVE_PACE = 1.3 / 8  # Seconds for each metre of a straight line.
WALK_PACE = 1.3 / 1.4
DEPART = 9.5 * HOUR
DISTRICT = 500  # Stops.
STREET = 10  # Stops.
SKEW = 0.8  # Of the logarithms of services and loads.
WINDOWED = 0.1  # The share of a station's stops that have a window.
WINDOW_ODDS = {(9, 13): 0.15, (9, 17): 0.4, (11, 17): 0.2, (8, 16): 0.2, (15, 21): 0.05}  # By hours of the day.


class District(NamedTuple):
    """Its distance from the depot, its radius and a street's spread in metres, and a stop's mean service and load."""

    distance: float
    radius: float
    street: float
    service: float
    load: float


def generate_pool(family: str, seed: int = 0, stops: int | None = None) -> Pool:
    """A pool of one of the `POOL_FAMILIES`, by default of that family's usual size."""
    if family not in POOL_FAMILIES:
        raise unknown("family of pools", family, POOL_FAMILIES)
    make, usual = POOL_FAMILIES[family]
    if stops is not None and stops < 1:
        raise InputError(f"a pool needs at least 1 stop, not {stops}")
    require_stops(stops or usual)
    return make(f"{family}-{seed}", stops or usual, np.random.default_rng(seed))


def _station(district: District, shift: float, name: str, stops: int, rng: np.random.Generator) -> Pool:
    """All districts are as far from the depot, so that the cost of a stop does not depend on the station's size."""
    districts = max(1, round(stops / DISTRICT))
    streets = max(districts, stops // STREET)
    bearings = np.arange(districts) * min(2 * district.radius / district.distance, math.tau / districts)
    radius = district.radius * math.sqrt(stops / districts / DISTRICT)
    centres = district.distance * np.exp(1j * bearings[np.arange(streets) % districts])
    centres += radius * np.sqrt(rng.random(streets)) * np.exp(1j * rng.uniform(0, math.tau, streets))
    points = np.column_stack((centres.real, centres.imag))[rng.integers(streets, size=stops)]
    points += rng.normal(0, district.street, (stops, 2))
    service, load = np.outer((district.service, district.load), np.ones(stops)) * _skewed(rng, (2, stops))
    return _pool(
        name,
        np.vstack((points, [0, 0])),
        service=service.round(),
        amounts={LOAD: load.round(1)},
        windows=_windows(stops, shift, rng),
        terms={"shift": shift, "capacity": round(4247 * shift / (9 * HOUR))},
    )


def _skewed(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """Factors with a mean of 1."""
    return rng.lognormal(-(SKEW**2) / 2, SKEW, shape)


def _windows(stops: int, shift: float, rng: np.random.Generator) -> Windows | None:
    """Those of a day of nine hours, squeezed into the shift."""
    spans = ((np.array(list(WINDOW_ODDS)) * HOUR - DEPART) * shift / (9 * HOUR)).round().tolist()
    drawn = rng.choice(len(spans), stops, p=list(WINDOW_ODDS.values()))
    windows = tuple((tuple(spans[span]),) if rng.random() < WINDOWED else () for span in drawn)
    return windows if any(windows) else None


def _tight(name: str, stops: int, rng: np.random.Generator) -> Pool:
    """Mixed vans at up to three depots. Each stop is first dealt to a van, which gets just the room and the skills."""
    vans = min(stops, int(rng.integers(2, 4 + stops // 8)))
    depots = int(rng.integers(1, 4))
    owners = rng.permutation(np.append(np.arange(vans), rng.choice(vans, stops - vans, p=rng.dirichlet([3] * vans))))
    loads = rng.integers(1, rng.choice([10, 30, 100]), stops).astype(float)
    spare = rng.choice([0.0, 0.0, 0.03, 0.1])
    skilled = {f"skill {number}": rng.random(vans) < 0.5 for number in range(1, 1 + int(rng.integers(4)))}
    amounts = {LOAD: loads} | {skill: 1.0 * has[owners] * (rng.random(stops) < 0.4) for skill, has in skilled.items()}
    vehicles = []
    for van in range(vans):
        room = (LOAD, float(math.floor(loads[owners == van].sum() * (1 + spare))))
        lacks = ((skill, 0.0) for skill, has in skilled.items() if not has[van])
        depot = int(rng.integers(depots))
        vehicles.append(Vehicle((str(van + 1),), depot, depot, (room, *lacks), available=1))
    points = rng.uniform(-4000, 4000, (stops + depots, 2))
    service = rng.choice([120.0, 180.0, 300.0], stops)
    return _pool(name, points, service=service, amounts=amounts, vehicles=tuple(vehicles), depots=depots)


def _pool(name: str, points: Floats, *, service: Floats, **fields: object) -> Pool:
    return Pool(
        name=name,
        ids=tuple(f"s{number}" for number in range(1, len(service) + 1)),
        service=service,
        eligible=np.ones(len(service), bool),
        drive=Lines(points, False, DRIVE_PACE),
        walk=Lines(points, False, WALK_PACE),
        coordinates=points,
        depart=DEPART,
        time_unit="s",
        **fields,  # type: ignore[arg-type]
    )


# Each family's maker, and its usual number of stops.
POOL_FAMILIES: dict[str, tuple[Callable[[str, int, np.random.Generator], Pool], int]] = {
    "urban": (partial(_station, District(8000, 1800, 90, 150, 20), 9 * HOUR), 550),
    "suburban": (partial(_station, District(14_000, 3800, 170, 85, 15), 9 * HOUR), 1200),
    "town": (partial(_station, District(2500, 1800, 90, 150, 20), 2 * HOUR), 200),
    "tight": (_tight, 40),
}
