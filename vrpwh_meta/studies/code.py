"""Fingerprints of what a plugin does: its code, and the user's functions and values that this reaches.

They are made from the objects that will run, and not from files. So comments, docstrings, layout and whatever else
stands in the file do not count, while a closure's values and the parts of an imported module do.
"""

import dataclasses
import dis
import hashlib
import inspect
import re
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from vrpwh_meta.errors import PLUGIN_MODULE
from vrpwh_meta.search.method import Method
from vrpwh_meta.search.parts import Part

# Fingerprints hold bytecode, so they can be compared only under one version of Python.
PYTHON = str(sys.implementation.cache_tag)
ITSELF = "code"

_OURS = "vrpwh_meta", "vrpwh_operators"
_LIBRARY_FOLDERS = {*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")}
_IDLE_FIELDS = "description", "rules", "default_under"
_MODULE_HASH = re.compile(rf"{PLUGIN_MODULE}\w+")  # As in a logger's name. It changes with every comment.


def code_of(plugin: Part | Method) -> dict[str, str]:
    """A hash of the plugin itself under the key `ITSELF`, and one of each name that it uses, as in "helpers.SCALE"."""
    reader = _Reader(own_package=_package_of(plugin.function))
    reader.note(ITSELF, plugin)
    return {name: _hash(repr(hashes)) for name, hashes in reader.found.items()}


class _Reader:
    """Follows values to the end of the user's own code. A library's function or class counts by its name."""

    def __init__(self, own_package: str) -> None:
        self.found: dict[str, list[str]] = {}
        self._own_package = own_package  # An installed plugin's code is the user's too.
        self._seen: dict[int, tuple[object, str]] = {}  # The object is kept, so that no other takes its id.

    def note(self, name: str, value: object) -> None:
        """Record a value under a name."""
        try:
            digest = self._digest(value)
        except RecursionError:
            digest = type(value).__name__
        self.found.setdefault(name, []).append(digest)

    def _digest(self, value: object) -> str:
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return _MODULE_HASH.sub("", repr(value))
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            self._seen[id(value)] = value, _hash(repr(self._parts(value)))
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> object:
        match value:
            case np.ndarray() if value.dtype != object:
                return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
            case list() | tuple():
                return list(map(self._digest, value))
            case set() | frozenset():
                return sorted(map(self._digest, value))
            case Mapping():
                return self._parts(list(value.items()))
            case Part() | Method():
                return self._parts(_declaration(value))
            case Enum():
                return value.name, self._digest(value.value)
            case CodeType():
                steps = [(step.opname, self._digest(step.argval)) for step in dis.get_instructions(value)]
                return steps, value.co_exceptiontable
            case ModuleType():
                return self._parts(_public(vars(value))) if self._is_users(value) else value.__name__
            case FunctionType():
                return self._function(value)
            case MethodType():
                return self._parts([value.__func__, value.__self__])
            case property():
                return self._parts([value.fget, value.fset])
            case cached_property():
                return self._digest(value.func)
            case type():
                return self._class(value)
        return self._object(value)

    def _function(self, function: FunctionType) -> object:
        if not self._is_users(inspect.getmodule(function)):
            return function.__qualname__, self._digest(getattr(function, "__wrapped__", None))
        steps = list(_steps(function.__code__))
        attributes = [step.argval for step in steps if step.opcode in dis.hasname]
        for name, value in _named_values(function, steps):
            self._follow(name, value, list(dict.fromkeys(attributes)))
        return self._parts([function.__code__, function.__defaults__, function.__kwdefaults__])

    def _follow(self, name: str, value: object, attributes: list[str]) -> None:
        """Note a value that a function names. Of a module, only the attributes that the function names count."""
        if isinstance(value, ModuleType) and self._is_users(value):
            used = [attribute for attribute in attributes if attribute in vars(value)]
            for attribute in used:
                others = [other for other in attributes if other != attribute]
                self._follow(f"{name}.{attribute}", vars(value)[attribute], others)
            if used:
                return
        self.note(name, value)

    def _class(self, kind: type) -> object:
        if not self._is_users(inspect.getmodule(kind)):
            return kind.__qualname__
        members: dict[str, object] = {name: member for name, member in vars(kind).items() if inspect.isfunction(member)}
        members |= {name: member for name, member in _public(vars(kind)).items() if name != "_abc_impl"}
        if issubclass(kind, BaseModel):
            members |= {name: (field.default, field.default_factory) for name, field in kind.model_fields.items()}
        for name, member in members.items():
            self.note(f"{kind.__name__}.{name}", member)
        return self._parts(kind.__bases__)

    def _object(self, value: Any) -> object:
        if (wrapped := inspect.getattr_static(value, "__wrapped__", None)) is not None:
            return self._digest(value.__wrapped__ if inspect.isdatadescriptor(wrapped) else wrapped)
        if dataclasses.is_dataclass(value):
            return self._parts([type(value), *(getattr(value, own.name, None) for own in dataclasses.fields(value))])
        try:
            # This is how any object says what it is made of.
            recipe = value.__reduce_ex__(4)
            return self._parts([list(part) if isinstance(part, Iterator) else part for part in recipe])
        except Exception:  # A lock, an open file or the like.
            return self._digest(type(value))

    def _is_users(self, module: ModuleType | None) -> bool:
        if module is None or module.__name__ == "__main__":
            return True
        package = module.__name__.partition(".")[0]
        if package in _OURS or package in sys.stdlib_module_names:
            return False
        place = Path(getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), ""))
        return package == self._own_package or not any(map(place.is_relative_to, _LIBRARY_FOLDERS))


def _declaration(plugin: Part | Method) -> dict[str, Any]:
    """The fields on which a run depends. Empty ones are left out, so that a later release may add some."""
    fields = {field.name: getattr(plugin, field.name) for field in dataclasses.fields(plugin)}
    if isinstance(plugin, Part):
        fields["parameters"] = [(key, span.default) for key, span in plugin.parameters.items()]
    return {key: value for key, value in fields.items() if key not in _IDLE_FIELDS and value is not None}


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    """The instructions of some code, and of the functions and comprehensions inside it."""
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _steps(constant)


def _named_values(function: FunctionType, steps: list[dis.Instruction]) -> Iterator[tuple[str, object]]:
    """What a function takes from its closure and its module, and the modules that it imports as it runs."""
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # The cell is empty.
            yield name, cell.cell_contents
    loaded = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
    yield from ((name, function.__globals__[name]) for name in dict.fromkeys(loaded) if name in function.__globals__)
    for level, items, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            importer = attrgetter("__builtins__")(function)["__import__"]
            with suppress(Exception):  # The run will fail on it, and say why.
                yield step.argval, importer(step.argval, function.__globals__, None, items.argval, level.argval)


def _public(members: Mapping[str, object]) -> dict[str, object]:
    return {name: member for name, member in members.items() if not name.startswith("__")}


def _package_of(function: object) -> str:
    return str(getattr(function, "__module__", "")).partition(".")[0]


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
