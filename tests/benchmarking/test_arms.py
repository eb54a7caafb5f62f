"""Which plugins each arm runs, and what the report says of that."""

import json
from pathlib import Path

import pytest

from vrpwh_meta import InputError, VrpwhWarning, acceptance, bench, generate, operator
from vrpwh_meta.solving import registry

pytestmark = [
    pytest.mark.usefixtures("mine", "blank_charts"),
    pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning"),
]

SMALL = {"trials": 5}
QUICK = {"instances": [generate("paper25")], "seeds": 1, "iterations": 12, "bound_seconds": 0, "out": "out"}
PLUGIN = """
from vrpwh_meta import operator

@operator("move")
def idle(state, stop, other, params):
    pass
"""


@pytest.fixture
def mine(here):
    Path("mine.py").write_text(PLUGIN)


def arm(**more):
    return {"method": "annealing", "parameters": SMALL} | more


def ran(name="idle"):
    """The arms whose stored runs called an operator."""
    runs = [json.loads(path.read_text()) for path in Path("out/runs").iterdir()]
    return {run["method"] for run in runs if run["operators"].get(name, {}).get("calls")}


@pytest.mark.parametrize("name", ["idle", "mine.py", "mine"])
def test_a_plugin_that_one_arm_names_is_for_that_arm_alone(vrpwh, name):
    options = ["--family", "paper25", "--count", 1, "--seeds", 1, "--iterations", 12, "--bound-seconds", 0]
    code, text, _ = vrpwh(
        "bench", *options, "--methods", f"annealing,annealing+{name}", "--plugin", "mine.py", "--out", "out"
    )
    assert (code, ran()) == (0, {f"annealing+{name}"})
    plain, own = text.split("\n\n")[-2:]
    assert "idle" not in plain
    assert "swap, idle\n  Acceptance   metropolis\n  Constraints  none\n  Plugins      idle (mine.py)" in own
    assert Path("out/report.html").read_text().count("swap, idle") == 1


@pytest.mark.thorough
def test_arms_choose_in_tables_and_files_and_on_workers():
    Path("own.toml").write_text('method = "annealing"\n[parameters]\ntrials = 5\n[plugins]\nidle = "mine.py"')
    methods = {"plain": arm(), "none": arm(plugins=[]), "file": "own.toml"}
    methods["by name"] = arm(parameters=SMALL | {"moves": ["idle"]})
    bench(methods=methods, plugins=["mine.py"], jobs=2, **QUICK)
    assert ran() == {"file", "by name"}


def test_a_plugin_that_joins_every_arm_is_warned_of_and_taking_it_away_replaces_their_runs():
    with pytest.warns(VrpwhWarning, match=r"'idle' from mine.py joined 'a', 'b' unasked.*, .annealing\+idle"):
        benchmark = bench(methods={"a": arm(), "b": arm(), "c": "knapsack"}, plugins=["mine.py"], **QUICK)
    assert ran() == {"a", "b"}
    assert all("unasked" in text for text in (str(benchmark), Path("out/report.html").read_text()))
    with pytest.warns(VrpwhWarning, match="'a': operator 'idle' has left. That replaces 1 run"):
        bench(methods={"a": arm(), "d": arm(plugins=["idle"])}, plugins=["mine.py"], **QUICK)
    assert ran() == {"b", "d"}


def test_an_arm_with_a_plus_differs_from_the_plain_one_only_by_what_it_names():
    theirs = operator("move", "theirs")(lambda state, stop, other, params: None)
    picky = acceptance("picky")(lambda state, trial, memory, params: 0.0)
    arms = ["annealing", "annealing+idle", "annealing+picky"]
    with pytest.warns(VrpwhWarning, match="'theirs' joined .* unasked"):
        benchmark = bench(methods=arms, plugins=["mine.py", theirs, picky], **QUICK | {"iterations": 40})
    assert (ran(), ran("theirs")) == ({"annealing+idle"}, set(arms))
    assert [str(benchmark).count(f"Acceptance   {name}") for name in ("metropolis", "picky")] == [2, 1]


def test_an_installed_plugin_counts_like_a_loaded_one(monkeypatch):
    theirs = operator("move", "theirs")(lambda state, stop, other, params: None)
    installed = [*registry._installed(), ("entry point 'theirs' (theirs)", [theirs])]
    monkeypatch.setattr(registry, "_installed", lambda: installed)
    with pytest.warns(VrpwhWarning, match="'theirs' from entry point"):
        bench(methods={"a": arm()}, **QUICK | {"out": "other"})
    bench(methods={"a": arm(), "b": arm(plugins=["theirs"])}, **QUICK)
    assert ran("theirs") == {"b"}


def test_a_program_may_hand_an_arm_its_plugins_but_a_file_may_not():
    theirs = operator("move", "theirs")(lambda state, stop, other, params: None)
    bench(methods={"a": arm(plugins=["mine.py"]), "b": arm(plugins=[theirs, Path("mine.py").resolve()])}, **QUICK)
    assert (ran(), ran("theirs")) == ({"a", "b"}, {"b"})
    Path("b.toml").write_text('[methods]\na = {method = "annealing", plugins = ["mine.py"]}')
    with pytest.raises(InputError, match=r"a: it needs a plugin that is not loaded: 'mine.py'"):
        bench(config="b.toml", **QUICK)


def test_asking_for_a_plugin_that_the_arm_cannot_use_is_warned_of():
    with pytest.warns(VrpwhWarning, match="asks for 'idle', but its method and parameters do not use that"):
        bench(methods=["knapsack+idle"], plugins=["mine.py"], **QUICK)
