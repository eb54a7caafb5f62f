"""The search of a fleet, as a subject of tuning."""

from collections.abc import Sequence
from typing import Any

from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.search.parameters import FLEET
from vrpwh_meta.search.parts import Part
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.studies.inputs import fleet_settings
from vrpwh_meta.tuning.subject import Knob, Subject, declared_by

MEASURES = {Aim.COST: "cost", Aim.TRUCKS: "number of trucks (ties by time)", Aim.LONGEST: "longest day"}
_OF_ONE_ROUTE = "rule", "restarts", "patience", "target"  # A configuration may have these, and `solve_fleet` has not.


class FleetSubject(Subject):
    """A fleet's own parameters and its operators'. Those of the trucks' method are tuned only where they are named."""

    settings: FleetSettings

    def __init__(self, registry: Registry, settings: FleetSettings) -> None:
        super().__init__(registry, settings)
        self.count = None  # A truck's iterations are not the run's.
        self.name = "the fleet"
        self.base = {key: value for key, value in self.base.items() if key not in _OF_ONE_ROUTE}

    def knobs(self) -> dict[str, Knob]:
        parameters = self.settings.fleet_parameters
        declared = declared_by(parameters, parameters.ranges())
        declared["operators"] = self._subset(FLEET, parameters.operators)
        own = {
            f"{FLEET}.{key}": Knob(parameters, key, declared.get(key), key not in parameters.model_fields_set)
            for key in type(parameters).model_fields
        }
        return own | {name: knob._replace(usual=False) for name, knob in super().knobs().items()}

    def knobs_of_the_run(self, pareto: bool) -> dict[str, Knob]:
        return self._knob_of_the_clock() if pareto else {}

    def usually_tunes(self, part: Part, key: str) -> bool:
        return part.kind == FLEET and super().usually_tunes(part, key)

    def measure(self, cases: Sequence[Any]) -> str:
        aims = {fleet_settings(self.settings).problem_of(pool).aim for pool in cases}
        return MEASURES[aims.pop()] if len(aims) == 1 else "aim"

    def _path_of(self, name: str) -> str:
        return f"parameters.{name}" if name.startswith(f"{FLEET}.") else super()._path_of(name)

    def _parts_of(self, settings: Settings) -> list[Part]:
        assert isinstance(settings, FleetSettings)
        return [*settings.fleet_operators(self.registry), *super()._parts_of(settings)]
