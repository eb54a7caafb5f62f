"""Fleet operators with data and a memory, and older plugins that have a fleet operator's name."""

from dataclasses import replace

import pytest

from tests.fleet.pools import COSTS, town
from vrpwh_meta import VrpwhWarning, constraint, operator, solve_fleet
from vrpwh_meta.solving.registry import Registry

pytestmark = [pytest.mark.thorough, pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")]

QUICK = {"iterations": 2, "method": "lookahead", **COSTS}


def test_data_and_memory_go_by_the_regions_places_and_workers_do_not_matter():
    @operator("fleet", data=lambda pool: [int(stop[1:]) for stop in pool.ids], memory=len)
    def in_turn(region, memory, params):
        assert [f"s{number:.0f}" for number in params] == list(region.stops)
        stop = region.stops[place := memory.argmin()]
        memory[place] += 1
        first, *others = (
            replace(duty, stops=tuple(own for own in duty.stops if own != stop)) for duty in region.duties
        )
        return [replace(first, stops=(*first.stops, stop)), *others]

    chosen = {"fleet": {"operators": "in-turn", "region_stops": 1}}
    terms = {"plugins": [in_turn], "parameters": chosen, "shift": 1500, **QUICK}
    one, two = (solve_fleet(town(1, 20), jobs=jobs, **terms) for jobs in (1, 2))
    assert len(one.trucks) > 3  # So that a region is only a part of the pool.
    assert one.operators["in-turn"].proposals == two.operators["in-turn"].proposals > 0
    assert [truck.plan.driver for truck in one.trucks] == [truck.plan.driver for truck in two.trucks]


def test_older_plugins_may_have_the_names_of_all_the_fleet_operators():
    first, *others = (name for name, one in Registry().operators.items() if one.kind == "fleet")
    plugins = [constraint(first)(lambda *_: 0.0), *(operator("move", name)(lambda *_: None) for name in others)]
    with pytest.warns(VrpwhWarning, match=f"your constraint '{first}' has the name of a built-in operator"):
        result = solve_fleet(town(1, 6), plugins=plugins, trucks=2, **QUICK)
    assert (result.unserved, list(result.fleet.run["constraints"])) == ((), [first])
