"""A fleet's plan: a whole plan for each truck."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.problem.plan import DRIVER, Plan
from vrpwh_meta.support.text import counted
from vrpwh_meta.support.tuples import WithExtras

ChangeKind = Literal["new", "cancelled", "moved", "truck gained", "truck lost", "helpers gained", "helpers lost"]


def by_helpers(plan: Plan) -> list[str]:
    """The stops that a truck's helpers serve."""
    return [stop for outing in plan.outings if outing.helper != DRIVER for stop in outing.serve]


class _TruckPlan(NamedTuple):
    plan: Plan
    name: str
    vehicle: str = ""


class TruckPlan(WithExtras, _TruckPlan):
    """One truck's plan, with the truck's name, and its vehicle's name if the input names vehicles.

    It also has `delay`: how much later the truck leaves than it may, where there is no clock for its plan to tell that.
    """

    _extras = ("delay",)
    delay: float = 0.0

    @property
    def stops(self) -> list[str]:
        """Those that the crew serves, as often as it does."""
        return [*self.plan.driver, *(stop for outing in self.plan.outings for stop in outing.serve)]


def duty_of(pool: Pool, truck: TruckPlan) -> Duty:
    """A truck's stops in the order of the day, as far as its calls tell it."""
    plan, served = truck.plan, set(truck.stops)
    at_call: dict[int, list[str]] = {number: [call.at or ""] for number, call in enumerate(plan.truck or ())}
    for outing in plan.outings:
        at_call.setdefault((outing.calls or (0, 0))[0], []).extend(outing.serve)
    in_order = [*(stop for stops in at_call.values() for stop in stops if stop in served), *truck.stops]
    vehicle = next((number for number, own in enumerate(pool.vehicles) if truck.vehicle in own.names), 0)
    return Duty(tuple(dict.fromkeys(in_order)), plan.helpers, vehicle)


class Change(NamedTuple):
    """One difference from the start.

    Attributes:
        stop: The stop that is new, cancelled or moved.
        truck: The truck that has the stop now, or the one that the change is about. None is no truck.
        was: The truck that had the stop in the start.
        helpers: How many the truck gained or lost.
    """

    kind: ChangeKind
    stop: str | None = None
    truck: str | None = None
    was: str | None = None
    helpers: int | None = None

    def __str__(self) -> str:
        helpers = counted(self.helpers or 0, "helper")
        sentences = {
            "new": f"{self.stop} is new, and " + (f"goes to {self.truck}" if self.truck else "is unserved"),
            "cancelled": f"{self.stop} is cancelled" + (f", and comes off {self.was}" if self.was else ""),
            "moved": f"{self.stop} moves from {self.was or 'the unserved'} to {self.truck or 'the unserved'}",
            "truck gained": f"{self.truck} is added",
            "truck lost": f"{self.truck} does not go out",
            "helpers gained": f"{self.truck} gains {helpers}",
            "helpers lost": f"{self.truck} loses {helpers}",
        }
        return sentences[self.kind]


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """The contents of a fleet's file. One written by hand needs only `trucks`.

    Attributes:
        depart: When all trucks leave, if that was set and is not the input's own time.
        alone: The figures of the best fleet found with no helper, and `given` those of the input's own routes.
        alone_trucks: That fleet's trucks, unless the plan has no helper itself.
        changes: How it differs from the fleet that its search started from. None if there was none.
    """

    trucks: tuple[TruckPlan, ...] = field(repr=False)
    unserved: tuple[str, ...] = ()
    terms: FleetTerms = field(default_factory=FleetTerms)
    depart: float | None = None
    cost: float | None = None
    alone: Mapping[str, Any] | None = None
    given: Mapping[str, Any] | None = None
    run: Mapping[str, Any] = field(default_factory=dict, repr=False)
    alone_trucks: tuple[TruckPlan, ...] = field(default=(), repr=False)
    changes: tuple[Change, ...] | None = field(default=None, repr=False)
