"""A matrix as its file has it."""

import re
from typing import Any, NamedTuple

import numpy as np

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.documents import parse_json, square
from vrpwh_meta.formats.limits import content_of
from vrpwh_meta.formats.matrices.grid import Grid
from vrpwh_meta.formats.matrices.lines import lines_of
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing


class Axis(NamedTuple):
    """What a file says of its rows, or of its columns: their ids, or their latitudes and longitudes."""

    labels: list[str] | None = None
    points: Floats | None = None

    @property
    def is_counted(self) -> bool:
        """Whether the labels only count, as a program writes them that was given none."""
        return any(self.labels == [str(first + at) for at in range(len(self.labels or ()))] for first in (0, 1))


class MatrixFile(NamedTuple):
    """A square of seconds, from each row's place to each column's. NaN is no way. `unit` is the file's own."""

    path: StrPath
    times: Floats
    rows: Axis = Axis()
    columns: Axis = Axis()
    unit: str = "s"


def read_matrix(path: StrPath, options: ReadOptions) -> MatrixFile:
    """A CSV or XLSX table, a JSON list of rows, or a reply of OSRM's table service or Valhalla's matrix service.

    It is opened once for these options, though the table needs its labels and then the routes need its times.
    """
    if path not in options.opened:
        options.opened[path] = _read(path, options)
    return options.opened[path]


def _read(path: StrPath, options: ReadOptions) -> MatrixFile:
    source = content_of(path, options.encoding, holds_a_matrix=True)
    with located(path):
        if isinstance(source, str) and re.match(r"\s*(\{|\[\s*\[)", source):
            return _reply(parse_json(source), path)
        grid = Grid(lines_of(source), options)
        if grid.left_out:
            warn(f"{path}: only a row or only a column is labelled {listing(grid.left_out)}, so that is left out")
        if grid.of_distances:
            advice = "If it does hold times, put their unit in its top left cell, as in 'min' or 's'"
            warn(f"{path}: the matrix seems to hold distances, but is read as times in {grid.unit}. {advice}")
        return MatrixFile(path, grid.seconds(), Axis(grid.row_labels), Axis(grid.column_labels), grid.unit)


def _reply(reply: Any, path: StrPath) -> MatrixFile:
    if isinstance(reply, list):
        return MatrixFile(path, square(reply, "the matrix"))
    if "error" in reply or str(reply.get("code", "Ok")).lower() != "ok":
        said = reply.get("error") or reply.get("message") or reply.get("code")
        raise InputError(f"this reply is an error, and holds no times: {said!r:.200}")
    if "sources_to_targets" in reply:
        times, targets = _valhalla(reply["sources_to_targets"]), reply.get("targets")
    elif "durations" in reply:
        times, targets = square(reply["durations"], "durations"), reply.get("destinations")
    elif "distances" in reply:
        raise InputError("this reply has distances but no durations. Ask for annotations=duration")
    else:
        raise InputError('this JSON has neither OSRM\'s "durations" nor Valhalla\'s "sources_to_targets"')
    if isinstance(guessed := reply.get("fallback_speed_cells"), list) and guessed:
        warn(f"{path}: OSRM found no way for {len(guessed):,} of the pairs, and estimated them from straight lines")
    rows, columns = (Axis(points=_points(ends, len(times))) for ends in (reply.get("sources"), targets))
    return MatrixFile(path, times, rows, columns)


def _valhalla(pairs: Any) -> Floats:
    """Its times are always seconds: "units" is of the distances."""
    if isinstance(pairs, dict):
        return square(pairs.get("durations"), "sources_to_targets.durations")
    try:
        cells = [cell for row in pairs for cell in (row if isinstance(row, list) else [row])]
        times = {(cell["from_index"], cell["to_index"]): cell["time"] for cell in cells}
        height, width = (len({pair[end] for pair in times}) for end in (0, 1))
        rows = [[times[here, there] for there in range(width)] for here in range(height)]
    except (TypeError, KeyError):
        raise InputError('"sources_to_targets" should have "from_index", "to_index" and "time" for each pair') from None
    return square(rows, "sources_to_targets")


def _points(ends: Any, count: int) -> Floats | None:
    """The places of a reply, if it has them. OSRM puts the longitude first, and an older Valhalla adds a bracket."""
    try:
        listed = ends[0] if isinstance(ends[0], list) else ends
        pairs = [end["location"][::-1] if "location" in end else (end["lat"], end["lon"]) for end in listed]
        points = np.array(pairs, dtype=np.float64).reshape(count, 2)
    except (TypeError, LookupError, ValueError, OverflowError):
        return None
    return points if np.isfinite(points).all() else None
