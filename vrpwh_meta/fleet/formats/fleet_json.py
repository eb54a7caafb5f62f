"""The fleet's format. Each truck is a whole plan, and keys that this version does not know are passed over."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field, StrictFloat

from vrpwh_meta.errors import located
from vrpwh_meta.fleet.plan import Fleet, TruckPlan
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.formats.documents import dump_json, header, load_json, validate, without_header
from vrpwh_meta.formats.plan_json import parse_plan, plan_document
from vrpwh_meta.problem.windows import clock_time
from vrpwh_meta.support.files import StrPath

FORMAT = "vrpwh-fleet"


class _Version1(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True)

    terms: dict[str, Any] = Field(default_factory=dict)
    depart: Any = None
    cost: StrictFloat | None = None
    alone: dict[str, Any] | None = None
    given: dict[str, Any] | None = None
    unserved: tuple[str, ...] = ()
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
        fields = dict(validate(_Version1, without_header(document, FORMAT)))
        with located("terms"):
            known = {key: value for key, value in fields["terms"].items() if key in FleetTerms.model_fields}
            fields["terms"] = FleetTerms(**known)
        fields["depart"] = None if fields["depart"] is None else clock_time(fields["depart"])
        for key in "trucks", "alone_trucks":
            fields[key] = tuple(_truck(key, position, truck) for position, truck in enumerate(fields[key]))
    return Fleet(**fields)


def _truck(key: str, position: int, document: dict[str, Any]) -> TruckPlan:
    with located(f"{key}[{position}]"):
        plan, name = parse_plan(document)
    return TruckPlan(plan, name or f"truck {position + 1}", str(document.get("vehicle", "")))


def fleet_json(fleet: Fleet, pool_name: str) -> str:
    """A fleet as the text of its file, with a line for each truck."""
    trucks = {"trucks": list(map(_document, fleet.trucks))}
    trucks |= {"alone_trucks": list(map(_document, fleet.alone_trucks))} if fleet.alone_trucks else {}
    opening = header(FORMAT) | {"instance": pool_name, "terms": fleet.terms.model_dump(exclude_none=True)}
    opening |= {} if fleet.depart is None else {"depart": fleet.depart}
    figures = {key: getattr(fleet, key) for key in ("cost", "alone", "given", "unserved")}
    return dump_json(opening | figures | trucks | {"run": dict(fleet.run)})


def _document(truck: TruckPlan) -> dict[str, Any]:
    return plan_document(truck.plan, truck.name) | ({"vehicle": truck.vehicle} if truck.vehicle else {})
