"""A result as points and lines in the plane, ready to draw."""

from bisect import bisect_left, bisect_right

import numpy as np

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.ways import line_through, paths, shown_calls, stand
from vrpwh_meta.problem.referee.free_replay import Places, absent_depots
from vrpwh_meta.reports.positions import by_travel_times, projected, ring, schematic
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.arrays import Floats, Ints


class Sketch:
    """Places count from the depot, which is 0, and stops from 0.

    Attributes:
        places: Where to draw the depot, the stops and the depot again.
        stands: Where the truck stands for each of them.
        depots: The places to mark as depots.
        truck: The places that the truck passes.
        outings: The places of each outing, from end to end.
        helper: Who serves each stop, with 0 for the driver.
        served_at: When each stop's service starts.
        unpunctual: Whether that is outside the stop's windows.
    """

    def __init__(self, result: Result) -> None:
        instance, timeline = result.instance, result.timeline
        self.result, self.free = result, words.free_order(result)
        self.is_schematic = instance.coordinates is None and not self.free
        self.truck, self.outings = paths(result)
        days = enumerate((timeline.driver, *timeline.helpers))
        served = {span.stop: (who, span.start) for who, day in days for span in day if span.kind == "serve"}
        self.helper, self.served_at = map(np.array, zip(*(served[stop] for stop in instance.ids), strict=True))
        self.unpunctual = np.array([stop in timeline.late or stop in timeline.early for stop in instance.ids])
        self.depots = sorted({0, instance.travel.home} - absent_depots(instance)) if self.free else [0, -1]
        if instance.coordinates is not None:
            self.places = self._road = projected(instance, instance.coordinates)
        elif self.free:
            self.places = self._road = by_travel_times(instance)
        else:
            self.places, self._road = schematic(instance, self.helper), schematic(instance, 0 * self.helper)
        self.stands = self.places
        if instance.streets is not None:
            self.stands = projected(instance, np.array([stand(instance, place) for place in range(len(self.places))]))

    def door_walks(self, stops: Ints) -> list[Floats]:
        """On a map, the lines from the truck to these stops' doors."""
        instance = self.result.instance
        streets = instance.streets
        return [] if streets is None else [projected(instance, streets.door_path(stop + 1)) for stop in stops.tolist()]

    def truck_between(self, start: float, end: float) -> list[int]:
        """Under a free order, the truck's places in a span of time, with the one before and the one after."""
        instance, calls = self.result.instance, self.result.timeline.calls
        arrivals = [calls[call].arrives for call in shown_calls(self.result, Places(instance, self.result.plan))]
        return self.truck[max(0, bisect_left(arrivals, start) - 1) : bisect_right(arrivals, end) + 1]

    def drive(self, path: list[int]) -> Floats:
        """The truck's line through some places."""
        if self.is_schematic and self.result.instance.closed:
            return ring(np.linspace(0, 1, 200))
        return self._line(path, on_foot=False)

    def walk(self, outing: int) -> Floats:
        """An outing's line. Under a fixed order it follows the route on a map, and a round trip is else spokes."""
        instance, path = self.result.instance, self.outings[outing]
        if self.free:
            return self._line(path, on_foot=True)
        if instance.coordinates is not None and not instance.closed:
            low, high = min(path), max(path)
            return self._line(list(range(low, high + 1)), on_foot=True)
        if path[0] == path[-1]:
            spokes = [end for stop in path[1:-1] for end in (self._road[path[0]], self.places[stop])]
            return np.array(spokes).reshape(-1, 2)
        return np.vstack((self._road[path[0]], self.places[path[1:-1]], self._road[path[-1]]))

    def _line(self, path: list[int], on_foot: bool) -> Floats:
        instance = self.result.instance
        if instance.coordinates is None:
            return self._road[path]
        return projected(instance, line_through(instance, path, on_foot))
