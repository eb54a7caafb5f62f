"""What a benchmark runs, from arguments or from a TOML file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.toml import read_toml
from vrpwh_meta.problem.problem import MAX_HELPERS, RuleName
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import settings_from
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.validation import Validated, split_names

TERMS = ("rule", "helpers", "carry")


def _labelled(methods: Any) -> Any:
    """A list of names and files becomes a table by label."""
    methods = split_names(methods)
    if not isinstance(methods, Sequence):
        return methods
    table = {Path(entry).stem if entry.endswith(".toml") else entry: entry for entry in map(str, methods)}
    if len(table) < len(methods):
        raise ValueError("two of them have the same name")
    return table


class Spec(Validated):
    """See `bench`."""

    inputs: tuple[str, ...] = ()
    families: Annotated[tuple[str, ...], BeforeValidator(split_names)] = ()
    count: int = Field(default=10, ge=1)
    methods: Annotated[dict[str, str | dict[str, Any]], BeforeValidator(_labelled)] = Field(default_factory=dict)
    seeds: int = Field(default=3, ge=1)
    time_limit: float | None = Field(default=None, gt=0)
    iterations: int | None = Field(default=None, ge=1)
    rule: RuleName = "round-trip"
    helpers: int = Field(default=1, ge=1, le=MAX_HELPERS)
    carry: int | None = Field(default=None, ge=1)
    bound_seconds: float = Field(default=5.0, ge=0)
    jobs: int | None = None
    table: dict[str, Any] = Field(default_factory=dict)

    def contenders(self, registry: Registry) -> dict[str, dict[str, Any]]:
        """Each label's checked arguments for `solve`, under this benchmark's terms and budget."""
        if not self.methods:
            raise InputError("there are no methods: give --methods, as in --methods alns,genetic")
        terms = {key: getattr(self, key) for key in TERMS}
        budget = {"time_limit": self.time_limit, "iterations": self.iterations}
        found = {}
        for label, entry in self.methods.items():
            if isinstance(entry, dict):
                with located(label):
                    own = settings_from(registry, None, entry)
            else:
                in_file = entry.endswith(".toml")
                own = settings_from(registry, entry if in_file else None, {} if in_file else {"method": entry})
            for key in own.model_fields_set.intersection(TERMS):
                if getattr(own, key) != terms[key]:
                    raise InputError(f"{label}: its {key} is {getattr(own, key)}, but the benchmark's is {terms[key]}")
            given = {key: getattr(own, key) for key in sorted(own.model_fields_set - {"seed", "restart_seed", "jobs"})}
            found[label] = {"method": own.method} | given | terms | (budget if any(budget.values()) else {})
        if len({(own.get("time_limit"), own.get("iterations")) for own in found.values()}) > 1:
            warn("the methods have different limits. For an equal budget, give --time-limit")
        return found


def spec_from(config: StrPath | None, given: Mapping[str, Any]) -> Spec:
    """The values that are not None, laid over those of a file. Paths in the file are relative to it."""
    stored: dict[str, Any] = {}
    if config is not None:
        document, folder = read_toml(config, "vrpwh-bench-config"), Path(config).parent
        with located(config):
            stored = dict(Spec(**document))
        stored["inputs"] = [str(path) for pattern in stored["inputs"] for path in _matches(folder / pattern)]
        stored["methods"] = {
            label: str(folder / entry) if isinstance(entry, str) and entry.endswith(".toml") else entry
            for label, entry in stored["methods"].items()
        }
    return Spec(**stored | {key: value for key, value in given.items() if value is not None})


def _matches(pattern: Path) -> list[Path]:
    """The files that a pattern such as routes/*.csv matches, or else the pattern, to be reported as missing."""
    return (sorted(pattern.parent.glob(pattern.name)) if "*" in pattern.name else []) or [pattern]
