"""Lengths of time, parking times and the break's window, as flags, arguments and files give them."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import time, timedelta
from numbers import Real
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.problem.values import MAX_TIME, by_stop, frozen_array
from vrpwh_meta.problem.windows import DAY, clock_time
from vrpwh_meta.support.arrays import Floats

NEVER = math.inf  # The parking time at a stop that only a helper can serve.

_NUMBER = r"(\d+\.?\d*|\.\d+)"
_WITH_UNITS = re.compile(
    rf"(?:{_NUMBER} ?(?:h|hrs?|hours?) ?)?(?:{_NUMBER} ?(?:m|mins?|minutes?) ?)?(?:{_NUMBER} ?(?:s|secs?|seconds?))?"
)
_ON_A_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")


def seconds(given: Any) -> float:
    """A duration, from seconds, a `timedelta`, or a text such as "20min", "1h 30min" or "1:30:00"."""
    try:
        amount = _amount(given)
    except (ValueError, OverflowError):
        amount = math.nan
    if not 0 <= amount <= MAX_TIME:
        cause = "must not be negative" if amount < 0 else "should be seconds, or a duration as in 20min, 2h or 1:30:00"
        raise InputError(f"{cause}, not {given!r:.60}")
    return amount


def _amount(given: Any) -> float:
    if isinstance(given, np.timedelta64):
        return float(given / np.timedelta64(1, "s"))
    if isinstance(given, timedelta):
        return given.total_seconds()
    if isinstance(given, str | time):  # TOML takes 01:30:00 for a time.
        text = " ".join(str(given).lower().split())
        if text and (found := _ON_A_CLOCK.fullmatch(text) or _WITH_UNITS.fullmatch(text)):
            return sum(unit * float(part or 0) for unit, part in zip((3600, 60, 1), found.groups(), strict=True))
        return float(text)
    return float(given) if isinstance(given, Real) and not isinstance(given, bool) else math.nan


def parking_time(given: Any) -> float:
    """A duration, or NEVER for "never"."""
    never = given.strip().lower() == "never" if isinstance(given, str) else isinstance(given, float) and given == NEVER
    return NEVER if never else seconds(given)


def own_parking(given: Any, ids: Sequence[str]) -> Floats | None:
    """Each stop's own parking time, with NaN where it has none, or None if no stop has one."""
    if given is None:
        return None
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != len(ids):
        raise InputError(f'park must have a time, "never" or None for each of the {len(ids)} stops')
    found = []
    for name, own in zip(ids, by_stop(given, ids), strict=True):
        with located(f"stop {name!r}: park"):
            found.append(math.nan if str(own) in ("None", "nan", "NaT", "<NA>") else parking_time(own))
    return None if np.isnan(found).all() else frozen_array("park", found, (len(ids),))


def clock_span(given: Any) -> tuple[float, float]:
    """Two times of day in seconds since midnight, from a pair or a text such as "11:30-13:30"."""
    with suppress(ValueError, TypeError):
        ends = re.split("[-\u2013]", given) if isinstance(given, str) else given
        opens, closes = (clock_time(str(end) if isinstance(end, time) else end) for end in ends)
        return opens, closes
    raise InputError(f"should be two times of day, as in 11:30-13:30, not {given!r:.60}")


def next_span(span: tuple[float, float], depart: float) -> tuple[float, float]:
    """A span of the clock in time since the departure, on the first day on which it has not closed by then."""
    opens, closes = span
    left = (closes - depart) % DAY
    return left - (closes - opens) % DAY, left
