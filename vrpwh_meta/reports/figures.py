"""A result's headline and figures, for the terminal and the page."""

import math
from collections.abc import Sequence

from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.cargo import picked_up_in_all
from vrpwh_meta.itinerary.crew import crew_figures
from vrpwh_meta.itinerary.distance import driven
from vrpwh_meta.itinerary.turns import turning
from vrpwh_meta.problem.plan import DRIVER, Outing, meets_bound
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import counted


def headline(result: Result) -> str:
    """What the helpers save. They get no credit for what re-ordering alone would."""
    one, time = result.plan.helpers == 1, result.helper_saving
    if time is None or not result.plan.helpers:
        return f"The day takes {words.duration(result.instance, result.makespan)}"
    crew = "A helper" if one else f"{result.plan.helpers} helpers"
    if not words.is_loss(result, time):
        return f"{crew} save{'s' * one} {words.saving(result, time)}"
    gain = f", and cut{'s' * one} the lateness" if result.lateness < result.alone_lateness else ""
    return f"{crew} add{'s' * one} {words.saving(result, -time)}{gain}"


def reordering(result: Result) -> str:
    """The other saving of a free order, to follow the headline."""
    if (time := result.reordering_saving) is None:
        return f"There is no day without a helper to compare it with, since {_never(result)}"
    if words.is_loss(result, time):
        cause = "Minding the windows" if result.instance.windows else "The best order with no helper"
        return f"{cause} adds {words.saving(result, -time)} to the listed order"
    how = "Re-ordering and the driver's loops save" if result.plan.driver_loops else "Re-ordering alone saves"
    return f"{how} {words.saving(result, time)}"


def figures(result: Result, day: str = "Makespan") -> dict[str, str]:
    """The headline figures, by label. `day` is the label for the makespan."""
    instance, plan = result.instance, result.plan
    restarts = f", {counted(len(result.restarts), 'restart')}" if len(result.restarts) > 1 else ""
    return {
        day: _span(result),
        **_savings(result),
        **_constraints(result),
        **_punctuality(result),
        "Lower bound": f"{words.duration(instance, result.lower_bound)} ({_proof(result)})",
        **_work(result),
        "Search": f"{plan.run['method']}, {result.seconds:.2f} s{restarts}{', interrupted' * result.interrupted}",
    }


def day_figures(result: Result) -> dict[str, str]:
    """Those that say what the day is like, and nothing of savings or the search."""
    return {"Day": _span(result), **_punctuality(result), **_work(result)}


def _span(result: Result) -> str:
    instance = result.instance
    day = f"{words.moment(instance, 0, short=True)} to {words.moment(instance, result.makespan, short=True)}"
    return words.duration(instance, result.makespan) + ("" if instance.depart is None else f", from {day}")


def _work(result: Result) -> dict[str, str]:
    plan = result.plan
    helped = [outing for outing in plan.outings if outing.helper != DRIVER]
    return {
        **_haulage(result),
        "Waiting": _waiting(result),
        **turning(result),
        **({"Outings": _serving(helped)} if plan.helpers else {}),
        **({"Driver's loops": _serving(plan.loops)} if plan.driver_loops else {}),
        **crew_figures(result),
    }


def _haulage(result: Result) -> dict[str, str]:
    found = {}
    if (distance := driven(result)) is not None:
        found["Driven"] = f"{distance}{', estimated from straight lines' * distance.estimated}"
    if reloads := [span.start for span in result.timeline.driver if span.kind == "reload"]:
        found["Reloads"] = f"at {words.listed([words.minute(result.instance, time) for time in reloads])}"
    if result.pickups:
        found["Pickups"] = picked_up_in_all(result)
    return found


def _serving(outings: Sequence[Outing]) -> str:
    return f"{len(outings):,}, serving {counted(sum(len(outing.serve) for outing in outings), 'stop')}"


def _savings(result: Result) -> dict[str, str]:
    instance = result.instance
    baseline = words.duration(instance, result.baseline)
    if not words.free_order(result):
        return {"With no helper": baseline, "Saving": words.saving(result)}
    listed = {"Listed order, no helper": baseline + ", windows aside" * (instance.windows is not None)}
    if result.alone is None or result.reordering_saving is None or result.helper_saving is None:
        return {"With no helper": f"there is no such day, since {_never(result)}"}
    late = f", with {words.miss(instance, result.alone_lateness)} of lateness" if result.alone_lateness else ""
    for_windows = instance.windows is not None and words.is_loss(result, result.reordering_saving)
    for_punctuality = result.lateness < result.alone_lateness and words.is_loss(result, result.helper_saving)
    helpers = "the helper" + "s" * (result.plan.helpers > 1)
    span = result.problem.break_span
    skips_the_break = span is not None and result.timeline.break_ is None and result.alone > span[1]
    why = ", to be less late" * for_punctuality + ", counting a break that is no longer due" * skips_the_break
    by_helpers = {f"Saved by {helpers}": words.saving(result, result.helper_saving) + why}
    unaided = words.saving(result, result.reordering_saving) + ", to mind the windows" * for_windows
    return {
        **listed,
        "Best order found, no helper": words.duration(instance, result.alone) + late,
        f"Saved by {words.without_help(result)}": unaided,
        **(by_helpers | {"Saved by both": words.saving(result)} if result.plan.helpers else {}),
    }


def _never(result: Result) -> str:
    count = int(result.problem.out_of_drivers_reach.sum())
    return "the driver never parks" + f" at {counted(count, 'stop')}" * (count < len(result.instance))


def _constraints(result: Result) -> dict[str, str]:
    found = {}
    for name, value in result.excess.items():
        if (price := result.plan.run["constraints"][name]["price"]) is None:
            found[f"Constraint {name}"] = f"exceeded by {value:,.6g}" if value else "met"
        else:
            counts = words.duration(result.instance, price * value) if value < math.inf else "more than any day"
            found[f"Cost {name}"] = f"{value:,.6g}, which ranks as {counts} and is no part of the day"
    return found


def _punctuality(result: Result) -> dict[str, str]:
    instance, timeline, found = result.instance, result.timeline, {}
    if instance.windows is None:
        return {}
    for label, misses in ("Late", timeline.late), ("Early", timeline.early):
        if misses:
            total = f", {words.miss(instance, sum(misses.values()))} in all" if len(misses) > 1 else ""
            found[label] = f"{counted(len(misses), 'stop')}{total}: {words.worst_misses(instance, misses, 3)}"
    return found or {"Windows": f"all kept, at {counted(sum(map(bool, instance.windows)), 'stop')}"}


def _proof(result: Result) -> str:
    if result.optimal:
        return "proven optimal"
    if result.lateness and meets_bound(result.makespan, result.lower_bound):
        return "no plan is shorter, but one may be less late"
    if any(result.excess.values()) and meets_bound(result.makespan, result.lower_bound):
        return "no plan is shorter, but one may suit the constraints better"
    gap = f"{max(result.gap, 1e-4):.2%}"
    if result.loose_bound:
        return f"loose, so the gap{f' of {gap}' if result.lower_bound else ''} says little about the plan"
    return f"gap {gap}"


def _waiting(result: Result) -> str:
    timeline = result.timeline
    waits = {"driver": timeline.driver_waiting}
    waits |= {"helper" + "s" * (result.plan.helpers > 1): timeline.helper_waiting} if result.plan.helpers else {}
    least = 0.5 if result.instance.time_unit else 0.0
    waits |= {"for windows": timeline.window_waiting} if timeline.window_waiting > least else {}
    return ", ".join(f"{label} {words.duration(result.instance, time)}" for label, time in waits.items())
