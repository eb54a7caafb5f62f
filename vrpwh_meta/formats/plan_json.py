"""The plan format. Version 2 adds the truck's calls, and the terms and figures that go with a free order.

Version 3 adds a crew's terms, the call of the break, overtime, and plans with no helper. Version 4 adds the driver's
loops. A plan that may have loops, and has none, says so in an older version. Version 5 adds the reloads of a fleet's
truck.

Keys that a version does not know are passed over, since later releases may add some.
"""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StrictBool, StrictFloat, StrictInt

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.formats.documents import Finite, dump_json, header, load_json, validate, without_header
from vrpwh_meta.problem.durations import NEVER
from vrpwh_meta.problem.plan import Call, Outing, Plan
from vrpwh_meta.problem.rules import DEFAULT_RULE, RULES
from vrpwh_meta.problem.terms import DEFAULTS, MAX_HELPERS, ClockSpan, Duration, ParkingTime, RuleName, key_of
from vrpwh_meta.problem.values import MAX_TIME
from vrpwh_meta.problem.windows import clock_time
from vrpwh_meta.support.files import StrPath

FORMAT = "vrpwh-plan"
_CREW_TERMS = "park", "max_outing", "max_walk", "break_", "break_window", "shift"

_Whole = Annotated[StrictInt, BeforeValidator(lambda n: int(n) if isinstance(n, float) and n.is_integer() else n)]


class _StoredOuting(Finite):
    helper: _Whole
    leave: str | None
    serve: tuple[str, ...]
    rejoin: str | None


class _OutingWithCalls(_StoredOuting):
    calls: tuple[_Whole, _Whole] | None = None


class _StoredCall(Finite):
    at: str | None
    serve: StrictBool = False
    home: StrictBool = False


class _CallWithBreak(_StoredCall):
    break_: StrictBool = Field(default=False, alias="break")


class _PlanVersion1(Finite):
    rule: RuleName = DEFAULT_RULE
    helpers: Annotated[_Whole, Field(ge=1, le=MAX_HELPERS)] = 1
    carry: Annotated[_Whole, Field(ge=1)] | None = None
    makespan: StrictFloat | None = None
    baseline: StrictFloat | None = None
    lower_bound: StrictFloat | None = None
    optimal: StrictBool = False
    driver: tuple[str, ...]
    outings: Annotated[list[_StoredOuting], Field(fail_fast=True)]
    run: dict[str, Any] = {}


class _PlanVersion2(_PlanVersion1):
    handover: Annotated[StrictFloat, Field(ge=0, le=MAX_TIME)] = 0.0
    carry_load: Annotated[StrictFloat, Field(ge=0)] | None = None
    depart: Any = None
    ignore_windows: StrictBool = False
    driver_loops: StrictBool = False
    alone: StrictFloat | None = None
    lateness: StrictFloat | None = None
    truck: Annotated[list[_StoredCall], Field(fail_fast=True)] | None = None
    outings: Annotated[list[_OutingWithCalls], Field(fail_fast=True)]  # type: ignore[assignment]


class _PlanVersion3(_PlanVersion2):
    helpers: Annotated[_Whole, Field(ge=0, le=MAX_HELPERS)] = 1
    handover: Duration = 0.0
    park: Annotated[ParkingTime, BeforeValidator(lambda time: NEVER if time is None else time)] = 0.0
    max_outing: Duration | None = None
    max_walk: Duration | None = None
    break_: Annotated[Duration, BeforeValidator(lambda time: 0.0 if time is None else time), Field(alias="break")] = 0.0
    break_window: ClockSpan | None = None
    shift: Duration | None = None
    overtime: StrictFloat | None = None
    truck: Annotated[list[_CallWithBreak], Field(fail_fast=True)] | None = None  # type: ignore[assignment]


class _PlanVersion4(_PlanVersion3):
    driver_loops: StrictBool = True


class _CallWithReload(_CallWithBreak):
    reload: StrictBool = False


class _PlanVersion5(_PlanVersion3):
    reload: Duration | None = None
    truck: Annotated[list[_CallWithReload], Field(fail_fast=True)] | None = None  # type: ignore[assignment]


_VERSIONS = _PlanVersion1, _PlanVersion2, _PlanVersion3, _PlanVersion4, _PlanVersion5


def read_plan(path: StrPath) -> Plan:
    """Read a plan file. `check` says whether the plan is right."""
    return read_named_plan(path)[0]


def read_named_plan(path: StrPath) -> tuple[Plan, str | None]:
    """A plan, and the name of the route that it was made for, if its file gives one."""
    document = load_json(path)
    with located(path):
        return parse_plan(document)


def parse_plan(whole: Any) -> tuple[Plan, str | None]:
    """The same, from parsed JSON."""
    body = without_header(whole, FORMAT)
    fields = dict(validate(_VERSIONS[int(whole["version"]) - 1], body))
    if whole["version"] == 1 and RULES[fields["rule"]].free_order:
        raise InputError(f'a plan under the {fields["rule"]} rule has "version": 2')
    if fields.get("depart") is not None:
        fields["depart"] = clock_time(fields["depart"])
    if fields.get("truck") is not None:
        fields["truck"] = tuple(Call(**dict(call)) for call in fields["truck"])
    fields["outings"] = tuple(Outing(**dict(outing)) for outing in fields["outings"])
    return Plan(**fields), name if isinstance(name := body.get("instance"), str) else None


def plan_json(plan: Plan, instance_name: str | None = None) -> str:
    """A plan as the text of its file, in the oldest version that says what the crew does and when."""
    return dump_json(plan_document(plan, instance_name))


def plan_document(plan: Plan, instance_name: str | None = None) -> dict[str, Any]:
    """The same, as JSON data."""

    def keys(*names: str) -> dict[str, Any]:
        return {name: getattr(plan, name) for name in names}

    schedule = {} if plan.depart is None else {"depart": plan.depart}
    schedule |= {"ignore_windows": True} if plan.ignore_windows else {}
    given = {name: value for name, value in keys(*_CREW_TERMS).items() if value != DEFAULTS[name]}
    crew = {key_of(name): None if value == NEVER else value for name, value in given.items()}
    terms = keys("rule", "helpers", "carry", "handover", "carry_load")
    terms |= keys("driver_loops") if plan.driver_loops or plan.loops else {}
    figures = keys("makespan", "baseline", "alone", "lateness")
    if plan.reloads:
        version = 5
        opening = terms | crew | keys("reload") | schedule | figures | keys("overtime")
    elif plan.loops or crew or plan.overtime or not plan.helpers or any(call.break_ for call in plan.truck or ()):
        version, opening = 4 if plan.loops else 3, terms | crew | schedule | figures | keys("overtime")
    elif RULES[plan.rule].free_order or schedule:
        version, opening = 2, terms | schedule | figures
    else:
        version, opening = 1, keys("rule", "helpers", "carry", "makespan", "baseline")
    return (
        header(FORMAT, version)
        | ({} if instance_name is None else {"instance": instance_name})
        | opening
        | keys("lower_bound", "gap", "optimal", "driver")
        | ({} if plan.truck is None else {"truck": [_call(call) for call in plan.truck]})
        | {"outings": [_outing(outing) for outing in plan.outings], "run": dict(plan.run)}
    )


def _call(call: Call) -> dict[str, Any]:
    marks = {"break": call.break_, "reload": call.reload}
    return {key: value for key, value in (call._asdict() | marks).items() if value or key == "at"}


def _outing(outing: Outing) -> dict[str, Any]:
    return outing._asdict() | ({} if outing.calls is None else {"calls": outing.calls})
