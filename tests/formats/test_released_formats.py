"""Files of every released format version still open whole. Never regenerate the stored ones."""

import shutil
from pathlib import Path

import pytest

from vrpwh_meta import VrpwhWarning, bench, check, read, read_plan, solve, tune


@pytest.fixture(autouse=True)
def stored(here):
    shutil.copytree(Path(__file__).with_name("version_1"), here, dirs_exist_ok=True)


def test_an_instance_and_its_plan():
    assert check(read("instance.json"), read_plan("plan.json")).timeline.makespan == 27


def test_a_configuration():
    assert solve(read("instance.json"), config="tuned.toml").plan.run["method"] == "randomized-expansion"


def test_a_study_goes_on():
    before = Path("tuned.study").read_bytes()
    with pytest.warns(VrpwhWarning, match="earlier trials were run by another version"):
        assert len(tune("instance.json", out="tuned.toml", trials=3, time_limit=0.05).study.trials) == 3
    assert Path("tuned.study").read_bytes().startswith(before)


@pytest.mark.filterwarnings("ignore:.*other hardware or versions")
def test_a_benchmark_goes_on():
    before = {path: path.read_bytes() for path in Path("benchmark/runs").iterdir()}
    assert [run["makespan"] for run in bench("instance.json", ["lookahead"], seeds=2, out="benchmark").runs] == [39, 39]
    assert {path: path.read_bytes() for path in before} == before
    assert len(list(Path("benchmark/runs").iterdir())) == len(before) + 1
