"""Instructions for the driver and for each helper, where the truck chooses its calls."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.crew import effort_sentence
from vrpwh_meta.itinerary.turns import turns
from vrpwh_meta.itinerary.ways import break_call, halts, shown_calls
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.plan import DRIVER
from vrpwh_meta.problem.referee.free_replay import Places, calls_of, in_turn
from vrpwh_meta.problem.timeline import BreakTimes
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


def steps(result: Workday) -> list[list[Step]]:
    """The driver's steps, and then each helper's. A call where the truck only passes by is no step of its own."""
    day = _Day(result)
    found = [list(day.driving()), *(list(day.helping(helper)) for helper in range(1, result.plan.helpers + 1))]
    for person, own in enumerate(found):
        own[-1] = own[-1]._replace(instruction=f"{own[-1].instruction} {effort_sentence(result, person)}".rstrip())
    return found


class _Day:
    def __init__(self, result: Workday) -> None:
        self.instance, self.plan, self.timeline = result.instance, result.plan, result.timeline
        self.places = Places(self.instance, self.plan)
        spans = [span for day in (self.timeline.driver, *self.timeline.helpers) for span in day]
        self.services = {span.stop: (span.start, span.end) for span in spans if span.kind == "serve"}
        waits = (span for span, then in pairwise(spans) if span.kind == "early" and then.kind == "serve")
        self.opening = {span.stop: span.end for span in waits}
        self.parking = {(span.stop, span.start): span.end - span.start for span in spans if span.kind == "park"}
        self.rests_at = break_call(result, self.places)
        self.outings = in_turn(self.plan.outings)
        self.meetings = defaultdict[int, list[int]](list)  # By call, the helpers' outings that leave or rejoin there.
        self.loops = defaultdict[int, list[int]](list)  # By call, the driver's.
        for outing in self.outings:
            by_call = self.loops if self.plan.outings[outing].helper == DRIVER else self.meetings
            for call in set(calls_of(self.plan.outings[outing])):
                by_call[call].append(outing)
        calls = shown_calls(result, self.places)
        self.shown = set(calls)
        self.turns = {calls[position] for position in turns(result)}  # The calls where the truck turns round.
        self.step_of = dict[
            int, int
        ]()  # By call, the driver's first step there. A loop has one for each stop, and one back.
        number = 1
        for call in halts(result, self.places):
            self.step_of[call] = number
            number += 1 + sum(len(self.plan.outings[loop].serve) + 1 for loop in self.loops.get(call, []))

    def driving(self) -> Iterator[Step]:
        """The driver's steps."""
        for before, call in zip([None, *self.step_of], self.step_of, strict=False):
            *earlier, last = self._arriving(before, call), *self._walking_loops(call)
            yield from earlier
            yield self._leaving(call, last)

    def _arriving(self, before: int | None, call: int) -> Step:
        """The first step at a call. It lasts until the driver is free."""
        place = self.places.of_call[call]
        stop, serves, _ = self.places.calls[call]
        arrives = self.timeline.calls[call].arrives
        loops = self.loops.get(call, ())
        said = [f"Start at {self._name(place)}." if before is None else self._drive(before, call)]
        begins = arrives
        if (rest := self.timeline.break_) and rest.call < call == self.rests_at:
            said += self._rest(rest)  # With no depot, the day may open with the break.
            begins = rest.ready
        if (serves or loops) and (stop, arrives) in self.parking:
            said.append(f"Park ({self._lasting(self.parking[stop, arrives])}).")
        said += self._serve(place) if serves else []
        said += [self._seen_from_the_truck(outing, call) for outing in self.meetings.get(call, ())]
        said += [self._parcels(loop) for loop in loops[:1]]
        service = self.services[stop] if serves else None
        free = self.timeline.outings[loops[0]].sets_off if loops else service[1] if service else arrives
        return Step(place, stop, begins, free, service, call in self.meetings, printable(" ".join(said)))

    def _walking_loops(self, call: int) -> Iterator[Step]:
        for position, following in pairwise([*self.loops.get(call, ()), None]):
            assert position is not None
            yield from self._to_the_stops(position)
            outing = self.plan.outings[position]
            *_, last, base = self.places.path(outing)
            time = self._lasting(self.instance.travel.walk.item(last, base))
            said = [f"Walk back to the truck at {self._name(base)} ({time})."]
            said += [] if following is None else [self._parcels(following)]
            returns = self.timeline.outings[position].returns
            yield Step(base, outing.rejoin, returns, returns, None, False, printable(" ".join(said)))

    def _leaving(self, call: int, step: Step) -> Step:
        """The last step at a call, with any waiting and the break."""
        leaves = self.timeline.calls[call].leaves
        if (rest := self.timeline.break_) is None or call != self.rests_at or rest.call < call:
            said = self._wait(leaves - step.leaves)
        else:
            said = ([] if rest.starts > rest.ready else self._wait(rest.ready - step.leaves)) + self._rest(rest)
            leaves = rest.ends
        said += ["The day ends here."] * (call == next(reversed(self.step_of)))
        return step._replace(leaves=leaves, instruction=" ".join([step.instruction, *said]))

    def _wait(self, time: float) -> list[str]:
        return [f"Wait {self._lasting(time)}."] if time > self._unnoticed else []

    def _drive(self, before: int, call: int) -> str:
        stays = groupby(filter(self.shown.__contains__, range(before, call + 1)), self.places.of_call.__getitem__)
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
            comes = "comes to the truck" if call in self.loops else "meets you here"
            return f"{who} is waiting here." if first else f"{who} {comes} at {self._at(times.returns)}."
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
        rest, last = self.timeline.break_, max(self.step_of)
        before_the_break = sum(rest is None or rejoin <= rest.call for _, rejoin in spans)
        for turn in range(len(own) + 1):
            if rest and turn == before_the_break:
                yield self._resting(rest, rides=not turn or spans[turn - 1][1] != self.rests_at)
            if turn < len(own):
                if not chained[turn]:
                    yield self._getting_off(own[turn])
                yield from self._on_foot(own[turn], own[turn + 1] if chained[turn + 1] else None)
        if (not own or spans[-1][1] != last) and not self._ends_with_the_break:
            place = self.places.of_call[last]
            said = printable(f"Ride to {self._name(place)}. The day ends here.")
            yield Step(place, self.places.calls[last].at, *self.timeline.calls[last], None, False, said)

    def _resting(self, rest: BreakTimes, rides: bool) -> Step:
        assert self.rests_at is not None
        place, number = self.places.of_call[self.rests_at], self.step_of[self.rests_at]
        how = "Stay at" if not rides else "Start at" if number == 1 else "Ride to"
        said = [f"{how} {self._name(place)} (the driver's step {number}).", *self._rest(rest)]
        said += ["The day ends here."] * self._ends_with_the_break
        stop = self.places.calls[self.rests_at].at
        return Step(place, stop, rest.ready, rest.ends, None, False, printable(" ".join(said)))

    @property
    def _ends_with_the_break(self) -> bool:
        return self.timeline.break_ is not None and self.timeline.break_.call >= max(self.step_of)

    def _rest(self, rest: BreakTimes) -> list[str]:
        wait = [f"Wait until {self._at(rest.starts)}."] * (rest.starts > rest.ready)
        late = f", {words.miss(self.instance, rest.late)} late" if rest.late else ""
        return [*wait, f"Take the break ({words.exactly(self.instance, self.plan.break_)}){late}."]

    def _getting_off(self, position: int) -> Step:
        outing, times = self.plan.outings[position], self.timeline.outings[position]
        leave = calls_of(outing)[0]
        place = self.places.of_call[leave]
        how = "Start at" if self.step_of[leave] == 1 else "Ride to"
        said = f"{how} {self._name(place)} (the driver's step {self.step_of[leave]}). {self._parcels(position)}"
        return Step(place, outing.leave, times.starts, times.sets_off, None, True, printable(said))

    def _to_the_stops(self, position: int) -> Iterator[Step]:
        outing, times = self.plan.outings[position], self.timeline.outings[position]
        path, now = self.places.path(outing), times.sets_off
        for here, there, stop in zip(path, path[1:], outing.serve, strict=False):
            arrives, service = now + self.instance.travel.walk.item(here, there), self.services[stop]
            said = [*self._walk(here, there), *self._serve(there)]
            yield Step(there, stop, arrives, service[1], service, False, printable(" ".join(said)))
            now = service[1]

    def _on_foot(self, position: int, following: int | None) -> Iterator[Step]:
        yield from self._to_the_stops(position)
        outing = self.plan.outings[position]
        times = self.timeline.outings[position]
        path = self.places.path(outing)
        leave, rejoin = calls_of(outing)
        due, leaves = self.timeline.calls[rejoin]
        truck = f"Wait for the truck, due at {self._at(due)}" if due > times.returns else "Meet the truck"
        truck += "" if rejoin == leave else f" (the driver's step {self.step_of[rejoin]})"
        said = [*self._walk(*path[-2:]), f"{truck}."]
        if following is None and (rest := self.timeline.break_) and rest.call >= rejoin == self.rests_at:
            leaves = rest.ready
        elif following is None:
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
