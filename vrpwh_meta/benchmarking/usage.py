"""Fingerprints of the code and the data that an arm uses."""

import ast
import hashlib
import shutil
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from vrpwh_meta.benchmarking.programs import words_of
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
        fingerprints["the program"] = [_program_files(command)]
    return {
        "python": PYTHON,
        "plugins": fingerprints,
        "called": {label: item.kind for label, item in operators.items() if item.name in optional},
        "data": data if with_data else {},
    }


def _label(item: Part | Method) -> str:
    return f"method {item.name!r}" if isinstance(item, Method) else item.label


def _program_files(command: str) -> dict[str, str]:
    """A hash of the program, of each file that its command names, and of the files that a script there imports."""
    program, *arguments = words_of(command)
    found: dict[str, str] = {}
    for name in (shutil.which(program) or program, *(word.rpartition("=")[2] for word in arguments)):
        with suppress(OSError, ValueError, SyntaxError):  # It is no file, or the run will say what is wrong with it.
            found |= {Path(path).name: hashlib.sha256(text).hexdigest()[:16] for path, text in _contents(Path(name))}
    return found


def _contents(path: Path) -> Iterator[tuple[str, bytes]]:
    if path.suffix == ".py":
        script = read_plugin(path)
        for file, source in (script.path, script.source), *((own.path, own.source) for own in script.siblings):
            yield file, ast.dump(ast.parse(source)).encode()  # Which has no comments.
    elif path.is_file():
        yield str(path), path.read_bytes()
