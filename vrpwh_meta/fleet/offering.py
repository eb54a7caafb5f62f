"""Offers one result's fleets to another result, under that one's terms."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.fleet.roster import Roster
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.incumbents import Incumbents
from vrpwh_meta.fleet.search.starting import offer_as_it_is
from vrpwh_meta.fleet.search.trucks import Planner
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.fleet.verifying import verified
from vrpwh_meta.solving.registry import Plugin, Registry


def offered(result: FleetResult, other: FleetResult, plugins: Iterable[Plugin] = ()) -> FleetResult:
    """The result itself, unless the other's plan or its fleet with no helper is legal under its terms, and better."""
    run = result.fleet.run
    settings = FleetSettings(method=run["method"], parameters=run["parameters"]).for_a_truck
    roster = Roster(result.problem, result._start)
    planner = Planner(Estimates(roster.searched), settings, Registry(plugins), np.random.default_rng(0))
    best = Incumbents(roster.searched)
    offer_as_it_is(best, planner, roster, result.fleet)
    before = best.plan.rank, best.alone.rank
    offer_as_it_is(best, planner, roster, other.fleet)
    best.settle()
    if (best.plan.rank, best.alone.rank) == before:
        return result
    better = verified(best, roster, result.given, result.alone is not None, dict(run))
    return replace(better, history=result.history, operators=result.operators)
