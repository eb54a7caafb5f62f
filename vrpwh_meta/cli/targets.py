"""The files that `--out` stands for."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vrpwh_meta.support.files import ensure_writable

if TYPE_CHECKING:
    from vrpwh_meta import Instance

_PERSON = re.compile(r"(-driver|-helper(-\d+)?)?")


def targets_of(instances: list[Instance], outs: tuple[str, ...], sources: list[Any]) -> list[list[Path]]:
    """Each route's files, all known to be writable before any search starts."""
    if not outs:
        return [[] for _ in instances]
    from vrpwh_meta.reports.writing import format_for

    targets: list[list[Path]] = []
    tags: set[str] = set()
    for number, instance in enumerate(instances, start=1):
        tag = re.sub(r"[^\w.-]+", "_", instance.name)[:50]
        while any(_clash(tag.casefold(), other) for other in tags):
            tag += f"-{number}"
        tags.add(tag.casefold())
        targets.append([])
        for out in map(Path, outs):
            format_for(out, instance)
            targets[-1].append(out if len(instances) == 1 else out.with_stem(f"{out.stem}-{tag}"))
            ensure_writable(targets[-1][-1], sources)
    return targets


def _clash(one: str, other: str) -> bool:
    """Whether two routes would share a file. A page has one for each person beside it."""
    shorter, longer = sorted((one, other), key=len)
    return longer.startswith(shorter) and bool(_PERSON.fullmatch(longer.removeprefix(shorter)))
