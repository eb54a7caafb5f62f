"""Random instances: the paper's generator, named families built on it, and families in the plane."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plane import PLANE_FAMILIES, PlaneFamily, in_the_plane
from vrpwh_meta.problem.values import MAX_STOPS
from vrpwh_meta.support.validation import Validated, unknown


class Family(Validated):
    """Stops placed uniformly on a route of length 2π × radius, each eligible with probability p.

    `services` is "normal" (the paper's, cut off at 0 and 2 × mu), "lognormal", or "packed": normal,
    but with the ineligible stops 6 to 14 times as long as mu. `decimals` rounds the service times.
    """

    stops: int = Field(default=50, ge=1, le=MAX_STOPS)
    radius: float = Field(default=1.0, ge=0)
    p: float = Field(default=1.0, ge=0, le=1)
    mu: float = Field(default=3.0, gt=0, le=1e50)
    variance: float = Field(default=1.0, ge=0, le=1e50)
    alpha: float = Field(default=2.0, ge=0)
    closed: bool = True
    services: Literal["normal", "lognormal", "packed"] = "normal"
    decimals: int | None = Field(default=None, ge=0, le=15)


FAMILIES = {
    "paper": Family(),
    "paper10": Family(stops=10, mu=1, alpha=1, p=0.75, decimals=2),
    "paper25": Family(stops=25, mu=2, alpha=4, p=0.75, decimals=2),
    "paper50": Family(decimals=2),
    "half50": Family(p=0.5, decimals=2),
    "dense100": Family(stops=100, mu=5, alpha=1.33, p=0.75, decimals=2),
    "skewed200": Family(
        stops=200, radius=8, p=0.8, closed=False, services="lognormal", mu=3.3, variance=10, decimals=2
    ),
    "packed120": Family(
        stops=120, radius=1.2, p=0.88, closed=False, services="packed", mu=1, variance=0.25, decimals=2
    ),
    "long1000": Family(stops=1000, radius=20, p=0.75, closed=False, decimals=2),
}


def generate(family: str = "paper", *, seed: int = 0, **changes: Any) -> Instance:
    """A random instance of a family, with any of the fields of its `Family` or `PlaneFamily` changed.

    Every family but the paper's keeps its density when only `stops` changes: the route grows with it.
    """
    if family not in FAMILIES and family not in PLANE_FAMILIES:
        raise unknown("family", family, [*FAMILIES, *PLANE_FAMILIES])
    if seed < 0:
        raise InputError(f"seed must not be negative: it is {seed}")
    if family in PLANE_FAMILIES:
        if misfits := sorted(changes.keys() & Family.model_fields.keys() - PlaneFamily.model_fields.keys()):
            raise InputError(f"{misfits[0]} belongs to the families on a line, and {family} lies in the plane")
        plane = PlaneFamily(**dict(PLANE_FAMILIES[family]) | changes)
        return in_the_plane(plane, np.random.default_rng(seed), f"{family}-{seed}")
    usual = FAMILIES[family]
    recipe = Family(**dict(usual) | changes)
    keep_density = family != "paper" and "radius" not in changes
    length = math.tau * recipe.radius * (recipe.stops / usual.stops if keep_density else 1)

    rng = np.random.default_rng(seed)
    positions = np.sort(rng.random(recipe.stops)) * length
    eligible = rng.random(recipe.stops) < recipe.p
    service = _services(recipe, eligible, rng)
    return Instance.line(
        positions,
        service if recipe.decimals is None else service.round(recipe.decimals),
        length=length,
        alpha=recipe.alpha,
        eligible=eligible,
        closed=recipe.closed,
        name=f"{family}-{seed}",
    )


def _services(recipe: Family, eligible: NDArray[np.bool_], rng: np.random.Generator) -> NDArray[np.float64]:
    if recipe.services == "lognormal":
        spread = math.log1p(recipe.variance / recipe.mu**2)
        return rng.lognormal(math.log(recipe.mu) - spread / 2, math.sqrt(spread), recipe.stops)
    service = _truncated_normal(recipe.mu, math.sqrt(recipe.variance), recipe.stops, rng)
    if recipe.services == "packed":
        return np.where(eligible, service, recipe.mu * rng.uniform(6, 14, recipe.stops))
    return service


def _truncated_normal(mu: float, sigma: float, count: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """The paper redraws what falls outside [0, 2 mu]. Inverting the distribution does the same in one draw."""
    from scipy.special import erf, erfinv

    if sigma == 0:
        return np.full(count, mu)
    width = sigma * math.sqrt(2)
    return np.clip(mu + width * erfinv(rng.uniform(-1, 1, count) * erf(mu / width)), 0, 2 * mu)
