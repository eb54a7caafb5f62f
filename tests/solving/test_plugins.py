import functools
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from tests.support import ROOT, RULES, SEARCHES
from vrpwh_meta import Instance, PluginError, generate, method, operator, solve
from vrpwh_meta import toolkit as tk

OUTSIDE = Path(__file__).with_name("outside.py")


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("search", ["local-search", *SEARCHES])
def test_outside_moves_run_in_every_search(search, jobs):
    chosen = {"moves": "plain-move,jitted-move"} | ({"population": 2, "offspring": 2} if search == "genetic" else {})
    result = solve(
        generate(stops=15), search, plugins=[OUTSIDE], parameters=chosen, iterations=2, restarts=2, jobs=jobs
    )
    for restart in result.restarts:
        assert min(restart.operators[name].calls for name in ("plain-move", "jitted-move")) > 0


@pytest.mark.parametrize("rule", RULES)
def test_a_plugin_joins_the_default_operators_unasked(rule):
    assert (
        solve(generate(stops=15), "alns", rule=rule, plugins=OUTSIDE, iterations=15).operators["plain-move"].calls > 0
    )


def test_randomized_expansion_builds_with_an_outside_repair():
    chosen = {"repair": "plain-repair", "repetitions": 2}
    result = solve(generate(), "randomized-expansion", plugins=[OUTSIDE], parameters=chosen, restarts=2, jobs=2)
    assert {name: stats.calls for name, stats in result.operators.items()} == {"plain-repair": 4}
    assert result.saving > 0


def test_an_operator_object_reaches_the_workers_even_as_a_partial():
    def flexible(edit, state, stop, other, params):
        edit(state, stop, other)

    move = operator("move")(functools.partial(flexible, tk.join))
    result = solve(generate(), "local-search", plugins=[move], parameters={"moves": "flexible"}, restarts=2, jobs=2)
    assert result.operators["flexible"].improvements > 0


def test_a_built_in_operators_file_serves_as_a_plugin(tmp_path):
    source = (ROOT / "operators" / "vrpwh_operators" / "order_rebuilds.py").read_text()
    (tmp_path / "copy.py").write_text(
        source.replace("def strings", "def copied").replace("def cheapest_", "def other_")
    )
    terms = {"rule": "reroute", "plugins": [tmp_path / "copy.py"], "parameters": {"destroys": "copied"}}
    assert solve(generate("towns", stops=15), "alns", iterations=1, **terms).operators["copied"].improvements > 0


def test_an_outside_method_gets_its_parameters():
    assert solve(Instance.line([0] * 6, [1] * 6), "pair-up", plugins=[OUTSIDE], parameters={"pairs": 2}).makespan == 4


def test_entry_points_are_found(tmp_path):
    (tmp_path / "theirs.py").write_text(OUTSIDE.read_text())
    (info := tmp_path / "theirs-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: theirs\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[vrpwh_meta.operators]\nmine = theirs:plain_move\n[vrpwh_meta.methods]\nmine = theirs:pair_up\n"
    )
    listing = subprocess.check_output([sys.executable, "-m", "vrpwh_meta", "list"], cwd=tmp_path, text=True)
    assert [name in listing for name in ("plain-move", "pair-up", "plain-repair")] == [True, True, False]


def _raises(*_):
    raise KeyError("oops")


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (operator("move", "bad")(_raises), "operator 'bad' raised KeyError: 'oops'"),
        (operator("repair", "bad")(_raises), "operator 'bad' raised KeyError"),
        (operator("destroy", "bad")(_raises), "operator 'bad' raised KeyError"),
        (
            operator("move", "bad")(lambda state, a, b, _: tk.assign(state, a, b, 1)),
            "'bad' raised ValueError: infeasible",
        ),
        (operator("move", "bad")(numba.njit(lambda state, a, b, _: tk.release(state, 999))), "'bad' raised IndexError"),
        (operator("move", "bad")(numba.njit(lambda state, a, b, _: state.nothing)), "'bad' raised TypingError"),
        (operator("move", "bad")(numba.njit(lambda state, a, b, _: a < b)), "'bad' must return nothing"),
        (operator("move", "swap")(_raises), "the operator name 'swap' is already taken"),
        (method("alns")(_raises), "the method name 'alns' is already taken"),
        (_raises, "'_raises' declares nothing"),
    ],
)
def test_a_bad_plugin_is_named(plugin, message):
    with pytest.raises(PluginError, match=message):
        solve(generate("half50"), "alns", plugins=[plugin], iterations=20)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda *_: 1 / 0, "raised ZeroDivisionError"), (lambda *_: ([0] * 5, [1] * 5), "infeasible assignment")],
)
def test_a_bad_method_is_named(five, function, message, jobs):
    with pytest.raises(PluginError, match=f"method 'bad'.*{message}"):
        solve(five, "bad", plugins=[method("bad")(function)], restarts=2, jobs=jobs)


@pytest.mark.parametrize("decorator", [method, operator])
def test_a_decorator_without_its_arguments_says_so(decorator):
    with pytest.raises(PluginError, match="'raises' needs"):
        decorator(_raises)


def test_a_broken_plugin_file_is_named(tmp_path, five):
    (tmp_path / "broken.py").write_text("def (")
    with pytest.raises(PluginError, match=r"broken.py raised SyntaxError.*line 1"):
        solve(five, plugins=[tmp_path / "broken.py"])
