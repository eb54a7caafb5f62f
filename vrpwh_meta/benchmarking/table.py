"""A table of figures, which can be shown as text and saved as numbers."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from vrpwh_meta.studies.statistics import estimate


class Heading(NamedTuple):
    """`heading` is for people and `key` for a CSV file. A column that has only one of them is left out of the other.

    `style` is a format, or a function, that makes a cell's text.
    """

    heading: str | None
    key: str | None
    style: str | Callable[[Any], str] = "{}"


class Tabular(NamedTuple):
    """Each row has a cell for each column. None and NaN are missing."""

    columns: Sequence[Heading]
    rows: Sequence[Sequence[Any]]

    def texts(self) -> list[Sequence[str]]:
        """The header and the rows, for people."""
        shown = [(at, column) for at, column in enumerate(self.columns) if column.heading is not None]
        header = tuple(str(column.heading) for _, column in shown)
        return [header, *(tuple(_text(row[at], column.style) for at, column in shown) for row in self.rows)]

    def data(self) -> list[Sequence[Any]]:
        """The header and the rows, with every digit."""
        saved = [at for at, column in enumerate(self.columns) if column.key is not None]
        rows = ([None if _is_missing(row[at]) else row[at] for at in saved] for row in self.rows)
        return [[self.columns[at].key for at in saved], *rows]


def percent(value: float) -> str:
    """With three decimals, and no sign if those are all 0."""
    return f"{value:z.3f}%"


def interval_columns(heading: str, key: str) -> list[Heading]:
    """Those for a mean percentage and its interval, which `interval_cells` fills."""
    ends = [Heading(None, f"{key}_low"), Heading(None, f"{key}_high")]
    return [Heading(heading, key, percent), Heading("95% interval", None), *ends]


def interval_cells(values: ArrayLike) -> list[Any]:
    """The cells of `interval_columns`."""
    mean, low, high = estimate(values)
    return [mean, None if low is None or high is None else f"{percent(low)} to {percent(high)}", low, high]


def _text(cell: Any, style: str | Callable[[Any], str]) -> str:
    return "n/a" if _is_missing(cell) else style.format(cell) if isinstance(style, str) else style(cell)


def _is_missing(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))
