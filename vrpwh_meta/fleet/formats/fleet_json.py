"""The fleet's format. Each truck is a whole plan, and keys that this version does not know are passed over.

Version 2 adds what an older release would misjudge a fleet without: the `_NEWER_TERMS`, and a truck's delay.
"""

from typing import Any

from pydantic import Field, StrictFloat

from vrpwh_meta.errors import located
from vrpwh_meta.fleet.names import numbered
from vrpwh_meta.fleet.plan import Change, ChangeKind, Fleet, TruckPlan
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.formats.documents import Finite, dump_json, header, load_json, validate, without_header
from vrpwh_meta.formats.plan_json import parse_plan, plan_document
from vrpwh_meta.problem.windows import clock_time
from vrpwh_meta.support.files import StrPath

FORMAT = "vrpwh-fleet"
_NEWER_TERMS = "drive_cost", "reload", "pin", "without"


class _StoredChange(Finite):
    kind: ChangeKind
    stop: str | None = None
    truck: str | None = None
    was: str | None = None
    helpers: int | None = None


class _StoredTruck(Finite):
    delay: StrictFloat = Field(default=0.0, ge=0)


class _StoredFleet(Finite):
    terms: dict[str, Any] = Field(default_factory=dict)
    depart: Any = None
    cost: StrictFloat | None = None
    alone: dict[str, Any] | None = None
    given: dict[str, Any] | None = None
    unserved: tuple[str, ...] = ()
    changes: list[_StoredChange] | None = None
    trucks: list[dict[str, Any]]
    alone_trucks: list[dict[str, Any]] = Field(default_factory=list)
    run: dict[str, Any] = Field(default_factory=dict)


def holds_a_fleet(path: StrPath) -> bool:
    """Whether a JSON file says that it does."""
    return isinstance(document := load_json(path), dict) and document.get("format") == FORMAT


def read_fleet(path: StrPath) -> Fleet:
    """Read a fleet's file. `check_fleet` says whether the fleet is right."""
    document = load_json(path)
    with located(path):
        fields = dict(validate(_StoredFleet, without_header(document, FORMAT)))
        with located("terms"):
            known = {key: value for key, value in fields["terms"].items() if key in FleetTerms.model_fields}
            fields["terms"] = FleetTerms(**known)
        fields["depart"] = None if fields["depart"] is None else clock_time(fields["depart"])
        if fields["changes"] is not None:
            fields["changes"] = tuple(Change(**dict(change)) for change in fields["changes"])
        for key in "trucks", "alone_trucks":
            fields[key] = tuple(_truck(key, position, truck) for position, truck in enumerate(fields[key]))
    return Fleet(**fields)


def _truck(key: str, position: int, document: dict[str, Any]) -> TruckPlan:
    with located(f"{key}[{position}]"):
        plan, name = parse_plan(document)
        delay = validate(_StoredTruck, document).delay
    return TruckPlan(plan, name or numbered(position + 1), str(document.get("vehicle", "")), delay=delay)


def fleet_json(fleet: Fleet, pool_name: str) -> str:
    """A fleet as the text of its file, with a line for each truck."""
    trucks = {"trucks": list(map(_document, fleet.trucks))}
    trucks |= {"alone_trucks": list(map(_document, fleet.alone_trucks))} if fleet.alone_trucks else {}
    terms = fleet.terms.model_dump(exclude_none=True)
    is_newer = terms.keys() & _NEWER_TERMS or any(truck.delay for truck in (*fleet.trucks, *fleet.alone_trucks))
    opening = header(FORMAT, 2 if is_newer else 1) | {"instance": pool_name, "terms": terms}
    opening |= {} if fleet.depart is None else {"depart": fleet.depart}
    figures = {key: getattr(fleet, key) for key in ("cost", "alone", "given", "unserved")}
    if fleet.changes is not None:
        figures["changes"] = [{key: own for key, own in change._asdict().items() if own} for change in fleet.changes]
    return dump_json(opening | figures | trucks | {"run": dict(fleet.run)})


def _document(truck: TruckPlan) -> dict[str, Any]:
    own = {"vehicle": truck.vehicle, "delay": truck.delay}
    return plan_document(truck.plan, truck.name) | {key: value for key, value in own.items() if value}
