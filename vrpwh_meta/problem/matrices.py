"""An instance's matrices: their checks, and the legs that the listed order takes through them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.network import Network
from vrpwh_meta.problem.values import MAX_TIME, as_floats, times
from vrpwh_meta.support.arrays import Floats, Ints
from vrpwh_meta.support.text import listing


class ListedLegs(NamedTuple):
    """The listed order, as `Instance` has it."""

    drive: Floats
    walk: Floats
    undrivable_leg: str


def place_name(ids: Sequence[str], place: int) -> str:
    """A row of a matrix, for a message."""
    return "the depot" if place == 0 else repr(ids[place - 1]) if place <= len(ids) else "the end depot"


def checked_matrix(field: str, given: Any, ids: Sequence[str]) -> Floats | None:
    """A read-only matrix with infinity for no way. Staying in a place takes no time, whatever the diagonal says."""
    if given is None:
        return None
    if hasattr(given, "iloc") and given.ndim == 2:
        given = _by_label(field, given, ids)
    try:
        lengths = [len(row) for row in (np.asarray(given) if hasattr(given, "to_numpy") else given)]
    except TypeError:
        raise InputError(f"the {field} matrix must be a list of rows") from None
    if len(lengths) - len(ids) not in (1, 2):
        raise InputError(
            f"the {field} matrix has {len(lengths):,} rows, but the depot and {len(ids):,} stops need {len(ids) + 1:,}"
        )
    for row, length in enumerate(lengths):
        if length != len(lengths):
            raise InputError(
                f"row {row + 1} of the {field} matrix, from {place_name(ids, row)}, "
                f"has {length:,} times, not {len(lengths):,}"
            )
    try:
        matrix = as_floats(given).reshape(len(lengths), len(lengths))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the {field} matrix must hold numbers: {error}") from None
    matrix[np.isnan(matrix)] = np.inf
    if (bad := (matrix < 0) | ((matrix > MAX_TIME) & (matrix < np.inf))).any():
        here, there = np.unravel_index(np.argmax(bad), bad.shape)
        cause = "must not be negative" if matrix[here, there] < 0 else "is too large"
        way = f"from {place_name(ids, int(here))} to {place_name(ids, int(there))}"
        raise InputError(f"the {field} time {way} {cause}: it is {matrix[here, there]:g}")
    np.fill_diagonal(matrix, 0.0)
    matrix.flags.writeable = False
    return matrix


def _by_label(field: str, frame: Any, ids: Sequence[str]) -> Any:
    """A data frame with the depot first and the stops in order. Labels that merely count say nothing."""
    rows, columns = ([str(label) for label in axis] for axis in (frame.index, frame.columns))
    if rows != columns and sorted(rows) == sorted(columns) and len(set(rows)) == len(rows):
        frame, columns = frame.iloc[:, [columns.index(label) for label in rows]], rows
    if _counts(ids):
        return frame
    orders, stops = [], set(ids)
    for labels in columns if _counts(rows) else rows, rows if _counts(columns) else columns:
        at = {label: position for position, label in enumerate(labels)}
        if stops.isdisjoint(at) or _counts(labels):
            return frame
        if lacking := [stop for stop in ids if stop not in at]:
            raise InputError(f"the {field} matrix has labels, but none for {listing(lacking)}")
        depots = [position for position, label in enumerate(labels) if label not in stops]
        orders.append([*depots[:1], *map(at.get, ids), *depots[1:]])
    return frame.iloc[orders[0], orders[1]] if len(rows) == len(columns) else frame


def _counts(labels: Sequence[str]) -> bool:
    return any(list(labels) == [str(first + at) for at in range(len(labels))] for first in (0, 1))


def legs_of(instance: Network, drive: ArrayLike | None, walk: ArrayLike | None) -> ListedLegs:
    """The legs from the matrices, or else as given. A missing drive leg is the shortest way round."""
    ids, driving, walking = instance.ids, instance.drive_matrix, instance.walk_matrix
    for field, legs, matrix in ("drive", drive, driving), ("walk", walk, walking):
        if legs is None and matrix is None:
            raise InputError(f"{field} times are missing: give the legs or a matrix")
    if driving is not None and walking is not None and len(driving) != len(walking):
        raise InputError(f"the drive matrix has {len(driving):,} rows, but the walk matrix has {len(walking):,}")
    undrivable = ""
    if driving is not None:
        drive, undrivable = _driven(instance, driving)
    drive = times("drive", drive, len(ids) + 1, ids)  # type: ignore[arg-type]
    if walking is not None:
        walk = np.minimum(walking[_listed(instance, walking)], MAX_TIME)
        for leg, exists in (0, instance.starts_at_depot), (-1, instance.ends_at_depot):
            walk[leg] = walk[leg] if exists else drive[leg]
    return ListedLegs(drive, times("walk", walk, len(ids) + 1, ids), undrivable)  # type: ignore[arg-type]


def _listed(instance: Network, matrix: Floats) -> tuple[Ints, Ints]:
    origins = np.arange(len(instance) + 1)
    return origins, (origins + 1) % len(matrix)


def _driven(instance: Network, matrix: Floats) -> tuple[Floats, str]:
    """Where the truck has no way at all, the leg is the way on foot or else against the traffic, for the baseline."""
    origins, ends = _listed(instance, matrix)
    legs, undrivable = matrix[origins, ends], ""
    # With no depot, only a first row that stands at the first stop has a leg: a table may time the way there.
    if not instance.starts_at_depot and (legs[0] == np.inf or matrix[1, 0] > 0):
        legs[0] = 0.0
    if not instance.ends_at_depot:
        legs[-1] = 0.0
    if (missing := np.flatnonzero(legs == np.inf)).size:
        legs[missing] = _shortest(instance, matrix, missing)[np.arange(len(missing)), ends[missing]]
    if (missing := np.flatnonzero(legs == np.inf)).size:
        undrivable = _way(instance, origins[missing[0]], ends[missing[0]])
        either = matrix if instance.walk_matrix is None else np.minimum(matrix, instance.walk_matrix)
        legs[missing] = _shortest(instance, either, missing)[np.arange(len(missing)), ends[missing]]
    if (missing := np.flatnonzero(legs == np.inf)).size:
        _require_reach(instance, either)
        legs[missing] = _shortest(instance, np.minimum(either, either.T), missing)[
            np.arange(len(missing)), ends[missing]
        ]
    return legs, undrivable


def _shortest(instance: Network, matrix: Floats, origins: Ints) -> Floats:
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    ways = matrix.copy()
    if not instance.starts_at_depot and not (instance.ends_at_depot and len(matrix) == len(instance) + 1):
        ways[:, 0] = np.inf
    if not instance.ends_at_depot:
        ways[len(instance) + 1 :] = np.inf
    return dijkstra(csgraph_from_dense(ways, null_value=np.inf), indices=origins)


def _way(instance: Network, here: int, there: int) -> str:
    return f"from {place_name(instance.ids, here)} to {place_name(instance.ids, there)}"


def _require_reach(instance: Network, either: Floats) -> None:
    """Refuse a place that nobody can get to, or get home from."""
    count, home = len(instance), (len(instance) + 1) % len(either)
    from_each = _shortest(instance, either, np.arange(count + 1))
    for stop in range(1, count + 1):
        if from_each[int(not instance.starts_at_depot), stop] == np.inf:
            raise InputError(f"nobody can reach {place_name(instance.ids, stop)}: no drive or walk leads there")
        if instance.ends_at_depot and from_each[stop, home] == np.inf:
            raise InputError(f"nobody can get back from {place_name(instance.ids, stop)}: no way leads on to the depot")
