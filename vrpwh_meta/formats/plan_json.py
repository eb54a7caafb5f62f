"""The plan format. Keys that this release does not know are passed over, since later ones may add some."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, StrictFloat, StrictInt

from vrpwh_meta.formats.documents import dump_json, header, read_json
from vrpwh_meta.problem.plan import Outing, Plan
from vrpwh_meta.problem.problem import MAX_HELPERS, RuleName
from vrpwh_meta.support.files import StrPath

FORMAT = "vrpwh-plan"


_Whole = Annotated[StrictInt, BeforeValidator(lambda n: int(n) if isinstance(n, float) and n.is_integer() else n)]


class _Outing(BaseModel):
    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True)

    helper: _Whole
    leave: str | None
    serve: tuple[str, ...]
    rejoin: str | None


class _Document(BaseModel):
    model_config = _Outing.model_config

    rule: RuleName = "round-trip"
    helpers: Annotated[_Whole, Field(ge=1, le=MAX_HELPERS)] = 1
    carry: Annotated[_Whole, Field(ge=1)] | None = None
    makespan: StrictFloat | None = None
    baseline: StrictFloat | None = None
    lower_bound: StrictFloat | None = None
    optimal: StrictBool = False
    driver: tuple[str, ...]
    outings: Annotated[list[_Outing], Field(fail_fast=True)]
    run: dict[str, Any] = {}


def read_plan(path: StrPath) -> Plan:
    """Read a plan file. `check` says whether the plan is right."""
    document = read_json(path, FORMAT, _Document)
    fields = dict(document)
    fields["outings"] = tuple(Outing(**dict(outing)) for outing in document.outings)
    return Plan(**fields)


def plan_json(plan: Plan, instance_name: str | None = None) -> str:
    """A plan as the text of its file."""
    return dump_json(
        header(FORMAT)
        | ({} if instance_name is None else {"instance": instance_name})
        | {key: getattr(plan, key) for key in ("rule", "helpers", "carry", "makespan", "baseline", "lower_bound")}
        | {"gap": plan.gap, "optimal": plan.optimal, "driver": plan.driver}
        | {"outings": [outing._asdict() for outing in plan.outings], "run": dict(plan.run)}
    )
