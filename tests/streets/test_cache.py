"""Tiles are built once, and no accident leaves a cache that misleads."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest

from vrpwh_meta import InputError, VrpwhWarning, read
from vrpwh_meta.streets import tiles

KILLED_WHILE_BUILDING = """
import numpy, os, sys
from vrpwh_meta.streets import tiles
build = tiles._run_builder
tiles._run_builder = lambda source, folder, _: build(source, folder, lambda *_: os._exit(9))
tiles.StreetMap(sys.argv[1]).part(numpy.array([[0.1, 10.1]]), 2000)
"""


def test_runs_at_the_same_time_build_once_after_a_killed_one(town, builds):
    assert subprocess.run([sys.executable, "-c", KILLED_WHILE_BUILDING, town.map], check=False).returncode == 9
    assert [path.name[:5] for path in Path("cache").glob("streets/*/*") if path.is_dir()] == ["draft"]
    with ThreadPoolExecutor(3) as pool:
        parts = pool.map(lambda _: tiles.StreetMap(town.map).part(np.array([[0.1, 10.1]]), 2000), range(3))
        assert len({part.folder for part in parts}) == len(builds) == 1
    assert len(read(town.write_stops("stops.csv", a=(100, 0)), map=town.map)) == 1


def test_what_is_damaged_is_made_again(town, builds, on_the_map):
    before = on_the_map(a=(100, 0))
    next(Path("cache").rglob("*.gph")).write_bytes(b"")
    for stored in Path("cache").rglob("*.npz"):
        stored.write_bytes(stored.read_bytes()[:-40])
    assert (on_the_map(a=(100, 0)).drive_matrix == before.drive_matrix).all()
    assert (len(builds), len(list(Path("cache").glob("streets/*/part-*")))) == (2, 1)


def test_with_no_place_for_a_cache(town, builds, on_the_map):
    Path("cache").touch()
    with pytest.warns(VrpwhWarning, match="set VRPWH_CACHE_DIR"):
        assert on_the_map(a=(100, 0)).drive[0] > 0


def test_a_file_that_is_no_map_or_is_cut_short(town, builds, on_the_map):
    whole = town.map.read_bytes()
    empty = town.write_map(Path("empty.osm.pbf"), without=town.WAYS).read_bytes()
    for content, message in (b"<osm/>", "not a map"), (whole[:-20], "cut short"), (empty, "no streets"):
        Path("bad.osm.pbf").write_bytes(content)
        with pytest.raises(InputError, match=f"bad.osm.pbf: .*{message}"):
            on_the_map({"map": "bad.osm.pbf"}, a=(100, 0))
    assert [path for path in Path("cache").glob("streets/*/*") if path.is_dir()] == []


def test_without_the_engine_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda _: metadata.distribution("no such package"))
    with pytest.raises(InputError, match=r"pip install 'vrpwh-meta\[streets\]'"):
        read(map="town.osm.pbf")
