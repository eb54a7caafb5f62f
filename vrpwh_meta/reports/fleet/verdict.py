"""What helpers bring, in a few sentences. They get credit only against the best fleet without any.

Only a fleet with costs can say whether they pay.
"""

import math

from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.result import Figures, FleetResult
from vrpwh_meta.fleet.terms import HOUR
from vrpwh_meta.itinerary import words
from vrpwh_meta.support.text import counted

NOISE = 0.01  # Two seeds of the search differ by about so much.


def verdict(result: FleetResult) -> str:
    """The finding, and where helpers lower the cost, the wage up to which they do."""
    plan = result.figures
    alone = result.alone
    by_cost = result.problem.aim is Aim.COST
    whether = "whether helpers pay" if by_cost else "whether helpers save time"
    if alone is None:
        return "Helpers are needed here: the driver cannot serve some stops, so there is no fleet without them."
    if not result.problem.seats:
        return f"No helper was allowed, so this run does not say {whether}."
    if not _is_conclusive(result):
        return f"The search ended too soon for a fair comparison, so it does not say {whether}."
    if not plan.helpers:
        finding = "Helpers do not pay here" if by_cost else "Helpers save no time here"
        return f"{finding}: no fleet with one was found that beats {counted(plan.trucks, 'lone driver')}."
    crew = f"with {counted(plan.helpers, 'helper')}"
    costs = "" if plan.cost is None else f", and the cost is {money(plan.cost)} against {money(alone.cost)}"
    if mended := _mended(result, plan, alone):
        return f"Helpers are worth having here: {crew} {mended}{costs}."
    if result.problem.change_cost and not _is_ahead(result, plan, alone):
        return (
            f"This run does not say {whether}: the plan keeps close to the start{costs}. "
            "The fleet with no helper does at least as well, but it may move any stop to another truck."
        )
    if by_cost:
        return " ".join([_cost_change(plan, alone, crew), *_hiring(result, plan, alone)])
    return f"Helpers save time here: {crew} {_saved(result, plan, alone)}{costs}."


def break_even_wage(result: FleetResult) -> float | None:
    """What a helper's hour would have to cost for the plan to cost as much as the fleet with no helper.

    None unless the cost is the aim, the plan has helpers, and the two fleets differ in nothing that counts for more.
    """
    plan = result.figures
    alone = result.alone
    hours = _helpers_hours(result)
    if result.problem.aim is not Aim.COST or alone is None or alone.cost is None or plan.cost is None or not hours:
        return None
    if not _is_conclusive(result) or _mended(result, plan, alone) or plan.cost >= alone.cost:
        return None
    return (result.problem.terms.helper_cost or 0.0) + (alone.cost - plan.cost) / hours


def money(cost: float | None) -> str:
    """A cost, in no currency."""
    return "" if cost is None else f"{cost:,.2f}"


def _is_conclusive(result: FleetResult) -> bool:
    return result.fleet.run["conclusive"] and not (result.interrupted and not result.figures.helpers)


def _is_ahead(result: FleetResult, plan: Figures, alone: Figures) -> bool:
    """Whether the plan is better by the aim, whatever it changes of the start."""
    fields = {Aim.COST: ["cost"], Aim.TRUCKS: ["trucks", "time"], Aim.LONGEST: ["longest"]}[result.problem.aim]
    return [getattr(plan, field) for field in fields] < [getattr(alone, field) for field in fields]


def _helpers_hours(result: FleetResult) -> float:
    return math.fsum(day.helpers * day.length for day in result.days) / HOUR


def _cost_change(plan: Figures, alone: Figures, crew: str) -> str:
    share = 1 - (plan.cost or 0.0) / alone.cost if alone.cost else 0.0
    before, after = (f"{money(own.cost)} with {counted(own.trucks, 'truck')}" for own in (alone, plan))
    change = f"{crew} the cost falls by {share:.1%}, from {before} to {after}"
    if share < 0:
        return f"Helpers only lower the constraints' penalty here: {crew} the cost rises from {before} to {after}."
    if share < NOISE:
        return f"Helpers barely pay here: {change}, which is within the search's own noise."
    return f"Helpers pay here: {change}."


def _hiring(result: FleetResult, plan: Figures, alone: Figures) -> list[str]:
    if (wage := break_even_wage(result)) is None:
        return []
    unpaid = ["No wage was given, so that counts them as unpaid."] * (result.problem.terms.helper_cost is None)
    hours = words.duration(result.problem.pool.blank, HOUR * _helpers_hours(result))
    above = ["Above that wage, a fleet with fewer helpers may still pay."] * (plan.helpers > 1)
    return [
        *unpaid,
        f"They stop paying at a wage of {money(wage)} an hour, "
        f"where their {hours} in this plan make it cost {money(alone.cost)} too.",
        *above,
    ]


def _mended(result: FleetResult, plan: Figures, alone: Figures) -> str:
    served_alone = [truck.stops for truck in result.fleet.alone_trucks]
    if result.rank.priority < result.problem.rank([], served_alone).priority and plan.unserved >= alone.unserved:
        return "the fleet serves stops of a higher priority"
    if plan.unserved < alone.unserved:
        return f"the fleet serves {counted(alone.unserved - plan.unserved, 'more stop')}"
    if plan.excess < alone.excess:
        return "the constraints are better met"
    if (after := plan.lateness + plan.overtime) < (before := alone.lateness + alone.overtime) * (1 - 1e-9):
        return f"lateness and overtime fall {_from_to(result, before, after)}"
    return ""


def _saved(result: FleetResult, plan: Figures, alone: Figures) -> str:
    if result.problem.aim is Aim.LONGEST:
        return f"the longest day falls {_from_to(result, alone.longest, plan.longest)}"
    if plan.trucks < alone.trucks:
        return f"it takes {counted(plan.trucks, 'truck')} in place of {alone.trucks:,}"
    return f"the trucks' time falls {_from_to(result, alone.time, plan.time)}"


def _from_to(result: FleetResult, before: float, after: float) -> str:
    blank = result.problem.pool.blank
    return f"from {words.miss(blank, before)} to {words.miss(blank, after) if after else 'none'}"
