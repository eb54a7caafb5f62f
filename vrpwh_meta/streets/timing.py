"""An instance's times from a map, with what its user must know about them."""

from pathlib import Path
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.matrices import place_name
from vrpwh_meta.problem.streets import Way
from vrpwh_meta.problem.values import MAX_TIME
from vrpwh_meta.streets.engine import FURTHEST
from vrpwh_meta.streets.route_map import CREDIT, RouteMap
from vrpwh_meta.streets.tiles import StreetMap
from vrpwh_meta.streets.widening import first_margin, surveyed
from vrpwh_meta.support.arrays import Floats, Ints

OFF_THE_MAP = 100.0  # Metres from a door to any way, and
LONG_WALK = 250.0  # from a door to the truck, beyond which a stop is named.
DISAGREEMENT = 0.2  # Between the input's legs and the map's, in sum, beyond which it is pointed out.


class MapTimes:
    """Gives new values for the fields of an instance, and gathers the `assumptions` behind them.

    Where the map times the truck, it is `kerbside`. The input's own drive times are taken to lead to the doors.
    """

    def __init__(
        self, instance: Instance, street_map: StreetMap, walk_speed: float, longest_walk: float, kerbside: bool
    ) -> None:
        self._instance, self._map = instance, street_map
        self._place = f"{street_map.path}: route {instance.name!r}"
        if instance.coordinates is None or not instance.geographic:
            raise InputError(f"{self._place} has no latitudes and longitudes, and a map needs them")
        folder, places = surveyed(street_map, instance.coordinates, first_margin(longest_walk))
        self.streets = RouteMap(folder, places, kerbside, longest_walk, walk_speed)
        self.assumptions: list[str] = []
        self._name_the_remote()

    def legs(self, way: Way) -> Floats:
        """The times along the listed order."""
        self._assume(way, "of the listed legs, and no others, are")
        legs = self._seconds(way, self.streets.legs(way))
        if way == "drive" and len(stuck := np.flatnonzero(legs == np.inf)):
            leg = f"from {self._names(stuck[:1])} to {self._names(stuck[:1] + 1)}"
            raise InputError(f"{self._place}: the map has no way for the truck {leg}")
        return np.minimum(legs, MAX_TIME)

    def matrix(self, way: Way, keep_legs: bool) -> Floats:
        """The times between the depot, the stops and the depot again. The input's own legs may be kept in it."""
        self._assume(way, "off the listed order are" if keep_legs else "are")
        matrix = self._seconds(way, self.streets.matrix(way))
        if keep_legs:
            given, listed = getattr(self._instance, way), np.arange(len(matrix) - 1)
            on_the_map = matrix[listed, listed + 1]
            theirs, ours = (times[np.isfinite(on_the_map)].sum() for times in (given, on_the_map))
            if theirs > (1 + DISAGREEMENT) * ours > 0:
                warn(
                    f"{self._place}: the input's {way} times are {theirs / ours:.1f} times the map's "
                    "for the same legs, so any other order will look quicker than it is"
                )
            matrix[listed, listed + 1] = given
        return matrix

    def door_walks(self) -> dict[str, Any]:
        """The services with the walk to the door and back, and the windows as they apply where that walk begins."""
        instance = self._instance
        walks = np.array([self.streets.door_time(stop + 1) for stop in range(len(instance))])
        self.assumptions.append(
            "The truck stands at the nearest street that it can reach and leave, unless that is a slow track. Each "
            f"service includes the walk from there to the door and back, {2 * walks.mean():.0f} s on average"
            + (", and each window is earlier by the walk there." if instance.windows else ".")
        )
        windows = instance.windows and [
            [(opens - walk, closes - walk) for opens, closes in own]
            for own, walk in zip(instance.windows, walks.tolist(), strict=True)
        ]
        return {"service": instance.service + 2 * walks, "windows": windows}

    def _seconds(self, way: Way, costs: Floats) -> Floats:
        return costs if way == "drive" else (costs / self.streets.walk_speed).round(1)

    def _assume(self, way: Way, which: str) -> None:
        how = {
            "drive": f"for a car that keeps to the {self._map.side}, without traffic",
            "walk": f"at {self.streets.walk_speed:g} m/s, for walks of up to {self.streets.longest_walk:,g} m",
        }[way]
        self.assumptions = [sentence for sentence in self.assumptions if CREDIT not in sentence]
        self.assumptions += [f"{way.capitalize()} times {which} from {Path(self._map.path).name}, {how}.", f"{CREDIT}."]

    def _name_the_remote(self) -> None:
        places, instance = self.streets.places, self._instance
        real = np.ones(len(places.door), dtype=bool)
        real[0] = instance.starts_at_depot
        real[-1] = instance.ends_at_depot and not (real[0] and (places.door[0] == places.door[-1]).all())
        if (lost := real & np.isnan(places.walk)).any():
            who = "every stop" if lost[1:-1].all() and len(instance) > 1 else self._names(np.flatnonzero(lost))
            raise InputError(
                f"{self._place}: outside the map, or over {FURTHEST:,} m from any street that the truck can reach "
                f"and leave: {who}. Check the positions, or give a larger map"
            )
        astray = great_circle(places.door, places.entrance)
        far = real & ((astray > OFF_THE_MAP) | (places.walk == np.inf))
        if far.any():
            straight = np.where(places.walk == np.inf, great_circle(places.door, places.kerb), astray)
            warn(
                f"{self._place}: outside the map or far from any street, so reached in a straight line: "
                + self._names(np.flatnonzero(far), straight)
            )
        if len(long := np.flatnonzero(real & ~far & (places.walk > LONG_WALK))):
            warn(f"{self._place}: a long walk from where the truck can stand: {self._names(long, places.walk)}")

    def _names(self, places: Ints, metres: Floats | None = None) -> str:
        return ", ".join(
            place_name(self._instance.ids, place) + ("" if metres is None else f" ({metres[place]:,.0f} m)")
            for place in places
        )
