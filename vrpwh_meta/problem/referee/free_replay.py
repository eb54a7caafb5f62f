"""Plays through a plan whose truck chooses its calls."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import DRIVER, Outing, Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.referee.crew import Person, end_of_day, window_at
from vrpwh_meta.problem.rounding import overrun
from vrpwh_meta.problem.terms import terms_of
from vrpwh_meta.problem.timeline import BreakTimes, CallTimes, OutingTimes, Timeline


class Places:
    """Numbers the places of a plan as `Instance.travel` does. `of_call` has the place of each of its calls."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.of = {name: place for place, name in enumerate(instance.ids, start=1)}
        self.home = instance.travel.home
        self.calls = plan.truck or ()
        self.of_call = [
            self.of[call.at] if call.at is not None else self.home if call.home or position == len(self.calls) else 0
            for position, call in enumerate(self.calls, start=1)
        ]

    def path(self, outing: Outing) -> list[int]:
        """The places of an outing, from end to end."""
        leave, rejoin = calls_of(outing)
        return [self.of_call[leave], *(self.of[name] for name in outing.serve), self.of_call[rejoin]]


def absent_depots(instance: Instance) -> set[int]:
    """The places that only stand for a depot that the route does not have."""
    ends = (0, instance.starts_at_depot), (instance.travel.home, instance.ends_at_depot)
    return {place for place, exists in ends if not exists}


def calls_of(outing: Outing) -> tuple[int, int]:
    """The calls of an outing that is known to have them."""
    assert outing.calls is not None
    return outing.calls


def in_turn(outings: Sequence[Outing]) -> list[int]:
    """The positions of outings, in the order in which they are walked. Those with the same calls stay as listed."""
    return sorted(range(len(outings)), key=lambda position: calls_of(outings[position]))


def replay(instance: Instance, plan: Plan, person: Callable[[], Person]) -> Timeline:
    """The timeline of a plan that breaks no rule."""
    problem, places, drive = Problem(instance, **terms_of(plan)), Places(instance, plan), instance.travel.drive
    leaving, due, loops = defaultdict(list), defaultdict(list), defaultdict(list)
    for position in in_turn(plan.outings):
        leave, rejoin = calls_of(plan.outings[position])
        if plan.outings[position].helper == DRIVER:
            loops[leave].append(position)
        else:
            leaving[leave].append(position)
            due[rejoin].append(plan.outings[position].helper)

    driver, here, parked, rest = person(), 0, False, None
    helpers = {number: person() for number in range(1, plan.helpers + 1)}
    away_until = dict.fromkeys(helpers, -1)
    stays, spells, work = [], {}, {}
    for number, (call, place) in enumerate(zip(places.calls, places.of_call, strict=True)):
        driver.spend("drive", drive.item(here, place), call.at)
        parked = parked and not drive.item(here, place)
        here = place
        arrival = driver.now
        if call.reload:
            driver.spend("reload", plan.reload or 0.0, None)
            parked = False
        ready = handed_over = driver.now
        for position in leaving.get(number, ()):
            outing = plan.outings[position]
            helper = helpers[outing.helper]
            helper.do("wait" if away_until[outing.helper] == number else "ride", ready, call.at)
            spells[position], work[position] = _send_out(instance, helper, outing, places.path(outing), plan.handover)
            away_until[outing.helper] = calls_of(outing)[1]
            handed_over = max(handed_over, spells[position].sets_off)
        if call.serve or number in loops:
            driver.spend("park", 0.0 if parked or call.at is None else problem.parking.item(place - 1), call.at)
            parked = True
        if call.serve:
            _serve(instance, driver, place)
        for position in loops.get(number, ()):
            loop = plan.outings[position]
            spells[position], work[position] = _send_out(instance, driver, loop, places.path(loop), handover=0.0)
        back = [helpers[who] for who in due.get(number, ()) if away_until[who] == number]
        departure = max(handed_over, *(member.now for member in (driver, *back)))
        for member in (driver, *back):
            member.do("wait", departure, call.at)
        if call.break_:
            rest = _rest(problem, [driver, *helpers.values()], number, call.at)
        stays.append(CallTimes(arrival, driver.now))
    timeline = end_of_day(instance, driver, list(helpers.values()), problem.longest_day)
    return replace(
        timeline,
        lateness=timeline.lateness + (0.0 if rest is None else rest.late),
        calls=tuple(stays),
        outings=tuple(spells[position] for position in sorted(spells)),
        break_=rest,
        outing_work=tuple(work[position] for position in sorted(work)),
    )


def _rest(problem: Problem, crew: Sequence[Person], call: int, stop: str | None) -> BreakTimes:
    assert problem.break_span is not None
    (opens, closes), ready = problem.break_span, crew[0].now
    starts = max(ready, opens)
    for person in crew:
        person.do("ride", ready, stop)
        person.do("early", starts, stop)
        person.do("break", starts + problem.break_, stop)
    return BreakTimes(call, ready, starts, starts + problem.break_, overrun(starts, closes))


def _send_out(
    instance: Instance, walker: Person, outing: Outing, path: list[int], handover: float
) -> tuple[OutingTimes, float]:
    """An outing's times, and how long it walks and serves."""
    walk, starts, work = instance.travel.walk, walker.now, 0.0
    sets_off = starts + walker.spend("handover", handover, outing.leave)
    for here, there, name in zip(path, path[1:], outing.serve, strict=False):
        work += walker.spend("walk", walk.item(here, there), name) + _serve(instance, walker, there)
    work += walker.spend("walk", walk.item(path[-2], path[-1]), outing.rejoin)
    return OutingTimes(starts, sets_off, walker.now), work


def _serve(instance: Instance, person: Person, place: int) -> float:
    name = instance.ids[place - 1]
    if instance.windows is not None:
        person.do("early", window_at(instance.windows[place - 1], person.now)[0], name)
    return person.spend("serve", instance.service.item(place - 1), name)
