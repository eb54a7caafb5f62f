"""How a fleet stands up when things take longer or shorter than planned. Each crew keeps to its plan."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from vrpwh_meta.fleet.checker import day_of, problem_in, with_its_own_terms
from vrpwh_meta.fleet.duty import Day
from vrpwh_meta.fleet.plan import Fleet, TruckPlan, duty_of
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.problem.checker import problem_of
from vrpwh_meta.problem.variation import Variation, days_for, vary


class VariedTruck(NamedTuple):
    """One truck's replays. `days` are in the order of their draws, and `slow_walks` is the day with those."""

    name: str
    variation: Variation
    days: list[Day]
    slow_walks: Day


@dataclass(frozen=True)
class FleetVariation:
    """What many replays of a fleet found."""

    problem: FleetProblem
    trucks: list[VariedTruck]

    @property
    def days(self) -> list[tuple[Day, ...]]:
        """For each draw, all the trucks' days."""
        return list(zip(*(truck.days for truck in self.trucks), strict=True))


def vary_fleet(pool: Pool, fleet: Fleet, spread: float, seed: int = 0) -> FleetVariation:
    """Replay a legal fleet as `vary` does a plan. Each truck has draws of its own."""
    problem = problem_in(pool, fleet)
    trucks = [
        _varied(problem, fleet, truck, spread, seed * len(fleet.trucks) + number)
        for number, truck in enumerate(fleet.trucks)
    ]
    return FleetVariation(problem, trucks)


def _varied(problem: FleetProblem, fleet: Fleet, truck: TruckPlan, spread: float, seed: int) -> VariedTruck:
    duty = duty_of(problem.pool, truck)
    plan = replace(with_its_own_terms(problem, truck.plan, duty), run=fleet.run)
    own = problem_of(problem.pool.route(duty, truck.name, truck.delay), plan)
    figures = partial(day_of, problem, duty, truck)
    days: list[Day] = []
    count = days_for(len(problem.pool))
    variation = vary(own, plan, spread, seed, count, lambda timeline: days.append(figures(timeline)))
    return VariedTruck(truck.name, variation, days, figures(variation.slow_walks))
