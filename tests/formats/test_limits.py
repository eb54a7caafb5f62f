"""What is too large is refused at a glance. Most files here are cut short, which a parser would report first."""

import json
from pathlib import Path

import pytest

from vrpwh_meta import InputError, read
from vrpwh_meta.formats.limits import MAX_MATRIX_BYTES, MAX_PLACES, content_of
from vrpwh_meta.formats.matrices.lines import lines_of

pytestmark = pytest.mark.usefixtures("here")

ROW = ",".join("0" * 6000)


@pytest.mark.parametrize(
    ("start", "part", "times", "message"),
    [
        ("<gpx>", '<wpt\nlat="1" lon="2"/>', 250_000, "250,000 points, and the limit is 200,000"),
        ("<g:gpx><g:rte>", '<g:rtept lon="1" lat="2"/>', 250_000, "250,000 points, and the limit is 200,000"),
        ('{"jobs": [', "{},", 1_000_000, "too many for the limit of 200,000"),
        ('{"format": "vrpwh-instance", "drive": [', f"[{ROW}],", 2, "6,000 places, and the limit is 5,500"),
    ],
    ids=["waypoints", "route points", "objects", "matrix"],
)
def test_a_huge_input_is_not_parsed(start, part, times, message):
    Path("huge").write_text(start + part * times)
    with pytest.raises(InputError, match=message):
        read("huge", service=1)


@pytest.mark.parametrize(
    "matrix", [f"[[{ROW}],", "0,1\n" * 6000 + '"', f'{ROW}\n{ROW}\n"'], ids=["JSON", "long", "wide"]
)
def test_a_huge_matrix_is_not_parsed(matrix):
    Path("huge").write_text(matrix)
    with pytest.raises(InputError, match=r"^huge: the matrix has .* 5,500"):
        read("example", drive_matrix="huge")


def test_a_property_for_each_point_makes_no_table():
    point = {"type": "Point", "coordinates": [8, 50]}
    features = [{"type": "Feature", "properties": {f"p{at}": 1}, "geometry": point} for at in range(1200)]
    Path("wide").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.raises(InputError, match="1,202 different properties"):
        read("wide", service=1)


def test_there_is_room_for_5000_stops_with_every_digit():
    row = ",".join([repr(1000 / 3)] * 5002)
    Path("wide").write_text(f"[[{row}]]")
    assert content_of("wide", None) == f"[[{row}]]"
    assert len(lines_of("0,1\n" * 5003 + ",,\n" * 60_000)) == 5003
    assert MAX_PLACES >= 5002 and 5002 * len(row) < MAX_MATRIX_BYTES
