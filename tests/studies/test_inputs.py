"""What tells one study's problem from another's."""

from dataclasses import replace

import numpy as np
import pytest

from vrpwh_meta import InputError, Instance, bench, tune
from vrpwh_meta.problem.problem import Terms
from vrpwh_meta.studies.inputs import fingerprint, refuse_changes, stated_terms

FIXED, FREE = Terms(), Terms(rule="reroute")
TIMES = np.array([[0, 3, 4, 3], [3, 0, 5, 6], [4, 5, 0, 5], [3, 6, 5, 0]])
OFF_THE_ROUTE = TIMES + np.eye(4, k=2)
TIMED = Instance(service=[1, 2, 3], drive=TIMES, walk=TIMES)
LEGS = {"service": [1, 2, 3], "drive": [3, 5, 5, 3], "walk": [3, 5, 5, 3]}


@pytest.mark.parametrize(
    "other",
    [
        replace(TIMED, drive_matrix=OFF_THE_ROUTE),
        replace(TIMED, walk_matrix=OFF_THE_ROUTE),
        replace(TIMED, windows=[[], [(None, 9)], []]),
        replace(TIMED, load=[1, 1, 1]),
        Instance(**LEGS, coordinates=[(0, 0), (3, 0), (0, 4), (3, 8), (0, 0)]),
    ],
)
def test_only_a_free_order_sees_more_than_the_legs(other):
    assert fingerprint(other, FIXED) == fingerprint(TIMED, FIXED) == fingerprint(Instance(**LEGS), FIXED)
    assert fingerprint(other, FREE) != fingerprint(TIMED, FREE)


def test_a_free_order_sees_the_coordinates_and_the_depots():
    bent, straight = ([(0, 0), (3, 0), (0, 4), (x, y), (0, 0)] for x, y in ((-3, 0), (3, 0)))
    routes = [Instance(**LEGS, coordinates=places) for places in (bent, straight)]
    routes += [replace(routes[0], starts_at_depot=False), replace(routes[0], ends_at_depot=False)]
    assert len({fingerprint(route, FREE) for route in routes}) == 4
    assert fingerprint(replace(routes[0], name="copy"), FREE) == fingerprint(routes[0], FREE)


@pytest.mark.parametrize("term", ["handover", "carry_load"])
def test_a_record_that_names_no_such_term_has_none(term):
    without, given = stated_terms(FREE), stated_terms(Terms(rule="reroute", **{term: 2}))
    assert list(without) == ["rule", "helpers", "carry"]
    refuse_changes("new", {}, given)
    for stored, wanted in (without, given), (given, without):
        with pytest.raises(InputError, match=f"changed since the stored results: {term}"):
            refuse_changes("old", stored, wanted)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"rule": "reroute"}, 'legs: rule="reroute" needs drive times'),
        ({"rule": "reroute", "carry_load": 2}, "`carry_load` needs a load"),
        ({"handover": 30}, '`handover` belongs to rule="reroute"'),
    ],
)
@pytest.mark.parametrize(("study", "method"), [(bench, ["annealing"]), (tune, "annealing")])
def test_an_instance_that_the_rule_refuses_is_an_error_before_any_run(here, study, method, terms, message):
    with pytest.raises(InputError, match=message):
        study([TIMED, Instance(**LEGS, name="legs")], method, out="out.toml", **terms)
    assert list(here.iterdir()) == []
