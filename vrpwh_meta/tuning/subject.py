"""What is tuned: a method with its operators, or the search of a fleet."""

from collections.abc import Mapping, Sequence
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel

from vrpwh_meta.errors import InputError
from vrpwh_meta.naming.nesting import merged, nested, parameter_path
from vrpwh_meta.search.accept import ACCEPTANCE_RULES, Acceptance
from vrpwh_meta.search.operator import Operator, choose
from vrpwh_meta.search.parameters import Kind, Names, Parameters, Range
from vrpwh_meta.search.parts import Part
from vrpwh_meta.solving.needs import Needs, needs_of
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.studies.constraints import as_parameters, values_in
from vrpwh_meta.tuning.dimensions import Choice, Dimension, Number, Subset

RESTARTS = Number(1, 8, default=1, log=True)
OF_THE_RUN = ("restarts", "time_limit")  # These are settings, and all other names are parameters.
_OF_THE_STUDY = {"seed", "restart_seed", "jobs"}  # A configuration's are ignored, since a study gives each run its own.


class Knob(NamedTuple):
    """A field of some validated settings or parameters.

    Attributes:
        dimension: What is tried, unless --range says otherwise. None if the field declares nothing.
        usual: Whether it is tuned without being named. A value that the user has set is not.
    """

    owner: BaseModel
    key: str
    dimension: Dimension | None
    usual: bool


class Subject:
    """A method on single routes.

    Attributes:
        base: The arguments of every run, which a trial's values are laid over.
        count: The parameter that is the method's number of iterations, if it has one.
    """

    def __init__(self, registry: Registry, settings: Settings) -> None:
        self.registry = registry
        self.settings = settings
        self.name = settings.method
        self.parameters = self._parameters_of(settings)
        self.count = next((name for name, span in self.parameters.ranges().items() if span.iterations), None)
        self.base = settings.model_dump(mode="json", exclude_unset=True, exclude=_OF_THE_STUDY)
        # The defaults too, so that the file still means this problem after the plugin's are edited.
        if limits := as_parameters(values_in(registry, settings.parameters)):
            self.base["parameters"] = merged(limits, self.base.get("parameters", {}))

    def settings_with(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments of a run with these values."""
        return merged(self.base, nested({self._path_of(name): value for name, value in values.items()}))

    def parts_with(self, values: Mapping[str, Any]) -> list[Part]:
        """The operators and the acceptance rule that run with these values. Raises InputError if they are bad."""
        return self._parts_of(type(self.settings)(**self.settings_with(values)))

    def running(self, values: Mapping[str, Any]) -> set[str]:
        """The names of those parts. Values that do not go together have none, and their runs will say why."""
        try:
            return {part.name for part in self.parts_with(values)}
        except InputError:
            return set()

    def needs(self, settings: Mapping[str, Any]) -> Needs:
        """The plugins that a run with these arguments needs."""
        checked = type(self.settings)(**settings)
        needs = needs_of(self.registry, checked.method, checked.method_parameters, checked.rule)
        parts = self._parts_of(checked)
        return needs | {item.name: source for item, source in self.registry.added if item in parts}

    def knobs(self) -> dict[str, Knob]:
        """Every field of the method's parameters, by name."""
        parameters = self.parameters
        declared = declared_by(parameters, parameters.ranges())
        for kind, names in parameters.chosen_operators().items():
            if isinstance(getattr(parameters, f"{kind}s", ""), tuple | list | None):
                declared[f"{kind}s"] = self._subset(kind, names)
        if isinstance(usual := parameters.chosen_acceptance(), str):
            declared.setdefault("acceptance", Choice(self._acceptance_rules(), usual))
        keys = [key for key in type(parameters).model_fields if key != "operators"]
        return {key: Knob(parameters, key, declared.get(key), key not in self.settings.parameters) for key in keys}

    def knobs_of_the_run(self, pareto: bool) -> dict[str, Knob]:
        """The number of restarts, and for a Pareto front the time limit."""
        settings = self.settings
        restarts = Number(RESTARTS.low, RESTARTS.high, settings.restarts or RESTARTS.default, RESTARTS.log)
        # Off the clock each restart has a budget of its own, so more of them would always win.
        knobs = {"restarts": Knob(settings, "restarts", restarts, bool(settings.time_limit and not settings.restarts))}
        # A method that never ends by itself would otherwise take the same time in every trial.
        endless = self.registry.method(settings.method).time_limit is not None
        return knobs | (self._knob_of_the_clock() if pareto and endless else {})

    def numbers_of(self, part: Part) -> dict[str, Range]:
        """A part's parameters by their dotted names, but for those that the method sets from its own."""
        values = self.parameters.operators.get(part.name, {})
        return part.ranges(values, taken=self.parameters.operator_values(part.name).keys() - values.keys())

    def usually_tunes(self, part: Part, key: str) -> bool:
        """Whether a part's parameter is tuned without being named."""
        return key not in self.settings.parameters.get("operators", {}).get(part.name, {})

    def operators_of(self, kind: Kind, names: Names) -> list[str]:
        """The operators of a kind that some names choose."""
        chosen = choose(self.registry.parts, kind, names, self.settings.rule, self.settings.driver_loops)
        return [operator.name for operator in chosen]

    def measure(self, cases: Sequence[Any]) -> str:
        """What runs on these instances are scored by."""
        return "makespan"

    def _path_of(self, name: str) -> str:
        return name if name in OF_THE_RUN else f"parameters.{parameter_path(name)}"

    def _parameters_of(self, settings: Settings) -> Parameters:
        return self.registry.parameters(settings.method, settings.method_parameters, settings.rule)

    def _parts_of(self, settings: Settings) -> list[Part]:
        return self.registry.used_by(self._parameters_of(settings), settings.rule, settings.driver_loops)

    def _knob_of_the_clock(self) -> dict[str, Knob]:
        if (cap := self.settings.time_limit) is None:
            return {}
        return {"time_limit": Knob(self.settings, "time_limit", Number(cap / 100, cap, cap, log=True), True)}

    def _subset(self, kind: Kind, names: Names) -> Subset:
        """The choice among the operators that run by default and those of their kind that the user has loaded."""
        usual = self.operators_of(kind, names)
        loaded = [item for item, _ in self.registry.added if isinstance(item, Operator) and item.kind == kind]
        serving = [operator for operator in loaded if self.settings.rule in operator.rules]
        others = [operator.name for operator in serving if self.settings.driver_loops or not operator.loops]
        return Subset(list(dict.fromkeys([*usual, *others])), usual)

    def _acceptance_rules(self) -> list[str]:
        plugins = {name: part for name, part in self.registry.parts.items() if isinstance(part, Acceptance)}
        serving = [name for name, part in plugins.items() if self.settings.rule in part.rules]
        return [*(name for name in ACCEPTANCE_RULES if name not in plugins), *serving]


def declared_by(parameters: BaseModel, ranges: Mapping[str, Range]) -> dict[str, Dimension]:
    """The fields that have a range, and those whose type lists their values. A range is widened to its default."""
    declared: dict[str, Dimension] = {}
    for key, field in type(parameters).model_fields.items():
        default = getattr(parameters, key)
        if key in ranges:
            ends = [ranges[key].low, ranges[key].high, *([] if default is None else [default])]
            declared[key] = Number(min(ends), max(ends), default, ranges[key].log)
        elif listed := _options_of(field.annotation):
            # TOML has no null, so a file can mean it only by leaving a default alone.
            declared[key] = Choice([option for option in listed if option is not None or default is None], default)
    return declared


def _options_of(annotation: Any) -> list[Any]:
    """The values of a `Literal`, of `bool`, or of a union of those. Any other type has none."""
    if annotation is bool:
        return [False, True]
    if annotation is NoneType:
        return [None]
    members = get_args(annotation)
    if get_origin(annotation) is Literal and set(map(type, members)) <= {str, int, float, bool, NoneType}:
        return list(members)
    if get_origin(annotation) in (Union, UnionType) and all(map(_options_of, members)):
        return [option for member in members for option in _options_of(member)]
    return []
