"""The checks on what an instance is made of. Each gives a read-only value, or names the stop at fault."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vrpwh_meta.errors import InputError

MAX_STOPS = 200_000
MAX_TIME = 1e100  # Leaves room for sums and squares of times.


def stop_count(service: Any) -> int:
    """The number of stops, within the limit."""
    try:
        count = len(service)
    except TypeError:
        raise InputError("service must be a list with one time per stop") from None
    if count == 0:
        raise InputError("the route has no stops")
    if count > MAX_STOPS:
        raise InputError(f"the route has {count:,} stops, and the limit is {MAX_STOPS:,}")
    return count


def distinct_ids(ids: Sequence[str] | None, count: int) -> tuple[str, ...]:
    """The stops' names, by default their numbers."""
    names = tuple(map(str, range(1, count + 1) if ids is None else ids))
    if len(names) != count:
        raise InputError(f"there are {len(names)} ids for {count} stops")
    if len(set(names)) < count:
        repeated = Counter(names).most_common(1)[0][0]
        first = names.index(repeated)
        second = names.index(repeated, first + 1)
        raise InputError(f"duplicate id {repeated!r}, at stops {first + 1} and {second + 1}")
    return names


def as_floats(values: Any) -> NDArray[np.float64]:
    """A copy of any list, array, series or data frame. Durations become seconds, and a missing value NaN."""
    if not hasattr(values, "dtype") and not hasattr(values, "to_numpy"):
        return np.array(values, dtype=np.float64, order="C")
    array = np.asarray(values)
    if array.dtype.kind == "M":
        raise TypeError("these are dates. Give times since the departure")
    if array.dtype.kind == "m":
        array = array / np.timedelta64(1, "s")
    elif array.dtype.kind == "O" and hasattr(values, "isna"):
        array = np.where(values.isna(), np.nan, array)
    return np.array(array, dtype=np.float64, order="C")


def by_stop(values: Any, ids: Sequence[str]) -> Any:
    """A series or a data frame in the order of the ids, if it is indexed by their texts. Anything else as it is."""
    labelled = hasattr(values, "loc") and len(values) == len(ids) and set(values.index) == set(ids)
    return values.loc[list(ids)] if labelled else values


def frozen_array(field: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """A read-only copy of the right shape."""
    try:
        array = as_floats(values)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{field} must hold numbers: {error}") from None
    if array.shape != shape:
        raise InputError(f"{field} must have shape {shape}, not {array.shape}")
    array.flags.writeable = False
    return array


def times(field: str, values: ArrayLike, count: int, ids: tuple[str, ...]) -> NDArray[np.float64]:
    """An amount for each stop, or for each leg."""
    found = frozen_array(field, by_stop(values, ids), (count,))
    valid = (found >= 0) & (found <= MAX_TIME)
    if not valid.all():
        bad = int(np.argmin(valid))
        place = f"stop {ids[bad]!r}" if bad < len(ids) else "the leg home"
        cause = "is too large" if MAX_TIME < found[bad] < math.inf else "must be finite and not negative"
        raise InputError(f"{place}: {field} {cause}: it is {found[bad]:g}")
    return found


def flags(eligible: ArrayLike | None, ids: Sequence[str]) -> NDArray[np.bool_]:
    """Who is eligible, by default everyone."""
    numbers = np.ones(len(ids)) if eligible is None else frozen_array("eligible", by_stop(eligible, ids), (len(ids),))
    marks = numbers == 1
    if (numbers != marks).any():
        raise InputError("eligible must hold true or false for each stop")
    marks.flags.writeable = False
    return marks


def points(values: ArrayLike, count: int) -> NDArray[np.float64]:
    """The coordinates of the depot, the stops and the depot again."""
    rows = frozen_array("coordinates", values, (count + 2, 2))
    if not np.isfinite(rows).all():
        raise InputError("coordinates must be finite")
    return rows
