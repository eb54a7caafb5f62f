"""Each method's best, mean and spread, for each instance and for each group of instances."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vrpwh_meta.benchmarking.scores import Scores
from vrpwh_meta.benchmarking.table import Heading, Tabular, percent
from vrpwh_meta.studies.outcomes import Outcome

ALL = "all"
DIGITS = 5  # That a table shows of its largest value.
_SERIAL = re.compile(r"\(\d+\)|\b\d+\b")


class Cell(NamedTuple):
    """A method's runs on an instance. `sd` is NaN for a single run, and `faulty` counts those that are not feasible."""

    best: float
    mean: float
    sd: float
    gap_percent: float
    seconds: float
    runs: int
    faulty: int


def cells_of(scores: Scores) -> dict[str, list[Cell]]:
    """By compared instance, a cell for each method."""
    return {
        name: [_cell(scores.good[name, method], gap) for method, gap in zip(scores.methods, gaps.tolist(), strict=True)]
        for name, gaps in zip(scores.compared, scores.gaps, strict=True)
    }


def _cell(runs: Sequence[Outcome], gap: float) -> Cell:
    values = np.array([run.cost for run in runs])
    return Cell(
        best=min(runs, key=lambda run: run.rank).cost,
        mean=float(values.mean()),
        sd=float(values.std(ddof=1)) if len(runs) > 1 else math.nan,
        gap_percent=gap,
        seconds=float(np.mean([run.seconds for run in runs])),
        runs=len(runs),
        faulty=sum(not run.rank.feasible for run in runs),
    )


def in_order(names: Sequence[str]) -> list[str]:
    """Sorted as a person would, with 9 before 10."""
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.lower()))


def groups_of(names: Sequence[str]) -> dict[str, list[str]]:
    """Instances by their names without a serial number, as in "uniform-n50", or else by their first word."""
    stems = {name: re.sub(r"(\W)\W+", r"\1", _SERIAL.sub("", name)).strip(" ._-") for name in names}
    sizes = Counter(stems.values())
    groups = defaultdict(list)
    for name, stem in stems.items():
        group = stem if sizes[stem] > 1 or stem != name else re.sub(r"[\W\d_].*", "", name)
        groups[group or "others"].append(name)
    return {group: groups[group] for group in in_order(list(groups))}


def value_style(scores: Scores) -> str:
    """The format of all values in a benchmark's tables."""
    largest = max(scores.references[name].makespan for name in scores.compared)
    return f"{{:,.{min(3, max(0, DIGITS - len(str(int(largest)))))}f}}"


def instance_table(scores: Scores) -> Tabular:
    """A row for each instance and method."""
    cells = cells_of(scores)
    rows = [
        [name, group, scores.title(method), *scores.references[name][:2], *cell]
        for group, names in groups_of(scores.compared).items()
        for name in in_order(names)
        for method, cell in zip(scores.methods, cells[name], strict=True)
    ]
    keys = "instance", "group", "method", "reference", "gap_to", *Cell._fields
    return Tabular([Heading(None, key) for key in keys], rows)


def group_table(scores: Scores) -> Tabular:
    """A row for each group and method, with the means of its instances' figures."""
    cells = cells_of(scores)
    groups = list(groups_of(scores.compared).items())
    rows = []
    for group, names in groups + [(ALL, scores.compared)] * (len(groups) > 1):
        means = np.mean([cells[name] for name in names], axis=0)
        for at in scores.order:
            cell = Cell(*means[at].tolist())
            faulty = sum(cells[name][at].faulty for name in names)
            rows.append(
                [group, len(names), scores.title(scores.methods[at]), *cell[: Cell._fields.index("runs")], faulty]
            )
    style = value_style(scores)
    columns = [Heading("Group", "group"), Heading("Instances", "instances"), Heading("Method", "method")]
    columns += [Heading("Best", "best", style), Heading("Mean", "mean", style), Heading("SD", "sd", style)]
    columns += [Heading("Gap", "gap_percent", percent), Heading("Seconds", "seconds", "{:.2f}")]
    return Tabular([*columns, Heading("Faulty runs" if any(row[-1] for row in rows) else None, "faulty")], rows)
