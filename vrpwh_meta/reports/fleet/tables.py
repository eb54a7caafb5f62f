"""A fleet as rows and as features: its run sheet, its workbook and its GeoJSON."""

from collections.abc import Iterable, Iterator
from typing import Any

from vrpwh_meta.fleet.duty import Day
from vrpwh_meta.fleet.plan import by_helpers
from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.itinerary.cargo import delivered_in_all, picked_up_in_all
from vrpwh_meta.itinerary.details import column_names
from vrpwh_meta.itinerary.distance import driven
from vrpwh_meta.itinerary.rows import Row, rows
from vrpwh_meta.reports.fleet import summary
from vrpwh_meta.reports.fleet.changes import badges, changes_of, overview
from vrpwh_meta.reports.fleet.verdict import verdict
from vrpwh_meta.reports.geojson import collection, features_of, marker
from vrpwh_meta.reports.spreadsheet import sheet_of, sheet_rows
from vrpwh_meta.reports.workbook import Formatted, Tab, length, moment, truck_tab, workbook
from vrpwh_meta.solving.result import Result


class StopFacts:
    """What only the pool and the fleet know of a stop."""

    def __init__(self, result: FleetResult) -> None:
        self._pool = result.problem.pool
        self._badges = None if result.fleet.changes is None else badges(result)

    def of(self, stop: str | None) -> Row:
        """Its priority and its change, where the fleet has such things. They are blank for no stop."""
        found: Row = {}
        if (priority := self._pool.priority) is not None:
            found["priority"] = None if stop is None else priority.item(self._pool.index[stop])
        if self._badges is not None:
            found["change"] = None if stop is None else self._badges.get(stop)
        return found

    def with_details(self, stop: str) -> Row:
        """The input's own text too, for a stop that is on no truck's sheet."""
        details = self._pool.details
        columns = column_names(tuple(details)).items()
        return {column: details[heading][self._pool.index[stop]] or None for heading, column in columns} | self.of(stop)

    def added_to(self, table: Iterable[Row]) -> Iterator[Row]:
        """A truck's rows, with the facts of each stop where it is served."""
        return (row | self.of(row["stop"] if row["served_by"] else None) for row in table)


def run_sheet(result: FleetResult) -> str:
    """Each truck's rows, then the unserved stops, and then the changes that no row shows."""
    facts = StopFacts(result)
    table = [{"truck": own.instance.name} | row for own in result.trucks for row in facts.added_to(sheet_rows(own))]
    table += [
        {"truck": "", "stop": stop, "instruction": "No truck serves this stop."} | facts.with_details(stop)
        for stop in result.unserved
    ]
    table += [
        {"truck": change.truck or change.was, "stop": change.stop, "instruction": f"{change}.", "change": change.kind}
        for change in changes_of(result)
        if change.kind not in ("new", "moved")
    ]
    return sheet_of(table)


def fleet_workbook(result: FleetResult) -> bytes:
    """The fleet's figures, any changes and unserved stops, and a sheet for each truck."""
    facts = StopFacts(result)
    trucks = [_figures(result, truck, day) for truck, day in zip(result.trucks, result.days, strict=True)]
    filled = [column for column in (trucks[0] if trucks else ()) if any(row[column] is not None for row in trucks)]
    remarks = [*f"{result.problem.pool.name}: {summary.terms(result)}".splitlines(), verdict(result), overview(result)]
    remarks += [summary.driving(result), *result.problem.pool.assumptions]
    tabs = [Tab("Fleet", [{column: row[column] for column in filled} for row in trucks], list(filter(None, remarks)))]
    if changes := changes_of(result):
        table = [{"change": own.kind, "stop": own.stop, "truck": own.truck, "was on": own.was} for own in changes]
        tabs.append(Tab("Changes", [row | {"in words": str(own)} for row, own in zip(table, changes, strict=True)]))
    if result.unserved:
        tabs.append(Tab("Unserved", [{"stop": stop} | facts.with_details(stop) for stop in result.unserved]))
    return workbook([*tabs, *(truck_tab(truck, facts.added_to(rows(truck))) for truck in result.trucks)])


def _figures(result: FleetResult, truck: Result, day: Day) -> dict[str, Any]:
    instance = truck.instance
    timed = instance.depart is not None
    distance = driven(truck)
    cost = result.problem.cost([day])
    rates = summary.rates(result.problem.vehicle_terms[day.vehicle])
    km = "km (estimated)" if distance and distance.estimated else "km"
    return {
        "truck": instance.name,
        "description": summary.description(result, instance.name) or None,
        "helpers": day.helpers,
        "stops": len(instance),
        "by helpers": len(by_helpers(truck.plan)),
        "load": delivered_in_all(truck),
        "pickups": picked_up_in_all(truck) or None,
        "reloads": len(truck.plan.reloads) or None,
        "leaves": moment(instance, 0.0) if timed else None,
        "back": moment(instance, day.length) if timed else None,
        "day": length(instance, day.length),
        km: None if distance is None else Formatted(distance.km, "#,##0.0"),
        "late stops": len(truck.timeline.late) or None,
        "overtime": length(instance, day.overtime) if day.overtime else None,
        "cost": None if cost is None else Formatted(cost, "#,##0.00"),
        "own rates": rates if rates != summary.rates(result.problem.terms) else None,
    }


def geojson(result: FleetResult) -> str:
    """Each truck's features and the unserved stops. The collection itself lists any changes."""
    pool = result.problem.pool
    assert pool.coordinates is not None
    facts = StopFacts(result)
    features = []
    for truck, day in zip(result.trucks, result.days, strict=True):
        figures = {"helpers": day.helpers, "stops": len(truck.instance), "cost": result.problem.cost([day])}
        for feature in features_of(truck, figures):
            own = feature["properties"]
            own |= facts.of(own["id"]) if own["kind"] == "stop" else {}
            features.append(feature | {"properties": {"truck": truck.instance.name} | own})
    for stop in result.unserved:
        features.append(
            marker(pool.coordinates[pool.index[stop]], {"kind": "unserved", "id": stop} | facts.with_details(stop))
        )
    changes = {} if result.fleet.changes is None else {"changes": [own._asdict() for own in result.fleet.changes]}
    return collection(features, pool.streets, changes)
