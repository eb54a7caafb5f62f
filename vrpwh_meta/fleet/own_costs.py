"""The costs that a VROOM or VRPLIB file gives its vehicles, and the stored fleets that did not count them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.problem.plan import made_without

# A fleet's file keeps this sentence, and it is how `check` tells that these costs were counted. Never reword it.
FILES_COSTS = "The vehicles' costs are the file's own, in its own unit."


def priced_as_in(pool: Pool, run: Mapping[str, Any]) -> Pool:
    """The pool without its file's costs, if the run was by a release that passed over them."""
    if FILES_COSTS not in pool.assumptions or not made_without(FILES_COSTS, run):
        return pool
    return replace(pool, vehicles=tuple(own._replace(truck_cost=None, drive_cost=None) for own in pool.vehicles))
