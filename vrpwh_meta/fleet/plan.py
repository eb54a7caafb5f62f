"""A fleet's plan: a whole plan for each truck."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.problem.plan import DRIVER, Plan


def by_helpers(plan: Plan) -> list[str]:
    """The stops that a truck's helpers serve."""
    return [stop for outing in plan.outings if outing.helper != DRIVER for stop in outing.serve]


class TruckPlan(NamedTuple):
    """One truck's plan, with the truck's name, and its vehicle's name if the input names vehicles."""

    plan: Plan
    name: str
    vehicle: str = ""

    @property
    def stops(self) -> list[str]:
        """Those that the crew serves, as often as it does."""
        return [*self.plan.driver, *(stop for outing in self.plan.outings for stop in outing.serve)]


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """The contents of a fleet's file. One written by hand needs only `trucks`.

    Attributes:
        depart: When all trucks leave, if that was set and is not the input's own time.
        alone: The figures of the best fleet found with no helper, and `given` those of the input's own routes.
        alone_trucks: That fleet's trucks, unless the plan has no helper itself.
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
