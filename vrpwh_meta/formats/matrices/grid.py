"""Tells a matrix's times from its labels and notes, and reads them."""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain
from operator import itemgetter

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.limits import require_places
from vrpwh_meta.formats.matrices.lines import ONE_ROW_EACH, Line
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.headers import Column
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.sheets import Sheet, trimmed
from vrpwh_meta.formats.tables.vocabulary import METRES, SAYS, SECONDS, concepts, folded, label_key
from vrpwh_meta.support.arrays import Floats

SAMPLE = 30  # Rows, from which the layout is told.
_NO_WAY = SAYS["none"] | {"inf", "infinity", "∞"}
_UNITS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0}
_TIME = re.compile(r"[-+]?[\d.,:]*\d[\d.,:]*(e[-+]?\d+)?|\d{1,3}([\s'’]\d{3})+([.,]\d+)?", re.IGNORECASE)


class Grid:
    """One set of labels serves both the rows and the columns. Either may come first or last.

    `left_out` names the rows and columns of figures that only one set of labels has, such as a total or a latitude.
    `of_distances` is whether its corner or its notes say that it holds lengths.
    """

    def __init__(self, lines: list[Line], options: ReadOptions) -> None:
        self._options, (lines, notes) = options, _apart_from_notes(lines)
        if _are_names(lines[-1].trimmed()[1:]) and not _are_names(lines[0].trimmed()[1:]):
            lines = [lines[-1], *lines[:-1]]
        head, self._width = lines[0].trimmed(), len(lines[-1].cells())
        if len(head) == self._width - 1 and (len(head) == len(lines) - 1 or _are_names(head)):
            head = ["", *head]  # As R writes it, with no corner.
        sample = [head, *(line.trimmed() for line in lines[1 : SAMPLE + 1])]
        self._last = lines[-1]
        for line, cells in zip(lines, sample, strict=False):
            self._require_width(line, cells)
        side, self._columns = _layout(sample, len(lines))
        has_head = _are_names([head[at] for at in self._columns]) or len(lines) == len(self._columns) + 1
        if side is None and len(self._columns) == len(lines) + 1:
            side, has_head = self._columns.pop(_edge_of_labels(sample, self._columns)), False
        elif side is None and len(self._columns) == len(lines) and _has_a_corner(sample, self._columns):
            side, has_head = self._columns.pop(_edge_of_labels(sample[1:], self._columns)), True
        self._lines = lines[has_head:]
        require_places(min(len(self._lines), len(self._columns)))
        across = [trimmed(head[at]) for at in self._columns] if has_head else None
        down = None if side is None else [trimmed(self._cells(line)[side]) for line in self._lines]
        self.left_out: list[str] = []
        if across and down and len(across) != len(down):
            across, down = self._squared(across, down)
        if len(self._lines) != len(self._columns):
            size = f"{len(self._lines):,} rows and {len(self._columns):,} columns"
            hint = ". If each row is a pair of places, pivot it first" * (len(self._lines) > 3 * len(self._columns))
            raise InputError(f"the matrix has {size}, but it must be square. {ONE_ROW_EACH}{hint}")
        self.row_labels = down if down and any(down) else across
        self.column_labels = across or down
        corner, notes = folded(head[side]) if has_head and side is not None else "", folded(notes)
        in_corner = _units(re.findall(r"[a-z]+", corner))
        in_notes = _units(re.findall(r"(?:\b(?:in|en|em) |\bunits?\W+|[(\[])([a-z]+)", notes))
        self.of_distances = _of_distances(f"{corner} {notes}")
        self.unit = next(iter(in_corner or in_notes * (len(in_notes) == 1)), options.unit or "s")

    def _require_width(self, line: Line, cells: list[str]) -> None:
        if len(cells) != self._width:
            raise InputError(
                f"row {line.number} has {len(cells):,} cells, but row {self._last.number} has {self._width:,}"
            )

    def _cells(self, line: Line) -> list[str]:
        self._require_width(line, cells := line.cells())
        return cells

    def _squared(self, across: list[str], down: list[str]) -> tuple[list[str], list[str]]:
        """The labels without the few that only the longer set has, if it has all of the shorter."""
        fewer, more = ({label_key(label) for label in labels} for labels in sorted((across, down), key=len))
        if not fewer < more or len(more) > 2 * len(fewer):
            return across, down
        self.left_out = [label for label in (*across, *down) if label_key(label) not in fewer]
        self._columns = [at for at, label in zip(self._columns, across, strict=True) if label_key(label) in fewer]
        self._lines = [line for line, label in zip(self._lines, down, strict=True) if label_key(label) in fewer]
        across, down = ([label for label in labels if label_key(label) in fewer] for labels in (across, down))
        return across, down

    def seconds(self) -> Floats:
        """The times, with NaN for no way."""
        parse = self._parser()
        known: dict[str, float] = {}
        points_are_decimal = False
        with suppress(ValueError):
            points_are_decimal = parse("1.500") == 1.5 * _UNITS[self.unit]
        times = np.empty((len(self._lines), len(self._lines)))
        for row, line in zip(times, self._lines, strict=True):
            cells = self._times_of(line)
            with suppress(ValueError):
                if points_are_decimal or "." not in line.packed:
                    row[:] = np.array(cells, dtype=np.float64) * _UNITS[self.unit]
                    if not (row < 0).any():
                        continue
            if len(known) > 1_000_000:
                known.clear()
            for cell in [cell for cell in dict.fromkeys(cells) if cell not in known]:
                text = unicodedata.normalize("NFKC", cell).strip().lower()
                try:
                    known[cell] = math.nan if text in _NO_WAY else parse(text)
                    if known[cell] < 0:
                        raise ValueError("is negative. For no way, leave the cell blank")
                except ValueError as error:
                    column = self._columns[cells.index(cell)] + 1
                    raise InputError(f"row {line.number}, column {column}: {cell.strip()!r:.40} {error}") from None
            row[:] = [known[cell] for cell in cells]
        return times

    def _times_of(self, line: Line) -> tuple[str, ...]:
        return itemgetter(*self._columns, 0)(self._cells(line))[:-1]

    def _parser(self) -> Callable[[str], float]:
        """Reads a time as a table's is read. The first cells stand for the column that tells of the decimal mark."""
        first = (self._times_of(line) for line in self._lines[: max(SAMPLE, 250_000 // len(self._lines))])
        shapes = set(re.sub("[2-9]", "1", "\0".join(chain(*first))).split("\0"))  # Far fewer, with the same marks.
        sheet = Sheet(Row(0, []), [Row(0, [cell.strip()]) for cell in shapes], self._last.separator)
        cells = Cells(sheet, {}, self._options.model_copy(update={"unit": self.unit}))
        return partial(cells.duration, column=Column(0, "", (), None, None))


def _units(words: list[str]) -> list[str]:
    """The units of time that words name. A word such as "m" may as well be a length."""
    sizes = {SECONDS.get(word) for word in words if word not in METRES}
    return [unit for unit, size in _UNITS.items() if size in sizes]


def _of_distances(text: str) -> bool:
    """Whether a title or a corner speaks of lengths, and not of times."""
    words = set(re.findall(r"[a-z]+", text))
    meanings = concepts({*words, *(word.removesuffix("s") for word in words)})
    lengths = "distance" in meanings or not METRES.keys().isdisjoint(words - SECONDS.keys())
    return lengths and "time" not in meanings and not _units(list(words))


def _apart_from_notes(lines: list[Line]) -> tuple[list[Line], str]:
    """The matrix, and the text of the titles above and the notes below, which hold words and fill few cells."""
    width = len(lines[len(lines) // 2].cells()) if lines else 0

    def is_note(line: Line) -> bool:
        cells = line.trimmed()
        texts = [cell for cell in cells if cell]
        few = len(texts) == 1 < width - 1 or (len(cells) < width - 1 and 2 * sum(map(_is_time, texts)) < width - 1)
        return not _is_time(texts[0]) and (few or texts[0].startswith("# ")) if texts else True

    first, end = 0, len(lines)
    while end - first > 2 and (is_note(lines[first]) or all(map(_is_a_header, lines[first : first + 2]))):
        first += 1
    # A place that leads nowhere has only its label, so a note must also be no label of the first row.
    while end - first > 2 and is_note(lines[end - 1]) and lines[end - 1].trimmed()[0] not in lines[first].trimmed()[1:]:
        end -= 1
    if len(lines) < 2:
        raise InputError("the file holds no matrix, which needs a row for each place")
    return lines[first:end], " ".join(cell for line in (*lines[:first], *lines[end:]) for cell in line.trimmed())


def _layout(sample: list[list[str]], height: int) -> tuple[int | None, list[int]]:
    """The column of labels if it holds words, and the columns of times. Those at either edge may be notes, or empty."""
    head, texts = sample[0], [[cell for cell in column if cell] for column in zip(*sample[1:], strict=True)]
    columns, worded = list(range(len(head))), []
    for edge in 0, -1:
        while len(columns) > 1:
            empty = not (texts[columns[edge]] or head[columns[edge]]) and len(columns) >= height
            given = [text for text in texts[columns[edge]] if text.lower() not in _NO_WAY]
            if not empty and 2 * sum(map(_is_time, given)) >= len(given):
                break
            worded += [columns[edge]] * (not empty)
            columns.pop(edge)
    # Of several, the labels are those that the first row has too. Notes repeat, or leave gaps.
    across = {label_key(head[at]) for at in columns}
    fits = {at: len(across.intersection(map(label_key, texts[at]))) for at in worded}
    labels = [at for at in worded if fits[at] or len(set(texts[at])) == len(sample) - 1]
    return max(labels, key=fits.__getitem__, default=None), columns


def _edge_of_labels(rows: list[list[str]], columns: list[int]) -> int:
    """Whether labels that are numbers come first (0) or last (-1). The times have nothing on their diagonal."""
    first, last = (
        all(not row[at].strip("0.,:") for row, at in zip(rows, times, strict=False))
        for times in (columns[1:], columns[:-1])
    )
    return -1 if last and not first else 0


def _has_a_corner(sample: list[list[str]], columns: list[int]) -> bool:
    """Whether a square's first row and column are labels. Ids may be numbers, and then the corner tells."""
    head = [sample[0][at] for at in columns]
    diagonal = (row[at] for row, at in zip(sample, columns, strict=False))
    return not (_is_time(head[0]) and _is_time(head[-1])) or _are_names(head) or (not head[0] and any(diagonal))


def _is_a_header(line: Line) -> bool:
    return _are_names([cell for cell in line.trimmed()[1:] if cell])


def _are_names(cells: list[str]) -> bool:
    return 2 * sum(not _is_time(cell) for cell in cells) >= len(cells) > 0


def _is_time(cell: str) -> bool:
    return cell.lower() in _NO_WAY or _TIME.fullmatch(cell) is not None
