"""Which column holds which field, going by the user's choice, the headers and the cells."""

from collections.abc import Mapping, Sequence, Set
from functools import cache, partial

from vrpwh_meta.errors import InputError
from vrpwh_meta.formats.tables.angles import first_axis
from vrpwh_meta.formats.tables.cells import BLANKS
from vrpwh_meta.formats.tables.contents import SAMPLE, Contents
from vrpwh_meta.formats.tables.depots import SERIAL, marks_depot
from vrpwh_meta.formats.tables.details import of_orders, recognised
from vrpwh_meta.formats.tables.headers import CHOSEN, DISTANCES, DRIVES, DURATIONS, WALKS, WINDOWS, Column, plain
from vrpwh_meta.formats.tables.sheets import Sheet
from vrpwh_meta.formats.tables.vocabulary import LIKELY, METRES, NAMED_FIELDS, SAYS, TIMETABLE, USUAL, label_key
from vrpwh_meta.support.validation import unknown

# Each of these says one thing in several ways. Where the user names one way, the others are not looked for.
_RIVALS = (DRIVES, WALKS, ("leg_distance", "distance_to_next"), ("eligible", "driver_only"))
_PLACES = (("lat", "lon"), ("position",), ("x", "y"))
_ANY_WILL_DO = ("id", "route", "counter", "load", "depart", "arrival")


class Matcher:
    """`matched` has each field's column. A column that only may be a field must also look like one.

    `details` has the columns of the text for the crew, which may give a field as well. `orders` has those that only
    a fleet reads.
    """

    def __init__(self, sheet: Sheet, chosen: Mapping[str, str], labels: Set[str]) -> None:
        self.columns = sheet.columns
        self.rows = sheet.rows
        self.contents = cache(partial(Contents, rows=self.rows))
        self.matched: dict[str, Column] = {}
        self.details = recognised(self.columns)
        for field, header in chosen.items():
            own = self._named(header, several=field in ("route", *self.details))
            if field in self.details:
                self.details[field] = own
                continue
            for number, column in enumerate(own, start=1):
                self.matched[f"{field} {number}" if number > 1 else field] = column._replace(tier=CHOSEN, rank=CHOSEN)
        if "lon_lat" in self.matched:
            self.matched["position"] = self.matched.pop("lon_lat")._replace(words=("lon", "lat"))
        self.settled = set(chosen) | {
            field for rivals in _RIVALS if self.matched.keys() & rivals for field in rivals if field != "arrival"
        }
        if any(self.matched.keys() & way for way in _PLACES):
            self.settled |= {field for way in _PLACES if not self.matched.keys() & way for field in way}
        elif "lat" in chosen or "lon" in chosen:
            self.settled |= {"position", "x", "y"}
        if self.matched.keys() & {"window", "window_start", "window_end"}:
            self.settled |= {"window_start", "window_end"} if "window" in self.matched else {"window"}
        for firmness in range(LIKELY), (LIKELY, TIMETABLE):
            order = self.matched.get("sequence")  # Times that give the order are still the arrivals.
            free = self.unused + ([order] if order and order.says("arrival", "departure") else [])
            for field in NAMED_FIELDS:
                if field not in self.settled and field not in self.matched:
                    self._match(field, free, firmness)
        self._settle_rivals()
        self._settle_places()
        self._settle_windows()
        if labels and "id" not in chosen:
            self._follow_labels(set(map(label_key, labels)))
        self.orders = of_orders(self.unused, self.matched, chosen)
        self.arrival = self.matched.get("arrival")  # Even if it is not read, it tells of the stops' order.
        counter = self.matched.pop("counter", None) if "sequence" in self.matched or "sequence" in chosen else None
        if counter and counter.says("stop") and self.contents(counter).variety < len(self.contents(counter).texts):
            self.matched["stop_number"] = counter

    @property
    def unused(self) -> list[Column]:
        """The columns that give no field."""
        used = {column.place for column in self.matched.values()}
        return [column for column in self.columns if column.place not in used]

    @property
    def others(self) -> list[Column]:
        """The unused columns that are not among the details either."""
        shown = {column.place for own in self.details.values() for column in own}
        return [column for column in self.unused if column.place not in shown]

    def _named(self, header: str, several: bool) -> list[Column]:
        found = [column for column in self.columns if column.header == header]
        found = found or [column for column in self.columns if plain(column.header) == plain(header)]
        if header and not found and several and "+" in header:
            return [column for part in header.split("+") for column in self._named(part, several=False)]
        if not found and header.isdecimal():
            found = [column for column in self.columns if str(column.place + 1) == header]
        if header and not found:
            raise unknown("column", header, [column.header for column in self.columns])
        if len(found) > 1:
            raise InputError(f"two columns are headed {header!r}: rename one of them")
        return found

    def _match(self, field: str, free: Sequence[Column], tiers: Sequence[int]) -> None:
        named = (column.as_field(field) for column in free)
        ranked = [column for column in named if column and column.tier in tiers and self._suits(field, column)]
        if field == "id":
            half = min(len(self.rows), SAMPLE) / 2
            ranked = [column for column in ranked if len(self.contents(column).texts) > half] or ranked
        firmest = min(((own.tier, own.rank) for own in ranked), default=None)
        best = [column for column in ranked if (column.tier, column.rank) == firmest]
        if len(best) > 1 and field in _ANY_WILL_DO:
            # The finest names tell most stops, or routes, apart.
            best = [max(best, key=lambda column: field in ("id", "route") and self.contents(column).variety)]
        if len(best) > 1 and best[0].tier == USUAL:
            raise InputError(
                f"columns {best[0].header!r} and {best[1].header!r} could both be the {field}: "
                f"choose with --column {field}=HEADER"
            )
        if len(best) == 1:
            self.matched[field] = best[0]

    def _follow_labels(self, labels: set[str]) -> None:
        def known(column: Column) -> int:
            return len(labels.intersection(map(label_key, self.contents(column).texts)))

        free = [*self.unused, *filter(None, [self.matched.get("counter")])]
        best = max([*filter(None, [self.matched.get("id")]), *free], key=known, default=None)
        if best and best in free and 2 * known(best) > self.contents(best).variety:
            self.matched["id"] = best.as_field("id") or best._replace(tier=LIKELY, rank=1)

    def _suits(self, field: str, column: Column) -> bool:
        cells = self.contents(column)
        if field == "depot":
            marks = sum(bool(marks_depot(column, text)) for text in cells.texts)
            # A column can also say which depot each stop is served from.
            if marks >= min(len(self.rows), 100) > 2:
                return False
            return column.tier < LIKELY or marks > 0 or not SAYS["break"].isdisjoint(cells.texts)
        if field == "route":
            groups = column.tier == USUAL or cells.variety < len(self.rows)
            return groups and not cells.are_times
        if field == "id":
            # A "delivery" may also be an amount or a time.
            names = column.says("id", "name", "code", "ref", "number", "address", "street", "label")
            figures = cells.are_times or (cells.are_amounts and not names)
            return bool(cells.texts) and not cells.are_positions and (column.tier < LIKELY or not figures)
        if field in ("eligible", "driver_only"):
            return column.tier == USUAL or cells.are_flags
        if field == "park":  # A bare "parking" may also say where, or whether.
            never = not SAYS["never"].isdisjoint(cells.texts)
            return never or (cells.has_digits if column.tier < LIKELY else cells.are_amounts and not cells.are_flags)
        if field == "load" and not column.says("weight", "volume", "quantity") and cells.mostly(SERIAL.search):
            return False
        if column.tier == USUAL:
            return cells.has_digits or (field == "service" and not cells.texts)
        if field in WINDOWS:
            timed = column.unit or column.says("time", "window", "two", "earliest", "latest", "opening", "closing")
            amounts = timed and cells.are_amounts and not (cells.are_flags and any(cells.numbers))
            holds_times = column.rank == 0 or amounts or cells.are_times or cells.are_spans
            return bool(cells.texts and holds_times) and not cells.are_dates
        if field in ("lat", "lon"):
            return cells.are_degrees and (cells.variety > 1 or not column.says("depot", "origin"))
        if field == "position":
            return cells.are_positions
        if field == "depart":
            return cells.are_times
        if field in (*DURATIONS, *DISTANCES, "x", "y", "load", "arrival", "sequence"):
            return cells.are_amounts or (field == "arrival" and cells.are_times)
        return cells.has_digits

    def _settle_rivals(self) -> None:
        matched = self.matched
        for rivals in _RIVALS:
            tiers = {field: matched[field].tier for field in rivals if field in matched and field != "arrival"}
            found = sorted(tiers, key=tiers.__getitem__)
            if len(found) > 1 and tiers[found[0]] == tiers[found[1]] <= USUAL:
                one, other = found[:2]
                raise InputError(
                    f"columns {matched[one].header!r} and {matched[other].header!r} say the same thing in two ways: "
                    f"choose with --column {one}=HEADER or --column {other}=HEADER"
                )
            for field in found[1:]:
                del matched[field]
        for field in matched.keys() & {"drive", "walk", "drive_to_next", "walk_to_next"}:
            if matched[field].unit in METRES:
                raise InputError(
                    f"column {matched[field].header!r} may be a distance, not a time. For minutes, head it with (min); "
                    f"for a distance, give --column {field}= --column leg_distance=HEADER"
                )

    def _settle_places(self) -> None:
        """Keep the best way to say where a stop is. X and Y in degrees are a longitude and a latitude."""
        matched = self.matched
        if not matched.keys() & {"lat", "lon", "position"} and "position" not in self.settled:
            cells = ((column, self.contents(column)) for column in self.unused)
            found = [column for column, own in cells if own.are_positions and own.variety > 1]
            if len(found) == 1:
                matched["position"] = found[0]._replace(tier=LIKELY)
        if (pairs := matched.get("position")) and self.contents(pairs).start_with_longitudes and not first_axis(pairs):
            matched["position"] = pairs._replace(words=("lon", "lat"))
        whole = next((way for way in _PLACES if matched.keys() >= set(way)), ())
        for field in (field for way in _PLACES if way != whole for field in way if field in matched):
            if whole or matched[field].tier > USUAL:
                del matched[field]
        if whole == ("x", "y") and all(
            self.contents(matched[axis]).are_degrees and not matched[axis].unit for axis in whole
        ):
            swapped = any(abs(number) > 90 for number in self.contents(matched["y"]).numbers)
            matched["lat"], matched["lon"] = (matched.pop(axis) for axis in ("xy" if swapped else "yx"))

    def _settle_windows(self) -> None:
        matched = self.matched
        for window in "window", "window2":
            start, end = f"{window}_start", f"{window}_end"
            # "Opening times" may hold either.
            if window in matched and start in matched and matched[window].place == matched[start].place:
                del matched[start if self.contents(matched[window]).are_spans else window]
            for edge in start, end:
                if edge in matched and matched[edge].tier > USUAL and self.contents(matched[edge]).are_spans:
                    matched.setdefault(window, matched.pop(edge))
            # A table may give some of its windows in one cell, and others in two.
            edges = [matched[edge] for edge in (start, end) if edge in matched]
            if window in matched and matched[window].tier > USUAL:
                filled = (row for row in self.rows if row.cell(matched[window].place).lower() not in BLANKS)
                if any(row.cell(edge.place).lower() not in BLANKS for row in filled for edge in edges):
                    del matched[window]
        # A "start time" without an end is no window.
        for edge, other in ("window_start", "window_end"), ("window_end", "window_start"):
            if edge in matched and other not in matched and matched[edge].tier == TIMETABLE:
                column = matched.pop(edge)
                if edge == "window_start" and "depart" not in self.settled and self.contents(column).are_times:
                    matched.setdefault("depart", column)
        if not (matched.keys() | self.settled) & set(WINDOWS):
            found = [column for column in self.unused if self.contents(column).are_spans]
            if len(found) == 1 and not found[0].says("arrival", "shift", "vehicle", "driver", "limit", "origin"):
                matched["window"] = found[0]._replace(tier=LIKELY)
