"""Offers one result's fleets to another result, under that one's terms."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.incumbents import Incumbents
from vrpwh_meta.fleet.search.starting import take_up
from vrpwh_meta.fleet.search.trucks import MisfitError, Planner
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.fleet.verifying import verified
from vrpwh_meta.solving.registry import Plugin, Registry


def offered(result: FleetResult, other: FleetResult, plugins: Iterable[Plugin] = ()) -> FleetResult:
    """The result itself, unless the other's plan or its fleet with no helper is legal under its terms, and better."""
    run = result.fleet.run
    settings = FleetSettings(method=run["method"], parameters=run["parameters"]).for_a_truck
    planner = Planner(Estimates(result.problem), settings, Registry(plugins), np.random.default_rng(0))
    best = Incumbents(result.problem)
    take_up(best, planner, result.fleet)
    before = best.plan.rank, best.alone.rank
    with suppress(MisfitError):
        take_up(best, planner, other.fleet)
    if (best.plan.rank, best.alone.rank) == before:
        return result
    better = verified(best, result.given, result.alone is not None, dict(run))
    return replace(better, history=result.history, operators=result.operators)
