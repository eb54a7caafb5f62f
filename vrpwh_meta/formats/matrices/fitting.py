"""Which row of a matrix belongs to which place of a route."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.matrices.files import Axis, MatrixFile
from vrpwh_meta.formats.tables.depots import names_a_depot
from vrpwh_meta.formats.tables.routes import TableRoute
from vrpwh_meta.formats.tables.vocabulary import label_key
from vrpwh_meta.problem.geography import great_circle, straight_lines
from vrpwh_meta.problem.matrices import place_name
from vrpwh_meta.problem.streets import Way
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import listing

SNAP = 1000.0  # Metres that a routing server may have moved a place, onto its nearest street.
WALK_PACE = 8 / 1.4  # How many times as long a walk takes as the drive, at the usual speeds.
SPEEDS = {"drive": (0.3, 45.0), "walk": (0.1, 4.0)}  # The plausible ones, in m/s as the crow flies.


class Depots(NamedTuple):
    """Whether a route starts at a depot, ends at one, and whether that is another."""

    starts: bool
    ends: bool
    apart: bool

    @classmethod
    def of(cls, route: TableRoute) -> "Depots":
        """As the input has them."""
        instance, points = route.instance, route.instance.coordinates
        starts, ends = instance.starts_at_depot, instance.ends_at_depot
        if route.layout is not None and points is None:
            starts, ends = route.layout.start is not None, route.layout.end is not None or instance.drive[-1] > 0
        own = [len(matrix) for matrix in (instance.drive_matrix, instance.walk_matrix) if matrix is not None]
        elsewhere = (
            (points[0] != points[-1]).any() if points is not None else route.end_id not in (None, route.start_id)
        )
        return cls(starts, bool(ends), bool(ends and (not starts or elsewhere or len(instance) + 2 in own)))


def with_its_depot(route: TableRoute, drives: MatrixFile) -> TableRoute:
    """A table of placed stops may leave its depot to the drive matrix, which must have it first or name it as one.

    Nothing says where that depot is. It is drawn at the first stop, and the walk there keeps pace with the drive.
    """
    old, labels = route.instance, None if drives.rows.is_counted else drives.rows.labels
    if route.layout is None or old.coordinates is None or old.starts_at_depot or old.ends_at_depot:
        return route
    spare = [label for label in _spelt_as(labels, set(old.ids)) if label not in old.ids] if labels else []
    named = [label for label in spare if names_a_depot(label)]
    first = len(drives.times) == len(old) + 1 and (not labels or spare == labels[:1]) and drives.rows.points is None
    if len(named) != 1 and not first:
        return route
    name = next(iter(named or spare), None)
    coordinates = np.vstack((old.coordinates[:-1], old.coordinates[:1]))
    sentence = (
        f"The day starts and ends at the matrix's {f'{name!r}' if name else 'first place'}, which has no position."
    )
    new = replace(
        old,
        coordinates=coordinates,
        starts_at_depot=True,
        ends_at_depot=True,
        assumptions=(*(line for line in old.assumptions if "depot" not in line), sentence),
    )
    route = route._replace(instance=new, start_id=name, end_id=name)
    with located(drives.path):
        places = [_positions(drives, axis, route, Depots(True, True, False)) for axis in (drives.rows, drives.columns)]
    legs, walk = np.nan_to_num(drives.times[places[0][:-1], places[1][1:]], posinf=0.0), old.walk.copy()
    walk[[0, -1]] = legs[[0, -1]] * WALK_PACE
    return route._replace(instance=replace(new, walk=walk))


def fitted(file: MatrixFile, way: Way, route: TableRoute, depots: Depots, alone: bool) -> Floats:
    """The times between the depot, the stops and the depot again. A missing depot is the stop beside it.

    A matrix may hold other places too, which is remarked on if the route is the input's only one.
    """
    with located(file.path if alone else f"{file.path}: route {route.instance.name!r}"):
        rows, columns = (_positions(file, axis, route, depots) for axis in (file.rows, file.columns))
    if alone and file.rows.labels and (others := sorted(set(range(len(file.times))) - set(rows))):
        warn(f"{file.path}: the route has no place for {listing([file.rows.labels[other] for other in others])}")
    times = file.times[np.ix_(rows, columns)]
    times[np.equal.outer(rows, rows)] = 0.0
    _doubt_the_unit(file, way, route, times)
    _doubt_the_count(file, route, rows[1:-1])
    return np.where(np.isnan(times), np.inf, times)


def _positions(file: MatrixFile, axis: Axis, route: TableRoute, depots: Depots) -> list[int]:
    ids = route.instance.ids
    if axis.labels is not None and (not axis.is_counted or set(ids) <= set(axis.labels)):
        found = _by_label(axis.labels, route, depots)
    else:
        found = _in_order(file, route, depots)
        if axis.points is not None and route.instance.geographic:
            found = _by_position(axis.points, found, route)
    start = found.get(0, found[1])
    return [
        start,
        *(found[stop] for stop in range(1, len(ids) + 1)),
        found.get(len(ids) + 1, start if depots.ends else found[len(ids)]),
    ]


def _by_label(labels: list[str], route: TableRoute, depots: Depots) -> dict[int, int]:
    names = {*route.instance.ids, *filter(None, (route.start_id, route.end_id))}
    labels = _spelt_as(labels, names)
    ids, at = route.instance.ids, {label: position for position, label in reversed(list(enumerate(labels)))}
    stops = set(ids)
    if lacking := [stop for stop in ids if stop not in at]:
        others = [label for label in at if label not in names]
        has = f". The route has no stop for its {listing(others)}" if others else ""
        raise InputError(f"the matrix lacks the stop{'s' * (len(lacking) > 1)} {listing(lacking)}{has}")
    if repeated := [label for label, count in Counter(labels).items() if count > 1 and label in stops]:
        raise InputError(f"the matrix has {listing(repeated)} more than once")
    found = {stop: at[name] for stop, name in enumerate(ids, start=1)}
    spare = [label for label in at if label not in stops]
    wanted = [(0, route.start_id)] * depots.starts + [(len(ids) + 1, route.end_id)] * depots.apart
    for turn, (place, name) in enumerate(wanted):
        # An instance file gives its depots no names.
        guesses = [spare[turn]] if len(spare) == len(wanted) else list(filter(names_a_depot, spare))
        if (label := name if name in at else next(iter(guesses), None)) is None:
            raise InputError(f"the matrix lacks {place_name(ids, place)}, which should be labelled {name or 'depot'!r}")
        found[place] = at[label]
    return found


def _spelt_as(labels: list[str], names: set[str]) -> list[str]:
    """The labels, with one that differs from just one name only in case or punctuation spelt as that name."""
    for key in str.casefold, label_key:
        unused = names - set(labels)
        counts, spellings = Counter(map(key, unused)), {key(name): name for name in unused}
        labels = [spellings[key(own)] if own not in names and counts[key(own)] == 1 else own for own in labels]
    return labels


def _in_order(file: MatrixFile, route: TableRoute, depots: Depots) -> dict[int, int]:
    """A bare matrix follows the input's rows. It may have a depot that the route returns to once or twice."""
    count, size, layout = len(route.instance), len(file.times), route.layout
    places = [0] * depots.starts + list(range(1, count + 1)) + [count + 1] * depots.apart
    if size == len(places) + 1 and depots.ends and not depots.apart:
        places.append(count + 1)
    if size != len(places):
        depot = ("no depot", "the depot", "two depots")[depots.starts + depots.apart]
        raise InputError(f"the matrix has {size:,} rows, but {count:,} stops and {depot} need {len(places):,}")
    if layout is not None and len(layout.stops) == count:
        rows = [layout.start, *layout.stops, layout.end]
        as_filed = sorted(places, key=lambda place: row.number if (row := rows[place]) else place and np.inf)
        if as_filed != places and file.rows.points is None:
            warn(f"{file.path}: with no labels, the matrix is taken to follow the table's rows, not the driving order")
        places = as_filed
    return {place: position for position, place in enumerate(places)}


def _by_position(points: Floats, listed: dict[int, int], route: TableRoute) -> dict[int, int]:
    """A reply says where its places are. The input's order stands, unless another fits them far better."""
    from scipy.optimize import linear_sum_assignment

    assert route.instance.coordinates is not None
    places = list(listed)
    metres = np.array([great_circle(points, route.instance.coordinates[place]) for place in places])
    as_listed, (rows, best) = np.array(list(listed.values())), linear_sum_assignment(metres**2)
    misfit = metres[rows, as_listed] > 2 * metres[rows, best] + 25
    chosen = best if misfit.any() else as_listed
    if len(far := np.flatnonzero(metres[rows, chosen] > SNAP)):
        name, distance = place_name(route.instance.ids, places[far[0]]), metres[far[0], chosen[far[0]]]
        raise InputError(
            f"the reply seems to be for other places: its point for {name} is {distance / 1000:,.1f} km from there. "
            "Were latitude and longitude swapped in the request?"
        )
    return dict(zip(places, chosen.tolist(), strict=True))


def _doubt_the_count(file: MatrixFile, route: TableRoute, positions: list[int]) -> None:
    """Labels that run 0, 1, 2 may count the table's rows, or be the numbers in one of its columns."""
    labels, layout = file.rows.labels, route.layout
    if not (labels and file.rows.is_counted and layout) or set(route.instance.ids) <= set(labels):
        return
    taken = [labels[position] for position in positions]
    for place in range(len(layout.stops[0].cells)):
        numbers = [row.cell(place) for row in layout.stops]
        if numbers not in (taken, sorted(taken, key=int)) and sorted(numbers) == sorted(taken):
            warn(
                f"{file.path}: its labels are taken to count the table's rows, but column {place + 1} has these "
                f"numbers in another order. To match them by it, give --column id={place + 1}"
            )
            return


def _doubt_the_unit(file: MatrixFile, way: Way, route: TableRoute, times: Floats) -> None:
    if not route.instance.geographic or route.instance.coordinates is None:
        return
    metres = straight_lines(route.instance.coordinates[:200], geographic=True)
    if route.layout is not None and route.layout.start is route.layout.end is None:  # Any depot has no position.
        ends = [end for end in (0, len(times) - 1) if end < len(metres)]
        metres[ends], metres[:, ends] = 0.0, 0.0
    if (usable := (metres > 50) & (times[:200, :200] > 0)).any():
        speed, (slowest, fastest) = np.median(metres[usable] / times[:200, :200][usable]), SPEEDS[way]
        if not slowest <= speed <= fastest:
            warn(
                f"{file.path}: read in {file.unit}, these {way} times mean {3.6 * speed:,.1f} km/h. "
                "A table's unit goes in its top left cell, as in 'min' or 's'"
            )
