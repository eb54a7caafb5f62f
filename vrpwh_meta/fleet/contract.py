"""`check_operator`, and the contract of a fleet operator."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from vrpwh_meta.errors import PluginError
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.generator import generate_pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.result import FleetOperatorStats
from vrpwh_meta.fleet.roster import Roster
from vrpwh_meta.fleet.search.effort import Effort
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.starting import first_fleets
from vrpwh_meta.fleet.search.tasks import propose
from vrpwh_meta.fleet.search.trucks import Planner
from vrpwh_meta.fleet.search.workspace import Workspace
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.search.contract import check_on_routes
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.parameters import FLEET
from vrpwh_meta.solving.registry import Registry

CALLS = 6
COSTS = {"truck_cost": 100, "hour_cost": 42, "helper_cost": 21}
# Each test pool's family, stops and terms, by its description.
POOLS: dict[str, tuple[str, int, dict[str, Any]]] = {
    "one stop": ("town", 1, COSTS),
    "the least cost": ("town", 30, {"shift": 2700, **COSTS}),
    "the fewest trucks, with no helper": ("town", 30, {"shift": 2700, "helpers": 0}),
    "the longest day, with two seats": ("town", 24, {"trucks": 3, "seats": 2, "aim": "longest"}),
    "unserved stops": ("town", 16, {"trucks": 2, "helpers": 1, "capacity": 100}),
    "mixed vans, skills and depots": ("tight", 20, {}),
}


def check_operator(operator: Operator) -> None:
    """Raise PluginError unless an operator keeps its contract.

    It must not raise, must do the same again from the same seed, and must change something at some time. In the debug
    mode it must also stay within its arrays, leave `keep` to the search, and leave solutions that the referee confirms.
    It is tried on routes of 1 to 30 stops, of every shape, under each rule that it serves, with 1 to 3 helpers, with
    and without carry. A fleet operator is tried on pools of 1 to 30 stops under each aim, and its proposals must be
    well formed.
    """
    if not isinstance(operator, Operator):
        if label := getattr(operator, "label", None):
            raise PluginError(f"{label} is no operator: to check it, solve with it and debug=True")
        raise PluginError(f"{operator!r} is no operator: declare it with @operator")
    if operator.kind == FLEET:
        _check_on_pools(operator)
    else:
        check_on_routes(operator)


def _check_on_pools(operator: Operator) -> None:
    changed = False
    for seed, (description, (family, stops, terms)) in enumerate(POOLS.items()):
        settings = FleetSettings(**terms)
        problem = settings.problem_of(generate_pool(family, seed, stops))
        try:
            changes = list(_changes(operator, problem, settings))
            if changes != list(_changes(operator, problem, settings)):
                raise PluginError(f"{operator.label} is not reproducible: draw from region.rng only")
        except PluginError as error:
            raise PluginError(f"{error} (on a test pool: {description})") from error
        changed = changed or bool(changes)
    if not changed:
        raise PluginError(f"{operator.label} never proposed a change that keeps the terms")


def _changes(operator: Operator, problem: FleetProblem, settings: FleetSettings) -> Iterator[list[Duty]]:
    """Call an operator again and again, going on from each legal change however bad it is."""
    planner = Planner(Estimates(problem), settings.for_a_truck, Registry(), np.random.default_rng(0))
    trucks = first_fleets(planner, Roster(problem), []).plan.trucks
    known = {truck.duty.key: truck for truck in trucks}
    workspace = Workspace(planner, trucks, dict(known), settings.fleet_parameters, Effort(10, timed=False), False)
    arguments = operator.arguments({}, problem.pool)
    for _ in range(CALLS):
        duties = propose(operator, arguments, workspace, trucks, FleetOperatorStats(FLEET))
        if duties is not None and set(duties) != {truck.duty for truck in trucks}:
            yield duties
            trucks = tuple(filter(None, map(planner.as_listed, duties)))
