"""Each person's steps, where the truck keeps the listed order."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from vrpwh_meta.itinerary.narrator import DAY_ENDS, Leg, Narrator, Step
from vrpwh_meta.itinerary.turns import turns
from vrpwh_meta.itinerary.visits import visits
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.plan import DRIVER, Outing
from vrpwh_meta.problem.referee.listed_replay import Ground


class ListedSteps:
    """The places are the route's points: the depot, the stops in order, and the depot again."""

    def __init__(self, result: Workday, narrator: Narrator) -> None:
        instance = result.instance
        self.say = narrator
        self.ground = Ground(instance)
        self.points = self.ground.points
        self.visits = visits(result)
        self.turns = turns(result)
        self.outings = sorted(result.plan.outings, key=self.points.ends)
        self.times = self._timed(dict(zip(result.plan.outings, result.timeline.outing_work, strict=True)))
        self.meetings = defaultdict[int, list[Outing]](list)  # By point, the outings that leave or rejoin there.
        for outing in self.outings:
            for point in set(self.points.ends(outing)):
                self.meetings[point].append(outing)
        ends = int(not instance.starts_at_depot), len(instance) + instance.ends_at_depot
        served = (point for point, visit in enumerate(self.visits) if visit.helper == DRIVER)
        halts = sorted({*ends, *served, *self.meetings})
        self.step_of = {point: number for number, point in enumerate(halts, start=1)}
        self.last = halts[-1]

    def _timed(self, work: dict[Outing, float]) -> dict[Outing, tuple[float, float]]:
        """When each outing sets off, and when it is back."""
        times = {}
        free = defaultdict[int, float](float)
        for outing in self.outings:
            sets_off = max(free[outing.helper], self.visits[self.points.ends(outing)[0]].truck_arrives)
            free[outing.helper] = sets_off + work[outing]
            times[outing] = sets_off, free[outing.helper]
        return times

    def driving(self) -> Iterator[Step]:
        """The driver's steps."""
        for before, point in zip([None, *self.step_of], self.step_of, strict=False):
            visit = self.visits[point]
            service = (visit.start, visit.end) if visit.helper == DRIVER else None
            leg = self.say.start(point) if before is None else self._drive(before, point)
            said = self.say.serve(point) if service else []
            helpers = tuple(self._seen_from_the_truck(outing, point) for outing in self.meetings.get(point, ()))
            said += helpers
            said += self.say.wait(visit.truck_waits) + [DAY_ENDS] * (point == self.last)
            times = visit.truck_arrives, self._leaves(point)
            yield Step(point, visit.stop, *times, leg, tuple(said), service, bool(helpers), helpers)

    def _leaves(self, point: int) -> float:
        visit = self.visits[point]
        return (visit.end if visit.helper == DRIVER else visit.truck_arrives) + visit.truck_waits

    def _drive(self, before: int, point: int) -> Leg:
        time = self.visits[point].truck_arrives - self._leaves(before)
        turning = {turn - before for turn in range(before, point) if turn in self.turns}
        return self.say.drive(range(before, point + 1), time, turning)

    def _seen_from_the_truck(self, outing: Outing, point: int) -> str:
        leave, rejoin = self.points.ends(outing)
        returns = self.times[outing][1]
        if leave != point:
            return self.say.coming_back(outing, returns, self.visits[point].truck_arrives)
        if rejoin == point:
            return self.say.setting_off(outing, f"is back here at {self.say.at(returns)}")
        return self.say.setting_off(outing, f"meets you at {self.say.name(rejoin)} (step {self.step_of[rejoin]})")

    def helping(self, helper: int) -> Iterator[Step]:
        """One helper's steps."""
        own = [outing for outing in self.outings if outing.helper == helper]
        aboard_from = None
        for outing, following in pairwise([*own, None]):
            assert outing is not None
            leave, rejoin = self.points.ends(outing)
            if leave != aboard_from:
                yield self._getting_off(outing)
            yield from self._on_foot(
                outing, following if following and self.points.ends(following)[0] == rejoin else None
            )
            aboard_from = rejoin
        if aboard_from != self.last:
            visit = self.visits[self.last]
            leg = self.say.ride(self.last)
            yield Step(self.last, visit.stop, visit.truck_arrives, self._leaves(self.last), leg, (DAY_ENDS,))

    def _getting_off(self, outing: Outing) -> Step:
        leave = self.points.ends(outing)[0]
        number = self.step_of[leave]
        leg = (self.say.start if number == 1 else self.say.ride)(leave, f" (the driver's step {number})")
        sets_off = self.times[outing][0]
        return Step(leave, outing.leave, sets_off, sets_off, leg, (self.say.parcels(outing),), meeting=True)

    def _on_foot(self, outing: Outing, following: Outing | None) -> Iterator[Step]:
        """`following` is the next outing, if it leaves where this one rejoins."""
        path = self.points.path(outing)
        leave, rejoin = self.points.ends(outing)
        *legs, back = (self.say.walk(*leg, self.ground.hop(*leg, leave == rejoin)) for leg in pairwise(path))
        for leg, point, stop in zip(legs, path[1:], outing.serve, strict=False):
            service = self.say.services[stop]
            yield Step(point, stop, *service, leg, tuple(self.say.serve(point)), service)
        returns = self.times[outing][1]
        remark = "" if rejoin == leave else f" (the driver's step {self.step_of[rejoin]})"
        meeting = self.say.meeting_the_truck(rejoin, returns, self.visits[rejoin].truck_arrives, remark)
        if following is None:
            leaves = self._leaves(rejoin)
            then = DAY_ENDS if rejoin == self.last else "Get on."
        else:
            leaves = self.times[following][0]
            then = self.say.parcels(following)
        yield Step(rejoin, outing.rejoin, returns, leaves, back, (meeting, then), meeting=True)
