"""The clocks that a replay keeps, and how a time stands to a stop's windows."""

import math
from collections.abc import Callable, Sequence

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rounding import exceeds, overrun
from vrpwh_meta.problem.timeline import Activity, Kind, Timeline
from vrpwh_meta.problem.windows import Window

Pace = Callable[[Kind], float]  # How many times as long as planned the next activity of a kind takes.


def window_at(windows: Sequence[Window], time: float) -> Window:
    """The first window that has not closed, else the last. With none, any time will do."""
    if not windows:
        return -math.inf, math.inf
    return next((window for window in windows if not exceeds(time, window[1])), windows[-1])


class Person:
    """A clock, and the day so far."""

    def __init__(self, now: float = 0.0, pace: Pace | None = None) -> None:
        self.now, self._pace = now, pace
        self.day: list[Activity] = []

    def spend(self, kind: Kind, time: float, stop: str | None) -> float:
        """Do what is planned to take so long, and say how long it took."""
        took = time if self._pace is None else time * self._pace(kind)
        self.do(kind, self.now + took, stop)
        return took

    def do(self, kind: Kind, until: float, stop: str | None) -> None:
        """Spend the time until then, if there is any."""
        # A service is kept even when it takes no time, so that every stop shows up.
        if until > self.now or kind == "serve":
            self.day.append(Activity(kind, self.now, until, stop))
            self.now = until


def end_of_day(instance: Instance, driver: Person, helpers: Sequence[Person], longest: float | None) -> Timeline:
    """The crew's timeline, with the stops outside their windows in the order of serving."""
    for helper in helpers:
        helper.do("ride", driver.now, None)
    late, early = {}, {}
    if instance.windows is not None:
        windows = dict(zip(instance.ids, instance.windows, strict=True))
        spans = (span for person in (driver, *helpers) for span in person.day if span.kind == "serve")
        for start, name in sorted((span.start, str(span.stop)) for span in spans):
            opens, closes = window_at(windows[name], start)
            if exceeds(start, closes):
                late[name] = start - closes
            elif exceeds(opens, start):
                early[name] = opens - start
    days = tuple(tuple(helper.day) for helper in helpers)
    overtime = None if longest is None else overrun(driver.now, longest)
    return Timeline(tuple(driver.day), days, driver.now, math.fsum(late.values()), late, early, overtime=overtime)
