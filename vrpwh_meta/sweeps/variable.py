"""What a sweep varies."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from vrpwh_meta.errors import InputError
from vrpwh_meta.naming.nesting import merged
from vrpwh_meta.problem.terms import flag_of, key_of
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import settings_from
from vrpwh_meta.support.validation import unknown
from vrpwh_meta.sweeps.subject import Arguments, Sweepable

MOST_VALUES = 50  # Each one's plan is offered to all the others.


@dataclass(frozen=True)
class Variable:
    """A term or a cost, or a plugin's parameter, with the values to try."""

    key: str  # As the flags spell it.
    path: tuple[str, ...]  # Where it stands among the arguments.
    values: tuple[Any, ...]
    of_the_problem: bool  # If not, it is of the search, and a plan is as good under one value as under another.

    def arguments(self, others: Arguments, value: Any) -> Arguments:
        """Those of one value's run."""
        for step in reversed(self.path):
            value = {step: value}
        return merged(others, value)

    def label(self, value: Any) -> str:
        """As in "carry=3"."""
        return f"{self.key}={in_words(value)}"


def in_words(value: Any) -> str:
    """A value as it is typed."""
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def variable_of(subject: Sweepable, key: str, values: Iterable[Any], registry: Registry, others: Arguments) -> Variable:
    """Checked, so that a mistake in the last value does not wait for the runs before it."""
    paths: dict[str, tuple[str, ...]] = {flag_of(name).removeprefix("--"): (name,) for name in subject.terms}
    for name, part in registry.parts.items():
        paths |= {f"{name}.{own}": ("parameters", "operators", name, own) for own in part.parameters}
    key = key if "." in key else key_of(key).replace("_", "-")
    if key not in paths:
        raise unknown("key to sweep", key, (known for known in paths if ("." in known) == ("." in key)))
    path = paths[key]
    variable = Variable(key, path, tuple(values), of_the_problem=len(path) == 1 or path[2] in registry.constraints)
    if _at(others, path) is not None:
        raise InputError(f"{key} is swept, so it cannot also be given one value")
    if not 2 <= len(variable.values) <= MOST_VALUES:
        raise InputError(f"a sweep takes 2 to {MOST_VALUES} values, and {key} has {len(variable.values):,}")
    for position, value in enumerate(variable.values):
        if value in variable.values[:position]:
            raise InputError(f"the sweep has {variable.label(value)} twice")
        arguments = variable.arguments(others, value)
        given = {name: own for name, own in arguments.items() if name in subject.settings.model_fields}
        settings = settings_from(registry, others.get("config"), given, subject.settings)
        if value is None and path[0] in settings.model_fields_set:
            raise InputError(
                f"{others.get('config')}: it sets {key}, and {variable.label(value)} cannot take that back"
            )
    return variable


def _at(table: Any, path: tuple[str, ...]) -> Any:
    for step in path:
        table = table.get(step) if isinstance(table, Mapping) else None
    return table
