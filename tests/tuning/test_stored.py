"""Studies that each release stored go on, and none of their runs is done again. Never regenerate them."""

import shutil
from pathlib import Path

import pytest

from tests.tuning.test_choices import CROWDS
from vrpwh_meta import InputError, tune
from vrpwh_meta.studies.runs import Task

pytestmark = [pytest.mark.usefixtures("no_plots"), pytest.mark.filterwarnings("ignore:.*run by another version")]

RELEASES = "13767e7", "ee4618b", "1682fb8"


@pytest.fixture(autouse=True)
def runs(here, monkeypatch):
    """The tasks that have been run, in a folder with the stored studies."""
    shutil.copytree(Path(__file__).with_name("stored"), here, dirs_exist_ok=True)
    done = []
    run = Task.run
    monkeypatch.setattr(Task, "run", lambda task: done.append(task) or run(task))
    return done


def resumed(name, trials=3, **more):
    return tune(CROWDS[:4], "pairing", plugins=["pairing.py"], trials=trials, out=f"{name}.toml", **more)


@pytest.mark.parametrize("release", RELEASES)
def test_a_finished_study_runs_nothing_and_a_longer_one_keeps_its_space(release, runs):
    before = Path(f"{release}.study").read_bytes()
    assert resumed(release).values == {"pairs": (0, 1), "restarts": (1, 4)}
    assert runs == []
    trials = resumed(release, trials=4).study.trials
    assert set(trials[3].params) == {"pairs", "restarts"}
    assert sum(task.settings["seed"] == 0 for task in runs) == 2
    assert Path(f"{release}.study").read_bytes().startswith(before)


@pytest.mark.parametrize("release", RELEASES)
def test_a_study_that_was_killed_within_a_trial_does_only_the_missing_runs(release, runs):
    lines = Path(f"{release}.study").read_text().splitlines(keepends=True)
    last_stored = [number for number, line in enumerate(lines) if '"case ' in line][-2]
    Path(f"{release}.study").write_text("".join(lines[: last_stored + 1]))
    assert resumed(release).values["pairs"] == (0, 1)
    assert sum(task.settings["seed"] == 0 for task in runs) == 1


def test_once_it_has_gone_on_it_goes_by_the_code_and_not_the_text():
    text = Path("pairing.py").read_text()
    resumed("1682fb8")
    Path("pairing.py").write_text(f"{text}# A comment.\n")
    assert len(resumed("1682fb8").study.trials) == 3
    with pytest.raises(InputError, match=r"plugins .*The study holds only a hash of each file"):
        resumed("ee4618b")


def test_a_study_of_version_3_goes_on_with_its_choices(runs):
    assert resumed("version_3", iterations=1, ranges={"pairs": "1:2"}).values["bonus"] == (0, 1)
    assert runs == []
    trials = resumed("version_3", trials=4, iterations=1, ranges={"pairs": "1:2"}).study.trials
    assert set(trials[3].params) == {"pairs", "bonus"}
