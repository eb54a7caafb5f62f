"""Each person's steps, where the truck chooses its calls."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.narrator import DAY_ENDS, Leg, Narrator, Step
from vrpwh_meta.itinerary.turns import turns
from vrpwh_meta.itinerary.ways import break_call, halts, shown_calls
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.plan import DRIVER
from vrpwh_meta.problem.referee.free_replay import Places, calls_of, in_turn
from vrpwh_meta.problem.timeline import BreakTimes


class FreeSteps:
    """Outings go by their positions in the plan, and so do calls."""

    def __init__(self, result: Workday, narrator: Narrator) -> None:
        self.instance = result.instance
        self.plan = result.plan
        self.timeline = result.timeline
        self.say = narrator
        self.places = Places(self.instance, self.plan)
        parks = (span for span in self.timeline.driver if span.kind == "park")
        self.parking = {(span.stop, span.start): span.end - span.start for span in parks}
        self.rests_at = break_call(result, self.places)
        self.reloads = self.plan.reloads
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
        # By call, the driver's first step there. A loop has one for each stop, and one back.
        self.step_of: dict[int, int] = {}
        number = 1
        for call in halts(result, self.places):
            self.step_of[call] = number
            number += 1 + sum(len(self.plan.outings[loop].serve) + 1 for loop in self.loops.get(call, []))
        self.last = max(self.step_of)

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
        begins = arrives = free = self.timeline.calls[call].arrives
        loops = self.loops.get(call, ())
        said = []
        if (rest := self.timeline.break_) and rest.call < call == self.rests_at:
            said += self._rest(rest)  # With no depot, the day may open with the break.
            begins = rest.ready
        if call in self.reloads:
            said.append(self._reloading(call))
            free = self._loaded(call)
        if (serves or loops) and (stop, arrives) in self.parking:
            said.append(f"Park{self.say.street(place)} ({self.say.lasting(self.parking[stop, arrives])}).")
        said += self.say.serve(place) if serves else []
        helpers = tuple(self._seen_from_the_truck(outing, call) for outing in self.meetings.get(call, ()))
        said += helpers
        said += [self.say.parcels(self.plan.outings[loop]) for loop in loops[:1]]
        service = self.say.services[stop] if serves else None
        free = self.timeline.outings[loops[0]].sets_off if loops else service[1] if service else free
        leg = self.say.start(place) if before is None else self._drive(before, call)
        return Step(place, stop, begins, free, leg, tuple(said), service, bool(helpers), helpers)

    def _walking_loops(self, call: int) -> Iterator[Step]:
        for position, following in pairwise([*self.loops.get(call, ()), None]):
            assert position is not None
            yield from self._to_the_stops(position)
            outing = self.plan.outings[position]
            *_, last, base = self.places.path(outing)
            returns = self.timeline.outings[position].returns
            step = Step(base, outing.rejoin, returns, returns, self._walk(last, base, back=True))
            yield step if following is None else step.then(self.say.parcels(self.plan.outings[following]))

    def _leaving(self, call: int, step: Step) -> Step:
        """The last step at a call, with any waiting and the break."""
        leaves = self.timeline.calls[call].leaves
        if (rest := self.timeline.break_) is None or call != self.rests_at or rest.call < call:
            said = self.say.wait(leaves - step.leaves)
        else:
            opens_later = self.say.notices(rest.starts - rest.ready)
            said = ([] if opens_later else self.say.wait(rest.starts - step.leaves)) + self._rest(rest)
            leaves = rest.ends
        return step._replace(leaves=leaves).then(*said, DAY_ENDS * (call == self.last))

    def _drive(self, before: int, call: int) -> Leg:
        shown = filter(self.shown.__contains__, range(before, call + 1))
        stays = [(place, set(calls)) for place, calls in groupby(shown, self.places.of_call.__getitem__)]
        if len(stays) == 1:
            return self.say.stay(stays[0][0])
        time = self.timeline.calls[call].arrives - self.timeline.calls[before].leaves
        turning = {position for position, (_, calls) in enumerate(stays) if calls & self.turns}
        return self.say.drive([place for place, _ in stays], time, turning)

    def _seen_from_the_truck(self, position: int, call: int) -> str:
        outing = self.plan.outings[position]
        returns = self.timeline.outings[position].returns
        leave, rejoin = calls_of(outing)
        if leave != call:
            comes = "comes to the truck" if call in self.loops else "meets you here"
            return self.say.coming_back(outing, returns, self.timeline.calls[call].arrives, comes)
        if rejoin == call:
            return self.say.setting_off(outing, f"is back here at {self.say.at(returns)}")
        meeting = f"{self.say.name(self.places.of_call[rejoin])} (step {self.step_of[rejoin]})"
        return self.say.setting_off(outing, f"meets you at {meeting}")

    def helping(self, helper: int) -> Iterator[Step]:
        """One helper's steps."""
        own = [outing for outing in self.outings if self.plan.outings[outing].helper == helper]
        spans = [calls_of(self.plan.outings[outing]) for outing in own]
        # An outing that leaves where the last one rejoined starts in the same step.
        chained = [False, *(rejoin == leave for (_, rejoin), (leave, _) in pairwise(spans)), False]
        pauses = self._pauses(spans)
        for turn in range(len(own) + 1):
            yield from pauses[turn]
            if turn < len(own):
                if not chained[turn]:
                    yield self._getting_off(own[turn])
                yield from self._on_foot(own[turn], own[turn + 1] if chained[turn + 1] else None)
        if (not own or spans[-1][1] != self.last) and not self._ends_with_the_break:
            place = self.places.of_call[self.last]
            times = self.timeline.calls[self.last]
            yield Step(place, self.places.calls[self.last].at, *times, self.say.ride(place), (DAY_ENDS,))

    def _pauses(self, spans: list[tuple[int, int]]) -> defaultdict[int, list[Step]]:
        """A helper's steps for the reloads and the break, by how many of their outings come before."""
        pauses = defaultdict(list)
        for call in self.reloads:
            step = Step(0, None, self.timeline.calls[call].arrives, self._loaded(call), self._riding(call))
            pauses[sum(rejoin < call for _, rejoin in spans)].append((call, step.then(self._reloading(call))))
        if rest := self.timeline.break_:
            turn = sum(rejoin <= rest.call for _, rejoin in spans)
            stays = self.rests_at in self.reloads or (turn > 0 and spans[turn - 1][1] == self.rests_at)
            pauses[turn].append((rest.call, self._resting(rest, stays)))
        in_order = {turn: sorted(own, key=lambda pause: pause[0]) for turn, own in pauses.items()}
        return defaultdict(list, {turn: [step for _, step in own] for turn, own in in_order.items()})

    def _riding(self, call: int, stays: bool = False) -> Leg:
        number = self.step_of[call]
        how = self.say.stay if stays else self.say.start if number == 1 else self.say.ride
        return how(self.places.of_call[call], f" (the driver's step {number})")

    def _reloading(self, call: int) -> str:
        time = self.say.lasting(self.plan.reload or 0.0)
        unload = "Unload what was picked up, and load" if self.say.picks_up else "Load"
        return f"{unload} for trip {self.reloads.index(call) + 2} ({time})."

    def _loaded(self, call: int) -> float:
        return self.timeline.calls[call].arrives + (self.plan.reload or 0.0)

    def _resting(self, rest: BreakTimes, stays: bool) -> Step:
        assert self.rests_at is not None
        place = self.places.of_call[self.rests_at]
        step = Step(
            place, self.places.calls[self.rests_at].at, rest.ready, rest.ends, self._riding(self.rests_at, stays)
        )
        return step.then(*self._rest(rest), DAY_ENDS * self._ends_with_the_break)

    @property
    def _ends_with_the_break(self) -> bool:
        return self.timeline.break_ is not None and self.timeline.break_.call >= self.last

    def _rest(self, rest: BreakTimes) -> list[str]:
        wait = [f"Wait until {self.say.at(rest.starts)}."] * self.say.notices(rest.starts - rest.ready)
        late = f", {words.miss(self.instance, rest.late)} late" if rest.late else ""
        return [*wait, f"Take the break ({words.exactly(self.instance, self.plan.break_)}){late}."]

    def _getting_off(self, position: int) -> Step:
        outing = self.plan.outings[position]
        times = self.timeline.outings[position]
        leave = calls_of(outing)[0]
        leg = self._riding(leave, stays=leave in self.reloads)
        step = Step(self.places.of_call[leave], outing.leave, times.starts, times.sets_off, leg, meeting=True)
        return step.then(self.say.parcels(outing))

    def _to_the_stops(self, position: int) -> Iterator[Step]:
        outing = self.plan.outings[position]
        path = self.places.path(outing)
        now = self.timeline.outings[position].sets_off
        for here, there, stop in zip(path, path[1:], outing.serve, strict=False):
            arrives = now + self.instance.travel.walk.item(here, there)
            service = self.say.services[stop]
            now = service[1]
            yield Step(there, stop, arrives, now, self._walk(here, there), tuple(self.say.serve(there)), service)

    def _on_foot(self, position: int, following: int | None) -> Iterator[Step]:
        yield from self._to_the_stops(position)
        outing = self.plan.outings[position]
        returns = self.timeline.outings[position].returns
        *_, last, place = self.places.path(outing)
        leave, rejoin = calls_of(outing)
        due, leaves = self.timeline.calls[rejoin]
        remark = "" if rejoin == leave else f" (the driver's step {self.step_of[rejoin]})"
        said = [self.say.meeting_the_truck(place, returns, due, remark)]
        if following is None and (rest := self.timeline.break_) and rest.call >= rejoin == self.rests_at:
            leaves = rest.ready
        elif following is None:
            said.append(DAY_ENDS if rejoin == self.last else "Get on.")
        else:
            said.append(self.say.parcels(self.plan.outings[following]))
            leaves = self.timeline.outings[following].sets_off
        yield Step(place, outing.rejoin, returns, leaves, self._walk(last, place), tuple(said), meeting=True)

    def _walk(self, here: int, there: int, back: bool = False) -> Leg:
        return self.say.walk(here, there, self.instance.travel.walk.item(here, there), back)
