"""A message names flags on the command line, and arguments in Python."""

from dataclasses import replace
from pathlib import Path

import pytest

from vrpwh_meta import InputError, Instance, PluginError, VrpwhWarning, check, generate, method, read, solve, write
from vrpwh_meta.formats.plan_json import plan_json
from vrpwh_meta.naming.spelling import naming_flags
from vrpwh_meta.solving.workers import Workers


@pytest.mark.parametrize(
    ("written", "in_python"),
    [
        ("--carry-load belongs to --rule reroute, and", '`carry_load` belongs to rule="reroute", and'),
        (
            "--break needs one, as in --break-window 11:30-13:30.",
            '`break_` needs one, as in break_window="11:30-13:30".',
        ),
        ("Give --shift, --capacity or --trucks", "Give `shift`, `capacity` or `trucks`"),
        ("(leave out --keep-routes)", "(leave out keep_routes=True)"),
        ("give --rule drop-off --carry 1.", 'give rule="drop-off", carry=1.'),
        ("give --column lat=2 --column lon=HEADER", 'give columns={"lat": 2, "lon": HEADER}'),
        ("give --column arrival='Time (min)'; or", 'give columns={"arrival": "Time (min)"}; or'),
        ("give --solver 'mine=run {plan}'", 'give solvers={"mine": "run {plan}"}'),
        ("--aim longest needs --trucks, or", 'aim="longest" needs `trucks`, or'),
        ("say --decimal . or --decimal ,", 'say decimal="." or decimal=","'),
        ("as in --set segment.size=12", 'as in parameters={"operators": {"segment": {"size": 12}}}'),
        ("with --plugin FILE.py, and --method mine", 'with plugins=["FILE.py"], and method="mine"'),
    ],
)
def test_flags_become_arguments(written, in_python):
    assert str(InputError(written)) == in_python
    with naming_flags():
        assert str(InputError(written)) == written


@pytest.mark.parametrize(
    "message",
    [
        "the driver's stop 'a --b' is unknown",
        "day--two.csv: it is empty",
        "--odd.csv: it is empty",
        "Write it into the instance with: vrpwh convert --depart HH:MM",
        "operator 'mine' raised ValueError: unknown option --fast",
    ],
)
def test_what_is_no_flag_of_ours_stays(message):
    assert str(InputError(message)) == message


def test_one_mistake_in_both_interfaces(five, five_file, vrpwh):
    assert "error: --max-walk belongs to --rule reroute" in vrpwh("solve", five_file, "--max-walk", 5)[2]
    with pytest.raises(InputError, match=r'^`max_walk` belongs to rule="reroute"'):
        solve(five, max_walk=5)


def test_the_advice_of_an_error_can_be_pasted_into_the_call(here):
    (here / "r.csv").write_text("id,service,drive_s,walk_s\na,2:30,5,9\nb,1:10,5,9\n")
    with pytest.raises(InputError, match=r"r\.csv") as refused:
        read("r.csv")
    advice = str(refused.value).partition("say which with ")[2].partition(" or ")[0]
    assert read("r.csv", **eval(f"dict({advice})")).service.tolist() == [150, 70]


def test_a_warning_names_the_argument():
    with pytest.warns(VrpwhWarning, match='Choose it with method="mine"'):
        solve(generate(stops=3), plugins=[method("mine")(lambda *_: None)], iterations=1)


def test_a_worker_words_a_message_as_its_caller_would():
    def worded(text):
        return str(PluginError(text))

    with Workers(2) as workers:
        with naming_flags():
            assert list(filter(None, workers.map(worded, ["--carry 3"]))) == ["--carry 3"]
        assert list(filter(None, workers.map(worded, ["--carry 3"]))) == ["carry=3"]


def test_a_plans_fault_names_the_argument(here, vrpwh):
    times = [[0, 1, 1], [1, 0, 1], [1, 1, 0]]
    route = Instance(service=[1, 1], drive=times, walk=times, windows=[[(50, 60)], []])
    plan = replace(solve(route, "baseline", rule="reroute", ignore_windows=True).plan, ignore_windows=False)
    assert "so ignore_windows=True fits this plan" in check(route, plan).faults[0]
    write(route, "route.json")
    Path("plan.json").write_text(plan_json(plan))
    assert "so --ignore-windows fits this plan" in vrpwh("check", "route.json", "plan.json")[1]
