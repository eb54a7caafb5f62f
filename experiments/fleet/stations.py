"""Made-up days of a delivery station, as tables of stops."""

import math
from typing import Any, NamedTuple

import numpy as np

TERMS: dict[str, Any] = {"shift": "9h", "capacity": 4247, "truck_cost": 100, "hour_cost": 42, "helper_cost": 21}
TERMS |= {"carry": 3, "handover": 30, "park": 30, "max_outing": "20min", "max_walk": "2h"}
DEPART = "09:30"
DEPOT = 45.0, 5.0
METRES_PER_DEGREE = 111_195
WINDOWS = ("09:00", "13:00"), ("09:00", "17:00"), ("11:00", "17:00"), ("08:00", "16:00"), ("15:00", "21:00")


class Kind(NamedTuple):
    """A district's distance from the depot and its radius in metres, and a stop's mean service and volume."""

    distance: float
    radius: float
    street: float  # The spread of a cluster of about ten stops.
    service: float
    volume: float


KINDS = {"urban": Kind(8000, 1800, 90, 150, 20), "suburban": Kind(14_000, 3800, 170, 85, 15)}
DISTRICT = 500  # Stops.


def station(kind: str, stops: int, seed: int) -> list[dict[str, Any]]:
    """Districts of about 500 stops, all as far from the depot, so that the cost of a stop does not depend on size."""
    own, rng, districts = KINDS[kind], np.random.default_rng(seed), max(1, round(stops / DISTRICT))
    bearings = np.arange(districts) * min(2 * own.radius / own.distance, math.tau / districts)
    clusters = max(districts, stops // 10)
    radius = own.radius * math.sqrt(stops / districts / DISTRICT)
    within = radius * np.sqrt(rng.random(clusters)) * np.exp(1j * rng.uniform(0, math.tau, clusters))
    centres = own.distance * np.exp(1j * bearings[np.arange(clusters) % districts]) + within
    points = centres[rng.integers(clusters, size=stops)] + own.street * (rng.standard_normal((stops, 2)) @ [1, 1j])
    rows = [_row("depot", 0j, 0, 0, ("", ""))]
    for number, point in enumerate(points, start=1):
        service, volume = (mean * rng.lognormal(-0.32, 0.8) for mean in (own.service, own.volume))
        window = WINDOWS[rng.choice(5, p=[0.15, 0.4, 0.2, 0.2, 0.05])] if rng.random() < 0.1 else ("", "")
        rows.append(_row(f"S{number}", point, service, volume, window))
    return rows


def _row(name: str, point: complex, service: float, volume: float, window: tuple[str, str]) -> dict[str, Any]:
    lat = DEPOT[0] + point.imag / METRES_PER_DEGREE
    lon = DEPOT[1] + point.real / METRES_PER_DEGREE / math.cos(math.radians(DEPOT[0]))
    figures = {"lat": round(lat, 5), "lon": round(lon, 5), "service_s": round(service), "volume_l": round(volume, 1)}
    return {"stop_id": name} | figures | {"window_start": window[0], "window_end": window[1]}
