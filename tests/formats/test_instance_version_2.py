import json
import math
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

from tests.support import SHARED, needs_reference
from vrpwh_meta import InputError, Instance, VrpwhWarning, generate, read, write

STORED = Path(__file__).with_name("version_2") / "instance.json"
LEGS = {"service": [1, 2], "drive": [3, 4, 5], "walk": [6, 7, 8]}
NO_DEPOT = {"service": [1, 2], "drive": [0, 4, 0], "walk": [0, 7, 0], "coordinates": [[0, 0], [0, 0], [1, 1], [1, 1]]}
SQUARE = np.arange(16.0).reshape(4, 4) / 7


def assert_same(one, other):
    for field in fields(Instance):
        np.testing.assert_equal(getattr(one, field.name), getattr(other, field.name), err_msg=field.name)


def test_the_stored_file_opens_whole():
    instance = read(STORED)
    assert instance.baseline == 10 + 9 + 9 + 13
    assert instance.windows == (((-math.inf, 12), (40, math.inf)), (), ((0, 30),))
    assert (instance.load.tolist(), instance.depart, instance.ends_at_depot) == ([0, 2, 1.5], 27_000, False)
    assert (instance.drive_matrix[0, 2], instance.walk_matrix, instance.walk[1]) == (math.inf, None, 2)


@pytest.mark.parametrize(
    ("version", "values"),
    [
        (1, LEGS),
        (1, NO_DEPOT),
        (2, NO_DEPOT | {"starts_at_depot": True}),
        (2, LEGS | {"ends_at_depot": False}),
        (2, LEGS | {"windows": [[(None, 5), (9, None)], []]}),
        (2, LEGS | {"load": [0, 0]}),
        (2, LEGS | {"depart": "00:00"}),
        (2, LEGS | {"depart": 3601}),
        (2, LEGS | {"depart": 0.5}),
        (2, LEGS | {"drive": SQUARE[:3, :3]}),
        (2, LEGS | {"walk": [[0, None, 1], [1, 0, 1], [1, 1, 0]]}),
        (2, LEGS | {"drive": SQUARE, "walk": SQUARE.T, "coordinates": SQUARE[:, :2], "geographic": True}),
        (2, NO_DEPOT | {"drive": SQUARE, "starts_at_depot": False, "ends_at_depot": False}),
    ],
)
@pytest.mark.filterwarnings("ignore:.*no depot at its end")
def test_an_instance_survives_its_file_in_the_oldest_version_that_holds_it(tmp_path, version, values):
    write(instance := Instance(**values), tmp_path / "copy.json")
    assert json.loads((tmp_path / "copy.json").read_text(), parse_constant=pytest.fail)["version"] == version
    assert_same(read(tmp_path / "copy.json"), instance)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 1', "the key 'drive' needs \"version\": 2"),
        ("[18.0, 9.0, 0.0, 9.0]", "[18.0, 9.0, 0.0]", "row 3 of the drive matrix, from 'b', has 3 times, not 4"),
        ("[18.0, 9.0, 0.0, 9.0],", "", "the drive matrix has 3 rows, but the depot and 3 stops need 4"),
        ("[18.0, 9.0, 0.0, 9.0]", "18", r"drive\[2\]: should be a list"),
        ("18.0", "-18", "the drive time from 'b' to the depot must not be negative"),
        ("18.0", '"18"', r"drive\[2\]\[0\]: should be a number or null, not '18'"),
        ("18.0", "true", r"drive\[2\]\[0\]: should be a number or null, not True"),
        ('"walk": 60.0', '"walk": 60, "drive": 1', r'stops\[0\].drive is given as well as the "drive" matrix'),
        ('"walk": 60.0, ', "", r"stops\[0\].walk is missing"),
        ("[[0.0, 30.0]]", "[[30, 0]]", "stop 'c': a window closes at 0, before it opens at 30"),
        ("[[0.0, 30.0]]", "[0, 30]", r"stops\[2\].windows\[0\]"),
        ('"load": 1.5', '"load": -1', "stop 'c': load must be finite and not negative"),
        ("07:30", "7.30", "depart must be a time of day"),
    ],
)
def test_a_bad_file(tmp_path, old, new, message):
    (tmp_path / "bad.json").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"bad.json: {message}"):
        read(tmp_path / "bad.json")


def test_the_day_can_be_changed_but_not_the_route():
    assert read(STORED, depart="07:29").windows[2] == ((60, 90),)
    assert read(STORED, ignore_windows=True, free_order=True).windows is None
    with pytest.warns(VrpwhWarning, match="alpha, depot cannot change it"):
        assert_same(read(STORED, depot="first", alpha=0), read(STORED))


def test_an_instance_may_be_larger_than_other_files(tmp_path, monkeypatch):
    write(instance := generate("uniform", stops=20), tmp_path / "large.json")
    monkeypatch.setattr("vrpwh_meta.formats.limits.MAX_BYTES", 1000)
    assert_same(read(tmp_path / "large.json"), instance)
    monkeypatch.setattr("vrpwh_meta.formats.limits.MAX_MATRIX_BYTES", 2000)
    with pytest.raises(InputError, match="larger than the limit"):
        read(tmp_path / "large.json")


def test_the_example_has_a_name_unless_a_file_has_it(here):
    assert_same(read("example"), read())
    write(Instance(**LEGS), "example.json")
    Path("example.json").rename("example")
    assert len(read("example")) == 2


@needs_reference
def test_the_time_window_benchmark_reads():
    instance = read(SHARED / "tsptw" / "dumas-n20w20.001.json")
    assert (len(instance), instance.windows[0], instance.eligible.any()) == (20, ((62, 68),), False)
