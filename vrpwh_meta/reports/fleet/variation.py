"""What `check --vary` prints for a fleet."""

import math
from collections.abc import Sequence

from vrpwh_meta.fleet.duty import Day
from vrpwh_meta.fleet.plan import Fleet
from vrpwh_meta.fleet.variation import FleetVariation
from vrpwh_meta.itinerary import words
from vrpwh_meta.problem.variation import kept_to
from vrpwh_meta.reports.fleet.verdict import money
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.reports.variation import SLOWLY, late_stops, of_the_days, opening, percent, windows_at_risk

Labelled = list[tuple[str, str]]


def fleet_variation_report(fleet: Fleet, planned: Sequence[Day], found: FleetVariation, spread: float) -> str:
    """Each truck's varied days, what they come to for the whole fleet, and the day with slow walks."""
    varied = _whole_fleet(planned, found)
    lines = table([(f"  {label}", text) for label, text in varied + _slowly(fleet, found)], left=2).splitlines()
    first = opening(len(found.days), spread)
    return "\n".join([first, _by_truck(planned, found), "", *lines[: len(varied)], SLOWLY, *lines[len(varied) :]])


def _by_truck(planned: Sequence[Day], found: FleetVariation) -> str:
    blank = found.problem.pool.blank
    rows = []
    for truck, day in zip(found.trucks, planned, strict=True):
        own = truck.variation
        overtime = sum(bool(one.overtime) for one in truck.days) / len(truck.days)
        rows.append(
            {
                "  Truck": f"  {truck.name}",
                "Planned day": words.duration(blank, day.length),
                "Half within": words.duration(blank, own.within(0.5)),
                "Nine in ten within": words.duration(blank, own.within(0.9)),
                "Days with overtime": percent(overtime) if overtime else "",
                "Break late or missed": percent(own.late_break) if own.late_break else "",
            }
        )
    titles = [title for title in rows[0] if any(row[title] for row in rows)]
    return table([titles, *([row[title] or "none" for title in titles] for row in rows)])


def _whole_fleet(planned: Sequence[Day], found: FleetVariation) -> Labelled:
    problem = found.problem
    days = found.days
    ends = sorted(map(_last_back, days))
    moments = (words.moment(problem.pool.blank, end) for end in (_last_back(planned), *_usual(ends)))
    rows = [("All trucks are back by", "{} as planned, {} on half of the days, {} on nine in ten".format(*moments))]
    if (cost := problem.cost(planned)) is not None:
        costs = map(money, (cost, *_usual(sorted(problem.cost(day) or 0.0 for day in days))))
        rows.append(("The cost is at most", "{} as planned, {} on half of the days, {} on nine in ten".format(*costs)))
    if any(problem.shift(day.vehicle) < math.inf for day in planned):
        share = sum(any(own.overtime for own in day) for day in days) / len(days)
        rows.append(("Some truck has overtime", f"on {of_the_days(share)}"))
    if problem.pool.windows is not None:
        late = {f"{stop} on {own.name}": share for own in found.trucks for stop, share in own.variation.late.items()}
        rows += windows_at_risk(late)
    return rows


def _slowly(fleet: Fleet, found: FleetVariation) -> Labelled:
    problem = found.problem
    blank = problem.pool.blank
    days = [truck.slow_walks for truck in found.trucks]
    rows = [("All trucks are back by", words.moment(blank, _last_back(days)))]
    if (cost := problem.cost(days)) is not None:
        rows.append(("The cost is", money(cost) + _against_no_helper(fleet)))
    rows += late_stops(blank, {stop: by for own in found.trucks for stop, by in own.variation.slow_walks.late.items()})
    if over := {truck.name: truck.slow_walks.overtime for truck in found.trucks if truck.slow_walks.overtime}:
        rows.append(("Overtime", words.worst_misses(blank, over)))
    return rows


def _against_no_helper(fleet: Fleet) -> str:
    """Lone drivers who walk no loops cost what they did, whatever the pace."""
    cost = (fleet.alone or {}).get("cost")
    if not fleet.alone_trucks or not isinstance(cost, int | float) or any(one.plan.loops for one in fleet.alone_trucks):
        return ""
    return f", against {money(cost)} with no helper"


def _last_back(days: Sequence[Day]) -> float:
    return max(day.leaves + day.length for day in days)


def _usual(ordered: Sequence[float]) -> tuple[float, float]:
    return kept_to(ordered, 0.5), kept_to(ordered, 0.9)
