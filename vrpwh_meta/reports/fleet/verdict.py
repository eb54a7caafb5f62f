"""The answer to "do helpers pay here?", in one sentence. They get credit only against the best fleet without any."""

from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.result import Figures, FleetResult
from vrpwh_meta.itinerary import words
from vrpwh_meta.support.text import counted

NOISE = 0.01  # Two seeds of the search differ by about so much.


def verdict(result: FleetResult) -> str:
    """The sentence."""
    plan, alone = result.figures, result.alone
    if alone is None:
        return "Helpers are needed here: the driver cannot serve some stops, so there is no fleet without them."
    if not result.problem.seats:
        return "No helper was allowed, so this run does not say whether helpers pay."
    if not result.fleet.run["conclusive"] or (result.interrupted and not plan.helpers):
        return "The search ended too soon for a fair comparison, so it does not say whether helpers pay."
    if not plan.helpers:
        return f"Helpers do not pay here: no fleet with one was found that beats {counted(plan.trucks, 'lone driver')}."
    crew = f"with {counted(plan.helpers, 'helper')}"
    if mended := _mended(result, plan, alone):
        cost = "" if plan.cost is None else f", and the cost is {money(plan.cost)} against {money(alone.cost)}"
        return f"Helpers are worth having here: {crew} {mended}{cost}."
    if result.problem.aim is Aim.COST and plan.cost is not None and alone.cost is not None:
        share = 1 - plan.cost / alone.cost if alone.cost else 0.0
        before, after = (f"{money(own.cost)} with {counted(own.trucks, 'truck')}" for own in (alone, plan))
        change = f"{crew} the cost falls by {share:.1%}, from {before} to {after}"
        if share < NOISE:
            return f"Helpers barely pay here: {change}, which is within the search's own noise."
        return f"Helpers pay here: {change}."
    saved = f"Helpers save time here: {crew} {_saved(result, plan, alone)}"
    if plan.cost is None:
        return f"{saved}, but only costs can say whether that pays."
    return f"{saved}, and the cost is {money(plan.cost)} against {money(alone.cost)}."


def money(cost: float | None) -> str:
    """A cost, in no currency."""
    return "" if cost is None else f"{cost:,.2f}"


def _mended(result: FleetResult, plan: Figures, alone: Figures) -> str:
    if plan.unserved < alone.unserved:
        return f"the fleet serves {counted(alone.unserved - plan.unserved, 'more stop')}"
    if (after := plan.lateness + plan.overtime) < (before := alone.lateness + alone.overtime) * (1 - 1e-9):
        return f"lateness and overtime fall {_from_to(result, before, after)}"
    return "the constraints are better met" if plan.excess < alone.excess else ""


def _saved(result: FleetResult, plan: Figures, alone: Figures) -> str:
    if result.problem.aim is Aim.LONGEST:
        return f"the longest day falls {_from_to(result, alone.longest, plan.longest)}"
    if plan.trucks < alone.trucks:
        return f"it takes {counted(plan.trucks, 'truck')} in place of {alone.trucks:,}"
    return f"the trucks' time falls {_from_to(result, alone.time, plan.time)}"


def _from_to(result: FleetResult, before: float, after: float) -> str:
    blank = result.problem.pool.blank
    return f"from {words.miss(blank, before)} to {words.miss(blank, after) if after else 'none'}"
