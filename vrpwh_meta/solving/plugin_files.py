"""Reads a plugin's file with the files beside it that it imports, so that a worker needs no copy of any."""

import ast
import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from vrpwh_meta.errors import PLUGIN_MODULE, InputError, warn
from vrpwh_meta.support.files import StrPath

OUR_PACKAGES = ("vrpwh_meta", "vrpwh_operators")  # A plugin may lie beside them, in a copy of the project.


class SourceFile(NamedTuple):
    """A file that a plugin imports, with the name of the module that it becomes."""

    module: str
    path: str
    source: bytes


@dataclass(frozen=True)
class PluginFile:
    """A plugin's sources, which travel with a task.

    Each module's name is a hash of its place and of all that it imports. So namesakes in two folders stay apart, two
    plugins share a sibling, and an edit makes a new module. `aliases` pairs the names in the imports with those.
    """

    path: str
    source: bytes = field(repr=False)
    module: str = field(repr=False)
    siblings: tuple[SourceFile, ...] = field(repr=False)
    aliases: tuple[tuple[str, str], ...] = field(repr=False)


class _Sources(NamedTuple):
    """A module's file or a package's files, and the siblings that those import."""

    files: dict[Path, bytes]
    imports: set[str]


def read_plugin(path: StrPath) -> PluginFile:
    """A plugin, with the modules and the whole packages beside it that its import statements lead to."""
    source = _read(path)
    file = Path(os.path.realpath(path))
    own = file.stem if _files_of(file.parent, file.stem) == [file] and not _rival(file.parent, file.stem) else ""
    found = {own: _with_imports(file.parent, {file: source}, file)}
    while unread := {name for sources in found.values() for name in sources.imports} - found.keys():
        for name in unread:
            files = {sibling: _read(sibling) for sibling in _files_of(file.parent, name)}
            found[name] = _with_imports(file.parent, files, file)
    modules = {name: _module_name(name, found) for name in sorted(found)}
    siblings = tuple(
        SourceFile(_dotted(module, sibling.relative_to(file.parent)), str(sibling), text)
        for name, module in modules.items()
        if name != own
        for sibling, text in found[name].files.items()
    )
    return PluginFile(str(path), source, modules[own], siblings, tuple(modules.items()) if siblings else ())


def _read(path: StrPath) -> bytes:
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the plugin: {error.strerror}") from error


def _with_imports(folder: Path, files: dict[Path, bytes], plugin: Path) -> _Sources:
    imports = set()
    for name in {name for source in files.values() for name in _imported(source)}.difference(OUR_PACKAGES):
        if not (beside := _files_of(folder, name)):
            continue
        if not (rival := _rival(folder, name)):
            imports.add(name)
        elif beside == [folder / f"{name}.py"] != [plugin]:
            warn(f"{plugin.name}: `import {name}` finds {rival}, and not the {name}.py beside it. Rename that file")
    return _Sources(files, imports)


def _imported(source: bytes) -> Iterator[str]:
    """The first part of each absolute import, wherever it stands."""
    with suppress(SyntaxError, ValueError):  # Running the file reports it.
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def _files_of(folder: Path, name: str) -> list[Path]:
    """In Python's own order: a package, a module, or a folder with no `__init__.py`."""
    module = folder / f"{name}.py"
    if module.is_file() and not (folder / name / "__init__.py").is_file():
        return [module]
    files = (folder / name).rglob("*.py") if name.isidentifier() else ()
    return sorted(file for file in files if all(map(str.isidentifier, file.relative_to(folder).with_suffix("").parts)))


def _rival(folder: Path, name: str) -> str | None:
    """Where Python finds another module of this name. That one comes first, so that no sibling hides a library."""
    try:
        spec = find_spec(name) if name.isidentifier() else None
    except ValueError:  # It is loaded, from nowhere.
        return "a module that is already loaded"
    if spec is None:
        return None
    places = [*(spec.submodule_search_locations or [str(spec.origin)])]
    is_the_sibling = any(Path(os.path.realpath(Path(place).parent)) == folder for place in places if os.sep in place)
    is_a_mere_folder = spec.origin is None and (folder / f"{name}.py").is_file()
    return None if is_the_sibling or is_a_mere_folder else places[0] if os.sep in places[0] else "Python's own module"


def _module_name(name: str, found: Mapping[str, _Sources]) -> str:
    reached = [name]
    for one in reached:
        reached += sorted(found[one].imports.difference(reached))
    files = [(str(path), source) for one in reached for path, source in found[one].files.items()]
    return PLUGIN_MODULE + hashlib.sha256(repr(files).encode()).hexdigest()[:12]


def _dotted(module: str, path: Path) -> str:
    """The name of a file of a package, given the name of the package."""
    return ".".join([module, *path.with_suffix("").parts[1:]]).removesuffix(".__init__")
