import random

import numpy as np
import pytest

import vrpwh_operators
from vrpwh_meta import Assignment, Instance, PluginError, check_operator, operator
from vrpwh_meta import toolkit as tk
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.rulebook import rulebook_for


@pytest.mark.thorough
@pytest.mark.parametrize("name", vrpwh_operators.__all__)
def test_each_built_in_keeps_the_contract(name):
    check_operator(getattr(vrpwh_operators, name))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda state, stop, other, params: None, "never changed anything"),
        (lambda state, stop, other, params: tk.assign(state, stop, other, 1), "infeasible"),
        (
            lambda state, stop, other, params: tk.join(state, stop, random.randrange(tk.stop_count(state))),
            "reproducible",
        ),
    ],
)
def test_the_contract_check_catches_a_bad_operator(function, message):
    with pytest.raises(PluginError, match=f"'bad'.*{message}"):
        check_operator(operator("move", "bad")(function))


def test_the_contract_check_says_how_to_check_a_plugin_of_another_kind():
    with pytest.raises(PluginError, match=r"^acceptance rule 'late-acceptance' is no operator: .* debug=True$"):
        check_operator(vrpwh_operators.late_acceptance)


def assignment(*anchors):
    return Assignment(np.array(anchors), (np.array(anchors) != np.arange(len(anchors))).astype(np.int64))


def test_best_groups_takes_the_better_half_of_each_parent():
    book = rulebook_for(Problem(Instance.line([0, 0, 0, 9, 9, 9], [5, 4, 1, 5, 4, 1])))
    state = book.new_state(assignment(0, 0, 0, 3, 4, 3), np.random.default_rng(0))
    vrpwh_operators.best_groups.function(state, assignment(0, 1, 0, 3, 3, 3), np.zeros(0))
    assert book.current(state).anchor.tolist() == [0, 0, 0, 3, 3, 3]


def test_refill_finds_the_subset_that_fills_the_anchor():
    book = rulebook_for(Problem(Instance.line([0] * 4, [10, 7, 6, 4])))
    state = book.new_state(assignment(0, 0, 2, 3), np.random.default_rng(0))
    vrpwh_operators.refill.function(state, 0, 0, np.zeros(0))
    assert book.current(state).anchor.tolist() == [0, 1, 0, 0]
