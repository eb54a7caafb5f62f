"""What an itinerary is read from."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.timeline import Timeline


class Pickup(NamedTuple):
    """What is picked up at a stop, by measure. `delivery` is the load that is brought there, or None if nothing is."""

    amounts: Mapping[str, float]
    delivery: float | None


class Workday(Protocol):
    """A plan with its replay. A `Result` is one, and says what these mean."""

    @property
    def instance(self) -> Instance: ...

    @property
    def problem(self) -> Problem: ...

    @property
    def plan(self) -> Plan: ...

    @property
    def timeline(self) -> Timeline: ...

    @property
    def pickups(self) -> Mapping[str, Pickup]: ...

    @property
    def makespan(self) -> float: ...

    @property
    def baseline(self) -> float: ...

    @property
    def saving(self) -> float: ...
