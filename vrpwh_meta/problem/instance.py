"""A route: the depot, the stops in driving order, and the depot again."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.durations import own_parking
from vrpwh_meta.problem.matrices import checked_matrix, legs_of
from vrpwh_meta.problem.network import Network
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.problem.streets import Streets
from vrpwh_meta.problem.terms import own_terms
from vrpwh_meta.problem.travel import MAX_FREE_STOPS, Travel, travel_of
from vrpwh_meta.problem.values import MAX_TIME, distinct_ids, flags, frozen_array, points, stop_count, times
from vrpwh_meta.problem.windows import Windows, checked_windows, clock_time, shifted

_DEPOTS = "starts_at_depot", "ends_at_depot"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance(Network):
    """An immutable, validated route of n stops.

    Attributes:
        service: Each stop's service time.
        drive: The n + 1 legs' drive times. Leg i ends at stop i, and the last leg goes home.
        walk: The same legs' walk times.
        eligible: Whether a helper may serve each stop. By default, all.
        ids: The stops' distinct names. By default "1", "2", ...
        closed: Whether a round trip may cross the depot, as on the paper's circle.
        time_unit: "s" where times are seconds, and None where they have no unit.
        coordinates: Optional, for drawing: n + 2 rows for the depot, the stops and the depot again.
        geographic: Whether those rows are (latitude, longitude) and not (x, y).
        assumptions: What was assumed in making the instance, as sentences for its user.
        drive_matrix: Optional: the drive times between all places. The depot comes first, then the stops, and then
            the end depot if it is another place. None or infinity is no way. The legs are then taken from it.
        walk_matrix: The same for walking. A matrix may also be passed as `drive` or `walk`.
        windows: Optional: for each stop, any pairs of (opens, closes), in time since the departure.
        load: Optional: each stop's load, in any unit.
        depart: Optional: the time of day at which the truck leaves, in seconds since midnight.
        starts_at_depot: If not, the day starts at the first stop.
        ends_at_depot: If not, it ends where the crew is last together. By default a depot is missing if it has the
            coordinates of the stop beside it, no time lies between the two, and the route is no loop.
        streets: For a route that was timed on a map, its paths. An instance file does not keep them.
        park: Optional: each stop's own time to park. Give None (kept as NaN) where it has none, and "never" (kept as
            infinity) where only a helper can serve it.
        depot_closes: Optional: when the truck must be back, in time since the departure.
        terms: Any of `max_outing`, `max_walk`, `break_`, `break_window` and `shift` that the input itself states.
            They hold wherever a solve or a plan gives none of its own.
        details: Optional: text for the crew, such as each stop's "address", "customer" and "notes". Under each
            heading there is a text for each stop. An instance file does not keep them.
    """

    service: NDArray[np.float64]
    drive: NDArray[np.float64]
    walk: NDArray[np.float64]
    eligible: NDArray[np.bool_]
    ids: tuple[str, ...]
    closed: bool
    name: str
    time_unit: Literal["s"] | None
    coordinates: NDArray[np.float64] | None
    geographic: bool
    assumptions: tuple[str, ...]
    drive_matrix: NDArray[np.float64] | None
    walk_matrix: NDArray[np.float64] | None
    windows: Windows | None
    load: NDArray[np.float64] | None
    depart: float | None
    starts_at_depot: bool
    ends_at_depot: bool
    streets: Streets | None
    park: NDArray[np.float64] | None
    depot_closes: float | None
    terms: Mapping[str, Any]
    details: Mapping[str, tuple[str, ...]]

    undrivable_leg = ""  # As in "from 'a' to 'b'", if the truck cannot drive the listed order.

    def __init__(
        self,
        *,
        service: ArrayLike,
        drive: ArrayLike | None = None,
        walk: ArrayLike | None = None,
        eligible: ArrayLike | None = None,
        ids: Sequence[str] | None = None,
        closed: bool = False,
        name: str = "route",
        time_unit: Literal["s"] | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        assumptions: Sequence[str] = (),
        drive_matrix: Any = None,
        walk_matrix: Any = None,
        windows: Any = None,
        load: ArrayLike | None = None,
        depart: float | str | None = None,
        starts_at_depot: bool | None = None,
        ends_at_depot: bool | None = None,
        streets: Streets | None = None,
        park: Any = None,
        depot_closes: float | None = None,
        terms: Mapping[str, Any] | None = None,
        details: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        count = stop_count(service)
        names = distinct_ids(ids, count)
        if time_unit not in ("s", None):
            raise InputError(f"time_unit must be 's' or absent, not {time_unit!r}")
        if not (depot_closes is None or (isinstance(depot_closes, Real) and abs(depot_closes) <= MAX_TIME)):
            raise InputError(f"depot_closes must be a time since the departure, not {depot_closes!r:.60}")
        self.__dict__.update(
            service=times("service", service, count, names),
            eligible=flags(eligible, names),
            ids=names,
            closed=bool(closed),
            name=str(name),
            time_unit=time_unit,
            coordinates=None if coordinates is None else points(coordinates, count),
            geographic=bool(geographic),
            assumptions=tuple(assumptions),
            drive_matrix=checked_matrix("drive", _matrix_among(drive_matrix, drive), names),
            walk_matrix=checked_matrix("walk", _matrix_among(walk_matrix, walk), names),
            windows=checked_windows(windows, names),
            load=None if load is None else times("load", load, count, names),
            depart=None if depart is None else clock_time(depart),
            starts_at_depot=starts_at_depot is None or bool(starts_at_depot),
            ends_at_depot=ends_at_depot is None or bool(ends_at_depot),
            streets=streets,
            park=own_parking(park, names),
            depot_closes=None if depot_closes is None else float(depot_closes),
            terms=own_terms(terms or {}),
            details=_checked_details(details or {}, count),
        )
        self.__dict__.update(legs_of(self, drive, walk)._asdict())
        for key, given, usual in zip(_DEPOTS, (starts_at_depot, ends_at_depot), self.apparent_depots, strict=True):
            self.__dict__[key] = usual if given is None else bool(given)

    @classmethod
    def line(
        cls,
        positions: ArrayLike,
        service: ArrayLike,
        *,
        length: float | None = None,
        alpha: float = 1.0,
        eligible: ArrayLike | None = None,
        ids: Sequence[str] | None = None,
        closed: bool = False,
        name: str = "line",
    ) -> "Instance":
        """Stops at drive times `positions` from the depot, in any order, with walk = alpha × drive.

        The route ends at `length`, by default the furthest stop.
        """
        count = stop_count(service)
        names = distinct_ids(ids, count)
        along = times("position", positions, count, names)
        end = along.max() if length is None else length
        if not along.max() <= end < math.inf:
            raise InputError(f"length must be finite and reach the furthest stop, {along.max():g}: it is {end}")
        if not 0 <= alpha < math.inf:
            raise InputError(f"alpha must be finite and not negative, not {alpha}")
        order = np.argsort(along, kind="stable")
        legs = np.diff(along[order], prepend=0.0, append=end)
        return cls(
            service=times("service", service, count, names)[order],
            drive=legs,
            walk=np.minimum(legs * min(alpha, MAX_TIME), MAX_TIME),
            eligible=flags(eligible, names)[order],
            ids=[names[stop] for stop in order.tolist()],
            closed=closed,
            name=name,
        )

    @classmethod
    def circle(
        cls,
        service: ArrayLike,
        *,
        angles: ArrayLike | None = None,
        xy: ArrayLike | None = None,
        radius: float = 1.0,
        alpha: float = 1.0,
        eligible: ArrayLike | None = None,
        ids: Sequence[str] | None = None,
        name: str = "circle",
    ) -> "Instance":
        """The paper's circle: the truck starts at (-radius, 0) and drives clockwise at unit speed.

        Give the stops as `angles` (radians, clockwise from the depot) or as points `xy` on the circle.
        """
        if not 0 <= radius < math.inf:
            raise InputError(f"radius must be finite and not negative, not {radius}")
        if angles is not None and xy is None:
            turns = frozen_array("angles", angles, (stop_count(service),))
        elif xy is not None and angles is None:
            x, y = frozen_array("xy", xy, (stop_count(service), 2)).T
            astray = np.flatnonzero(~np.isclose(np.hypot(x, y), radius, rtol=1e-3))
            if len(astray):
                raise InputError(f"point {astray[0] + 1} of xy is not on the circle of radius {radius:g}")
            turns = np.arctan2(y, -x)
        else:
            raise InputError("give either angles or xy")
        return cls.line(
            turns % math.tau * radius,
            service,
            length=math.tau * radius,
            alpha=alpha,
            eligible=eligible,
            ids=ids,
            closed=True,
            name=name,
        )

    @cached_property
    def baseline(self) -> float:
        """The makespan when the driver serves every stop, with no time to park."""
        return float(self.drive.sum() + self.service.sum())

    @property
    def apparent_depots(self) -> tuple[bool, bool]:
        """Whether the legs and coordinates alone show a depot at the start, and at the end."""
        places = self.coordinates
        if places is None or self.drive_matrix is not None or (places[0] == places[-1]).all():
            return True, True
        first, last = (bool(self.drive[end] or (places[end] != places[stop]).any()) for end, stop in ((0, 1), (-1, -2)))
        return first, last

    @property
    def drive_is_estimated(self) -> bool:
        """Whether the drive times between all places come from straight lines on the globe, not from real streets."""
        return self.geographic and self.coordinates is not None and self.drive_matrix is None

    @cached_property
    def travel(self) -> Travel:
        """The times between all places: from the matrices, or else estimated from the coordinates."""
        lacking = self.drive_matrix is None or self.walk_matrix is None
        if lacking and self.streets is not None and len(self) <= MAX_FREE_STOPS:
            raise InputError(
                f"{self.name}: the map was asked only for the listed legs. "
                f"For the rule {FREE_RULE}, read the route with free_order=True"
            )
        return travel_of(self)

    def scheduled(self, depart: float | str | None = None, ignore_windows: bool = False) -> "Instance":
        """This route with another departure, such as "07:30", or without its windows. They keep their clock times."""
        changes: dict[str, Any] = {}
        if depart is not None and (leaves := clock_time(depart)) != self.depart:
            earlier = 0.0 if self.depart is None else self.depart - leaves
            changes |= {"depart": leaves, "windows": shifted(self.windows, earlier)}
            changes["depot_closes"] = None if self.depot_closes is None else self.depot_closes + earlier
        if ignore_windows and (self.windows is not None or self.depot_closes is not None):
            changes |= {"windows": None, "depot_closes": None}
        return replace(self, **changes) if changes else self

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self)} stops, {'closed' if self.closed else 'open'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that a copy's arrays are read-only too.
        return partial(Instance, **{field.name: getattr(self, field.name) for field in fields(self)}), ()


def _checked_details(details: Mapping[str, Sequence[str]], count: int) -> dict[str, tuple[str, ...]]:
    for heading, texts in details.items():
        if isinstance(texts, str) or len(texts) != count:
            raise InputError(f"details must have a text for each of the {count} stops under {heading!r}")
    return {str(heading): tuple(map(str, texts)) for heading, texts in details.items()}


def _matrix_among(matrix: Any, legs: Any) -> Any:
    """The matrix, which may have been passed in place of the legs."""
    with suppress(TypeError, LookupError):
        if getattr(legs, "ndim", None) == 2 or (not isinstance(legs[0], str) and len(legs[0]) >= 0):
            return legs
    return matrix
