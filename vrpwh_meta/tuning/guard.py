"""Keeps a stored study from going on once the code of a plugin that it uses has changed."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import optuna

from vrpwh_meta.errors import InputError
from vrpwh_meta.search.parts import Part
from vrpwh_meta.studies.code import ITSELF, PYTHON, code_of
from vrpwh_meta.studies.constraints import data_fingerprint
from vrpwh_meta.studies.inputs import Case
from vrpwh_meta.tuning.space import Space, parts_in
from vrpwh_meta.tuning.subject import Subject

Code = dict[str, dict[str, str]]  # By plugin, as `code_of` gives it.

# These settings hash a plugin's text, comments included. They serve where its code cannot be compared.
HASHES_OF_TEXT = ("plugins", "constraints' code")
_KEY = f"code under {PYTHON}"


def code_in_use(subject: Subject, space: Space, cases: Sequence[Case]) -> Code:
    """The fingerprints of the plugins that some trial may use."""
    names = {*subject.needs(subject.base), *parts_in(subject, space)}
    code: Code = {}
    for item, _ in subject.registry.added:
        if item.name in names:
            own = code.setdefault(item.label if isinstance(item, Part) else f"method {item.name!r}", code_of(item))
            if isinstance(item, Part) and item.data is not None:
                own["its data"] = "".join(data_fingerprint(item, case) for case in cases)
    return code


def refuse_other_text(path: Path, study: optuna.Study, stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
    """Compare the plugins' text if the study has no fingerprints, as one of an earlier release or another Python."""
    if _KEY not in study.user_attrs and any(stored.get(key) != wanted.get(key) for key in HASHES_OF_TEXT):
        raise InputError(
            f"{path}: changed since the stored results: plugins (which are loaded, or their text). The study holds "
            "only a hash of each file, so even a comment counts. Go on once with them as they were, or choose "
            "another --out"
        )


@contextmanager
def same_code(path: Path, study: optuna.Study, fingerprints: Callable[[], Code]) -> Iterator[None]:
    """A context for runs, which refuses code that the study has not met."""
    code = fingerprints()
    known = study.user_attrs.get(_KEY, [code])
    if code not in known:
        raise InputError(
            f"{path}: changed since the stored results: plugins ({'; '.join(_differences(known[0], code))}). "
            "They cannot be mixed with new ones, so choose another --out"
        )
    _accept(study, code)
    try:
        yield
    finally:
        _accept(study, fingerprints())  # A plugin that keeps a cache or a counter is changed by its own runs.


def _accept(study: optuna.Study, code: Code) -> None:
    if code not in (known := study.user_attrs.get(_KEY, [])):
        study.set_user_attr(_KEY, [*known, code])


def _differences(then: Code, now: Code) -> list[str]:
    found = [f"the {label} is no longer used" for label in then if label not in now]
    found += [f"the {label} is new" for label in now if label not in then]
    for label in (label for label in now if then.get(label, now[label]) != now[label]):
        changed = [name for name in then[label] | now[label] if then[label].get(name) != now[label].get(name)]
        found.append(f"in the {label}: {', '.join('its code' if name == ITSELF else name for name in changed)}")
    return found
