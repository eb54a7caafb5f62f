"""Operators with data about their route, and with a memory."""

import numba
import pytest

from vrpwh_meta import Instance, PluginError, Range, Search, acceptance, generate, method, operator, solve
from vrpwh_meta import toolkit as tk

ROW = Instance.line([0] * 6, [1, 2, 3, 4, 5, 6], ids=list("abcdef"))


def vowels(route):
    return [name in "aeiou" for name in route.ids]


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.thorough)])
def test_the_data_follows_the_parameters(jobs):
    @operator("move", parameters={"anchor": Range(0, 5, default=0)}, pairs=False, data=vowels)
    def walk_to_vowels(state, stop, other, params):
        if params[1 + stop]:
            tk.join(state, stop, int(params[0]))

    chosen = {"moves": "walk-to-vowels", "initial": "baseline", "operators": {"walk-to-vowels": {"anchor": 5}}}
    result = solve(ROW, "local-search", plugins=[walk_to_vowels], parameters=chosen, restarts=2, jobs=jobs)
    assert [(outing.leave, sorted(outing.serve)) for outing in result.plan.outings] == [("f", ["a", "e"])]
    assert result.plan.run["operators"] == {"walk-to-vowels": {"anchor": 5}}


@pytest.mark.parametrize(
    ("kind", "debug"), [("move", True), ("destroy", False), ("repair", False), ("crossover", False)]
)
def test_a_memory_lasts_for_one_restart(kind, debug):
    seen = []

    def count(*args):
        memory, params = args[-2:]
        seen.append((memory.tolist(), params.tolist()))
        memory[-1] += 1

    counter = operator(kind, parameters={"size": Range(1, 9, default=2)}, data=lambda route: [7], memory="size")(count)
    chosen = {f"{kind}s": "count", "population": 2, "offspring": 3, "trials": 50, "rounds": 50, "mutation_steps": 1}
    terms = {"plugins": [counter], "parameters": chosen, "iterations": 1, "restarts": 2, "debug": debug}
    calls = [restart.operators["count"].calls for restart in solve(generate(), "genetic", **terms).restarts]
    assert min(calls) > 1
    assert seen == [([0, call], [2, 7]) for total in calls for call in range(total)]


@pytest.mark.parametrize(
    ("rule", "compiler"), [("round-trip", numba.njit), pytest.param("reroute", tk.kernel(), marks=pytest.mark.thorough)]
)
def test_a_compiled_move_counts_its_visits_to_each_stop(rule, compiler):
    @operator("move", pairs=False, memory=len, data=lambda route: [len(route), 40])
    @compiler
    def visit(state, stop, other, memory, params):
        memory[stop] += 1
        if len(memory) == params[0] and memory[0] == params[1]:
            raise ValueError("the first was visited 40 times")

    terms = {"rule": rule, "plugins": [visit], "parameters": {"moves": "visit", "trials": 100}}
    assert solve(generate("towns", stops=10), "annealing", iterations=3, **terms).operators["visit"].calls == 300
    with pytest.raises(PluginError, match="'visit' raised ValueError: the first was visited 40 times"):
        solve(generate("towns", stops=10), "annealing", iterations=6, **terms)


def test_an_acceptance_rule_may_have_a_cell_for_each_stop():
    sizes = set()

    @acceptance(memory=len)
    def sized(state, trial, memory, params):
        sizes.add(len(memory))
        return 0.0

    @method(time_limit=None)
    def once(run, parameters):
        search = Search(run)
        search.accept_by("sized")
        search.try_moves("swap", 1)

    solve(ROW, "once", plugins=[sized, once])
    assert sizes == {6}


@pytest.mark.parametrize(
    ("declared", "message"),
    [
        ({"data": [1, 2]}, "its data must be a function of the instance"),
        ({"data": lambda route: route.ids}, "the data of operator 'bad' must be a list or an array of numbers"),
        ({"data": lambda route: route.nothing}, "the data of operator 'bad' raised AttributeError"),
        ({"memory": "size"}, "memory must be a size or a parameter's name"),
        ({"memory": [3]}, "memory must be a size"),
        ({"memory": lambda route: len(route) / 4}, "the memory of operator 'bad' must be a whole number"),
    ],
)
def test_a_bad_declaration_is_named(declared, message):
    with pytest.raises(PluginError, match=message):
        solve(ROW, "local-search", plugins=[operator("move", "bad", **declared)(lambda *_: None)])


def test_a_function_that_lacks_its_memory_is_told_what_to_take():
    with pytest.raises(PluginError, match=r"must take \(state, stop, memory, params\)"):
        operator("destroy", memory=3)(numba.njit(lambda state, stop, params: None))
