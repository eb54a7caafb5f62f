"""Plays through a plan whose truck keeps the listed order. Nobody waits for a window."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Outing, Plan
from vrpwh_meta.problem.referee.crew import Person, end_of_day
from vrpwh_meta.problem.timeline import Timeline


class Points:
    """Numbers the route's points: 0 is the depot at the start, 1 to n the stops, n + 1 the depot at the end."""

    def __init__(self, instance: Instance) -> None:
        self.names: list[str | None] = [None, *instance.ids, None]
        self.of = {name: point for point, name in enumerate(instance.ids, start=1)}

    def ends(self, outing: Outing) -> tuple[int, int]:
        """Where an outing leaves and rejoins the truck."""
        leave = 0 if outing.leave is None else self.of[outing.leave]
        return leave, len(self.names) - 1 if outing.rejoin is None else self.of[outing.rejoin]

    def path(self, outing: Outing) -> list[int]:
        """The points of an outing, from end to end."""
        leave, rejoin = self.ends(outing)
        return [leave, *(self.of[name] for name in outing.serve), rejoin]


class Ground:
    """The route as a helper on foot finds it."""

    def __init__(self, instance: Instance) -> None:
        self.points = Points(instance)
        self.service = [0.0, *instance.service.tolist(), 0.0]
        self.legs = instance.walk.tolist()
        self.lap = sum(self.legs)
        self.closed = instance.closed

    def hop(self, here: int, there: int, round_trip: bool) -> float:
        low, high = (here, there) if here < there else (there, here)
        direct = sum(self.legs[low:high])
        if round_trip and self.closed and 2 * direct > self.lap:
            return sum(self.legs[high:]) + sum(self.legs[:low])
        return direct

    def send_out(self, helper: Person, outing: Outing) -> None:
        here, rejoin = self.points.ends(outing)
        round_trip = here == rejoin
        for name in outing.serve:
            there = self.points.of[name]
            helper.spend("walk", self.hop(here, there, round_trip), name)
            helper.spend("serve", self.service[there], name)
            here = there
        helper.spend("walk", self.hop(here, rejoin, round_trip), outing.rejoin)


def replay(instance: Instance, plan: Plan, person: Callable[[], Person]) -> Timeline:
    """The timeline of a plan that breaks no rule."""
    ground = Ground(instance)
    leaving: dict[int, list[Outing]] = defaultdict(list)
    due: dict[int, set[int]] = defaultdict(set)
    for outing in sorted(plan.outings, key=ground.points.ends):
        leave, rejoin = ground.points.ends(outing)
        leaving[leave].append(outing)
        due[rejoin].add(outing.helper)
    by_helpers = {name for outing in plan.outings for name in outing.serve}

    driver, work = person(), {}
    helpers = {number: person() for number in range(1, plan.helpers + 1)}
    away_until = dict.fromkeys(helpers, -1)
    for point, (name, leg) in enumerate(zip(ground.points.names, [0.0, *instance.drive.tolist()], strict=True)):
        driver.spend("drive", leg, name)
        for outing in leaving.get(point, ()):
            helper = helpers[outing.helper]
            helper.do("wait" if away_until[outing.helper] == point else "ride", driver.now, name)
            sets_off = helper.now
            ground.send_out(helper, outing)
            work[outing] = helper.now - sets_off
            away_until[outing.helper] = ground.points.ends(outing)[1]
        if name is not None and name not in by_helpers:
            driver.spend("serve", ground.service[point], name)
        if point in due:
            back = [helpers[number] for number in due[point] if away_until[number] == point]
            departure = max(member.now for member in (driver, *back))
            for member in (driver, *back):
                member.do("wait", departure, name)
    timeline = end_of_day(instance, driver, list(helpers.values()), instance.depot_closes)
    return replace(timeline, outing_work=tuple(work[outing] for outing in plan.outings))
