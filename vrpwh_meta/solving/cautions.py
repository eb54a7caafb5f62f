"""What a user must hear about a plan before relying on it."""

from collections.abc import Iterable

import numpy as np

from vrpwh_meta.errors import warn
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import counted

MOST_NAMED = 20


def caution(result: Result) -> None:
    """Warn of missed windows, and of times that are only estimates."""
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
        warn(
            "the drive times between stops are estimated from straight lines, so a new order may be much slower "
            "on the streets. Give --map FILE.osm.pbf, or --drive-matrix"
        )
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
