"""The stored study: an Optuna journal, which optuna-dashboard opens as it is."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock
from optuna.trial import FrozenTrial, TrialState

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.documents import header, without_header
from vrpwh_meta.studies.inputs import refuse_changes
from vrpwh_meta.studies.machine import describe_release
from vrpwh_meta.tuning.dimensions import Dimension, as_record, from_record, is_plain, values_at
from vrpwh_meta.tuning.guard import HASHES_OF_TEXT, refuse_other_text
from vrpwh_meta.tuning.sampling import Running, next_point, suggest
from vrpwh_meta.tuning.scores import rank

FORMAT = "vrpwh-study"
NAME = "vrpwh"
# Settings that came with version 3. A study states only those that it has.
_LATER = dict.fromkeys(("iterations", "patience", "target", "restarts", "ranges", "fleet", "driver_loops"))


class Journal:
    """One process writes it, under a lock that the caller holds. Workers only run solves."""

    def __init__(self, path: Path, settings: dict[str, Any], space: Mapping[str, Dimension]) -> None:
        _mend(path)
        try:
            # The default lock is a symbolic link, which Windows allows only to administrators.
            self._storage = JournalStorage(JournalFileBackend(str(path), JournalFileOpenLock(str(path))))
            self.study = optuna.create_study(
                storage=self._storage,
                study_name=NAME,
                directions=["minimize"] * (2 if settings["pareto"] else 1),
                load_if_exists=True,
            )
        except (OSError, ValueError, KeyError, TypeError, AssertionError) as error:
            raise InputError(f"{path}: this is not a readable study: {error}") from error
        if FORMAT not in self.study.user_attrs:
            content = {"settings": settings, "space": {name: as_record(one) for name, one in space.items()}}
            self.study.set_user_attr(FORMAT, header(FORMAT, _version(settings, space)) | content)
        with located(path):
            record = without_header(self.study.user_attrs[FORMAT], FORMAT)
        wanted = {key: value for key, value in settings.items() if key not in HASHES_OF_TEXT}
        refuse_changes(path, _LATER | record["settings"], _LATER | wanted)
        refuse_other_text(path, self.study, record["settings"], settings)
        # The stored space, so that a study goes on as it began even if a later release has other ranges.
        self.space = {name: from_record(one) for name, one in record["space"].items()}
        self._seed = settings["seed"]
        self._path = path

    def sign(self) -> None:
        """Note which release adds trials, and warn if earlier ones were another's."""
        earlier, release = self.study.user_attrs.get("releases", []), describe_release()
        if release not in earlier:
            if self.finished():
                warn(
                    f"{self._path}: earlier trials were run by another version, whose searches and defaults may "
                    "differ. The study keeps its ranges and its first trial. For a clean one, choose another --out"
                )
            self.study.set_user_attr("releases", [*earlier, release])

    def finished(self) -> list[FrozenTrial]:
        """The trials that are over, well or badly."""
        return self.study.get_trials(deepcopy=False, states=(TrialState.COMPLETE, TrialState.FAIL))

    def best(self) -> FrozenTrial:
        """The best trial that met every case. Optuna's own best may be a pruned one, whose value is an estimate."""
        full = [trial for trial in self.finished() if trial.values and not trial.user_attrs.get("pruned")]
        return min(full, key=rank)

    def values(self, trial: optuna.Trial | FrozenTrial) -> dict[str, Any]:
        """What a trial sets, by the names of the space."""
        return values_at(self.space, trial.params)

    def next_trial(self, running: Running) -> optuna.Trial:
        """A trial with all its parameters: the one that was under way when the study last stopped, or a new one."""
        if unfinished := self.study.get_trials(deepcopy=False, states=(TrialState.RUNNING,)):
            study_id = self._storage.get_study_id_from_name(NAME)
            trial_id = self._storage.get_trial_id_from_study_id_trial_number(study_id, unfinished[0].number)
            trial = optuna.Trial(self.study, trial_id)
        else:
            if not self.study.get_trials(deepcopy=False, states=(TrialState.WAITING,)):
                # Seeded by the trial's number, so that a resumed study does not repeat its first samples.
                seed = (self._seed * 1_000_003 + len(self.finished())) % 2**32
                self.study.enqueue_trial(next_point(self.study, self.space, running, seed))
            trial = self.study.ask()
        suggest(trial, self.space, running)
        return trial


def _version(settings: Mapping[str, Any], space: Mapping[str, Dimension]) -> int:
    """The oldest that holds a study."""
    if settings.keys() & _LATER or not all(is_plain(name, dimension) for name, dimension in space.items()):
        return 3
    return 2 if "constraints" in settings else 1


def _mend(path: Path) -> None:
    """Clear what a kill in mid-write leaves: Optuna's lock, and half a line."""
    path.with_name(f"{path.name}.lock").unlink(missing_ok=True)
    content = path.read_bytes() if path.exists() else b""
    if not content.startswith(b'{"op_code"'[: len(content)]):
        raise InputError(f"{path}: this is not a study. Move it away, or choose another --out")
    if content and not content.endswith(b"\n"):
        with path.open("r+b") as file:
            file.truncate(content.rfind(b"\n") + 1)
