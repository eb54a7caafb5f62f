"""The columns of a table of stops that only a fleet has a use for: priority, skills, pickup and pin.

Exports use these headers for other things too. So a column that the user has not named is never a reason to refuse a
table: if it does not look like its field, there is a warning, and it stays among the details.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.formats.skills import with_skills
from vrpwh_meta.fleet.names import meant_by
from vrpwh_meta.fleet.pool import LOAD, Pool
from vrpwh_meta.formats.rows import Row
from vrpwh_meta.formats.tables.audit import flag_for
from vrpwh_meta.formats.tables.cells import BLANKS, Cells
from vrpwh_meta.formats.tables.contents import Contents
from vrpwh_meta.formats.tables.headers import CHOSEN
from vrpwh_meta.formats.tables.routes import Table, TableRoute
from vrpwh_meta.formats.tables.stops import Stop, counted_once
from vrpwh_meta.formats.tables.vocabulary import PRIORITIES, concepts, folded, words_of
from vrpwh_meta.support.text import listing

MOST_PRIORITY = 100  # As in VROOM.
_CODE = re.compile(r"\d{3}|\d[a-z#*]")  # As postcodes and door codes have it, and the names of few trucks.


def with_orders(pool: Pool, routes: Sequence[TableRoute], skills: Sequence[str]) -> Pool:
    """The pool of these routes, with what their tables' further columns say. `skills` are those of its vehicles."""
    sheets: dict[Table, dict[str, Stop]] = {}
    ids = iter(pool.ids)
    for route in routes:
        if route.table:
            sheets.setdefault(route.table, {}).update((next(ids), stop) for stop in route.stops)
    found: dict[str, dict[str, Any]] = {"priority": {}, "skills": {}, "pickup": {}, "pin": {}}
    used = set()
    for table, stops in sheets.items():
        for field, column in table.matcher.orders.items():
            if (values := _OrderColumn(table, field, stops, pool).read()) is not None:
                found[field] |= values
                used.add(column.header)
    pool = replace(
        pool,
        pins={stop: truck for stop, (truck, _) in found["pin"].items()},
        pin_places={stop: place for stop, (_, place) in found["pin"].items()},
        details={heading: texts for heading, texts in pool.details.items() if heading not in used},
    )
    priority, pickups = (
        np.array([found[field].get(stop, 0.0) for stop in pool.ids]) for field in ("priority", "pickup")
    )
    if priority.any():
        pool = replace(pool, priority=priority)
    if pickups.any():
        pool = replace(pool, amounts={LOAD: np.zeros(len(pool))} | pool.amounts, pickups={LOAD: pickups})
    assumed = [sentence for table in sheets for sentence in table.remarks.assumptions]
    pool = replace(pool, assumptions=tuple(dict.fromkeys([*pool.assumptions, *assumed])))
    return with_skills(pool, found["skills"], skills)


class _OrderColumn:
    """Gives a value for each stop that has one, by its id."""

    def __init__(self, table: Table, field: str, stops: dict[str, Stop], pool: Pool) -> None:
        self._column = table.matcher.orders[field]
        self._field = field
        self._remarks = table.remarks
        self._cells = Cells(table.cells.sheet, table.cells.columns | {field: self._column}, table.cells.options)
        self._pool = pool
        filled = {
            name: list(filter(self._text, counted_once(self._cells, field, stop))) for name, stop in stops.items()
        }
        self._stops = {name: rows for name, rows in filled.items() if rows}
        self._rows = [row for rows in self._stops.values() for row in rows]
        self._contents = Contents(self._column, self._rows)
        self._chosen = self._column.tier == CHOSEN
        self._trucks = [title for vehicle in pool.vehicles for title in vehicle.titles]

    def read(self) -> dict[str, Any] | None:
        """The values, or None if the column holds something else."""
        readers: dict[str, Callable[[], dict[str, Any] | None]]
        readers = {"priority": self._priorities, "skills": self._skills, "pickup": self._pickups, "pin": self._pins}
        try:
            return readers[self._field]() if self._stops else None
        except InputError as error:
            if self._chosen or (self._field == "pin" and self._trucks):
                raise InputError(f"{self._remarks.place}: {error}") from None
            self._remarks.warn(f"{error}. The column is not used")
            return None

    def _text(self, row: Row) -> str:
        text = self._cells.text(self._field, row)
        return "" if text.lower() in BLANKS else text

    def _warn(self, message: str) -> None:
        self._remarks.warn(f"column {self._column.header!r} {message}")

    def _priorities(self) -> dict[str, float]:
        texts = {folded(self._text(row)) for row in self._rows}
        priorities = {name: max(map(self._priority, rows)) for name, rows in self._stops.items()}
        values = set(priorities.values())
        if words := sorted(texts & PRIORITIES.keys(), key=lambda word: (PRIORITIES[word], word)):
            meanings = ", ".join(f"{word!r} as {PRIORITIES[word]:g}" for word in words)
            self._warn(f"has words, which are read as priorities: {meanings}. To do without, give --column priority=")
        elif not self._chosen and min(values) == 1 and 2 in values:
            self._warn(
                "is read as in VROOM, where a higher number matters more. If 1 matters most, turn the numbers round. "
                f"If it is right, give {flag_for('priority', self._column)}"
            )
        self._remarks.assume(f"Priorities are from column {self._column.header!r}.")
        return priorities

    def _priority(self, row: Row) -> float:
        if (word := folded(self._text(row))) in PRIORITIES:
            return PRIORITIES[word]
        if not 0 <= (priority := self._cells.number("priority", row) or 0.0) <= MOST_PRIORITY:
            raise self._cells.bad("priority", row, f"is not from 0 to {MOST_PRIORITY}")
        return priority

    def _skills(self) -> dict[str, str] | None:
        if not self._trucks:
            self._warn("binds nothing, since no table says which trucks have which skills. Give --vehicles FILE")
            return None
        return {name: ", ".join(map(self._text, rows)) for name, rows in self._stops.items()}

    def _pickups(self) -> dict[str, float]:
        pickups = {name: sum(map(self._pickup, rows)) for name, rows in self._stops.items()}
        if not self._chosen and set(pickups.values()) - {0} == {1} and len(self._column.words) == 1:
            self._warn(
                "has only 0 and 1, which are read as amounts to pick up. If they mean no and yes, give --column pickup="
            )
        self._remarks.assume(f"Amounts to pick up are from column {self._column.header!r}, in the unit of the loads.")
        return pickups

    def _pickup(self, row: Row) -> float:
        amount, unit = self._cells.quantity("pickup", row) or (0.0, "")
        if unit and not concepts([unit]) & {"weight", "volume", "parcel", "quantity"}:
            raise self._cells.bad("pickup", row, "is no amount")
        return amount

    def _pins(self) -> dict[str, tuple[str, str]] | None:
        """Each pin with its place. Without a table of vehicles, only the search knows all the trucks' names."""
        if not (self._chosen or self._holds_pins()):
            advice = f"If it does, give {flag_for('pin', self._column)}"
            self._warn(f"does not seem to name trucks, so it pins no stop. {advice}")
            return None
        pins = {}
        for name, rows in self._stops.items():
            trucks = list(map(self._truck, rows))
            if others := [row for row, truck in zip(rows, trucks, strict=True) if truck != trucks[0]]:
                raise self._cells.fault("pin", others[0], f"row {rows[0].number} pins the same stop to {trucks[0]!r}")
            pins[name] = trucks[0], f"{self._remarks.place}, row {rows[0].number}"
        return pins

    def _holds_pins(self) -> bool:
        texts = set(map(self._text, self._rows))
        if any(meant_by(text, self._trucks or self._pool.routes) for text in texts):
            return True
        if any("vehicle" in concepts(words_of(text[:60])) for text in texts):
            return True
        cells = self._contents
        return bool(self._trucks) and not (cells.mostly(_CODE.search) or cells.are_flags or cells.are_positions)

    def _truck(self, row: Row) -> str:
        typed = self._text(row)
        if not self._trucks:
            return typed
        if (truck := meant_by(typed, self._trucks)) is None:
            raise self._cells.fault("pin", row, f"no truck is called {typed!r:.40}. They are {listing(self._trucks)}")
        return truck
