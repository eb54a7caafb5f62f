"""A way that does not exist gets no time."""

import numpy as np
import pytest

from vrpwh_meta import check, solve
from vrpwh_meta.problem.rules import RULES

STOPS = {"a": (100, 200), "b": (150, 200), "c": (150, 400), "d": (100, 400)}


@pytest.fixture
def two_banks(town, here):
    """Only the truck can cross the river."""
    return town.write_map(
        "banks.osm.pbf",
        without=["footbridge", "west road and its bridge"],
        south=(town.STREET, [(0, 0), (0, 200)]),
        bridge=(town.STREET | {"foot": "no"}, [(0, 200), (0, 400)]),
        north=(town.STREET, [(0, 400), (0, 600)]),
    )


def test_no_walk_crosses_the_river(on_the_map, two_banks):
    far_bank = np.array([False, False, False, True, True])
    walks = on_the_map({"map": two_banks}, **STOPS).walk_matrix
    assert (np.isinf(walks) == (far_bank[:, None] != far_bank)).all()


@pytest.mark.parametrize("rule", RULES)
def test_under_every_rule_the_helper_keeps_to_one_bank(on_the_map, two_banks, rule):
    route = on_the_map({"map": two_banks, "free_order": RULES[rule].free_order}, **STOPS)
    result = solve(route, "exact", rule=rule)
    assert check(route, result.plan).ok
    assert result.plan.outings
    for outing in result.plan.outings:
        assert len({stop in ("c", "d") for stop in (outing.leave, *outing.serve, outing.rejoin)}) == 1


def test_a_time_that_beats_the_straight_line_is_not_used(on_the_map, monkeypatch):
    import valhalla

    def hasty(actor, request):
        reply = matrix(actor, request)
        for kind in "durations", "distances":
            for source, row in zip(request["sources"], reply["sources_to_targets"][kind], strict=True):
                row[:] = [
                    0 if target["lon"] - source["lon"] > 0.006 > target["lat"] - source["lat"] > 0.003 else cost
                    for target, cost in zip(request["targets"], row, strict=True)
                ]
        return reply

    matrix = valhalla.Actor.matrix
    monkeypatch.setattr(valhalla.Actor, "matrix", hasty)
    route = on_the_map(depot=(450, 400), a=(50, 200), b=(850, 600))
    for times in route.drive_matrix, route.walk_matrix:
        assert times[1, 2] == np.inf > times[2, 1] > 100
