"""Time windows, and times of day."""

import math
import re
from collections.abc import Sequence
from itertools import repeat
from numbers import Real
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.values import MAX_TIME, as_floats, by_stop

Window = tuple[float, float]  # When it opens and closes. An open end is infinite.
Windows = tuple[tuple[Window, ...], ...]  # By stop, in order and apart from each other.

DAY = 86_400.0


def checked_windows(given: Any, ids: Sequence[str]) -> Windows | None:
    """Each stop's windows, sorted and with overlaps joined, or None if no stop has any. None is an open end."""
    if given is None:
        return None
    if not hasattr(given, "__len__") or len(given) != len(ids):
        raise InputError(f"windows must have a list, which may be empty, for each of the {len(ids)} stops")
    if hasattr(given, "shape"):
        given = _from_an_array(by_stop(given, ids))
    windows = tuple(_of_one_stop(name, own) for name, own in zip(ids, given, strict=True))
    return windows if any(windows) else None


def _from_an_array(given: Any) -> list[Any]:
    """Each stop's windows, from its row of pairs or its cell of a series. NaN is an open end, or no window."""
    try:
        if given.ndim == 1:
            rows = [as_floats(own if hasattr(own, "__len__") or _is_time(own) else ()) for own in given]
        else:
            rows = list(as_floats(given))
        pairs = [row.reshape(row.size // 2, 2) for row in rows]
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"windows must hold pairs of times since the departure: {error}") from None
    return [np.where(np.isnan(own), None, own)[~np.isnan(own).all(axis=1)].tolist() for own in pairs]  # type: ignore[call-overload]


def _is_time(cell: Any) -> bool:
    return isinstance(cell, Real) and not math.isnan(cell)


def _of_one_stop(name: str, given: Any) -> tuple[Window, ...]:
    try:
        pairs = [
            (-math.inf if opens is None else float(opens), math.inf if closes is None else float(closes))
            for opens, closes in (() if given is None else given)
        ]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"stop {name!r}: windows must be a list of pairs of times, as in [[0, 30]]") from None
    joined: list[Window] = []
    for opens, closes in sorted(pairs):
        if not (opens <= MAX_TIME and closes >= -MAX_TIME):
            raise InputError(f"stop {name!r}: the window from {opens:g} to {closes:g} holds no time")
        if closes < opens:
            raise InputError(f"stop {name!r}: a window closes at {closes:g}, before it opens at {opens:g}")
        if joined and opens <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(closes, joined[-1][1])
        else:
            joined.append((opens, closes))
    return tuple(joined)


def shifted(windows: Windows | None, later: float | Sequence[float]) -> Windows | None:
    """The same windows, so much later. There may be a time for each stop."""
    moves = zip(windows or (), later if isinstance(later, Sequence) else repeat(later), strict=False)
    return windows and tuple(tuple((opens + by, closes + by) for opens, closes in own) for own, by in moves)


def clock_time(given: float | str) -> float:
    """A departure in seconds since midnight, from those or from a text such as "07:30"."""
    if isinstance(given, str):
        if found := re.fullmatch(r"\s*([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?\s*", given):
            return 3600.0 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0)
    elif isinstance(given, Real) and not isinstance(given, bool) and 0 <= float(given) < DAY:
        return float(given)
    raise InputError(f"depart must be a time of day as HH:MM, such as 07:30 or 14:00, not {given!r:.60}")
