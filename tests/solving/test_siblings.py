"""A plugin file imports the files beside it."""

import importlib
import sys
from pathlib import Path

import pytest

from vrpwh_meta import PluginError, VrpwhWarning, generate, solve
from vrpwh_meta.solving.registry import Registry

# Its import runs only when the method does.
REPORTER = """
from vrpwh_meta import method

@method(time_limit=None)
def report(run, parameters):
    {}
    run.details["seen"] = {}
"""
MOVE = "from vrpwh_meta import operator\n{0} = operator('move', '{0}')(lambda *_: None)\n"


def files(**sources):
    """A double underscore inside a name stands for a folder. Gives the first file."""
    paths = [Path(name.replace("__", "/").replace("INIT", "__init__") + ".py") for name in sources]
    for path, source in zip(paths, sources.values(), strict=True):
        path.parent.mkdir(exist_ok=True, parents=True)
        path.write_text(source)
    return paths[0]


def seen(five, *plugins):
    return solve(five, "report", plugins=plugins).restarts[0].details["seen"]


@pytest.mark.parametrize(
    ("statement", "name"),
    [
        ("import beside", "beside.WORD"),
        ("from beside import WORD as word", "word"),
        ("import lib.deep.words", "lib.deep.words.WORD"),
        ("from lib.deep import words", "words.WORD"),
        ("from lib import WORD", "WORD"),
    ],
)
def test_modules_and_packages(here, five, statement, name):
    plugin = files(
        a__mine=REPORTER.format(statement, name),
        a__beside="from lib import WORD",
        a__lib__INIT="from .deep.words import WORD",
        a__lib__deep__words="import last\nWORD = last.WORD",
        a__last="WORD = 'found'",
        a__unused="raise SystemExit",
    )
    assert seen(five, plugin) == "found"
    assert not {"beside", "lib", "last"} & sys.modules.keys()
    siblings = {Path(sibling.path).stem for sibling in Registry([plugin]).plugins[0].siblings}
    assert siblings - {"beside"} == {"__init__", "words", "last"}


def test_an_edit_is_seen_and_namesakes_stay_apart(here, five):
    reporter = REPORTER.format("import beside", "beside.WORD")
    mine = files(a__mine=reporter, a__beside="WORD = 'first'")
    other = files(b__other="import beside\n" + MOVE.format("theirs"), b__beside="WORD = 'other'")
    assert seen(five, mine, other) == "first"
    files(a__beside="WORD = 'again'")
    assert seen(five, mine, other) == "again"


def test_plugins_share_what_they_import_even_from_each_other(here):
    files(
        one="from common import shared\nimport two\n" + MOVE.format("first"),
        two="from common import shared\n" + MOVE.format("second") + "def later():\n    import one",
        three="from one import first",
        common=MOVE.format("shared"),
    )
    names = [one.item.name for one in Registry(["one.py", "two.py", "three.py"]).added]
    assert names == ["shared", "first", "second"]


def test_a_sibling_hides_no_library(here, five):
    plugin = files(a__mine=REPORTER.format("import statistics", "statistics.mean([1, 3])"), a__statistics="")
    with pytest.warns(VrpwhWarning, match=r"`import statistics` finds .*, and not the statistics.py beside it"):
        assert seen(five, plugin) == 2


@pytest.mark.filterwarnings("error")
def test_a_plugin_may_have_the_name_of_a_library_that_it_imports(here, five):
    assert seen(five, files(a__random=REPORTER.format("import random", "random.randrange(1)"))) == 0


def test_a_program_and_its_plugin_share_a_module_that_both_import(here, five, monkeypatch):
    plugin = files(mine=REPORTER.format("import our_limits", "our_limits.MOST"), our_limits="MOST = 1")
    monkeypatch.syspath_prepend(here)
    importlib.import_module("our_limits").MOST = 2
    try:
        assert seen(five, plugin) == 2
    finally:
        del sys.modules["our_limits"]


@pytest.mark.parametrize(("source", "place"), [("\n1 / 0", "beside.py, line 2"), ("def (", "beside.py, line 1")])
def test_a_fault_in_a_sibling_is_placed(here, vrpwh, source, place):
    exit_code, _, error = vrpwh("list", "--plugin", files(mine="import beside", beside=source))
    assert (exit_code, place in error, error.count("\n")) == (2, True, 1)


@pytest.mark.thorough
def test_the_debug_mode_checks_the_indices_of_a_siblings_kernel(here):
    plugin = files(
        mine="import numba, lib.reading\nfrom vrpwh_meta import operator\n"
        "@operator('move')\n@numba.njit\ndef peek(state, stop, other, params):\n    lib.reading.tenth(params)",
        lib__reading="from vrpwh_meta import toolkit as tk\n@tk.kernel()\ndef tenth(cells):\n    return cells[9]",
    )
    with pytest.raises(PluginError, match="'peek' raised IndexError"):
        solve(generate(), "local-search", plugins=[plugin], parameters={"moves": "peek"}, debug=True)


def test_numbas_own_cache_does_not_outlive_an_edit_to_a_sibling(here, five):
    cached = "import numba\nfrom beside import NUMBER\n@numba.njit(cache=True)\ndef number():\n    return NUMBER\n"
    plugin = files(mine=cached + REPORTER.format("", "number()"))
    for number in 1, 2:
        files(beside=f"NUMBER = {number}")
        assert seen(five, plugin) == number
