"""The public parts that a method is built from, and acceptance rules."""

import math
import warnings

import numba
import pytest

from tests.support import ROOT, tangled
from vrpwh_meta import (
    Assignment,
    InputError,
    Instance,
    PluginError,
    Range,
    Search,
    VrpwhWarning,
    Wheels,
    acceptance,
    generate,
    method,
    operator,
    solve,
)
from vrpwh_meta import toolkit as tk

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

ALL_RULES = ["round-trip", "drop-off", "reroute"]


def within(function, instance, **settings):
    """What a function of the run returns, as the body of a method."""
    plugins = [method("own")(lambda run, _: run.details.update(found=function(run))), *settings.pop("plugins", ())]
    return (
        solve(instance, "own", plugins=plugins, **{"rule": "reroute", "iterations": 50} | settings)
        .restarts[0]
        .details["found"]
    )


@pytest.mark.parametrize("rule", ALL_RULES)
def test_a_change_is_undone_or_kept(rule):
    def steps(run):
        search = Search(run, run.seeds("baseline")[0])
        before = search.rank
        while search.rank == before:
            search.apply("relocate")
        search.undo()
        undone = search.rank
        while not tk.improved(search.state):
            search.undo()
            search.apply("relocate")
        search.keep()
        search.undo()
        return before, undone, search.rank, run.rank, run.rank_of(search.current)

    before, undone, kept, best, rebuilt = within(steps, generate("towns", stops=20), rule=rule)
    assert before == undone > kept >= best and rebuilt.makespan <= kept.makespan + 1e-6


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["late-acceptance", "iterated-search"])
@pytest.mark.parametrize("rule", ALL_RULES)
def test_the_short_methods_run_unchanged_as_plugins(name, rule):
    path, instance = ROOT / f"vrpwh_meta/methods/{name.replace('-', '_')}.py", generate("towns", stops=25)
    built_in, plugin = (solve(instance, name, rule=rule, iterations=15, plugins=own) for own in ((), [path]))
    assert len(path.read_text().splitlines()) < 60
    assert built_in.plan.outings == plugin.plan.outings
    assert plugin.makespan < solve(instance, "neighbor-expansion", rule=rule).makespan


def test_an_acceptance_rule_is_asked_before_each_trial_and_remembers():
    trials = []

    @acceptance(parameters={"slots": Range(1, 5, default=2)}, memory="slots")
    def every_other(state, trial, memory, params):
        trials.append((*trial, memory[0], len(memory)))
        memory[0] += 1
        return math.inf if trial.number % 2 else -math.inf

    def steps(run):
        search = Search(run)
        search.accept_by("every-other", slots=3)
        search.try_moves("relocate", 5000, temperature=7.0)
        search.load(run.best)
        search.try_rebuilds("strings", "cheapest-insertion", 50)

    within(steps, tangled(0, 10), plugins=[every_other])
    numbers, current, best, temperatures, remembered, sizes = zip(*trials, strict=True)
    assert numbers == remembered == (*range(100), 0) and {*sizes} == {3} and temperatures[0] == 7
    assert {number % 2 for number in range(99) if current[number + 1] > current[number]} == {1}
    assert best[:100] == tuple(min(current[: count + 1]) for count in range(100))


@pytest.mark.parametrize(
    ("name", "narrow", "wide"),
    [
        ("late-acceptance", {"length": 1}, {"length": 10**6}),
        ("record-to-record", {"deviation": 0.5}, {"deviation": 50}),
    ],
)
def test_the_rules_that_ship_wander_as_far_as_they_are_told(name, narrow, wide):
    def ends_at(run, values):
        search = Search(run, run.seeds("baseline")[0])
        start = search.rank.makespan
        search.accept_by(name, **values)
        search.try_rebuilds("strings", "cheapest-insertion", 3000, temperature=0.5)
        return start, search.rank.makespan, search.best_rank.makespan

    (_, near, least), (start, far, _) = within(
        lambda run: [ends_at(run, one) for one in (narrow, wide)], tangled(1, 30)
    )
    assert near <= least + 0.25 + 1e-6 < far <= start


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda *_: 1 / 0, "raised ZeroDivisionError"),
        (lambda *_: math.nan, "raised ValueError: it must return a number, and returned nan"),
        (numba.njit(lambda state, trial, memory, params: None), "must return a number"),
        (numba.njit(lambda state, trial, memory, params: trial.number > 3), "must return a number: the most"),
        (lambda *_: True, "must return a number: the most"),
        (lambda *_: None, "must return a number: the most"),
    ],
)
def test_a_mistake_names_the_acceptance_rule(function, message):
    with pytest.raises(PluginError, match=f"^acceptance rule 'mine' {message}"):
        settings = {"parameters": {"acceptance": "mine"}, "plugins": [acceptance("mine")(function)]}
        solve(tangled(0, 8), "alns", rule="reroute", iterations=2, **settings)


def test_an_acceptance_rule_that_is_not_chosen_is_warned_of():
    with pytest.warns(UserWarning, match='{"acceptance": "mine"}'):
        solve(generate(), "alns", iterations=1, plugins=[acceptance("mine")(lambda *_: 0.0)])


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda run: Wheels(run, run.parameters), "Wheels needs .* with MoveParameters"),
        (lambda run: Search(run).try_moves("strings", 5), "unknown move operator 'strings': it is of the kind destroy"),
        (lambda run: Search(run, run.seeds()), "this is a list"),
    ],
)
def test_a_methods_mistake_says_what_to_do(mistake, message):
    with pytest.raises(PluginError, match=message):
        within(mistake, tangled(0, 8))


def test_an_unknown_acceptance_rule_is_refused():
    with pytest.raises(InputError, match=r"unknown acceptance rule 'late'.*late-acceptance"):
        solve(tangled(0, 8), "alns", parameters={"acceptance": "late"})


def test_reaction_steers_alns_under_reroute():
    calls = [
        solve(tangled(0, 30), "alns", rule="reroute", iterations=40, parameters={"reaction": one}).operators
        for one in (0.01, 0.5)
    ]
    assert [one.calls for one in calls[0].values()] != [one.calls for one in calls[1].values()]


@pytest.mark.parametrize("terms", [{"carry": 3, "handover": 30}, {"helpers": 2}, {"carry": 2, "park": "never"}])
def test_the_builder_finds_a_good_plans_meetings_again(terms):
    ratios = []
    for seed in range(3):
        instance = generate("towns", seed=seed, stops=40, p=1.0)
        good = solve(instance, "alns", rule="reroute", iterations=40, **terms)
        bare = Assignment(*good.assignment, order=good.assignment.order)
        ratios.append(within(lambda run, bare=bare: run.rank_of(bare), instance, **terms).makespan / good.makespan)
    assert sum(ratios) / 3 < 1.003


def test_the_default_crossover_takes_the_better_half_of_each_parent():
    line = Instance(service=[1] * 6, drive=[[abs(a - b) for b in range(7)] for a in range(7)], walk=[[99] * 7] * 7)

    def cross(run):
        one, other = (Assignment(range(6), [0] * 6, order=own) for own in ([1, 0, 2, 3, 4, 5], [0, 1, 2, 4, 3, 5]))
        search = Search(run, one)
        search.cross("better-runs", other)
        return search.rank.makespan, run.rank_of(one).makespan

    assert within(cross, line) == (18, 20)


def test_the_default_crossover_does_not_buy_time_with_lateness():
    drive = [[0, 1, 2], [2, 0, 1], [1, 2, 0]]
    ring = Instance(service=[5, 5], drive=drive, walk=[[99] * 3] * 3, windows=[[], [(0, 3)]])

    def cross(run):
        punctual, short = (Assignment([0, 1], [0, 0], order=own) for own in ([1, 0], [0, 1]))
        search = Search(run, punctual)
        search.cross("better-runs", short)
        return search.rank, run.rank_of(short)

    assert within(cross, ring) == ((0, 16), (4, 13))


@pytest.mark.parametrize("name", ["auto", "genetic"])
def test_the_searches_gain_by_their_crossovers(name):
    small = {"founding_steps": 2, "mutation_steps": 1} if name == "genetic" else {}
    iterations = 3 if name == "genetic" else 100
    result = solve(generate("towns", stops=60), name, rule="reroute", iterations=iterations, parameters=small, carry=2)
    assert result.operators["better-runs"].improvements > 0


def test_randomized_expansion_builds_with_the_repair_that_alns_can_use():
    instance = generate("towns", stops=40, p=0.9)
    built = solve(instance, "randomized-expansion", rule="reroute", parameters={"repetitions": 5}, carry=3)
    assert built.makespan < solve(instance, "neighbor-expansion", rule="reroute", carry=3).makespan
    assert any(outing.leave != outing.rejoin for outing in built.plan.outings)
    searched = solve(instance, "alns", rule="reroute", iterations=5, parameters={"repairs": "random-expansion"})
    assert searched.operators["random-expansion"].improvements and built.operators["random-expansion"].calls == 5


@pytest.mark.parametrize("compiled", [False, True])
def test_a_forgotten_rules_argument_is_pointed_out(compiled):
    def hop(state, stop, other, params):
        tk.put_beside(state, stop, other, True)

    forgetful = operator("move")(numba.njit(hop) if compiled else hop)
    with pytest.raises(PluginError, match=r"""'hop' calls toolkit.put_beside, .* declare it with rules="reroute"$"""):
        solve(generate(), "annealing", iterations=3, parameters={"moves": "hop"}, plugins=[forgetful])


def test_a_forgotten_rule_or_method_is_pointed_out():
    mine = method("mine")(lambda run, parameters: None)
    free = operator("move", "free", rules="reroute")(lambda state, stop, other, params: None)
    for plugin, flag in (mine, 'method="mine"'), (free, 'rule="reroute"'):
        with pytest.warns(VrpwhWarning, match=f"'{plugin.name}' is loaded but not used. Choose it with {flag}"):
            solve(tangled(0, 3), plugins=[plugin], iterations=1)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        solve(tangled(0, 3), "lookahead", rule="drop-off", plugins=[mine, free])
    assert not [one for one in caught if "loaded" in str(one.message)]


def test_an_error_in_a_plugin_file_gives_its_line(here, vrpwh):
    (here / "bug.py").write_text("import vrpwh_meta\n@vrpwh_meta.method()\ndef bug(run, parameters):\n    {}['x']\n")
    code, _, errors = vrpwh("solve", "--plugin", "bug.py", "--method", "bug")
    assert code == 2 and errors.endswith("method 'bug' raised KeyError: 'x' (bug.py, line 4)\n")
