import pytest

from tests.support import RULES, SHARED, needs_reference, reference_rows
from vrpwh_meta import Instance, generate, read, solve


@needs_reference
@pytest.mark.parametrize("row", reference_rows("route-values.csv"), ids=lambda row: row["route"])
def test_real_routes(row):
    route = read(SHARED / "routes" / f"{row['route']}.csv")
    assert (len(route), route.baseline) == pytest.approx((int(row["stops"]), float(row["baseline"])))
    assert solve(route, "lookahead").makespan == pytest.approx(float(row["lookahead"]), abs=0.006)
    for rule in RULES:
        result = solve(route, rule=rule, iterations=100)
        assert result.optimal
        assert result.makespan == pytest.approx(float(row[f"{rule.replace('-', '_')}_best"]), abs=0.006)
    assert solve(route, rule="drop-off", carry=3, iterations=1).makespan <= float(row["drop_off_carry3"]) + 0.006


@pytest.mark.thorough
@needs_reference
@pytest.mark.parametrize("row", reference_rows("values.csv"), ids=lambda row: row["instance"])
def test_reference_instances(row):
    instance = read(SHARED / "reference" / "instances" / f"{row['instance']}.json")
    moving = solve(instance, "exact", rule="drop-off")
    assert moving.makespan <= float(row["drop_off_best"]) + 1e-5
    assert moving.optimal or instance.closed
    hard = row["instance"] in ("skewed200a", "packed120a", "packed120b")
    parked = solve(instance, "exact", iterations=1 if hard else 4)
    assert parked.lower_bound <= float(row["round_trip_best"]) + 1e-5
    assert hard or (parked.optimal and parked.makespan == pytest.approx(float(row["round_trip_best"]), abs=1e-5))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.sampled(every=2)
def test_another_helper_never_makes_the_day_longer(rule):
    for instance in read(), generate("half50"), generate("paper25"):
        one, two = (solve(instance, rule=rule, helpers=helpers, iterations=5).makespan for helpers in (1, 2))
        assert two <= one


def test_drop_off_is_no_worse_than_round_trips_beyond_the_longest_stretch():
    crowd = Instance.line([0] * 601, [1] * 300 + [600] + [1] * 300)
    assert solve(crowd, rule="drop-off", iterations=5).makespan == 600
