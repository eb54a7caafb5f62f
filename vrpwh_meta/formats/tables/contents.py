"""What a column looks like, going by its cells."""

import re
from collections.abc import Callable, Sequence
from itertools import islice, pairwise

from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.angles import DEGREE_PAIR
from vrpwh_meta.formats.tables.cells import BLANKS
from vrpwh_meta.formats.tables.clock import is_date, moment, spans
from vrpwh_meta.formats.tables.headers import Column
from vrpwh_meta.formats.tables.vocabulary import SAYS, folded

SAMPLE = 300
_AMOUNT = re.compile(r"""(pt|'|=")?[+-]?[\d.,]*\d.{0,20}""")
_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")
_DEGREES = re.compile(r"[nsew]?\s*[+-]?\d{1,3}[.,]\d{3,}\s*°?\s*[nsew]?")


class Contents:
    """The first cells of a column that are not blank. A few odd ones, such as a title or a total, decide nothing."""

    def __init__(self, column: Column, rows: Sequence[Row]) -> None:
        cells = (row.cell(column.place) for row in rows)
        filled = (cell for cell in cells if cell.lower() not in BLANKS and cell != column.header)
        self.texts = [folded(cell[:130]) for cell in islice(filled, SAMPLE)]
        self.variety = len(set(self.texts))
        self.numbers = [float(text.replace(",", ".")) for text in self.texts if _NUMBER.fullmatch(text)]
        self.has_digits = any(char.isdigit() for text in self.texts for char in text)

    def mostly(self, test: Callable[[str], object]) -> bool:
        """Whether most cells pass a test."""
        return 2 * sum(bool(test(text)) for text in self.texts) > len(self.texts)

    @property
    def are_amounts(self) -> bool:
        """Numbers, perhaps with units, or clock values."""
        return self.mostly(lambda text: _AMOUNT.fullmatch(text) and not is_date(text) and not _is_span(text))

    @property
    def are_degrees(self) -> bool:
        """Numbers as fine and as small as coordinates are. A workbook drops the zeros that end one."""
        fine = any(map(_DEGREES.fullmatch, self.texts))
        small = all(abs(number) <= 180 for number in self.numbers)
        return fine and small and self.mostly(lambda text: _NUMBER.fullmatch(text) or _DEGREES.fullmatch(text))

    @property
    def are_positions(self) -> bool:
        """A latitude and a longitude in each cell."""
        return self.mostly(DEGREE_PAIR.fullmatch) and self.mostly(re.compile(r"[.,]\d{3}").search)

    @property
    def start_with_longitudes(self) -> bool:
        """Whether the first figure of the pairs can only be the longitude."""
        return self.mostly(re.compile(r"\W*(9\d|1[0-7]\d)[.,]\d+\W+\d\d?([.,]\d+)?\W*").fullmatch)

    @property
    def are_flags(self) -> bool:
        """Yes or no."""
        return self.mostly((SAYS["yes"] | SAYS["no"]).__contains__)

    @property
    def are_dates(self) -> bool:
        """Days without a time."""
        return bool(self.texts) and all(map(is_date, self.texts))

    @property
    def are_times(self) -> bool:
        """Times of day that no number could pass for."""
        return not self.are_dates and self.mostly(lambda text: (time := moment(text)) and _on_the_clock(time.text))

    @property
    def are_spans(self) -> bool:
        """Such as 09:00-12:00."""
        return self.mostly(_is_span)

    @property
    def grows(self) -> bool:
        """Whether the figures go up from row to row, but for a new start now and then."""
        values = [time.value for text in self.texts if (time := moment(text))]
        steps = [later > earlier for earlier, later in pairwise(values)]
        return len(steps) > 1 and sum(steps) >= 0.8 * len(steps)


def _on_the_clock(text: str) -> bool:
    return re.search(r"\d\s?(:|h\b|h\d|[ap]\.?m|uhr)", text) is not None


def _is_span(text: str) -> bool:
    return _on_the_clock(text) and moment(text) is None and bool(spans(text))
