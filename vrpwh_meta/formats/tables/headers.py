"""What a header says: which fields it may name, and in what unit."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from vrpwh_meta.formats.tables.vocabulary import (
    LIKELY,
    METRES,
    NAMED_FIELDS,
    SECONDS,
    USUAL,
    concepts,
    folded,
    standing,
    words_of,
)

ORDERS = ("priority", "skills", "pickup", "pin")
FIELDS = (*(field for field in NAMED_FIELDS if field != "counter"), "lon_lat", "address", "customer", "notes", *ORDERS)
DURATIONS = ("service", "park", "drive", "drive_to_next", "cumulative_drive", "walk", "walk_to_next")
DISTANCES = ("leg_distance", "distance_to_next", "distance")
DRIVES = ("drive", "drive_to_next", "cumulative_drive", "arrival")
PLACES = ("lat", "lon", "position", "x", "y")
WALKS = ("walk", "walk_to_next")
WINDOWS = ("window", "window_start", "window_end", "window2", "window2_start", "window2_end")
CHOSEN = -1

_CLOCK = re.compile(r"\b(hh?:mm:ss|hh?:mm|mm?:ss)\b")


class Column(NamedTuple):
    """`unit` is the unit word in the header and `clock` its clock format, where it has them."""

    place: int
    header: str
    words: tuple[str, ...]
    unit: str | None
    clock: str | None
    tier: int = USUAL  # How firmly the header names its field. Like `rank`, it is CHOSEN if the user named it.
    rank: int = 0  # How far down its field's list the name is.

    def says(self, *meanings: str) -> bool:
        """Whether any word of the header has one of these meanings."""
        return not concepts(self.words).isdisjoint(meanings)

    def as_field(self, field: str) -> "Column | None":
        """This column with its standing for a field, if its header may name that."""
        found = _fields(self.header[:200]).get(field)
        return None if found is None else self._replace(tier=found[0], rank=found[1])


@lru_cache(maxsize=16)
def describe_columns(headers: tuple[str, ...]) -> tuple[Column, ...]:
    """The columns that have a header."""
    return tuple(Column(index, header, *_parts(header[:200])) for index, header in enumerate(headers) if header)


def headed(columns: Sequence[Column], extra: str) -> list[Column]:
    """The columns whose headers name one of the vocabulary's extras, with the best first."""
    ranks = {own: found[1] for own in columns if (found := standing(extra, own.words, own.unit is not None))}
    return sorted(ranks, key=ranks.__getitem__)


@lru_cache(maxsize=4096)
def _parts(header: str) -> tuple[tuple[str, ...], str | None, str | None]:
    clock = _CLOCK.search(folded(header))
    words = words_of(header)
    units = [word for word in words if word in SECONDS or word in METRES]
    # A leading "min" is a minimum, and of two units neither can be trusted.
    if words[:1] == ["min"] or (len(units) > 1 and not clock):
        return ("minimum", *words), None, None
    name = tuple(word for word in words if word not in units)
    return name, units[0] if units and not clock else None, clock and {"h": "hh:mm", "m": "mm:ss"}[clock[0][0]]


@lru_cache(maxsize=4096)
def _fields(header: str) -> dict[str, tuple[int, int]]:
    words, unit, _ = _parts(header)
    found = {}
    for field in NAMED_FIELDS if unit or concepts(words) else ():
        # A unit must suit the field: "Drive (km)" is no drive time, and "Stop (min)" is no id.
        timed = field in (*DURATIONS, *WINDOWS, "arrival", "depart")
        suitable = SECONDS if timed else METRES if field in (*DISTANCES, "x", "y") else {}
        if (unit is None or unit in suitable) and (place := standing(field, words, unit is not None)):
            found[field] = place
    return found


def fields_named(cells: Sequence[str]) -> set[str]:
    """The fields that a row's cells may name. A loose match among words and numbers is more likely a value."""
    return {
        field
        for cell in cells
        for field, (tier, _) in _fields(cell[:200]).items()
        if tier < LIKELY or not cell[:1].isdigit()
    }


def header_score(cells: Sequence[str], chosen: Mapping[str, str]) -> int:
    """How much a row reads as a header. A service column counts triple, since a title can name the rest."""
    wanted = {plain(header) for header in chosen.values() if header and not header.isdecimal()}
    named = fields_named(cells)
    matching = sum(bool(_fields(cell[:200])) for cell in cells)
    return min(len(named), matching) + 2 * ("service" in named) + 3 * sum(plain(cell) in wanted for cell in cells)


def unit_word(cell: str) -> str | None:
    """The unit or clock format that a cell consists of, as in a row of units under the header."""
    word = cell.casefold().strip("()[] ")
    return word if word in SECONDS or word in METRES or _CLOCK.fullmatch(word) else None


def plain(text: str) -> str:
    """A name as a user may type it."""
    return " ".join(folded(text).split())
