"""What a step is, and the sentences that steps have under any rule."""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import NamedTuple

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.cargo import delivers, delivery, pickup_in_words
from vrpwh_meta.itinerary.details import ADDRESS, details_at
from vrpwh_meta.itinerary.workday import Workday
from vrpwh_meta.problem.plan import Outing
from vrpwh_meta.problem.streets import Stretch
from vrpwh_meta.support.text import printable

DAY_ENDS = "The day ends here."
SHORT_WAIT = 30.0  # Seconds. A shorter wait is not worth telling anyone of.
SHORT_WALK = 25.0  # Metres. A street that a walker follows for less is only crossed.


class Leg(NamedTuple):
    """How someone gets to a step's place.

    Attributes:
        sentence: As in "Drive to a (4 min)."
        brief: The same beside the place's name, as in "Drive 4 min".
        directions: With a map, a sentence that names the streets.
        path: The places on the way, from end to end, unless the person rides or stays.
    """

    sentence: str = ""
    brief: str = ""
    directions: str = ""
    path: tuple[int, ...] = ()
    on_foot: bool = False


class Step(NamedTuple):
    """One person at one place: how they get there, and what they do. `stop` is None at a depot."""

    place: int
    stop: str | None
    arrives: float
    leaves: float
    leg: Leg
    tasks: tuple[str, ...] = ()
    service: tuple[float, float] | None = None  # When it starts and ends, if this person serves the stop now.
    meeting: bool = False  # Whether a helper leaves or rejoins the truck.
    on_arrival: tuple[str, ...] = ()  # Those of the driver's tasks that tell of helpers.

    @property
    def instruction(self) -> str:
        """All of it in words."""
        return printable(" ".join(filter(None, (self.leg.sentence, self.leg.directions, *self.tasks))))

    def then(self, *tasks: str) -> "Step":
        """The step with more to do."""
        return self._replace(tasks=(*self.tasks, *filter(None, tasks)))


class Narrator:
    """Words one day. For the crew, times of day are `to_the_minute`."""

    def __init__(self, result: Workday, to_the_minute: bool) -> None:
        self._result = result
        self._instance = result.instance
        self._to_the_minute = to_the_minute
        self._places = {stop: place for place, stop in enumerate(result.instance.ids, start=1)}
        spans = [span for day in (result.timeline.driver, *result.timeline.helpers) for span in day]
        self.picks_up = bool(result.pickups)
        self.services = {span.stop: (span.start, span.end) for span in spans if span.kind == "serve"}
        waits = (span for span, then in pairwise(spans) if span.kind == "early" and then.kind == "serve")
        self._openings = {span.stop: span.end for span in waits if self.notices(span.end - span.start)}

    def name(self, place: int) -> str:
        """A stop's address, or else its id."""
        instance = self._instance
        place = min(max(place, not instance.starts_at_depot), len(instance) + instance.ends_at_depot)
        if 1 <= place <= len(instance):
            return details_at(instance, place).get(ADDRESS, instance.ids[place - 1])
        is_another = place and instance.starts_at_depot and words.free_order(self._result)
        return "the end depot" if is_another else "the depot"

    def street(self, place: int) -> str:
        """With a map, where the truck stands for a place, as in " in Mill Lane"."""
        streets = self._instance.streets
        name = "" if streets is None else streets.street(place)
        return f" in {name}" if name else ""

    def lasting(self, time: float) -> str:
        """A length of time."""
        return words.duration(self._instance, time)

    def at(self, time: float) -> str:
        """A moment of the day."""
        return (words.minute if self._to_the_minute else words.moment)(self._instance, time)

    def notices(self, wait: float) -> bool:
        """Whether a wait is long enough to mention."""
        return round(wait) >= SHORT_WAIT if self._instance.time_unit else wait > 1e-9 * self._result.makespan

    def wait(self, time: float) -> list[str]:
        """A wait for nothing in particular."""
        return [f"Wait {self.lasting(time)}."] * self.notices(time)

    def start(self, place: int, remark: str = "") -> Leg:
        """The first of a day."""
        return Leg(f"Start at {self.name(place)}{remark}.", f"Start{remark}")

    def stay(self, place: int, remark: str = "") -> Leg:
        """To the place where one is."""
        return Leg(f"Stay at {self.name(place)}{remark}.", f"Stay{remark}")

    def ride(self, place: int, remark: str = "") -> Leg:
        """A helper's, in the truck."""
        return Leg(f"Ride to {self.name(place)}{remark}.", f"Ride{remark}")

    def drive(self, path: Sequence[int], time: float, turns: Collection[int]) -> Leg:
        """The driver's. `turns` has the positions in the path from which the truck leaves the way it came."""
        via = enumerate(path[1:-1], start=1)
        passed = [self.name(place) + " (turn round there)" * (position in turns) for position, place in via]
        way = f" by way of {', then '.join(passed)}" if passed else ""
        verb = "Turn round, and drive" if 0 in turns else "Drive"
        lasting = self.lasting(time)
        sentence = f"{verb} to {self.name(path[-1])}{way} ({lasting})."
        return Leg(sentence, f"{verb}{self._briefly(time)}{way}", self._turn_by_turn(path), tuple(path))

    def walk(self, here: int, there: int, time: float, back: bool = False) -> Leg:
        """Anyone's on foot. The driver walks `back` to the truck."""
        if here == there and not back:
            return Leg(on_foot=True)
        goal = f"back to the truck at {self.name(there)}{self.street(there)}" if back else f"to {self.name(there)}"
        streets = self._instance.streets
        stretches = () if streets is None else streets.stretches("walk", here, there)
        names = list(dict.fromkeys(own.street for own in stretches if own.street and own.metres >= SHORT_WALK))
        lasting = self.lasting(time)
        brief = f"Walk{self._briefly(time)}" + f" back to the truck{self.street(there)}" * back
        directions = f"Go along {', then '.join(names)}." if names else ""
        return Leg(f"Walk {goal} ({lasting}).", brief, directions, (here, there), on_foot=True)

    def serve(self, place: int) -> list[str]:
        """Any wait for the window, the service, and any pickup."""
        instance = self._instance
        stop = instance.ids[place - 1]
        said = []
        if stop in self._openings:
            to_the_door = instance.streets.door_time(place) if instance.streets and self._to_the_minute else 0.0
            said.append(f"Wait until the window opens at {self.at(self._openings[stop] + to_the_door)}.")
        late = words.unpunctual(instance, self._result.timeline, stop)
        said.append(f"Serve {stop}, {late}." if late else f"Serve {stop}.")
        if (pickup := self._result.pickups.get(stop)) is not None:
            only = "" if delivers(self._result, stop) else " There is nothing to deliver."
            said.append(f"Pick up the goods ({pickup_in_words(pickup)}).{only}")
        return said

    def parcels(self, outing: Outing) -> str:
        """What to take along."""
        if not (stops := [stop for stop in outing.serve if delivers(self._result, stop)]):
            return "Set off with no parcels."
        load = sum(delivery(self._result, self._places[stop]) or 0.0 for stop in stops)
        total = "" if self._instance.load is None else f" (load {words.amount(load)})"
        return f"Take the parcels for {words.listed(stops)}{total}."

    def setting_off(self, outing: Outing, meeting: str) -> str:
        """A helper's outing as the driver sees it begin. `meeting` says how it ends."""
        errand = f" to serve {words.listed(outing.serve)}" if outing.serve else ""
        return f"{self._who(outing)} sets off{errand}, and {meeting}."

    def coming_back(self, outing: Outing, returns: float, arrives: float, comes: str = "meets you here") -> str:
        """And as the driver, who `arrives` at some time, sees it end."""
        who = self._who(outing)
        return f"{who} is waiting here." if returns <= arrives else f"{who} {comes} at {self.at(returns)}."

    def meeting_the_truck(self, place: int, returns: float, due: float, remark: str) -> str:
        """The same as the helper sees it."""
        truck = f"the truck{self.street(place)}"
        if self.notices(due - returns):
            return f"Wait for {truck}, due at {self.at(due)}{remark}."
        return f"Meet {truck}{remark}."

    def _briefly(self, time: float) -> str:
        """Two doors may share a kerb."""
        return f" {self.lasting(time)}" * (time >= (1.0 if self._instance.time_unit else 0.0))

    def _who(self, outing: Outing) -> str:
        return words.subject(outing.helper, self._result.plan.helpers).capitalize()

    def _turn_by_turn(self, path: Sequence[int]) -> str:
        if (streets := self._instance.streets) is None:
            return ""
        phrases: list[str] = []
        last = Stretch("", "", 0.0)
        for stretch in (own for leg in pairwise(path) for own in streets.stretches("drive", *leg)):
            if stretch.turn:
                phrases.append(f"{stretch.turn} into {stretch.street}" if stretch.street else stretch.turn)
            elif stretch.street not in ("", last.street):
                phrases.append(f"{'on into' if phrases else 'along'} {stretch.street}")
            last = stretch
        return f"The way: {', '.join(phrases)}." if phrases else ""
