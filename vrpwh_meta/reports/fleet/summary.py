"""A fleet's tables, for the terminal and the page."""

from vrpwh_meta.fleet.duty import Day
from vrpwh_meta.fleet.plan import by_helpers
from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.result import Figures, FleetResult
from vrpwh_meta.itinerary import words
from vrpwh_meta.itinerary.crew import walk_cell
from vrpwh_meta.reports.fleet.verdict import money, verdict
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.solving.result import Result
from vrpwh_meta.support.text import counted, listing, printable

Rows = list[list[str]]
AIMS = {
    Aim.COST: "the least cost",
    Aim.TRUCKS: "the fewest trucks, and then the least time in all",
    Aim.LONGEST: "the shortest longest day",
}


def summary(result: FleetResult) -> str:
    """A row for each truck, the fleets side by side, and whether helpers pay."""
    pool = result.problem.pool
    unserved = f"Unserved: {listing(result.unserved, 20)}" if result.unserved else ""
    parts = [f"{printable(pool.name)}: {terms(result)}", table(truck_rows(result)) if result.trucks else "", unserved]
    return "\n\n".join(filter(None, [*parts, table(side_by_side(result)), verdict(result)]))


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
    parts += words.crew_terms(problem.blank) + ["windows ignored"] * problem.pool.ignore_windows
    parts += [f"the constraint {name!r}" for name in result.fleet.run.get("constraints", ())]
    rates = zip(
        (own.truck_cost, own.hour_cost, own.helper_cost), ("a truck", "an hour", "a helper's hour"), strict=True
    )
    costs = f", at {words.listed([f'{words.amount(rate or 0)} {unit}' for rate, unit in rates])}" if own.priced else ""
    search = f"The search took {result.seconds:.1f} s{', and was interrupted' * result.interrupted}."
    return f"{', '.join(parts)}.\nThe aim is {AIMS[problem.aim]}{costs}. {search}"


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
        "Load": "" if instance.load is None else words.amount(instance.load.sum()),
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
