"""Makes modules of a plugin's sources, here or on a worker."""

import builtins
import os
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from vrpwh_meta.errors import PluginError
from vrpwh_meta.jit.cache import PACKAGE, cache_folder, caching_in
from vrpwh_meta.solving.plugin_files import PluginFile, SourceFile


def load_plugin(plugin: PluginFile) -> ModuleType:
    """A plugin's module. The same sources are run only once."""
    if _FINDER not in sys.meta_path:
        sys.meta_path.insert(0, _FINDER)
    for file in SourceFile(plugin.module, plugin.path, plugin.source), *plugin.siblings:
        _FINDER.add(file, dict(plugin.aliases))
    try:
        return import_module(plugin.module)
    except Exception as error:
        raise PluginError.raised_by(f"plugin {plugin.path}", error) from error


class _Finder(MetaPathFinder):
    """Knows the modules of every plugin so far."""

    def __init__(self) -> None:
        self.loaders: dict[str, _SourceLoader] = {}

    def add(self, file: SourceFile, aliases: Mapping[str, str]) -> None:
        """A file, and an empty package for each folder above it that has no `__init__.py`."""
        self.loaders[file.module] = _SourceLoader(file, aliases)
        package = file.module.rpartition(".")[0]
        if package and package not in self.loaders:
            folder = Path(file.path).parents[_is_a_package(file)]
            self.add(SourceFile(package, str(folder / "__init__.py"), b""), aliases)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if (loader := self.loaders.get(name)) is None:
            return None
        spec = ModuleSpec(name, loader, origin=loader.file.path)
        spec.has_location = True
        if _is_a_package(loader.file):
            spec.submodule_search_locations = [str(Path(loader.file.path).parent)]
        return spec


class _SourceLoader(Loader):
    """Runs one file, whose imports of its siblings lead to their aliases."""

    def __init__(self, file: SourceFile, aliases: Mapping[str, str]) -> None:
        self.file = file
        self._aliases = aliases

    def exec_module(self, module: ModuleType) -> None:
        if self._aliases:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": partial(_import, self._aliases)}
        folder = cache_folder(PACKAGE)
        # With `cache=True`, numba would miss an edit to a sibling, and ask for a module that is no more.
        with caching_in(folder and folder / self.file.module):
            exec(compile(self.file.source, self.file.path, "exec"), vars(module))


_FINDER = _Finder()


def _is_a_package(file: SourceFile) -> bool:
    return Path(file.path).name == "__init__.py"


def _import(
    aliases: Mapping[str, str],
    name: str,
    globals: Any = None,
    locals: Any = None,
    fromlist: Sequence[str] = (),
    level: int = 0,
) -> ModuleType:
    first, dot, rest = name.partition(".")
    if not level and first in aliases and not _is_loaded_as(first, aliases[first]):
        name = aliases[first] + dot + rest
    return builtins.__import__(name, globals, locals, fromlist, level)


def _is_loaded_as(name: str, alias: str) -> bool:
    """Whether the calling program has imported this very sibling itself. The plugin then shares that module."""
    theirs = getattr(sys.modules.get(name), "__file__", None)
    return theirs is not None and os.path.realpath(theirs) == os.path.realpath(_FINDER.loaders[alias].file.path)
