"""The settings of a fleet's search. They have the same names in Python, in a configuration file and as flags."""

from pydantic import Field

from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.terms import CREW_TERMS, FleetTerms
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.problem.terms import RuleName
from vrpwh_meta.solving.settings import Settings


class FleetSettings(FleetTerms, Settings):
    """See `solve_fleet`."""

    rule: RuleName = FREE_RULE
    helpers: int | None = Field(default=None, ge=0)  # type: ignore[assignment]
    keep_routes: bool = False

    @property
    def for_a_truck(self) -> Settings:
        """The method and its parameters."""
        return Settings(method=self.method, parameters=self.parameters)

    def problem_of(self, pool: Pool, leaves_latest: bool = False) -> FleetProblem:
        """The pool under these terms, and under those of its input where these say nothing."""
        given = dict(self) | {name: own for name, own in pool.terms.items() if name not in self.model_fields_set}
        terms = FleetTerms(**{name: given[name] for name in FleetTerms.model_fields})
        return FleetProblem(pool, terms, {name: given[name] for name in CREW_TERMS}, leaves_latest)
