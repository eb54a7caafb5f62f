"""A route: the depot, the stops in driving order, and the depot again."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property, partial
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrpwh_meta.errors import InputError

MAX_STOPS = 200_000
MAX_TIME = 1e100  # Leaves room for sums and squares of times.


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance:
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

    def __init__(
        self,
        *,
        service: ArrayLike,
        drive: ArrayLike,
        walk: ArrayLike,
        eligible: ArrayLike | None = None,
        ids: Sequence[str] | None = None,
        closed: bool = False,
        name: str = "route",
        time_unit: Literal["s"] | None = None,
        coordinates: ArrayLike | None = None,
        geographic: bool = False,
        assumptions: Sequence[str] = (),
    ) -> None:
        count = _count(service)
        names = _ids(ids, count)
        if time_unit not in ("s", None):
            raise InputError(f"time_unit must be 's' or absent, not {time_unit!r}")
        self.__dict__.update(
            service=_times("service", service, count, names),
            drive=_times("drive", drive, count + 1, names),
            walk=_times("walk", walk, count + 1, names),
            eligible=_flags(eligible, count),
            ids=names,
            closed=bool(closed),
            name=str(name),
            time_unit=time_unit,
            coordinates=None if coordinates is None else _coordinates(coordinates, count),
            geographic=bool(geographic),
            assumptions=tuple(assumptions),
        )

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
        count = _count(service)
        names = _ids(ids, count)
        along = _times("position", positions, count, names)
        end = along.max() if length is None else length
        if not along.max() <= end < math.inf:
            raise InputError(f"length must be finite and reach the furthest stop, {along.max():g}: it is {end}")
        if not 0 <= alpha < math.inf:
            raise InputError(f"alpha must be finite and not negative, not {alpha}")
        order = np.argsort(along, kind="stable")
        legs = np.diff(along[order], prepend=0.0, append=end)
        return cls(
            service=_times("service", service, count, names)[order],
            drive=legs,
            walk=np.minimum(legs * min(alpha, MAX_TIME), MAX_TIME),
            eligible=_flags(eligible, count)[order],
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
            turns = _array("angles", angles, (_count(service),))
        elif xy is not None and angles is None:
            x, y = _array("xy", xy, (_count(service), 2)).T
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
        """The makespan when the driver serves every stop."""
        return float(self.drive.sum() + self.service.sum())

    def __len__(self) -> int:
        return len(self.service)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {len(self)} stops, {'closed' if self.closed else 'open'}>"

    def __reduce__(self) -> tuple[Any, ...]:
        # Through the constructor, so that a copy's arrays are read-only too.
        return partial(Instance, **{field.name: getattr(self, field.name) for field in fields(self)}), ()


def _count(service: Any) -> int:
    try:
        count = len(service)
    except TypeError:
        raise InputError("service must be a list with one time per stop") from None
    if count == 0:
        raise InputError("the route has no stops")
    if count > MAX_STOPS:
        raise InputError(f"the route has {count:,} stops, and the limit is {MAX_STOPS:,}")
    return count


def _ids(ids: Sequence[str] | None, count: int) -> tuple[str, ...]:
    names = tuple(map(str, range(1, count + 1) if ids is None else ids))
    if len(names) != count:
        raise InputError(f"there are {len(names)} ids for {count} stops")
    if len(set(names)) < count:
        repeated = Counter(names).most_common(1)[0][0]
        first = names.index(repeated)
        second = names.index(repeated, first + 1)
        raise InputError(f"duplicate id {repeated!r}, at stops {first + 1} and {second + 1}")
    return names


def _array(field: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{field} must hold numbers: {error}") from None
    if array.shape != shape:
        raise InputError(f"{field} must have shape {shape}, not {array.shape}")
    array.flags.writeable = False
    return array


def _times(field: str, values: ArrayLike, count: int, ids: tuple[str, ...]) -> NDArray[np.float64]:
    times = _array(field, values, (count,))
    valid = (times >= 0) & (times <= MAX_TIME)
    if not valid.all():
        bad = int(np.argmin(valid))
        place = f"stop {ids[bad]!r}" if bad < len(ids) else "the leg home"
        cause = "is too large" if MAX_TIME < times[bad] < math.inf else "must be finite and not negative"
        raise InputError(f"{place}: {field} {cause}: it is {times[bad]:g}")
    return times


def _flags(eligible: ArrayLike | None, count: int) -> NDArray[np.bool_]:
    numbers = np.ones(count) if eligible is None else _array("eligible", eligible, (count,))
    flags = numbers == 1
    if (numbers != flags).any():
        raise InputError("eligible must hold true or false for each stop")
    flags.flags.writeable = False
    return flags


def _coordinates(values: ArrayLike, count: int) -> NDArray[np.float64]:
    points = _array("coordinates", values, (count + 2, 2))
    if not np.isfinite(points).all():
        raise InputError("coordinates must be finite")
    return points
