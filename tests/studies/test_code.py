"""A plugin's fingerprint changes when what it does changes, and only then."""

import sys
import threading
from functools import partial
from pathlib import Path

import numba
import numpy as np
import pytest

from vrpwh_meta import operator
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.studies.code import code_of

PLUGIN = """
import logging
import tools
from vrpwh_meta import Parameters, Range, method, operator

LIMIT = 3
UNUSED = 4
LOG = logging.getLogger(__name__)

class Own(Parameters):
    heat: float = 0.5

class Picker:
    def pick(self):
        return [one for one in range(9) if one in {"a", "b", LIMIT}]

@operator("move", parameters={"size": Range(1, 9, default=2)})
def mine(state, stop, other, params):
    import later
    return tools.scaled(Picker().pick()) + later.STEP

@method(parameters=Own)
def whole(run, parameters):
    LOG.info("begun")
"""
TOOLS = "SCALE = 2\nSPARE = 1\ndef scaled(value):\n    return SCALE * value\n"
FILES = {"plugin.py": PLUGIN, "tools.py": TOOLS, "later.py": "STEP = 7"}


def codes(folder, monkeypatch, old="", new=""):
    folder.mkdir()
    for name, text in FILES.items():
        Path(folder, name).write_text(text.replace(old, new) + f"\n# {folder}")
    monkeypatch.syspath_prepend(folder)
    try:
        added = Registry([folder / "plugin.py"]).added
        return {(one.item.name, name): digest for one in added for name, digest in code_of(one.item).items()}
    finally:
        for name in "tools", "later":
            sys.modules.pop(name, None)


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [
        ("    import later", '    """Words."""\n\n    # More words.\n    import later', None),
        ("UNUSED = 4", "UNUSED = 5", None),
        ("SPARE = 1", "SPARE = 2", None),
        ("Range(1, 9", "Range(1, 20", None),
        ("+ later", "- later", ("mine", "code")),
        ("default=2", "default=3", ("mine", "code")),
        ("LIMIT = 3", "LIMIT = 4", ("mine", "LIMIT")),
        ("range(9)", "range(8)", ("mine", "Picker.pick")),
        ("SCALE = 2", "SCALE = 3", ("mine", "SCALE")),
        ("SCALE * value", "SCALE + value", ("mine", "tools.scaled")),
        ("STEP = 7", "STEP = 8", ("mine", "later.STEP")),
        ("= 0.5", "= 0.6", ("whole", "Own.heat")),
    ],
)
def test_an_edit_shows_under_the_name_of_what_was_edited(tmp_path, monkeypatch, old, new, changed):
    before = codes(tmp_path / "before", monkeypatch)
    after = codes(tmp_path / "after", monkeypatch, old, new)
    assert {key for key in before | after if before.get(key) != after.get(key)} == {changed} - {None}


class Box:
    def __init__(self, content):
        self.content = content
        self.lock = threading.Lock()
        self.itself = self

    def __call__(self, *_):
        return self.content


def closure(value):
    return lambda *_: value


@pytest.mark.parametrize(
    "make",
    [
        closure,
        Box,
        lambda value: Box(value).__call__,
        lambda value: closure({"weights": np.full(3, value)}),
        lambda value: closure(np.random.default_rng(value)),
        lambda value: partial(closure, value),
        lambda value: numba.njit(closure(value)),
        lambda value: lambda *_, value=value: value,
    ],
)
def test_a_value_counts_however_the_function_holds_it(make):
    one, same, other = (code_of(operator("move", "mine")(make(value))) for value in (1, 1, 2))
    assert one == same != other
