"""A pool as the subject of a sweep."""

from vrpwh_meta.fleet.formats.fleet_json import fleet_json
from vrpwh_meta.fleet.offering import offered
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.fleet.solve import solve_fleet
from vrpwh_meta.fleet.terms import CREW_TERMS, FleetTerms
from vrpwh_meta.reports.fleet import summary
from vrpwh_meta.reports.fleet.verdict import break_even_wage
from vrpwh_meta.sweeps.subject import (
    BREAK_EVEN,
    COST,
    COST_ALONE,
    EXCESS,
    LATENESS,
    OVERTIME,
    PENALTY,
    WALKING,
    Arguments,
    Measure,
    walking_in,
)


class PoolSubject:
    """A `Sweepable`."""

    terms: tuple[str, ...] = (
        *(name for name in FleetTerms.model_fields if name not in ("pin", "without")),
        *CREW_TERMS,
        "change_cost",
    )
    settings = FleetSettings

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self.instance = pool.blank

    def solve(self, arguments: Arguments) -> FleetResult:
        return solve_fleet(self._pool, **arguments)

    def offered(self, result: FleetResult, other: FleetResult, arguments: Arguments) -> FleetResult:
        return offered(result, other, arguments["plugins"])

    def measures(self, result: FleetResult) -> dict[Measure, float | None]:
        figures = result.figures
        return {
            COST: figures.cost,
            Measure("Trucks used", "number"): figures.trucks,
            Measure("Helpers used", "number"): figures.helpers,
            Measure("Time in all", "time"): figures.time,
            Measure("Longest day", "time"): figures.longest,
            WALKING: sum(walking_in(truck.timeline) for truck in result.trucks),
            COST_ALONE: result.alone and result.alone.cost,
            BREAK_EVEN: break_even_wage(result),
            Measure("Moved stops", "number", fault=True): sum(one.kind == "moved" for one in result.changes or ()),
            Measure("Unserved", "number", fault=True): figures.unserved,
            LATENESS: figures.lateness,
            OVERTIME: figures.overtime,
            EXCESS: figures.excess,
            PENALTY: sum(day.penalty for day in result.days),
        }

    def json(self, result: FleetResult) -> str:
        return fleet_json(result.fleet, self._pool.name)

    def terms_in_words(self, result: FleetResult) -> str:
        return summary.terms(result)
