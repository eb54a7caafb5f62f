import json
import math
from pathlib import Path

import numpy as np
import pytest

from tests.reports.plans import three
from vrpwh_meta import InputError, read, solve, write

STORED = Path(__file__).with_name("version_3") / "instance.json"
TERMS = {"max_outing": 1200, "max_walk": 7200, "break_": 1800, "break_window": (41_400, 48_600), "shift": 28_800}
WHOLE = three(park=[60, None, "never"], depart="07:30", depot_closes=36_000, terms=TERMS, time_unit="s")


def changed(tmp_path, **changes):
    (tmp_path / "day.json").write_text(json.dumps(json.loads(STORED.read_text()) | changes))
    return read(tmp_path / "day.json")


def test_it_opens_whole_and_survives_its_file(tmp_path):
    write(WHOLE, tmp_path / "copy.json")
    for route in read(STORED), read(tmp_path / "copy.json"):
        np.testing.assert_array_equal(route.park, [60, math.nan, math.inf])
        assert (route.depot_closes, route.terms) == (36_000, TERMS)


@pytest.mark.parametrize(
    ("own", "version"),
    [({}, 2), ({"park": [0, None, None]}, 3), ({"depot_closes": 0}, 3), ({"terms": {"shift": 9}}, 3)],
)
def test_it_is_written_only_where_it_is_needed(tmp_path, own, version):
    write(three(**own), tmp_path / "copy.json")
    assert json.loads((tmp_path / "copy.json").read_text())["version"] == version


def test_terms_may_be_spelt_as_flags_are(tmp_path):
    assert changed(tmp_path, **{"break": "30min", "break_window": "11:30-13:30"}).terms == TERMS


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 2}, 'needs "version": 3'),
        ({"break": "long"}, "break: should be seconds"),
        ({"break_window": None}, "the break needs a break_window"),
        ({"depot_closes": "17:30"}, "depot_closes: should be a valid number"),
        *(
            ({"stops": [{"id": name, "service": 1, "park": bad} for name in "abc"]}, "stop 'a': park")
            for bad in (-1, True, [], math.nan)
        ),
    ],
)
def test_a_bad_one_is_refused_by_place(tmp_path, changes, cause):
    with pytest.raises(InputError, match=f"day.json: .*{cause}"):
        changed(tmp_path, **changes)


def test_a_fixed_order_counts_parking_as_service_and_refuses_never():
    result = solve(three(park=[6, None, 1]), "baseline")
    assert (result.makespan, result.baseline) == (58, 58)
    assert "time to park counts as service" in result.assumptions[0]
    with pytest.raises(InputError, match="never park at 'c', so it takes --rule reroute"):
        solve(three(park=[6, None, "never"]))
