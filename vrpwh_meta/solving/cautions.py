"""What a user must hear about a plan before relying on it."""

from collections.abc import Iterable, Iterator

import numpy as np

from vrpwh_meta.errors import warn
from vrpwh_meta.itinerary.effort import longest_walk, outing_sizes, walks
from vrpwh_meta.problem.durations import NEVER
from vrpwh_meta.problem.plan import DRIVER
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.rounding import overrun
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.solving.burden import heavy_outing
from vrpwh_meta.solving.departure import Leaving, slack
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import counted

MOST_NAMED = 20
# What no person would accept, unless the user's own terms allow it. The times are in seconds.
MOST_STOPS, LONGEST_OUTING, LONGEST_WALK = 10, 3600.0, 2.5 * 3600
LONG_WAIT = 900.0
SLOW_PARKING = 60.0  # Below this, loops save a driver next to nothing.
LONGEST_DAY = 14 * 3600.0  # Beyond it a route is plainly a pool. Beyond a whole day, its reader has said so.
ESTIMATED = (
    "the drive times between stops are estimated from straight lines, so a new sequence may be much slower "
    "on the streets. Give --map FILE.osm.pbf, or --drive-matrix"
)


def caution(result: Result, leaving: Leaving) -> None:
    """Warn of missed windows, of times that are only estimates, and of a day that is too much for its crew."""
    _warn_of_times(result)
    suggest_loops(result.problem)
    work = *hard_work(result), *heavy_outing([result])
    for remark in (*_unmet_constraints(result), *_long_days(result), *work, *_long_wait(result, leaving)):
        warn(f"{result.instance.name}: {remark}")


def suggest_loops(problem: Problem) -> None:
    """Point out the driver's loops where parking is slow, and the terms do not allow them."""
    slow = (problem.parking >= SLOW_PARKING) & (problem.parking < NEVER)
    if slow.any() and not problem.driver_loops and problem.park != NEVER:
        warn(
            "parking takes a minute or more, so a real driver would often park once and walk to several stops. "
            "Allow that with --driver-loops"
        )


def _unmet_constraints(result: Result) -> Iterator[str]:
    for name, value in result.excess.items():
        if value and result.plan.run["constraints"][name]["price"] is None:
            yield f"no plan was found that meets every constraint: this one exceeds {name!r} by {value:.6g}"


def _long_days(result: Result) -> Iterator[str]:
    timeline, shift, closes = result.timeline, result.plan.shift, result.instance.depot_closes
    if timeline.break_ is not None and timeline.break_.late:
        yield f"the break starts {_amount(result, timeline.break_.late)} after its window closes"
    span, depart = result.problem.break_span, result.instance.depart or 0.0
    if timeline.break_ is None and span is not None and span[0] > max(DAY / 2, DAY - depart):
        yield "the day has no break, since the truck leaves after the break's window has closed"
    if timeline.overtime:
        limit = "the depot closes" if shift is None else f"the shift of {_length(result, shift)}"
        yield f"the day has {_length(result, timeline.overtime)} of overtime, after {limit}"
    if result.instance.time_unit and result.problem.traits.free_order and LONGEST_DAY < (result.alone or 0) <= DAY:
        yield "a lone driver would take over 14 hours. To divide the stops among trucks, use: vrpwh fleet"
    if shift is not None and closes is not None and (after := overrun(result.makespan, closes)):
        yield f"the truck is back {_length(result, after)} after the depot closes"


def hard_work(result: Result) -> Iterator[str]:
    """What a plan asks of its crew that no person would accept, and the flags that would prevent it."""
    plan, free = result.plan, result.problem.traits.free_order
    if result.instance.time_unit is None or not plan.outings:
        return
    bag_is_set = (plan.carry, plan.carry_load, plan.max_outing) != (None, None, None)
    too_large = [
        size
        for size in outing_sizes(result)
        if (size.stops > MOST_STOPS and not bag_is_set)
        or (size.time > LONGEST_OUTING and size.stops > 1 and plan.max_outing is None and (free or not bag_is_set))
    ]
    crew = "--config typical-crew" if free else f"--config typical-crew, under {FREE_RULE}"
    if too_large:
        stops, load, time = max(too_large, key=lambda size: size.time)
        flags = "--carry N" + (", --carry-load AMOUNT" * bool(load) + " or --max-outing 20min") * free
        yield (
            f"one outing has {counted(stops, 'stop')}{f' and a load of {load:.10g}' if load else ''}, and takes "
            f"{_length(result, time)} on foot. Limit it with {flags}, or give {crew}"
        )
    time, metres, to_doors = longest = longest_walk(result)
    who = "the driver" if walks(result).get(DRIVER) == longest else "a helper"
    said = f"{who} walks for {_length(result, time)}" + (f" (about {metres / 1000:,.1f} km)" if metres else "")
    if plan.max_walk is None and time > LONGEST_WALK:
        yield f"{said}. Give {'--max-walk 2h, or ' * free}{crew}"
    elif plan.max_walk is not None and overrun(time, plan.max_walk):
        yield f"{said}, since --max-walk leaves out the {_length(result, to_doors)} to the doors and back"


def _long_wait(result: Result, leaving: Leaving) -> Iterator[str]:
    if result.instance.depart is None or result.timeline.window_waiting < LONG_WAIT:
        return
    if (delay := slack(result.problem, result.plan)) >= LONG_WAIT:
        yield (
            f"the crew waits for windows. The truck could leave {_length(result, delay)} later, "
            f"and be back at the same time: give {leaving.advice}"
        )


def _length(result: Result, time: float) -> str:
    hours, minutes = divmod(round(time / 60), 60)
    return f"{hours:,} h {minutes:02} min" if hours and result.instance.time_unit else _amount(result, time)


def _warn_of_times(result: Result) -> None:
    instance, timeline, name = result.instance, result.timeline, result.instance.name
    late = _listed(f"{stop!r} by {_amount(result, time)}" for stop, time in timeline.late.items())
    if result.plan.truck is None:
        early = _listed(f"{stop!r} by {_amount(result, time)}" for stop, time in timeline.early.items())
        if missed := "; ".join(f"{when}: {stops}" for when, stops in (("late", late), ("early", early)) if stops):
            warn(
                f"{name}: the {result.plan.rule} rule ignores time windows, and serves "
                f"{counted(len(timeline.late) + len(timeline.early), 'stop')} outside them ({missed}). "
                f"--rule {FREE_RULE} plans within them"
            )
        return
    if late:
        hopeless = _listed(map(repr, _out_of_reach(result)))
        warn(
            f"{name}: no plan was found that keeps every window. "
            f"This one is late at {counted(len(timeline.late), 'stop')}: {late}"
            + (f". Even if served first, nobody could be in time for {hopeless}" if hopeless else "")
        )
    if instance.drive_is_estimated:
        warn(ESTIMATED)
    if instance.undrivable_leg:
        warn(f"{name}: the truck has no way {instance.undrivable_leg}, so the days with no helper are only a yardstick")


def _out_of_reach(result: Result) -> list[str]:
    """The late stops whose last window closes before the truck, or a helper from it, can be there."""
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    instance, plan = result.instance, result.plan
    driven = dijkstra(csgraph_from_dense(instance.travel.drive, null_value=np.inf), indices=0)
    walked = plan.handover + (driven[:, None] + instance.travel.walk).min(axis=0)
    heavy = np.zeros(len(instance), bool) if plan.carry_load is None else np.greater(instance.load, plan.carry_load)  # type: ignore[arg-type]
    return [
        name
        for stop, (name, windows) in enumerate(zip(instance.ids, instance.windows or (), strict=False))
        if name in result.timeline.late
        and min(driven[stop + 1], walked[stop + 1] if instance.eligible[stop] and not heavy[stop] else np.inf)
        > windows[-1][1]
    ]


def _amount(result: Result, time: float) -> str:
    if result.instance.time_unit is None:
        return f"{time:.4g}"
    return f"{time:.2g} s" if time < 60 else f"{time / 60:,.0f} min"


def _listed(items: Iterable[str]) -> str:
    every = list(items)
    rest = [f"and {len(every) - MOST_NAMED:,} more, which `vrpwh check` lists"] * (len(every) > MOST_NAMED)
    return ", ".join(every[:MOST_NAMED] + rest)
