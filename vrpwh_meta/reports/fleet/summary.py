"""A fleet's tables, for the terminal and the page."""

from vrpwh_meta.fleet.duty import Day
from vrpwh_meta.fleet.plan import by_helpers
from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.result import Figures, FleetResult
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.cargo import delivered_in_all, picked_up_in_all
from vrpwh_meta.itinerary.crew import walk_cell
from vrpwh_meta.itinerary.distance import driven, driven_in_all
from vrpwh_meta.reports.fleet.changes import listed_changes, overview
from vrpwh_meta.reports.fleet.verdict import money, verdict
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import counted, printable

Rows = list[list[str]]
MOST_LISTED = 20  # Of the unserved stops, in the terminal.
AIMS = {
    Aim.COST: "the least cost",
    Aim.TRUCKS: "the fewest trucks, and then the least time in all",
    Aim.LONGEST: "the shortest longest day",
}


def summary(result: FleetResult) -> str:
    """A row for each truck, the fleets side by side, and whether helpers pay."""
    pool = result.problem.pool
    unserved = printable(f"Unserved: {_some(unserved_stops(result))}") if result.unserved else ""
    parts = [f"{printable(pool.name)}: {terms(result)}", table(truck_rows(result)) if result.trucks else "", unserved]
    return "\n\n".join(filter(None, [*parts, _changes(result), table(side_by_side(result)), verdict(result)]))


def unserved_stops(result: FleetResult) -> list[str]:
    """Their ids, with any priorities, from the highest."""
    pool = result.problem.pool
    priorities = {stop: 0 if pool.priority is None else pool.priority[pool.index[stop]] for stop in result.unserved}
    ranked = sorted(priorities.items(), key=lambda pair: -pair[1])
    return [f"{stop!r}" + f" (priority {words.amount(priority)})" * bool(priority) for stop, priority in ranked]


def _changes(result: FleetResult) -> str:
    return "\n".join([overview(result), *(f"  {printable(line)}" for line in listed_changes(result))])


def _some(names: list[str]) -> str:
    return ", ".join(names[:MOST_LISTED]) + f" and {len(names) - MOST_LISTED:,} more" * bool(names[MOST_LISTED:])


def driving(result: FleetResult) -> str:
    """A sentence on how far the trucks drive, where that is known."""
    if (distance := driven_in_all(result.trucks)) is None:
        return ""
    return f"The trucks drive {distance} in all{', estimated from straight lines' * distance.estimated}."


def description(result: FleetResult, truck: str) -> str:
    """What the input says about a truck, if anything."""
    vehicles = result.problem.pool.vehicles
    texts = {title: text for own in vehicles for title, text in zip(own.titles, own.descriptions, strict=False)}
    return texts.get(truck, "")


def assumptions(result: FleetResult) -> str:
    """What the reader assumed."""
    lines = [f"  {printable(line)}" for line in result.problem.pool.assumptions]
    return "\n".join(["Assumptions:", *lines]) if lines else ""


def operator_table(result: FleetResult) -> str:
    """What each fleet operator did."""
    rows = [
        (
            name,
            *(f"{count:,}" for count in (own.calls, own.proposals, own.dropped, own.improvements)),
            f"{own.seconds:.3f}",
        )
        for name, own in result.operators.items()
    ]
    return table([("Operator", "Calls", "Proposals", "Dropped", "Improvements", "Seconds"), *rows])


def terms(result: FleetResult) -> str:
    """As in "552 stops, a capacity of 4247, a shift of 9 h. The aim is the least cost."."""
    problem, own = result.problem, result.problem.terms
    parts = [counted(len(problem.pool), "stop"), *["the routes kept"] * problem.keep_routes]
    parts += [
        f"at most {counted(most, noun)}" for most, noun in ((own.trucks, "truck"), (own.helpers, "helper")) if most
    ]
    parts += [f"{counted(problem.seats, 'seat')} for helpers"] * (problem.seats > 1)
    parts += [] if own.capacity is None else [f"a capacity of {words.amount(own.capacity)}"]
    parts += [] if own.shift is None else [f"a shift of {words.exactly(problem.pool.blank, own.shift)}"]
    parts += [] if own.reload is None else [f"reloads of {words.exactly(problem.pool.blank, own.reload)}"]
    parts += [counted(len(pins), "pinned stop")] if (pins := problem.pool.pins | (own.pin or {})) else []
    parts += [f"without {printable(words.listed(own.without))}"] if own.without else []
    if problem.change_cost:
        parts.append(f"{words.exactly(problem.pool.blank, problem.change_cost)} counted for each moved stop")
    parts += words.crew_terms(problem.blank) + ["windows ignored"] * problem.pool.ignore_windows
    parts += [f"the constraint {name!r}" for name in result.fleet.run.get("constraints", ())]
    costs = f", at {rates(own)}" if own.priced else ""
    if any(rates(kind) != rates(own) for kind in problem.vehicle_terms):
        costs = ", at the vehicles' own costs" + (f" and otherwise {rates(own, given_only=True)}" if own.priced else "")
    search = f"The search took {result.seconds:.1f} s{', and was interrupted' * result.interrupted}."
    return f"{', '.join(parts)}.\nThe aim is {AIMS[problem.aim]}{costs}. {search}"


def rates(own: FleetTerms, given_only: bool = False) -> str:
    """As in "100 a truck, 42 an hour and 21 a helper's hour". Nothing where no cost is given."""
    units = {"a truck": own.truck_cost, "an hour": own.hour_cost, "a helper's hour": own.helper_cost}
    units |= {} if own.drive_cost is None else {"an hour of driving": own.drive_cost}
    units = {unit: rate for unit, rate in units.items() if rate is not None or not given_only}
    return words.listed([f"{words.amount(rate or 0)} {unit}" for unit, rate in units.items()]) if own.priced else ""


def truck_rows(result: FleetResult) -> Rows:
    """A header, and a row for each truck. A column that would be empty is left out."""
    rows = [truck_cells(result, truck, day) for truck, day in zip(result.trucks, result.days, strict=True)]
    titles = [title for title in (rows[0] if rows else ()) if any(row[title] for row in rows)]
    return [titles, *([row[title] for title in titles] for row in rows)]


def truck_cells(result: FleetResult, truck: Result, day: Day) -> dict[str, str]:
    """One truck's figures, by title."""
    instance, timed = truck.instance, truck.instance.depart is not None
    grain = 1 if (instance.depart or 0) % 60 else 60  # Both to the second, or both to the minute.
    leaves, back = (words.moment(instance, grain * round(time / grain), short=True) for time in (0, day.length))
    return {
        "Truck": instance.name,
        "Helpers": str(day.helpers),
        "Stops": f"{len(instance):,}",
        "By helpers": f"{len(by_helpers(truck.plan)):,}" if day.helpers else "",
        "On foot": walk_cell(truck) if truck.plan.outings else "",
        "Load": "" if (load := delivered_in_all(truck)) is None else words.amount(load),
        "Pickups": picked_up_in_all(truck),
        "Reloads": f"{len(truck.plan.reloads):,}" if truck.plan.reloads else "",
        "Driven": str(driven(truck) or ""),
        "Leaves": leaves * timed,
        "Back": back * timed,
        "Day": words.duration(instance, day.length),
        "Late stops": f"{len(truck.timeline.late):,}" if truck.timeline.late else "",
        "Overtime": words.miss(instance, day.overtime) if day.overtime else "",
        "Excess": f"{day.excess:,.6g}" if day.excess else "",
        "Penalty": words.duration(instance, day.penalty) if day.penalty else "",
        "Cost": money(result.problem.cost([day])),
    }


def side_by_side(result: FleetResult) -> Rows:
    """The input's own routes, the best fleet with no helper, and the plan."""
    fleets = {"Input's routes": result.given, "No helper": result.alone, "Plan": result.figures}
    columns = {title: _cells(result, figures) for title, figures in fleets.items() if figures is not None}
    labels = [label for label in columns["Plan"] if any(column[label] for column in columns.values())]
    return [["", *columns], *([label, *(column[label] or "none" for column in columns.values())] for label in labels)]


def _cells(result: FleetResult, figures: Figures) -> dict[str, str]:
    blank = result.problem.pool.blank
    return {
        "Trucks": f"{figures.trucks:,}",
        "Helpers": f"{figures.helpers:,}",
        "Time in all": words.duration(blank, figures.time),
        "Longest day": words.duration(blank, figures.longest),
        "Lateness": words.miss(blank, figures.lateness) if figures.lateness else "",
        "Overtime": words.miss(blank, figures.overtime) if figures.overtime else "",
        "Excess": f"{figures.excess:,.6g}" if figures.excess else "",
        "Overloaded trucks": f"{figures.overloaded:,}" if figures.overloaded else "",
        "Unserved stops": f"{figures.unserved:,}" if figures.unserved else "",
        "Cost": money(figures.cost),
    }
