"""Best known values, published results, and other programs."""

import shlex
import sys
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import pytest

from tests.support import ROOT, line_of_five, tangled, wait_until
from vrpwh_meta import InputError, VrpwhWarning, bench, check, constraint, generate, read_plan, solve
from vrpwh_meta import toolkit as tk
from vrpwh_meta.benchmarking import programs
from vrpwh_meta.benchmarking.values import Value, read_values
from vrpwh_meta.formats.plan_json import plan_document

pytestmark = [
    pytest.mark.usefixtures("here", "blank_charts"),
    pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning"),
]

FIVE = replace(line_of_five(), name="five")
QUICK = {"instances": [FIVE], "seeds": 1, "out": "out"}
ALONE = {"format": "vrpwh-plan", "version": 1, "driver": list("abcde"), "outings": []}
SECOND_HELPER = {"helpers": 2, "driver": list("abcd")}
SECOND_HELPER["outings"] = [{"helper": 2, "leave": "d", "serve": ["e"], "rejoin": "d"}]


def table(text, name="values.csv"):
    Path(name).write_text(text, "utf-8")
    return name


@pytest.mark.parametrize(("value", "gap"), [(30, 30), (39, 0), (50, -22)])
def test_gaps_are_to_the_best_known_value_and_may_be_negative(value, gap):
    benchmark = bench(methods=["lookahead"], best=table(f"instance,value\nfive,{value}"), **QUICK)
    assert [(row["gap_percent"], row["gap_to"]) for row in benchmark.runs] == [(pytest.approx(gap), "best-known")]
    assert f"lookahead {gap:.3f}% " in " ".join(str(benchmark).split())
    assert len(list(Path("out/runs").iterdir())) == 1  # No bound is looked for.


def test_an_instance_without_a_value_is_named_and_measured_as_usual():
    instances = [FIVE, generate("paper10")]
    with pytest.warns(VrpwhWarning, match="values.csv: it has no value for 'paper10-0'"):
        runs = bench(instances, ["lookahead"], best=table("instance,value\nfive,30"), seeds=1, out="out").runs
    assert [row["gap_to"] for row in runs] == ["best-known", "optimum"]


@pytest.mark.parametrize(
    "text",
    [
        "instance,value\na,1234.5\nb,7\nb,-\nc,1",
        "\ufeffA title\r\n\r\nNote; Instance ;Value\r\n;a.json;1234,5\r\nx;b;7\r\n",
        'instance,value\na,"1,234.50"\nb,7.000',
        "instance;value\na;1.234,5\nb;7",
        "instance;value\na;1\xa0234,5\nb;7",
        'optimum\tinstance\n1.2345e3\ta\n"7"\tb',
    ],
)
def test_a_table_as_people_save_it(text):
    assert read_values(table(text), ["a", "b"]) == {"a": [Value(1234.5, None, None)], "b": [Value(7, None, None)]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,result\nfive,3", "it needs a header with the columns instance and value"),
        ("instance,value\nsix,3", "a value for none of the instances. It names 'six', and they are 'five'"),
        ("instance,value\n\nfive,soon", "row 3: value should be a number"),
        ("instance,value\nfive,-3", "row 2: value should be a number"),
        ("instance,value\nfive,1,234.5", "row 2: it has more cells than the header"),
        ("instance;value\nfive;1,234", "may mark decimals or thousands"),
        ("instance;value\nfive;19.800", "point may mark decimals or thousands"),
        ("instance,value,seed\nfive,3,0.5", "seed should be a whole number"),
        ("instance,value,seed\nfive,3,1\nfive,4,1", "two rows of 'five' have the same seed"),
    ],
)
def test_a_bad_table_is_refused_before_any_run(text, message):
    with pytest.raises(InputError, match=f"values.csv: .*{message}"):
        bench(methods=["lookahead", table(text)], **QUICK)
    assert not Path("out").exists()


def test_published_results_are_an_arm_that_is_marked_and_never_stored(drawn):
    theirs = table("instance,seed,value,seconds\nfive,7,36,2\nfive,8,38,4", "theirs.csv")
    benchmark = bench(methods=["lookahead", theirs, table("instance,value\nfive,17", "wrong.csv")], **QUICK)
    assert [(row["method"], row["seed"], row["seconds"], row["run_here"]) for row in benchmark.runs[1:]] == [
        ("theirs", 7, 2, "no"),
        ("theirs", 8, 4, "no"),
        ("wrong", 0, None, "no"),
    ]
    assert [(row[0], row[1], row[-1]) for row in benchmark.main_table()[1:3]] == [
        ("wrong (not run here)", "-50.000%", "n/a"),
        ("theirs (not run here)", f"{300 / 34:.3f}%", "3.000"),
    ]
    assert "wrong is below what is proven possible on 'five'" in str(benchmark)
    assert len(list(Path("out/runs").iterdir())) == 2


def test_a_published_result_can_be_the_best_plan_found():
    route = tangled(0, 6)
    theirs = table(f"instance,value\n{route.name},{0.99 * solve(route, 'baseline', rule='reroute').makespan}")
    rows = bench([route], ["baseline", theirs], rule="reroute", seeds=1, out="out").runs
    assert [(row["gap_to"], row["gap_percent"]) for row in rows] == [("best", pytest.approx(100 / 99)), ("best", 0)]


def program(*lines, name="theirs"):
    """A program that has `instance`, `plan`, `seed` and `seconds`, and can `write` a plan."""
    opening = "import json, os, sys, time\ninstance, plan, seed, seconds = sys.argv[1:]\n"
    opening += "def write(document):\n    with open(plan, 'w') as file:\n        json.dump(document, file)\n"
    Path(f"{name}.py").write_text(opening + "\n".join(lines))
    return {name: f"{{python}} -S {name}.py {{instance}} {{plan}} {{seed}} {{seconds}}"}


def test_a_programs_plan_is_replayed_and_its_claims_are_not_believed():
    claims = {"makespan": 1, "lower_bound": 1, "optimal": True}
    solvers = program(
        "assert (json.load(open(instance))['name'], seconds) == ('five', '20')", f"write({ALONE | claims})"
    )
    (row,) = bench(solvers=solvers, time_limit=20, **QUICK).runs
    assert (row["makespan"], row["gap_to"], row["reference"], row["walking"]) == (41, "optimum", 34, 0)
    assert check(FIVE, read_plan("out/plans/five/theirs-0.json")).ok


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (["print('first'); sys.exit('no licence')"], "the program exited with code 1: "),
        (["pass"], "the program wrote no plan"),
        (["open(plan, 'w').write('{')"], "plan is illegal: line 1, column 2: not valid JSON"),
        ([f"write({ALONE | {'driver': list('abcd')}})"], "plan is illegal: nobody serves stop 'e'"),
        (
            [f"write({ALONE | SECOND_HELPER})"],
            "plan is illegal: outing 1 is for helper 2, but the plan has 1",
        ),
    ],
)
def test_a_program_that_fails_or_breaks_the_terms_is_a_failed_run_with_its_reason(lines, reason):
    benchmark = bench(methods=["baseline"], solvers=program(*lines), time_limit=20, bound_seconds=0, **QUICK)
    assert reason in benchmark.runs[1]["error"]
    assert (benchmark.failed_arms, benchmark.compared) == (["theirs"], ["five"])


@pytest.mark.parametrize(
    ("change", "fault"),
    [({"driver": ["nobody"]}, "'nobody', which is not a stop"), ({"version": 2, "rule": "reroute"}, "truck")],
)
def test_a_plan_without_the_trucks_calls_is_never_mended_into_a_legal_one(change, fault):
    route = tangled(0, 5)
    solvers = program(f"write({ALONE | {'driver': list(route.ids)[::-1]} | change})")
    assert fault in bench([route], solvers=solvers, rule="reroute", seeds=1, time_limit=20, out="out").runs[0]["error"]


def test_a_program_that_is_not_there_is_a_failed_run(vrpwh, five_file):
    command = "bench", five_file, "--methods", "baseline", "--bound-seconds", 0, "--out", "out"
    code, text, _ = vrpwh(*command, "--solver", "gone=./gone {plan}; touch shell-ran")
    assert (code, "the program './gone' cannot be started" in text, Path("shell-ran").exists()) == (1, True, False)


@pytest.mark.skipif(sys.platform != "linux", reason="looks into /proc")
def test_a_program_that_hangs_is_stopped_with_its_children(monkeypatch):
    monkeypatch.setattr(programs, "PATIENCE", 1.0)
    solvers = program("if not os.fork():", "    open('child', 'w').write(str(os.getpid()))", "time.sleep(600)")
    (row,) = bench(solvers=solvers, time_limit=0.01, bound_seconds=0, **QUICK).runs
    assert "the program hung" in row["error"]
    state = Path("/proc", Path("child").read_text(), "stat")
    wait_until(lambda: not state.exists() or ") Z " in state.read_text())


@pytest.mark.thorough
def test_a_program_is_scored_by_the_plan_that_it_had_at_the_limit():
    best = plan_document(solve(FIVE).plan) | {"run": {"seconds": 0.01}}
    solvers = program("open(instance).read()", f"write({ALONE})", "time.sleep(1.5)", f"write({best})", name="anytime")
    solvers |= program("open(instance).read()", "time.sleep(1.5)", f"write({best})", name="slow")
    anytime, slow = bench(solvers=solvers, time_limit=1, **QUICK).runs
    assert (anytime["makespan"], anytime["overrun"] > 0.5) == (41, True)
    assert "the program overran: its first plan came after" in slow["error"]


def test_a_program_runs_again_when_its_script_changes_but_not_for_a_comment():
    usual = QUICK | {"time_limit": 20, "bound_seconds": 0}
    Path("tools.py").write_text("ORDER = 'abcde'")
    lines = ["from tools import ORDER", f"write({ALONE} | dict(driver=list(ORDER)))"]
    first = bench(solvers=program(*lines), **usual).runs
    assert bench(solvers=program("# Words.", *lines), **usual).runs == first
    Path("tools.py").write_text("ORDER = 'abcd'")
    with pytest.warns(VrpwhWarning, match="'theirs': the program uses 'tools.py', which changed"):
        assert bench(solvers=program(*lines), **usual).failed_arms == ["theirs"]


def test_a_file_that_the_program_itself_writes_to_is_no_change():
    Path("logs.py").write_text(
        f"import json, sys\nopen(sys.argv[2], 'a').write('.')\nopen(sys.argv[1], 'w').write(json.dumps({ALONE}))"
    )
    for _ in range(2):
        bench(solvers={"logs": "{python} -S logs.py {plan} log.txt"}, time_limit=20, bound_seconds=0, **QUICK)
    assert Path("log.txt").read_text() == "."


def test_the_constraints_judge_a_programs_plan_too():
    stops = constraint("stops", price=2)(lambda state, params: tk.stop_count(state))
    route = tangled(0, 5)
    solvers = program(f"write({ALONE | {'driver': list(route.ids)}})")
    (row,) = bench([route], solvers=solvers, rule="reroute", plugins=[stops], seeds=1, time_limit=20, out="out").runs
    assert (row["penalty"], row["alone"]) == (10, None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"solvers": {"a": "run {instance}"}}, "a: the command needs {plan}"),
        ({"solvers": {"a": "run {plan} {second}"}}, "unknown placeholder 'second'; did you mean 'seconds'"),
        ({"solvers": {"a": "run '{plan}"}}, "no closing quotation"),
        ({"solvers": {"baseline": "run {plan}"}}, "a name that no other arm has"),
        ({"config": "file.toml"}, "file.toml: a file never starts a program"),
        ({"methods": {"a": {"solver": "run {plan}"}}}, "a: unknown key 'solver'"),
    ],
)
def test_only_an_argument_with_a_sound_command_starts_a_program(arguments, message):
    Path("file.toml").write_text('[solvers]\na = "run {plan}"')
    with pytest.raises(InputError, match=message):
        bench(**QUICK | {"methods": ["baseline"]} | arguments)


@pytest.mark.thorough
def test_the_example_program_finds_the_best_order_for_a_lone_truck():
    route = generate("towns", stops=6)
    drive = route.travel.drive
    tours = ([0, *order, 0] for order in permutations(range(1, 7)))
    best = min(drive[tour[:-1], tour[1:]].sum() for tour in tours) + route.service.sum()
    script = shlex.quote(str(ROOT / "examples/pyvrp_truck.py"))
    solvers = {"pyvrp": f"{{python}} {script} {{instance}} {{plan}} {{seed}} 0.2"}
    (row,) = bench([route], solvers=solvers, rule="reroute", seeds=1, time_limit=30, out="out").runs
    assert row["makespan"] == pytest.approx(best)
