"""The settings of a fleet's search. They have the same names in Python, in a configuration file and as flags."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field, field_validator

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.fleet.parameters import FleetParameters
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.terms import CREW_TERMS, FleetTerms
from vrpwh_meta.naming.nesting import merged
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.problem.terms import Duration, RuleName
from vrpwh_meta.search.operator import Operator, choose
from vrpwh_meta.search.parameters import FLEET
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings


class FleetSettings(FleetTerms, Settings):  # type: ignore[misc]
    """See `solve_fleet`. `parameters` are those of each truck's method, and under "fleet" the fleet search's own."""

    rule: RuleName = FREE_RULE
    helpers: int | None = Field(default=None, ge=0)  # type: ignore[assignment]
    keep_routes: bool = False
    change_cost: Duration = 0.0

    @field_validator("parameters")
    @classmethod
    def _the_fleets_own_on_top(cls, parameters: dict[str, Any]) -> dict[str, Any]:
        """A dotted name such as fleet.calls arrives among the operators' parameters."""
        of_operators = parameters.get("operators")
        if isinstance(of_operators, Mapping) and FLEET in of_operators:
            others = {name: values for name, values in of_operators.items() if name != FLEET}
            parameters = parameters | {"operators": others}
            parameters = merged(parameters, {FLEET: of_operators[FLEET]})
        return parameters

    @property
    def method_parameters(self) -> dict[str, Any]:
        return {key: value for key, value in self.parameters.items() if key != FLEET}

    @property
    def fleet_parameters(self) -> FleetParameters:
        """The fleet search's own, checked."""
        with located("parameters of the fleet"):
            if not isinstance(given := self.parameters.get(FLEET, {}), Mapping | FleetParameters):
                raise InputError(f"they should be a table, as with --set fleet.KEY=VALUE, not {given!r:.60}")
            return FleetParameters(**{key.replace("-", "_"): value for key, value in dict(given).items()})

    def fleet_operators(self, registry: Registry) -> list[Operator]:
        """Those that the parameters choose."""
        return choose(registry.parts, FLEET, self.fleet_parameters.operators, FREE_RULE)

    @property
    def for_a_truck(self) -> Settings:
        """The method and its parameters."""
        return Settings(method=self.method, parameters=self.method_parameters)

    def problem_of(self, pool: Pool, leaves_latest: bool = False) -> FleetProblem:
        """The pool under these terms, and under those of its input where these say nothing."""
        given = dict(self) | {name: own for name, own in pool.terms.items() if name not in self.model_fields_set}
        terms = FleetTerms(**{name: given[name] for name in FleetTerms.model_fields})
        crew = {name: given[name] for name in CREW_TERMS}
        return FleetProblem(pool, terms, crew, leaves_latest or pool.leaves_latest, self.keep_routes, self.change_cost)
