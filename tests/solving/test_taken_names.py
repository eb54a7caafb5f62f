"""A plugin may have a name that something built in has taken since."""

import pickle
import warnings

import pytest

from vrpwh_meta import Range, VrpwhWarning, acceptance, constraint, generate, method, operator, solve
from vrpwh_meta.solving.registry import Registry

TOWNS = generate("towns", stops=8)


@pytest.mark.parametrize("name", ["recut", "reinsert"])
@pytest.mark.parametrize("search", ["annealing", "alns"])
def test_the_plugin_runs_and_a_warning_says_so(name, search):
    calls = []
    mine = operator("move", name)(lambda *_: calls.append(1))
    with pytest.warns(VrpwhWarning, match=f"your operator '{name}' has the name of a built-in operator. Yours runs"):
        result = solve(TOWNS, search, rule="reroute", plugins=[mine], iterations=2, parameters={"moves": name})
    assert result.operators[name].calls == len(calls) > 0


@pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")
@pytest.mark.parametrize(("span", "value"), [(Range(0.0, 1.0, default=0.1), 0.8), (Range(1, 5, default=2), 2)])
def test_a_methods_default_for_the_built_in_holds_where_it_fits(span, value):
    mine = operator("move", "reinsert", parameters={"followers": span})(lambda *_: None)
    record = solve(TOWNS, "annealing", rule="reroute", plugins=[mine], iterations=1).plan.run
    assert record["operators"]["reinsert"] == {"followers": value}


@pytest.mark.parametrize(
    "declare",
    [lambda name: operator("repair", name), constraint, acceptance],
    ids=["operator", "constraint", "acceptance"],
)
def test_any_kind_of_plugin_may_have_any_name_that_came_after_the_first_release(declare):
    later = [name for name, one in Registry().operators.items() if "round-trip" not in one.rules]
    assert {"recut", "better-runs"} < {*later}
    for name in later:
        with pytest.warns(VrpwhWarning, match=f"'{name}' has the name of a built-in"):
            registry = Registry([mine := declare(name)(lambda *_: 0.0)])
        assert registry.parts[name] is mine
        for search in registry.methods:
            registry.parameters(search, {}, "reroute")


def test_a_method_too_and_a_worker_does_not_warn_again():
    with pytest.warns(VrpwhWarning, match="your method 'iterated-search' has the name of a built-in method"):
        registry = Registry([method("iterated-search")(print)])
    with warnings.catch_warnings(action="error"):
        assert pickle.loads(pickle.dumps(registry)).method("iterated-search").function is print
