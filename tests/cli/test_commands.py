import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import METHODS, start_vrpwh
from vrpwh_meta import generate, read, write
from vrpwh_meta.formats.reading import EXAMPLE


def test_with_no_input_the_made_up_example_is_solved(vrpwh):
    code, out, errors = vrpwh("solve")
    assert (code, "made-up" in errors) == (0, True)
    for words in "Makespan", " h ", "Saving", "optimal", "Proposition 3.1", "Waiting", "drop-off", "1.4 m/s":
        assert words in out


def test_json_prints_a_plan_that_check_accepts_until_it_is_changed(vrpwh, five_file, here):
    code, out, _ = vrpwh("solve", five_file, "--json", "--rule", "drop-off")
    assert (code, json.loads(out)["makespan"]) == (0, 27)
    Path("plan.json").write_text(out)
    assert vrpwh("check", five_file, "plan.json")[:2] == (0, "plan.json: the plan is valid, with a makespan of 27\n")
    Path("plan.json").write_text(json.dumps(json.loads(out) | {"makespan": 26}))
    assert vrpwh("check", five_file, "plan.json")[:2] == (
        1,
        "plan.json: the plan states a makespan of 26, but it is 27\n",
    )


def test_parameters_come_from_flags(vrpwh, five_file):
    flags = (
        "--method alns --iterations 1 --json --set moves=swap,eject --set segment.size=3 --set end-temperature=0.001"
    )
    record = json.loads(vrpwh("solve", five_file, *flags.split())[1])["run"]
    assert (record["parameters"]["moves"], record["operators"]["segment"]) == (["swap", "eject"], {"size": 3})
    assert record["parameters"]["end_temperature"] == 0.001


def test_several_routes_are_ranked_and_written_apart(vrpwh, five_file, here):
    code, out, _ = vrpwh("solve", five_file, EXAMPLE, five_file, "--out", "plan.json")
    assert [line[:13].strip() for line in out.splitlines()[1:4]] == ["made-up-route", "line", "line (2)"]
    assert (code, len(list(here.glob("plan-*.json")))) == (0, 3)
    assert len(json.loads(vrpwh("solve", five_file, EXAMPLE, "--json")[1])) == 2


@pytest.mark.parametrize(
    ("args", "message"),
    [
        ("solve missing.csv", "missing.csv: cannot read: No such file"),
        ("solve five.json --method magic", "unknown method 'magic'"),
        ("solve five.json --helpers many", "'many' is not a valid integer"),
        ("solve five.json --set trials", "KEY=VALUE"),
        ("solve five.json --column colour=x", "unknown field 'colour'"),
        ("solve five.json --out plan.pdf", "the extension must be"),
        ("solve five.json --out ./five.json", "is an input file"),
        ("solve five.json --method annealing --time-limit 9999 --out no/plan.json", "its folder does not exist"),
        ("check five.json five.json", '"format" should be "vrpwh-plan"'),
        ("generate --stops 0", "stops: should be greater"),
        ("bench five.json --out out", "there are no methods"),
        ("tune five.json --method knapsack", "nothing to tune"),
        ("sovle", "No such command"),
    ],
)
def test_bad_input_gets_one_line_and_code_2(vrpwh, five_file, here, args, message):
    code, out, errors = vrpwh(*args.split())
    assert (code, out, errors.count("\n")) == (2, "", 1)
    assert message in errors


def test_generate(vrpwh, here):
    assert vrpwh("generate", "--family", "half50", "--seed", 3, "--count", 2, "--out", "made")[0] == 0
    assert read("made/half50-4.json").service.tolist() == generate("half50", seed=4).service.tolist()
    assert len(json.loads(vrpwh("generate", "--stops", 7, "--open")[1])["stops"]) == 7


def test_list(vrpwh):
    names = [line.split()[0] for line in vrpwh("list")[1].splitlines() if line]
    assert {*METHODS, "relocate", "regret", "best-groups"} <= set(names)
    assert "segment.size" in vrpwh("list", "alns")[1]


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "vrpwh_meta", "--help"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    imported = {line.split("|")[-1].strip() for line in lines}
    assert "click" in imported
    assert not imported & {"numpy", "numba", "scipy", "matplotlib", "optuna", "highspy", "deap", "joblib", "pydantic"}


@pytest.mark.thorough
@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_not_in_a_pipe(here):
    write(generate(), "route.json")
    command = ["solve", "route.json", "--method", "annealing", "--iterations", "300", "--json"]
    screen, terminal = os.openpty()
    process = start_vrpwh(*command, stderr=terminal, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"})
    os.close(terminal)
    shown = b""
    with os.fdopen(screen, "rb", buffering=0) as pipe, contextlib.suppress(OSError):
        while chunk := pipe.read(4096):
            shown += chunk
    assert json.loads(process.communicate()[0])["run"]["method"] == "annealing"
    assert b"saves" in shown
    assert start_vrpwh(*command).communicate()[1] == ""


def test_an_output_never_replaces_a_matrix_that_was_read(here, vrpwh):
    (here / "stops.csv").write_text("id,lat,lon,service_s\ndepot,50,8,\na,50.01,8,60\ndepot,50,8,\n")
    (here / "times.csv").write_text("0,5\n5,0\n")
    code, _, errors = vrpwh("solve", "stops.csv", "--drive-matrix", "times.csv", "--unit", "s", "--out", "times.csv")
    assert (code, (here / "times.csv").read_text()) == (2, "0,5\n5,0\n")
    assert "never overwritten" in errors


def test_with_no_input_the_free_order_is_mentioned(vrpwh):
    assert "--rule reroute" in vrpwh("solve", "--method", "baseline")[1]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
def test_a_full_standard_output_is_one_line():
    with Path("/dev/full").open("w") as full:
        _, error = (process := start_vrpwh("--help", stdout=full)).communicate()
    assert (process.returncode, error) == (2, "error: cannot write the output: No space left on device\n")
