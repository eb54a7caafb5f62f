"""An instance together with the terms on which its helpers work."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.problem.durations import NEVER, clock_span, next_span
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import DEFAULT_RULE, FREE_RULE, RULES, Rule, Traits
from vrpwh_meta.problem.setups import with_windows_before_setup
from vrpwh_meta.problem.terms import (
    DEFAULTS,
    FREE_TERMS,
    MAX_HELPERS,
    TERMS,
    CrewTerms,
    RuleName,
    Terms,
    flag_of,
    key_of,
    terms_of,
)
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import listing

__all__ = ["MAX_HELPERS", "TERMS", "Problem", "RuleName", "Terms", "terms_of"]


@dataclass(frozen=True)
class Problem(CrewTerms):
    """What a method solves. A limit of None is the instance's own, or else no limit.

    Attributes:
        helpers: Under a free order it may be 0, for a lone driver.
        carry: The most stops in one outing, and `carry_load` the most load.
        handover: The time that a helper spends at the truck before each outing.
        park: The time to park at a stop that has none of its own. Infinity is never.
        max_outing: The most walking and serving in one outing.
        max_walk: The most walking of each person in the day.
        break_: How long the crew rests, or 0.
        break_window: When the break may start, in seconds since midnight.
        shift: The longest day.
        driver_loops: Whether the driver may walk loops from the parked truck, within the limits of an outing.
    """

    instance: Instance
    rule: Rule = DEFAULT_RULE
    helpers: int = 1

    def __post_init__(self) -> None:
        if not (isinstance(self.rule, str) and self.rule in RULES):
            raise InputError(f"unknown rule {self.rule!r}; choose from: {', '.join(RULES)}")
        if not (isinstance(self.helpers, Integral) and 0 <= self.helpers <= MAX_HELPERS):
            raise InputError(f"helpers must be a whole number from 0 to {MAX_HELPERS}, not {self.helpers!r}")
        if not (self.carry is None or (isinstance(self.carry, Integral) and self.carry >= 1)):
            raise InputError(f"carry must be a whole number of at least 1, not {self.carry!r}")
        for name in "handover", "carry_load", "park", "max_outing", "max_walk", "break_", "shift":
            amount = getattr(self, name)
            special = (amount is None and DEFAULTS[name] is None) or (name == "park" and amount == NEVER)
            if not (special or (isinstance(amount, Real) and 0 <= float(amount) < math.inf)):
                raise InputError(f"{name} must be finite and not negative, not {amount!r}")
        if self.traits.free_order:
            self._adopt_the_instances_terms()
            self._require_all_times()
            self._require_a_time_for_the_break()
            self._require_parking_for_loops()
        else:
            self._require_a_fixed_route()
            self._count_parking_as_service()

    @property
    def traits(self) -> Traits:
        """What the rule allows."""
        return RULES[self.rule]

    @cached_property
    def parking(self) -> Floats:
        """The driver's time to park at each stop. Infinity is never."""
        times, own = np.full(len(self.instance), float(self.park)), self.instance.park
        if own is not None:
            times = np.where(np.isnan(own), times, own)
        times.flags.writeable = False
        return times

    @cached_property
    def out_of_drivers_reach(self) -> NDArray[np.bool_]:
        """By stop: whether the driver can never park there, and cannot walk to it from anywhere else."""
        never = self.parking == NEVER
        if not (self.driver_loops and never.any()):
            return never
        instance = self.instance
        walk = instance.travel.walk
        bases = np.ones(len(walk), bool)
        bases[1 : len(instance) + 1] = ~never
        loop = (walk + walk.T)[bases, 1 : len(instance) + 1].min(axis=0) + instance.service
        too_much = loop == math.inf
        too_much |= False if self.max_outing is None else loop > self.max_outing
        too_much |= False if self.carry_load is None else np.greater(instance.load, self.carry_load)  # type: ignore[arg-type]
        return never & too_much

    @property
    def needs_a_helper(self) -> bool:
        """Whether some stop is out of the driver's reach, so that there is no day without a helper."""
        return bool(self.out_of_drivers_reach.any())

    @cached_property
    def break_span(self) -> tuple[float, float] | None:
        """When the break may start, in time since the departure, or None with no break. It may open before 0."""
        if not self.break_ or self.instance.depart is None:
            return None
        with located("break_window"):
            return next_span(clock_span(self.break_window), self.instance.depart)

    @property
    def longest_day(self) -> float | None:
        """The makespan beyond which there is overtime: the shift, or else the depot's closing."""
        return self.instance.depot_closes if self.shift is None else self.shift

    @cached_property
    def baseline(self) -> float:
        """The makespan of the listed order with no helper, windows aside: with parking, and a break if one is due.

        A stop with no parking counts as if the driver could stop at its door, so that no saving is overstated.
        """
        working = self.instance.baseline + float(self._parking_as_listed().sum())
        return working + (self.break_ if self.break_span is not None and working > self.break_span[1] else 0.0)

    def require_servable(self) -> None:
        """Refuse the stops that are out of the driver's reach, if no helper may serve them either."""
        if not self.needs_a_helper:
            return
        instance = self.instance
        barred = {"there is no helper": np.full(len(instance), not self.helpers)}
        barred["it is marked for the driver only"] = ~instance.eligible
        if self.carry_load is not None and instance.load is not None:
            barred["its load is more than --carry-load"] = instance.load > self.carry_load
        if self.max_outing is not None:
            barred["its service alone is longer than --max-outing"] = instance.service > self.max_outing
        why = "the driver can never park there" + ", nor serve it on a loop within the terms" * self.driver_loops
        for cause, stops in barred.items():
            if names := [instance.ids[stop] for stop in np.flatnonzero(stops & self.out_of_drivers_reach)]:
                raise InputError(
                    f"{instance.name}: nobody can serve {names[0]!r}: {why}, and {cause}"
                    + (f". The same holds for {listing(names[1:])}" if names[1:] else "")
                )

    def require_walks(self) -> None:
        """Refuse loops on a route where nobody can walk from any place to another."""
        if self.driver_loops and len(self.instance) > 1:
            walk = self.instance.travel.walk
            if np.count_nonzero(walk < math.inf) <= len(walk):
                raise InputError(f"{self.instance.name}: --driver-loops needs walk times, and the route has none")

    def _parking_as_listed(self) -> Floats:
        moved = np.append(True, self.instance.drive[1:-1] > 0)
        return np.where(moved & (self.parking < NEVER), self.parking, 0.0)

    def _adopt_the_instances_terms(self) -> None:
        # A window with no length is a break that has been turned off.
        turned_off = {"break_"} if self.break_window is not None else set()
        for name, value in self.instance.terms.items():
            if getattr(self, name) == DEFAULTS[name] and name not in turned_off:
                object.__setattr__(self, name, value)

    def _count_parking_as_service(self) -> None:
        """A fixed order knows no parking, and a stop's own must not be lost."""
        if (instance := with_windows_before_setup(self.instance)).park is not None:
            service = instance.service + self._parking_as_listed()
            assumed = (*instance.assumptions, "Under a fixed order, a stop's own time to park counts as service.")
            object.__setattr__(self, "instance", replace(instance, service=service, park=None, assumptions=assumed))
            del self.__dict__["parking"]

    def _require_all_times(self) -> None:
        name = self.instance.name
        if self.carry_load is not None and self.instance.load is None:
            raise InputError(f"{name}: --carry-load needs a load for each stop. Name it with --column load=HEADER")
        self.instance.travel  # noqa: B018 - It raises if there is no way to get the times.

    def _require_a_time_for_the_break(self) -> None:
        if self.break_ and self.break_window is None:
            raise InputError("--break needs the times between which it may start, as in --break-window 11:30-13:30")
        if self.break_ and self.break_span is None:
            raise InputError(f"{self.instance.name}: --break needs a known departure. Give one, as in --depart 08:00")

    def _require_parking_for_loops(self) -> None:
        if self.driver_loops and self.park == NEVER:
            raise InputError("--driver-loops needs a truck that can park, so it cannot go with --park never")

    def _require_a_fixed_route(self) -> None:
        if not self.helpers:
            raise InputError(f"--helpers 0 belongs to --rule {FREE_RULE}, and the rule is {self.rule}")
        for name in FREE_TERMS:
            if getattr(self, name) != DEFAULTS[name]:
                raise InputError(f"{flag_of(name)} belongs to --rule {FREE_RULE}, and the rule is {self.rule}")
        if stated := [key_of(name) for name in self.instance.terms]:
            raise InputError(f"{self.instance.name}: it has a {stated[0]} of its own, so it takes --rule {FREE_RULE}")
        if self.instance.park is not None and self.needs_a_helper:
            name = self.instance.ids[int(np.argmax(self.parking))]
            raise InputError(
                f"{self.instance.name}: the driver can never park at {name!r}, so it takes --rule {FREE_RULE}"
            )
        if leg := self.instance.undrivable_leg:
            raise InputError(f"{self.instance.name}: the truck has no way {leg}, so it takes --rule {FREE_RULE}")
