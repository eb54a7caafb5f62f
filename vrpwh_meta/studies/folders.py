"""The inputs in a folder."""

import os
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.formats.amazon import FILES, PREFIXES
from vrpwh_meta.formats.sniffing import is_folder
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing

INPUT_ENDINGS = ".csv", ".geojson", ".gpx", ".json", ".ods", ".tsv", ".txt", ".vrp", ".xls", ".xlsx"
_COMPANION_ENDINGS = ".html", ".md", ".pdf", ".png", ".py", ".pyc", ".sol", ".study", ".svg", ".toml"
_COMPANION_NAMES = ".", "~$", "readme", "license", "licence"  # How they begin. Excel marks an open file with ~$.


def files_of(sources: Any, others: Iterable[StrPath] = ()) -> list[Any]:
    """One source or several as a list, with each folder replaced by the inputs in it and in its subfolders.

    `others` are files that the study reads for another purpose, and are no inputs.
    """
    listed = [sources] if isinstance(sources, str | os.PathLike | Instance | Pool) else list(sources)
    excluded = {Path(path).resolve() for path in others}
    found: list[Any] = []
    for source in listed:
        if isinstance(source, str | os.PathLike) and is_folder(source):
            found += _inputs_in(Path(source), excluded)
        else:
            found.append(source)
    return found


def _inputs_in(folder: Path, excluded: Collection[Path]) -> list[Path]:
    paths = [path for path in _contents(folder) if path.resolve() not in excluded]
    inputs = [path for path in paths if path.suffix.lower() in INPUT_ENDINGS or path.is_dir()]
    endings = ", ".join(INPUT_ENDINGS)
    if not inputs:
        raise InputError(f"{folder}: the folder holds no input. Those are the files that end in {endings}")
    if odd := sorted(path.name for path in {*paths} - {*inputs} if path.suffix.lower() not in _COMPANION_ENDINGS):
        warn(f"{folder}: passed over {listing(odd)}. The inputs are the files that end in {endings}")
    return inputs


def _contents(folder: Path) -> Iterator[Path]:
    """Its files in a fixed order, without a benchmark's results. Amazon's files are one input, which is the folder."""
    if any((folder / f"{prefix}{FILES[0]}").exists() for prefix in PREFIXES):
        yield folder
        return
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.lower().startswith(_COMPANION_NAMES))
    except OSError as error:
        raise InputError(f"{folder}: cannot read: {error.strerror}") from error
    for path in paths:
        if not path.is_dir():
            yield path
        elif not (path.is_symlink() or (path / "benchmark.json").exists()):
            yield from _contents(path)
