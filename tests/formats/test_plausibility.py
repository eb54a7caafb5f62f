"""Every format is checked once, as an instance."""

import json
from pathlib import Path

import pytest

from vrpwh_meta import Instance, VrpwhWarning, read, write

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")]


def stored(**values):
    write(Instance(**{"service": [60, 60], "walk": [300, 300, 300]} | values), "route.json")
    return read("route.json")


def matrix(odd):
    return [[0, 90, 1500], [120, 0, 30], [180, odd, 0]]


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"drive_matrix": matrix(9999)}, "from '2' to '1' is 9,999.*null"),
        ({"drive_matrix": matrix(86_400)}, "86,400.*null"),
        ({"drive": [10, 10, 2**31 - 1]}, "from '2' to the depot is 2,147,483,647"),
        ({"drive": [3e6, 2e6, 3e6], "time_unit": "s"}, "over 24 hours"),
        ({"drive": [10, 10, 10], "starts_at_depot": False}, "no depot at its start, yet a drive of 10"),
        (
            {"service": [1] * 3, "walk": [9] * 4, "drive_matrix": [[0, 1, 2, 3], [0, 0, 1, 2], [0, 0, 0, 1], [0] * 4]},
            "half of the drive matrix",
        ),
        ({"drive": [9] * 3, "geographic": True, "coordinates": [[-74, 40.7]] * 4}, "near a pole"),
    ],
)
def test_what_no_real_day_has(values, warning):
    with pytest.warns(VrpwhWarning, match=warning):
        stored(**values)


@pytest.mark.parametrize("values", [{"drive_matrix": matrix(9000)}, {"drive": [12_000, 30, 12_000], "time_unit": "s"}])
def test_a_long_drive_is_no_mark(values):
    assert len(stored(**values)) == 2


def test_vroom_in_milliseconds_with_no_shift():
    job = {"id": 1, "location": [8, 50.01], "time_windows": [[1_780_308_000_000, 1_780_308_060_000]]}
    Path("day.json").write_text(json.dumps({"vehicles": [{"id": 1, "start": [8, 50]}], "jobs": [job]}))
    with pytest.warns(VrpwhWarning, match="milliseconds"):
        read("day.json")
