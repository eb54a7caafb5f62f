"""Instructions for the driver and for each helper, where the truck chooses its calls."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from vrpwh_meta.problem.referee.free_replay import Places, calls_of, in_turn
from vrpwh_meta.reports import words
from vrpwh_meta.reports.turns import turns
from vrpwh_meta.reports.ways import real_calls
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import printable


class Step(NamedTuple):
    """One person at one place, and how they get there. `stop` is None at a depot."""

    place: int
    stop: str | None
    arrives: float
    leaves: float
    service: tuple[float, float] | None  # When it starts and ends, if this person serves the stop now.
    meeting: bool  # Whether a helper leaves or rejoins the truck.
    instruction: str


def steps(result: Result) -> list[list[Step]]:
    """The driver's steps, and then each helper's. A call where the truck only passes by is no step of its own."""
    day = _Day(result)
    return [list(day.driving()), *(list(day.helping(helper)) for helper in range(1, result.plan.helpers + 1))]


class _Day:
    def __init__(self, result: Result) -> None:
        self.instance, self.plan, self.timeline = result.instance, result.plan, result.timeline
        self.places = Places(self.instance, self.plan)
        spans = [span for day in (self.timeline.driver, *self.timeline.helpers) for span in day]
        self.services = {span.stop: (span.start, span.end) for span in spans if span.kind == "serve"}
        self.opening = {span.stop: span.end for span in spans if span.kind == "early"}
        self.outings = in_turn(self.plan.outings)
        self.meetings = defaultdict(list)  # By call, the outings that leave or rejoin there.
        for outing in self.outings:
            for call in set(calls_of(self.plan.outings[outing])):
                self.meetings[call].append(outing)
        calls = real_calls(self.instance, self.places)
        self.turns = {calls[position] for position in turns(result)}  # The calls where the truck turns round.
        ends = calls[0], calls[-1]
        halts = (call for call in calls if call in ends or call in self.meetings or self.places.calls[call].serve)
        self.step_of = {call: number for number, call in enumerate(halts, start=1)}

    def driving(self) -> Iterator[Step]:
        """The driver's steps."""
        last = max(self.step_of)
        for before, call in zip([None, *self.step_of], self.step_of, strict=False):
            place, (arrives, leaves) = self.places.of_call[call], self.timeline.calls[call]
            stop, serves, _ = self.places.calls[call]
            said = [f"Start at {self._name(place)}." if before is None else self._drive(before, call)]
            said += self._serve(place) if serves else []
            said += [self._seen_from_the_truck(outing, call) for outing in self.meetings.get(call, ())]
            service = self.services[stop] if serves else None
            if (wait := leaves - (service[1] if service else arrives)) > self._unnoticed:
                said.append(f"Wait {self._lasting(wait)}.")
            said += ["The day ends here."] * (call == last)
            yield Step(place, stop, arrives, leaves, service, call in self.meetings, printable(" ".join(said)))

    def _drive(self, before: int, call: int) -> str:
        stays = groupby(range(before, call + 1), self.places.of_call.__getitem__)
        (here, leaving), *via = ((place, list(calls)) for place, calls in stays)
        if not via:
            return f"Stay at {self._name(here)}."
        time = self._lasting(self.timeline.calls[call].arrives - self.timeline.calls[before].leaves)
        passed = [
            self._name(place) + " (turn round there)" * (not self.turns.isdisjoint(calls)) for place, calls in via[:-1]
        ]
        way = f" by way of {', then '.join(passed)}" if passed else ""
        drive = "Drive" if self.turns.isdisjoint(leaving) else "Turn round, and drive"
        return f"{drive} to {self._name(via[-1][0])}{way} ({time})."

    def _seen_from_the_truck(self, position: int, call: int) -> str:
        outing, times = self.plan.outings[position], self.timeline.outings[position]
        who, (leave, rejoin) = words.subject(outing.helper, self.plan.helpers).capitalize(), calls_of(outing)
        if leave != call:
            first = times.returns <= self.timeline.calls[call].arrives
            return f"{who} is waiting here." if first else f"{who} meets you here at {self._at(times.returns)}."
        errand = f" to serve {words.listed(outing.serve)}" if outing.serve else ""
        if rejoin == call:
            return f"{who} sets off{errand}, and is back here at {self._at(times.returns)}."
        meeting = f"{self._name(self.places.of_call[rejoin])} (step {self.step_of[rejoin]})"
        return f"{who} sets off{errand}, and meets you at {meeting}."

    def helping(self, helper: int) -> Iterator[Step]:
        """One helper's steps."""
        own = [outing for outing in self.outings if self.plan.outings[outing].helper == helper]
        spans = [calls_of(self.plan.outings[outing]) for outing in own]
        # An outing that leaves where the last one rejoined starts in the same step.
        chained = [False, *(rejoin == leave for (_, rejoin), (leave, _) in pairwise(spans)), False]
        for turn, outing in enumerate(own):
            if not chained[turn]:
                yield self._getting_off(outing)
            yield from self._on_foot(outing, own[turn + 1] if chained[turn + 1] else None)
        last = max(self.step_of)
        if not own or spans[-1][1] != last:
            place = self.places.of_call[last]
            said = printable(f"Ride to {self._name(place)}. The day ends here.")
            yield Step(place, self.places.calls[last].at, *self.timeline.calls[last], None, False, said)

    def _getting_off(self, position: int) -> Step:
        outing, times = self.plan.outings[position], self.timeline.outings[position]
        leave = calls_of(outing)[0]
        place = self.places.of_call[leave]
        how = "Start at" if self.step_of[leave] == 1 else "Ride to"
        said = f"{how} {self._name(place)} (the driver's step {self.step_of[leave]}). {self._parcels(position)}"
        return Step(place, outing.leave, times.starts, times.sets_off, None, True, printable(said))

    def _on_foot(self, position: int, following: int | None) -> Iterator[Step]:
        outing, times = self.plan.outings[position], self.timeline.outings[position]
        path, now = self.places.path(outing), times.sets_off
        for here, there, stop in zip(path, path[1:], outing.serve, strict=False):
            arrives, service = now + self.instance.travel.walk.item(here, there), self.services[stop]
            said = [*self._walk(here, there), *self._serve(there)]
            yield Step(there, stop, arrives, service[1], service, False, printable(" ".join(said)))
            now = service[1]
        leave, rejoin = calls_of(outing)
        due, leaves = self.timeline.calls[rejoin]
        truck = f"Wait for the truck, due at {self._at(due)}" if due > times.returns else "Meet the truck"
        truck += "" if rejoin == leave else f" (the driver's step {self.step_of[rejoin]})"
        said = [*self._walk(*path[-2:]), f"{truck}."]
        if following is None:
            said.append("The day ends here." if rejoin == max(self.step_of) else "Get on.")
        else:
            said.append(self._parcels(following))
            leaves = self.timeline.outings[following].sets_off
        yield Step(path[-1], outing.rejoin, times.returns, leaves, None, True, printable(" ".join(said)))

    def _parcels(self, position: int) -> str:
        stops, load = self.plan.outings[position].serve, self.instance.load
        if not stops:
            return "Set off with no parcels."
        total = "" if load is None else f" (load {words.amount(sum(load[self.places.of[stop] - 1] for stop in stops))})"
        return f"Take the parcels for {words.listed(stops)}{total}."

    def _walk(self, here: int, there: int) -> list[str]:
        time = self._lasting(self.instance.travel.walk.item(here, there))
        return [] if here == there else [f"Walk to {self._name(there)} ({time})."]

    def _serve(self, place: int) -> list[str]:
        stop = self.instance.ids[place - 1]
        wait = [f"Wait until the window opens at {self._at(self.opening[stop])}."] if stop in self.opening else []
        late = words.unpunctual(self.instance, self.timeline, stop)
        return [*wait, f"Serve {stop}, {late}." if late else f"Serve {stop}."]

    def _name(self, place: int) -> str:
        if 1 <= place <= len(self.instance):
            return self.instance.ids[place - 1]
        return "the end depot" if place and self.instance.starts_at_depot else "the depot"

    @property
    def _unnoticed(self) -> float:
        """A wait that is too short to mention."""
        return 0.5 if self.instance.time_unit else 1e-9 * self.timeline.makespan

    def _lasting(self, time: float) -> str:
        return words.duration(self.instance, time)

    def _at(self, time: float) -> str:
        return words.moment(self.instance, time)
