"""Fingerprints of the code and the data that an arm uses."""

import ast
import hashlib
import shutil
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from vrpwh_meta.benchmarking.programs import words_of
from vrpwh_meta.benchmarking.records import PROGRAM
from vrpwh_meta.search.method import Method
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.parts import Part
from vrpwh_meta.solving.plugin_files import read_plugin
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.studies.code import PYTHON, code_of
from vrpwh_meta.studies.constraints import data_fingerprint
from vrpwh_meta.studies.inputs import Case


def usage(
    registry: Registry,
    names: Collection[str],
    cases: Sequence[Case],
    optional: Collection[str] = (),
    command: str | None = None,
) -> dict[str, Any]:
    """An arm's code as `records.code_key` describes it, less its files.

    `names` are its plugins, of which its method need not call the `optional` ones. `command` starts any program.
    """
    used = {_label(item): item for item, _ in registry.added if item.name in names}
    operators = {label: item for label, item in used.items() if isinstance(item, Operator)}
    with_data = {label: item for label, item in operators.items() if item.data is not None}
    data = {case.name: {label: data_fingerprint(item, case) for label, item in with_data.items()} for case in cases}
    fingerprints = {label: [code_of(item)] for label, item in used.items()}
    if command is not None:
        fingerprints |= _command_files(command)
    return {
        "python": PYTHON,
        "plugins": fingerprints,
        "called": {label: item.kind for label, item in operators.items() if item.name in optional},
        "data": data if with_data else {},
    }


def _label(item: Part | Method) -> str:
    return f"method {item.name!r}" if isinstance(item, Method) else item.label


def _command_files(command: str) -> dict[str, list[dict[str, str]]]:
    """The program with its scripts, and apart from those the other files that the command names, such as a log."""
    program, *arguments = words_of(command)
    named = [Path(word.rpartition("=")[2]) for word in arguments]
    code = [Path(shutil.which(program) or program), *(path for path in named if path.suffix == ".py")]
    return {PROGRAM: [_hashes(code)], "the command": [_hashes(path for path in named if path not in code)]}


def _hashes(paths: Iterable[Path]) -> dict[str, str]:
    found: dict[str, str] = {}
    for path in paths:
        with suppress(OSError, ValueError, SyntaxError):  # It is no file, or the run will say what is wrong with it.
            found |= {Path(file).name: hashlib.sha256(content).hexdigest()[:16] for file, content in _contents(path)}
    return found


def _contents(path: Path) -> Iterator[tuple[str, bytes]]:
    """A file, or a Python script with what it imports from beside it."""
    if path.suffix == ".py":
        script = read_plugin(path)
        for file, source in (script.path, script.source), *((own.path, own.source) for own in script.siblings):
            yield file, ast.dump(ast.parse(source)).encode()  # Which has no comments.
    elif path.is_file():
        yield str(path), path.read_bytes()
