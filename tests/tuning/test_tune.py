import os
from pathlib import Path

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

from tests.support import ROOT, start_vrpwh, wait_until
from vrpwh_meta import InputError, Instance, generate, solve, tune, write

OUTSIDE = ROOT / "tests" / "solving" / "outside.py"
# On these, `pair-up` is the better the more pairs it makes.
CROWDS = [Instance.line([0] * stops, [1] * stops, name=f"crowd{stops}") for stops in range(8, 20)]
PAIRS = {"method": "pair-up", "plugins": [OUTSIDE], "only": ["pairs"]}


def stored_trials(path):
    return optuna.load_study(study_name="vrpwh", storage=JournalStorage(JournalFileBackend(str(path)))).trials


def test_a_plugin_is_tuned_from_its_defaults_to_the_known_best(tmp_path):
    tuning = tune(CROWDS, trials=14, out=tmp_path / "tuned.toml", **PAIRS)
    trials = tuning.study.trials
    assert (trials[0].params, tuning.values, tuning.held_out) == ({"pairs": 0}, {"pairs": (0, 4)}, 4)
    assert tuning.helped
    assert any(trial.user_attrs.get("pruned") and len(trial.intermediate_values) < 8 for trial in trials)
    assert solve(CROWDS[0], config=tmp_path / "tuned.toml", plugins=[OUTSIDE]).makespan == 4
    assert {path.name for path in tmp_path.glob("*.png")} == {"tuned-history.png", "tuned-importances.png"}


def test_it_says_so_when_tuning_did_not_help(tmp_path):
    apart = [Instance.line(range(0, 80, 10), [service] * 8) for service in (1, 2, 3, 4)]
    tuning = tune(apart, trials=4, out=tmp_path / "tuned.toml", **PAIRS)
    assert not tuning.helped
    assert "Tuning did not help" in str(tuning)


@pytest.mark.thorough
def test_the_pareto_front_of_randomized_expansion(tmp_path):
    tuning = tune(
        families=["paper25"], count=4, trials=8, time_limit=0.05, pareto=True, out=tmp_path / "t.toml", jobs=2
    )
    assert set(tuning.values) == {"samples", "repetitions", "restarts"}
    assert [point.change for point in tuning.front] == sorted((point.change for point in tuning.front), reverse=True)
    assert solve(generate("paper25"), config=tuning.front[0].file).plan.run["method"] == "randomized-expansion"


def test_operators_ranges_are_tuned_and_fixed_parameters_are_not(tmp_path):
    fixed = {"trials": 10, "operators": {"segment": {"size": 3}}}
    tuning = tune(CROWDS[:1], "alns", trials=2, time_limit=0.02, parameters=fixed, out=tmp_path / "t.toml")
    assert {"greedy.skip", "rounds"} <= tuning.values.keys()
    assert not {"trials", "segment.size"} & tuning.values.keys()


def test_another_study_in_the_same_place_is_refused(tmp_path):
    tune(CROWDS[:3], trials=1, out=tmp_path / "t.toml", **PAIRS)
    with pytest.raises(InputError, match="changed since the stored results: set of instances"):
        tune(CROWDS[1:4], trials=1, out=tmp_path / "t.toml", **PAIRS)


def test_a_study_needs_no_symbolic_links(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError("A required privilege is not held by the client")

    monkeypatch.setattr(os, "symlink", refuse)
    assert len(tune(CROWDS[:3], trials=2, out=tmp_path / "t.toml", **PAIRS).study.trials) == 2


def test_the_study_opens_in_optuna_dashboard(tmp_path):
    from wsgiref.util import setup_testing_defaults

    dashboard = pytest.importorskip("optuna_dashboard")
    tune(CROWDS[:3], trials=2, out=tmp_path / "t.toml", **PAIRS)
    app, request = (
        dashboard.wsgi(JournalStorage(JournalFileBackend(str(tmp_path / "t.study")))),
        {"PATH_INFO": "/api/studies/0"},
    )
    setup_testing_defaults(request)
    assert b'"pairs"' in b"".join(app(request, lambda *_: None))


@pytest.mark.thorough
@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_killed_study_resumes_with_no_lost_or_stuck_trial(here, vrpwh):
    for crowd in CROWDS[:6]:
        write(crowd, f"{crowd.name}.json")
    command = ["tune", *sorted(here.glob("*.json")), "--method", "pair-up", "--plugin", OUTSIDE, "--only", "pairs"]
    command += ["--set", "pause=0.08", "--trials", 7]
    process = start_vrpwh(*command, "--jobs", 2)
    wait_until(lambda: Path("tuned.study").exists() and Path("tuned.study").read_text().count('"case ') >= 10)
    process.kill()
    process.communicate(timeout=60)
    before = stored_trials("tuned.study")
    with Path("tuned.study").open("a") as journal:
        journal.write('{"op_code":4,"half a li')
    assert vrpwh(*command)[0] == 0
    after = stored_trials("tuned.study")
    assert len(before) < 7
    assert [trial.state.name for trial in after] == ["COMPLETE"] * 7
    for old, new in zip(before, after, strict=False):
        assert old.params.items() <= new.params.items()
        assert all(new.user_attrs[key] == value for key, value in old.user_attrs.items())
