"""Random delivery days in the plane, in metres and seconds."""

import math

import numpy as np
from pydantic import Field

from vrpwh_meta.problem.geography import straight_lines
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.support.arrays import Floats, Ints
from vrpwh_meta.support.validation import Validated

DETOUR, WALK_SPEED, DRIVE_SPEED = 1.3, 1.4, 7.0
PER_LEG = 20.0  # Seconds to pull out and to park.
ASYMMETRY = 0.1  # Each drive is up to this much slower or quicker than usual.
DEPOT_DISTANCE = 5000.0  # From the edge of the area.
SERVICE_SPREAD = 0.75  # The services' standard deviation over their mean, unless a variance is given.
TOWN_AREA_PER_STOP = 5000.0  # Square metres, within two standard deviations of a town's centre.


class PlaneFamily(Validated):
    """Stops in a square with `area_per_stop` square metres for each, in towns of about `town_size` stops or in none.

    Services are log-normal. With `alpha`, walks take that many times the drives.
    """

    stops: int = Field(default=120, ge=1, le=MAX_FREE_STOPS)
    area_per_stop: float = Field(default=20_000, ge=0, le=1e50)
    town_size: int | None = Field(default=None, ge=1)
    p: float = Field(default=0.9, ge=0, le=1)
    mu: float = Field(default=120.0, gt=1e-50, le=1e50)
    variance: float | None = Field(default=None, ge=0, le=1e50)
    alpha: float | None = Field(default=None, ge=0, le=1e50)


PLANE_FAMILIES = {"uniform": PlaneFamily(), "towns": PlaneFamily(area_per_stop=100_000, town_size=20)}


def in_the_plane(recipe: PlaneFamily, rng: np.random.Generator, name: str) -> Instance:
    """An instance with both matrices, listed as a driver might go: town by town, always to the nearest stop."""
    side = math.sqrt(recipe.stops * recipe.area_per_stop)
    stops, towns = _scatter(recipe, side, rng)
    bearing = rng.uniform(0, math.tau)
    depot = side / 2 + (side / math.sqrt(2) + DEPOT_DISTANCE) * np.array([math.cos(bearing), math.sin(bearing)])
    places = np.vstack((depot, stops)).round(1)
    places = places[_nearest_first(places, np.insert(towns, 0, -1))]

    ways = DETOUR * straight_lines(places, geographic=False)
    drive = ((PER_LEG + ways / DRIVE_SPEED) * rng.uniform(1 - ASYMMETRY, 1 + ASYMMETRY, ways.shape)).round(1)
    spread = math.log1p(SERVICE_SPREAD**2 if recipe.variance is None else recipe.variance / recipe.mu**2)
    return Instance(
        eligible=rng.random(recipe.stops) < recipe.p,
        service=rng.lognormal(math.log(recipe.mu) - spread / 2, math.sqrt(spread), recipe.stops).round(1),
        drive_matrix=drive,
        walk_matrix=(ways / WALK_SPEED).round(1) if recipe.alpha is None else recipe.alpha * drive,
        name=name,
        time_unit="s",
        coordinates=[*places, places[0]],
    )


def _scatter(recipe: PlaneFamily, side: float, rng: np.random.Generator) -> tuple[Floats, Ints]:
    """The stops, and the town of each."""
    if recipe.town_size is None:
        return rng.uniform(0, side, (recipe.stops, 2)), np.zeros(recipe.stops, dtype=np.int64)
    count = max(1, round(recipe.stops / recipe.town_size))
    towns = rng.choice(count, recipe.stops, p=rng.dirichlet(np.full(count, 4.0)))
    deviations = np.sqrt(np.bincount(towns) * TOWN_AREA_PER_STOP / math.pi) / 2
    centres = rng.uniform(0, side, (count, 2))
    return centres[towns] + deviations[towns, None] * rng.standard_normal((recipe.stops, 2)), towns


def _nearest_first(places: Floats, towns: Ints) -> list[int]:
    order, waiting = [0], np.arange(1, len(places))
    while len(waiting):
        in_town = waiting[towns[waiting] == towns[order[-1]]]
        choices = in_town if len(in_town) else waiting
        order.append(int(choices[np.argmin(np.square(places[choices] - places[order[-1]]).sum(axis=1))]))
        waiting = waiting[waiting != order[-1]]
    return order
