import pytest

from tests.support import METHODS, RULES
from vrpwh_meta import InputError, Instance, Outing, Plan, VrpwhWarning, generate, solve, write


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"method": "alsn"}, "unknown method 'alsn'; did you mean 'alns'"),
        ({"helpers": -1}, "helpers: should be greater than or equal to 0"),
        ({"helpers": 0}, "belongs to .*reroute.*, and the rule is round-trip"),
        ({"driver_loops": True}, "driver.loops.* belongs to .*reroute.*, and the rule is round-trip"),
        ({"helpers": True}, "helpers: cannot be true"),
        ({"time_limit": float("nan")}, "time_limit: should be a finite number"),
        ({"rule": "dropoff"}, "rule: should be 'round-trip', 'drop-off' or 'reroute'"),
        ({"jobs": 0}, "jobs must be"),
        ({"parameters": {"trails": 3}}, "unknown key 'trails'; did you mean 'trials'"),
        ({"parameters": {"moves": "greedy"}}, "unknown move operator 'greedy': it is of the kind repair"),
        ({"parameters": {"operators": {"segment": {"size": 1.5}}}}, "size must be a whole number from 2 to 30"),
        ({"parameters": {"end_temperature": 9}}, "must not be above start_temperature"),
    ],
)
def test_bad_settings(five, settings, message):
    with pytest.raises(InputError, match=message):
        solve(five, **settings)


def test_arguments_override_the_configuration(five, tmp_path):
    config = tmp_path / "c.toml"
    config.write_text('method = "alns"\nhelpers = 2\niterations = 2\n[parameters]\nrounds = 7\ntrials = 9\n')
    plan = solve(five, config=config, helpers=3, parameters={"trials": 11}).plan
    assert (plan.helpers, plan.run["method"], plan.run["time_limit"]) == (3, "alns", None)
    assert (plan.run["parameters"]["rounds"], plan.run["parameters"]["trials"]) == (7, 11)
    with pytest.warns(VrpwhWarning, match="annealing has no use for rounds"):
        assert solve(five, "annealing", config=config).plan.run["parameters"]["trials"] == 9


def test_the_record_repeats_the_run():
    instance = generate("dense100")
    first = solve(
        instance, "alns", seed=7, iterations=5, restarts=2, parameters={"operators": {"segment": {"size": 4}}}
    )
    record = first.plan.run
    again = solve(instance, **{key: record[key] for key in ("method", "seed", "iterations", "restarts", "parameters")})
    assert again.plan.outings == first.plan.outings
    assert len({restart["seed"] for restart in record["results"]}) == 2


@pytest.mark.parametrize("rule", RULES)
def test_a_warm_start_is_never_lost(rule, tmp_path):
    instance = generate("paper25")
    write(start := solve(instance, "exact", rule=rule), tmp_path / "start.json")
    for method in METHODS:
        assert (
            solve(instance, method, rule=rule, start=tmp_path / "start.json", iterations=1).makespan <= start.makespan
        )


def test_a_start_that_the_builder_cannot_match_is_kept():
    twice = (Outing(1, "1", ("2",), "1"), Outing(1, "1", ("3",), "1"))
    instance = Instance.line([0, 0, 0], [6, 3, 3])
    start = Plan(rule="drop-off", carry=1, driver=("1",), outings=twice)
    assert solve(instance, rule="drop-off", carry=1, start=start, iterations=1).makespan == 6


def test_a_start_must_fit_the_terms(five):
    with pytest.raises(InputError, match=r"start: the plan does not fit.*no round trip"):
        solve(five, start=solve(five, rule="drop-off").plan)
