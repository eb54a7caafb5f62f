"""A run is scored at its limit, and is run again when, and only when, something that it uses has changed."""

import csv
import json
import shutil
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from types import ModuleType

import pytest

from tests.studies.test_constraints import ARMS, CROWDS, least
from tests.support import ROOT, line_of_five
from vrpwh_meta import VrpwhWarning, bench, check, generate, method, read, read_plan, tune, write
from vrpwh_meta.support import clock

pytestmark = [
    pytest.mark.usefixtures("here", "blank_charts"),
    pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning"),
]

FIVE = replace(line_of_five(), name="five")
QUICK = {"instances": [FIVE], "seeds": 1, "iterations": 12, "bound_seconds": 0, "out": "out"}
PLUGIN = """
import tools
from pathlib import Path
from vrpwh_meta import method, operator

@operator("move", data=lambda instance: [float(Path("weight.txt").read_text())])
def idle(state, stop, other, params):
    return tools.nothing()

@method()
def first(run, parameters):
    return run.construct("lookahead")

@method()
def second(run, parameters):
    return run.construct("knapsack")
"""
FILES = {"mine.py": PLUGIN, "tools.py": "NOTHING = None\ndef nothing():\n    return NOTHING\n", "weight.txt": "1.5"}
FILES["own.toml"] = 'method = "annealing"\n[parameters]\ntrials = 5\n'


def stored(folder="out"):
    """Each run's file, by its method."""
    return {json.loads(path.read_text())["method"]: path.read_text() for path in Path(folder).glob("runs/*")}


def replaced(**arguments):
    """The arms that a benchmark runs again, and what it says."""
    before = stored()
    with warnings.catch_warnings(record=True, action="always") as said:
        bench(**QUICK | arguments)
    return {name for name in before if stored().get(name) != before[name]}, " ".join(str(one.message) for one in said)


@pytest.fixture
def slow(monkeypatch):
    """A method that has the lookahead's plan at once, and a better one after 1.77 s."""
    real = clock.now
    lost = []
    monkeypatch.setattr(clock, "now", lambda: real() / 1000 + sum(lost))

    @method()
    def slow(run, parameters):
        run.offer(run.construct("lookahead"))
        lost.append(1.77)
        run.offer(run.construct("neighbor-expansion"))

    return slow


def test_a_run_is_scored_by_the_plan_that_it_had_at_its_limit(slow):
    routes = [generate("paper25", seed=seed) for seed in range(6)]
    usual = {"seeds": 1, "bound_seconds": 0, "plugins": [slow]}
    given_time = bench(routes, ["slow", "lookahead"], time_limit=2, out="long", **usual)
    assert given_time.gaps[:, 0].mean() < given_time.gaps[:, 1].mean()
    benchmark = bench(routes, ["slow", "lookahead"], time_limit=0.15, out="out", **usual)
    assert benchmark.gaps[:, 0] == pytest.approx(benchmark.gaps[:, 1])
    assert "slow overran its time limit in 6 runs, at worst with 1.77 s for a limit of 0.15 s." in str(benchmark)
    assert [round(row["overrun"], 2) for row in benchmark.runs[:2]] == [1.62, 0]
    assert max(float(row["seconds"]) for row in csv.DictReader(Path("out/anytime.csv").read_text().splitlines())) < 0.15
    for row, route in zip(benchmark.runs[::2], routes, strict=True):
        (file,) = Path("out/plans", route.name).glob("slow-0*")
        makespan = check(route, read_plan(file)).timeline.makespan
        assert (makespan < row["makespan"] - 1e-9) == (file.name == "slow-0-too-late.json")


def test_no_run_inherits_the_quickest_ways_that_an_earlier_one_was_timed_for():
    seen = []
    spy = method("spy")(lambda run, parameters: seen.append(run.rule.ways))
    bench([generate("towns", stops=5)], ["spy"], rule="reroute", seeds=2, iterations=1, plugins=[spy], out="out")
    assert seen[0] is not seen[1]


def test_a_run_that_an_earlier_release_stored_is_scored_at_its_limit_too():
    shutil.copytree(ROOT / "tests/formats/version_1", ".", dirs_exist_ok=True)
    manifest = json.loads(Path("benchmark/benchmark.json").read_text())
    manifest["settings"]["method lookahead"]["time_limit"] = manifest["settings"]["time_limit"] = 0.15
    Path("benchmark/benchmark.json").write_text(json.dumps(manifest))
    for path in Path("benchmark/runs").iterdir():
        if (run := json.loads(path.read_text()))["method"]:
            path.write_text(json.dumps(run | {"seconds": 1.77, "history": [[0, 41], [1.7, 39]]}))
    with pytest.warns(VrpwhWarning, match="other hardware or versions"):
        (row,) = bench("instance.json", ["lookahead"], seeds=1, time_limit=0.15, out="benchmark").runs
    assert (row["makespan"], row["seconds"]) == (41, 1.77)


@pytest.mark.parametrize(
    ("old", "new", "arms", "line"),
    [
        ("import tools", '"""Words."""\n# More words.\nimport tools', set(), ""),
        ("def nothing():", "UNUSED = 1\ndef nothing():", set(), ""),
        ("[parameters]", "# Words.\n[parameters]", set(), ""),
        ('"knapsack"', '"baseline"', {"second"}, "'second': method 'second' has changed. That replaces 1 run"),
        ("return NOTHING", "return None", {"annealing+idle"}, "operator 'idle' uses 'NOTHING', 'tools.nothing', which"),
        ("1.5", "2.5", {"annealing+idle"}, "the data of operator 'idle' has changed"),
        ("trials = 5", "trials = 6", {"own"}, "'own': trials was 5 and is 6"),
    ],
)
def test_only_the_arms_that_use_what_was_edited_run_again(old, new, arms, line):
    usual = {"methods": ["first", "second", "own.toml", "annealing+idle", "baseline"], "plugins": ["mine.py"]}
    for name, text in FILES.items():
        Path(name).write_text(text)
    bench(**QUICK | usual)
    before = stored()
    for name, text in FILES.items():
        Path(name).write_text(text.replace(old, new))
    again, said = replaced(**usual)
    assert again == arms
    assert line in said if line else not said
    assert stored("out/replaced/1") == {name: before[name] for name in arms}


def test_a_new_comment_in_a_plugin_is_no_change():
    source = "from vrpwh_meta import method\nmine = method('mine')(lambda run, parameters: run.construct('lookahead'))"
    Path("mine.py").write_text(source)
    bench(methods=["mine"], plugins=["mine.py"], **QUICK)
    Path("mine.py").write_text(f"# Words.\n{source}")
    assert replaced(methods=["mine"], plugins=["mine.py"]) == (set(), "")


def test_a_change_in_a_module_that_a_plugin_imports_counts(monkeypatch):
    monkeypatch.setitem(sys.modules, "chosen", chosen := ModuleType("chosen"))
    chosen.HEURISTIC = "lookahead"
    source = "from vrpwh_meta import method\nimport chosen\n"
    Path("mine.py").write_text(source + "mine = method('mine')(lambda run, _: run.construct(chosen.HEURISTIC))")
    bench(methods=["mine"], plugins=["mine.py"], **QUICK)
    chosen.HEURISTIC = "baseline"
    again, said = replaced(methods=["mine"], plugins=["mine.py"])
    assert again == {"mine"}
    assert "method 'mine' uses 'chosen.HEURISTIC', which changed" in said


def test_a_closures_value_counts_but_not_what_the_runs_themselves_leave_in_it():
    def constructing(heuristic, calls):
        def mine(run, parameters):
            calls.append(heuristic)
            return run.construct(heuristic)

        return {"methods": ["mine", "baseline"], "plugins": [method()(mine)]}

    usual = constructing("lookahead", [])
    assert bench(**QUICK | usual).runs[0]["makespan"] == 39
    assert replaced(**usual) == replaced(**constructing("lookahead", [])) == (set(), "")
    again, said = replaced(**constructing("baseline", []))
    assert (again, json.loads(stored()["mine"])["makespan"]) == ({"mine"}, 41)
    assert "method 'mine' uses 'heuristic', which changed" in said


@pytest.mark.parametrize(
    ("change", "arms", "line"),
    [
        (
            {"iterations": 13},
            {"a", "b"},
            "'a', 'b': iterations was 12 and is 13. That replaces 2 runs, now kept in out",
        ),
        ({"helpers": 2}, {"a", "b", None}, "helpers was 1 and is 2"),
        ({"instances": [replace(FIVE, service=[2] * 5)]}, {"a", "b", None}, "'five': the instance has changed"),
        ({"methods": {"a": "knapsack"}}, {"a"}, "method was 'lookahead' and is 'knapsack'"),
    ],
)
def test_replaced_runs_are_kept_with_their_plans_and_come_back_with_their_settings(change, arms, line):
    usual = {"methods": {"a": "lookahead", "b": "baseline"}, "bound_seconds": 1}
    bench(**QUICK | usual)
    first = stored()
    again, said = replaced(**usual | change)
    assert again == arms
    assert line in said
    assert read_plan("out/replaced/1/plans/five/a-0.json").makespan == 39
    assert "came back from out/replaced/1" in replaced(**usual)[1]
    assert (stored(), read_plan("out/plans/five/a-0.json").makespan) == (first, 39)


def test_a_new_plugin_for_a_new_arm_leaves_the_other_arms_alone():
    for name, text in FILES.items():
        Path(name).write_text(text)
    bench(methods=["annealing"], **QUICK)
    assert replaced(methods=["annealing", "annealing+idle"], plugins=["mine.py"]) == (set(), "")


@pytest.mark.parametrize("resumed_first", [False, True])
def test_an_earlier_releases_runs_stand_by_their_files_until_their_code_is_on_record(resumed_first):
    shutil.copytree(ROOT / "tests/formats/version_2", ".", dirs_exist_ok=True)
    Path("benchmark").rename("out")
    usual = {"instances": CROWDS[:1], "methods": {"1": ARMS["1"], "plain": {"method": "baseline", "plugins": []}}}
    usual |= {"rule": "reroute", "iterations": None, "parameters": least(2), "plugins": ["sharing.py"]}
    if resumed_first:
        assert replaced(**usual)[0] == set()
    Path("sharing.py").write_text(Path("sharing.py").read_text() + "# Words.\n")
    assert replaced(**usual)[0] == (set() if resumed_first else {"1", "plain"})


def test_a_tuned_file_on_its_own_training_instances_is_warned_of():
    routes = [generate("paper10", seed=seed) for seed in range(3)]
    tune(routes[:2], "annealing", trials=1, time_limit=0.01, only=["trials"], out="tuned.toml")
    write(replace(routes[0], name="renamed"), "renamed.json")
    with pytest.warns(VrpwhWarning, match="the arm 'tuned' was tuned on 1 instance of this benchmark"):
        benchmark = bench(**QUICK | {"instances": [read("renamed.json"), routes[1]], "methods": ["tuned.toml"]})
    assert "flatters it" in str(benchmark)
    assert "flatters it" in Path("out/report.html").read_text()
    bench(**QUICK | {"instances": routes[2:], "methods": ["tuned.toml"]})


def test_a_folder_of_inputs_and_an_arm_with_no_successful_run(vrpwh):
    Path("in").mkdir()
    for seed in range(2):
        write(generate("paper10", seed=seed), f"in/{seed}.json")
    Path("bad.py").write_text("from vrpwh_meta import method\nbad = method('bad')(lambda run, parameters: 1 / 0)")
    command = "bench", "in", "--plugin", "bad.py", "--seeds", 1, "--bound-seconds", 0, "--out", "in/out", "--methods"
    assert vrpwh(*command, "lookahead")[0] == 0
    code, text, errors = vrpwh(*command, "lookahead,bad")
    assert (code, "no run of 'bad' succeeded" in errors) == (1, True)
    assert "2 runs failed.\nEvery run of bad failed. The first: method 'bad' raised ZeroDivisionError" in text
    assert vrpwh(*command, "bad")[0] == 1
