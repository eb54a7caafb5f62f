"""Pruning, on runs whose results are dictated."""

import numpy as np
import optuna
import pytest
from scipy import stats

from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.studies.statistics import estimate
from vrpwh_meta.tuning.charts import history_chart, importance_chart
from vrpwh_meta.tuning.dimensions import Number
from vrpwh_meta.tuning.findings import Tuning
from vrpwh_meta.tuning.journal import Journal
from vrpwh_meta.tuning.race import Race
from vrpwh_meta.tuning.subject import Subject

CASES = [(None, seed) for seed in range(20)]


class Dictated:
    """Stands in for the runner. A trial's runs give the listed makespans, in the order in which it asks."""

    jobs = 1

    def __init__(self, path):
        self.journal = Journal(path, {"pareto": False, "seed": 0}, {"trials": Number(1, 5000, default=1)})
        self.race = Race(self.journal, self, Subject(Registry(), Settings()))

    def run(self, tasks):
        return [(task.key, Outcome(makespan=next(self.makespans), **self.faults(task.key))) for task in tasks]

    def trial(self, makespans, lateness=0, excess=lambda case: 0, penalty=0):
        self.makespans = iter(makespans)
        self.faults = lambda case: {"lateness": lateness, "excess": excess(case), "penalty": penalty}
        self.race.run_trial(CASES)
        return self.journal.finished()[-1]


@pytest.fixture
def study(tmp_path):
    dictated = Dictated(tmp_path / "t.study")
    dictated.trial([100] * 20)
    return dictated


def test_one_large_win_and_seven_small_losses_are_not_pruned_into_first_place(study):
    # The best trial makes its gains on the twelve cases that the next one meets last.
    last = np.random.default_rng(2).permutation(20)[8:]
    best = study.trial([80 if case in last else 100 for case in np.random.default_rng(1).permutation(20)])
    lucky = study.trial([50] + [101] * 19)
    poor = study.trial([200] * 20)
    assert study.journal.study.best_trial.number == best.number
    assert lucky.value > best.value == -12
    assert (poor.user_attrs["pruned"], len(poor.intermediate_values)) == (True, 4)  # 1 / 16 is the first below 0.1.


def test_a_stored_study_whose_best_trial_is_a_pruned_one_goes_on(study, tmp_path):
    def stored(makespans):
        trial = study.journal.next_trial(lambda _: ())
        for case, makespan in zip(np.random.default_rng(trial.number).permutation(20), makespans, strict=False):
            trial.report(makespan - 100, case)
            trial.set_user_attr(f"case {case}", [makespan, 0.1])
        trial.set_user_attr("pruned", True)
        return trial

    study.journal.study.tell(stored([50] + [101] * 7), -43 / 8)
    stored([200] * 4)
    resumed = Dictated(tmp_path / "t.study")
    assert resumed.journal.study.best_trial.user_attrs["pruned"]
    assert [resumed.trial([makespan] * 20).value for makespan in (200, 99)] == [100, -1]
    assert {trial.state for trial in resumed.journal.study.trials} == {optuna.trial.TrialState.COMPLETE}
    assert resumed.journal.best().number == 3


def test_pruning_does_not_try_every_pattern_of_signs(study, monkeypatch):
    monkeypatch.setattr(stats, "permutation_test", None)
    assert len(study.trial([100, 99, 101, 100] * 5).intermediate_values) == 20


def test_lateness_counts_before_the_makespan(tmp_path):
    study = Dictated(tmp_path / "t.study")
    results = (100, 5), (50, 5.01), (150, 4), (140, 4), (60, 4.5)
    trials = [study.trial([makespan] * 20, lateness) for makespan, lateness in results]
    assert [trial.number for trial in sorted(trials, key=lambda trial: trial.value)] == [3, 2, 4, 0, 1]
    assert [trial.number for trial in trials if trial.user_attrs.get("pruned")] == [1, 4]
    drawn = {line.get_label(): line for line in history_chart(study.journal.study).lines}
    assert drawn["best so far"].get_ydata() == pytest.approx([0, 0, 50, 40, 40])
    assert drawn["later than the best"].get_xdata().tolist() == [0, 1, 4]


def test_excess_counts_before_lateness_and_the_penalty_counts_with_the_makespan(tmp_path):
    study, leaders = Dictated(tmp_path / "t.study"), []
    results = (
        (100, 0, 5, 0),
        (10, 0, 5.001, 0),
        (150, 90, 1e-4, 0),
        (200, 99, 0, 0),
        (199.9, 99, 0, 0),
        (190, 99, 0, 10),
    )
    for makespan, lateness, excess, penalty in results:
        study.trial([makespan] * 20, lateness, lambda _, excess=excess: excess, penalty)
        leaders.append(study.journal.best().number)
    assert leaders == [0, 0, 2, 3, 4, 4]
    assert study.journal.study.best_trial.number == 4
    drawn = {line.get_label(): line for line in history_chart(study.journal.study).lines}
    assert drawn["best so far"].get_ydata() == pytest.approx([0, 0, 50, 100, 99.9, 99.9])
    assert drawn["with excess"].get_xdata().tolist() == [0, 1, 2]


def test_a_trial_without_excess_is_not_pruned_before_it_meets_the_case_that_the_best_one_fails(tmp_path):
    study, last = Dictated(tmp_path / "t.study"), np.random.default_rng(1).permutation(20)[-1]
    study.trial([100] * 20, excess=lambda case: case == last)
    study.trial([120] * 20)
    assert study.journal.best().number == 1


def test_the_importances_say_when_they_have_too_few_trials(study):
    for makespan in range(101, 129):
        study.trial([makespan] * 20)
    assert importance_chart(study.journal.study).get_title() == "Too few trials to trust: 29, where it takes about 30"
    study.trial([99] * 20)
    assert importance_chart(study.journal.study).get_title() == ""


@pytest.mark.parametrize(
    ("excess", "over", "finding"),
    [
        ((4, 0), [-1, -1], "Tuning helped. "),
        ((4, 0), [-1, 0], "Tuning did not help measurably. "),
        ((4, 1), [-0.6, -0.6], "The tuned settings break the constraints. "),
        ((0, 1), [1, 1], "The tuned settings break the constraints. "),
    ],
)
def test_settings_with_excess_have_never_helped(excess, over, finding):
    shorter, level = estimate([-9, -9]), estimate([0, 0])
    tuning = Tuning({}, {"pairs": (0, 1)}, shorter, (1, 1), 2, (), None, (0, 0), level, excess, estimate(over))
    assert (tuning.verdict.startswith(finding), tuning.helped) == (True, finding == "Tuning helped. ")


@pytest.mark.parametrize(
    ("longer", "later", "finding"),
    [
        ([-9, -9], [0, 1], "Tuning did not help. "),
        ([9, 9], [-1, -1], "Tuning helped. "),
        ([9, 9], [0, -1], "Tuning did not help measurably. "),
    ],
)
def test_the_verdict_goes_by_lateness_first(longer, later, finding):
    lateness = 1, 1 + np.mean(later)
    tuning = Tuning({}, {"pairs": (0, 1)}, estimate(longer), (1, 1), 2, (), None, lateness, estimate(later))
    assert tuning.verdict.startswith(finding)
    assert tuning.verdict.endswith(f"from 1.00 to {lateness[1]:.2f}.")
