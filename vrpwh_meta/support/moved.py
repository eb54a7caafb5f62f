"""Keeps three modules importable where release 0.1 had them. Its operators, which plugins copied, used them."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_FIXED = "vrpwh_meta.rules.fixed_order"
_MOVED = {
    "vrpwh_meta.schedule": (),
    "vrpwh_meta.schedule.route": (f"{_FIXED}.route", "vrpwh_meta.support.arrays"),
    "vrpwh_meta.heuristics": (),
    "vrpwh_meta.heuristics.trips": (f"{_FIXED}.heuristics.trips",),
    "vrpwh_meta.heuristics.expansion": (f"{_FIXED}.heuristics.expansion",),
}


class _Importer:
    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=not _MOVED[name]) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for source in map(import_module, _MOVED[module.__name__]):
            vars(module).update({name: value for name, value in vars(source).items() if not name.startswith("_")})


def answer_to_old_names() -> None:
    """Let `import` find them."""
    sys.meta_path.insert(0, _Importer())
