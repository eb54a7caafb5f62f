"""A vehicle's break, as the terms of an instance."""

from typing import Any

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.vroom.common import Amount, Record
from vrpwh_meta.problem.windows import DAY


class Break(Record):
    """One of a vehicle's `breaks`."""

    time_windows: tuple[tuple[Amount, Amount], ...] = ()
    service: Amount = 0.0
    max_load: Any = None


def break_terms(breaks: tuple[Break, ...], leaves: float) -> dict[str, Any]:
    """`leaves` is the departure in the file's own time. A break that takes no time is none."""
    if not (real := [rest for rest in breaks if rest.service]):
        return {}
    if len(real) > 1:
        raise InputError(f"the vehicle has {len(real)} 'breaks', and a crew takes only one: remove the others")
    if real[0].max_load is not None:
        raise InputError("the 'max_load' of a break is not supported: remove it to plan without it")
    if len(real[0].time_windows) != 1:
        raise InputError(f"the vehicle's break needs one window in 'time_windows', and has {len(real[0].time_windows)}")
    opens, closes = real[0].time_windows[0]
    if not max(opens, leaves) <= closes < leaves + DAY:
        raise InputError(
            f"the break's window, from {opens:.12g} to {closes:.12g}, must close after it opens, "
            f"and within a day after the departure at {leaves:.12g}"
        )
    return {"break_": real[0].service, "break_window": (max(opens, closes - DAY + 1) % DAY, closes % DAY)}
