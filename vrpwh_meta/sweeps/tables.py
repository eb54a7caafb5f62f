"""A sweep as a table, for the terminal, the page and a spreadsheet."""

import re

from vrpwh_meta.itinerary import words
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.reports.fleet.verdict import money
from vrpwh_meta.reports.spreadsheet import csv_text
from vrpwh_meta.reports.terminal import table
from vrpwh_meta.support.text import printable
from vrpwh_meta.sweeps.series import Series
from vrpwh_meta.sweeps.subject import BREAK_EVEN, Measure
from vrpwh_meta.sweeps.variable import in_words


def summary(sweep: Series) -> str:
    """The terms, the table and its legend."""
    return "\n\n".join(["\n".join(opening(sweep)), table(rows(sweep)), "\n".join(legend(sweep))])


def opening(sweep: Series) -> list[str]:
    """The terms of the first row, as lines."""
    value, result = next(iter(sweep.results.items()))
    first, *others = sweep.subject.terms_in_words(result).splitlines()
    return [printable(f"{sweep.subject.instance.name}, with {sweep.variable.label(value)}: {first}"), *others]


def rows(sweep: Series) -> list[list[str]]:
    """A header, and a row for each value."""
    columns = {sweep.variable.key: list(map(in_words, sweep.results))}
    for measure, figures in sweep.columns().items():
        columns[measure.title] = [_cell(sweep.subject.instance, measure, figure) for figure in figures]
    if sweep.origins:
        columns["Plan from"] = _origins(sweep)
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def legend(sweep: Series) -> list[str]:
    """Sentences for below the table."""
    lines = ["Walking is the sum over everyone who walks."]
    if BREAK_EVEN in sweep.columns():
        lines.append("At the break-even wage, a row's plan costs as much as its fleet with no helper.")
    if sweep.origins:
        lines.append("Where another value's run found a better plan that is legal here too, the row shows that plan.")
    if not sweep.variable.of_the_problem:
        lines.append("This parameter only steers the search, so each row shows its own run's plan.")
    if sweep.interrupted:
        lines.append("The sweep was interrupted, so the last row's run was cut short.")
    return lines


def spreadsheet(sweep: Series) -> str:
    """The table as CSV, with its figures as plain numbers."""
    seconds = "_s" * bool(sweep.subject.instance.time_unit)
    values = [in_words(value) if value is None or isinstance(value, bool) else value for value in sweep.results]
    columns: dict[str, list] = {sweep.variable.key: values}
    for measure, figures in sweep.columns().items():
        columns[re.sub("[ -]", "_", measure.title.lower()) + seconds * (measure.unit == "time")] = figures
    columns["plan_from"] = _origins(sweep)
    return csv_text([list(columns), *zip(*columns.values(), strict=True)])


def _origins(sweep: Series) -> list[str]:
    return [sweep.variable.label(sweep.origins[value]) if value in sweep.origins else "" for value in sweep.results]


def _cell(instance: Instance, measure: Measure, figure: float | None) -> str:
    if figure is None or (measure.fault and not figure):
        return "-"
    if measure.unit == "time":
        return (words.miss if measure.fault else words.duration)(instance, figure)
    return money(figure) if measure.unit == "money" else f"{figure:,.6g}"
