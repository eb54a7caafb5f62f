"""The drive and walk times between all the places of an instance, for a rule with a free order."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.geography import straight_lines
from vrpwh_meta.problem.network import Network
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.support.arrays import Floats

MAX_FREE_STOPS = 2500


class Travel(NamedTuple):
    """Place 0 is the depot, and the stops are 1 to n. The day ends at `home`: place 0, or else place n + 1.

    Infinity is no way. A start depot that does not exist leads only to the first stop. An end depot that does not
    exist takes the truck no time to reach from anywhere. Nobody can walk to either, or pass through them.
    """

    drive: Floats
    walk: Floats
    home: int
    assumptions: tuple[str, ...]


def travel_of(instance: Network) -> Travel:
    """The instance's own matrices, with estimates in place of one that it lacks."""
    if len(instance) > MAX_FREE_STOPS:
        raise InputError(
            f"{instance.name}: the route has {len(instance):,} stops, "
            f"and the limit for --rule {FREE_RULE} is {MAX_FREE_STOPS:,}. To divide them among trucks, use: vrpwh fleet"
        )
    places = np.arange(len(instance) + (2 if _ends_elsewhere(instance) else 1))
    matrices, assumptions, lengths = [], [], None
    has_depots = instance.starts_at_depot and instance.ends_at_depot
    for field in "drive", "walk":
        if (given := getattr(instance, f"{field}_matrix")) is not None:
            own = places % len(given)
            matrices.append(given if has_depots else given[np.ix_(own, own)])
            continue
        if instance.coordinates is None:
            raise InputError(
                f"{instance.name}: --rule {FREE_RULE} needs {field} times between all stops. "
                f"Give coordinates, or --{field}-matrix"
            )
        lengths = straight_lines(instance.coordinates[places], instance.geographic) if lengths is None else lengths
        estimate, fitted = _estimated(instance, lengths, getattr(instance, field))
        matrices.append(estimate)
        if fitted:
            assumptions.append(
                f"{field.capitalize()} times off the listed order are estimated from straight lines, "
                "fitted to the listed legs."
            )
    drive, walk = matrices
    if not has_depots:
        _wall_off_missing_depots(instance, drive, walk)
    drive.flags.writeable = walk.flags.writeable = False
    return Travel(drive, walk, (len(instance) + 1) % len(places), tuple(assumptions))


def _ends_elsewhere(instance: Network) -> bool:
    if not (instance.starts_at_depot and instance.ends_at_depot):
        return True
    for matrix in instance.drive_matrix, instance.walk_matrix:
        if matrix is not None:
            return len(matrix) == len(instance) + 2
    return instance.coordinates is not None and bool((instance.coordinates[0] != instance.coordinates[-1]).any())


def _wall_off_missing_depots(instance: Network, drive: Floats, walk: Floats) -> None:
    if not instance.starts_at_depot:
        drive[0, :] = drive[:, 0] = walk[0, :] = walk[:, 0] = np.inf
        drive[0, 1] = instance.drive[0]
    if not instance.ends_at_depot:
        drive[-1, :] = walk[-1, :] = walk[:, -1] = np.inf
        drive[int(not instance.starts_at_depot) :, -1] = 0.0
    np.fill_diagonal(drive, 0.0)
    np.fill_diagonal(walk, 0.0)


def _estimated(instance: Network, lengths: Floats, legs: Floats) -> tuple[Floats, bool]:
    """Times that agree with the listed legs, and whether it took more than one pace to make them agree.

    Legs that were themselves estimated from the coordinates give back that very estimate. Measured legs keep the
    other pairs from looking quicker only for being estimated, which would pass for a saving from re-ordering.
    """
    origins = np.arange(len(legs))
    ends = (origins + 1) % len(lengths)
    listed = lengths[origins, ends]
    real = slice(int(not instance.starts_at_depot), len(legs) - (not instance.ends_at_depot))
    pace = legs[real].sum() / (listed[real].sum() or 1.0)
    if np.allclose(legs[real], pace * listed[real], rtol=1e-6, atol=1e-6 * pace):
        times, fitted = pace * lengths, False
    else:
        between_stops = fit_to_legs(listed[1:-1], legs[1:-1])
        times, fitted = between_stops(lengths), True
        # The way to and from a depot is often a highway, and follows its own leg.
        for line, leg in (times[0, :], 0), (times[:, ends[-1]], -1):
            expected = float(between_stops(listed[leg]))
            line[:] = line + legs[leg] - expected if legs[leg] >= expected else line * legs[leg] / expected
        times[ends[1:-1], origins[1:-1]] = legs[1:-1]
        if ends[-1]:
            times[:, 0], times[-1, :] = times[0, :], times[:, -1]
    times[origins, ends] = legs
    np.fill_diagonal(times, 0.0)
    return times, fitted


def fit_to_legs(lengths: Floats, legs: Floats) -> Callable[[Floats], Floats]:
    """A fixed time plus a pace, by least squares. Neither is negative, and the legs' sum is kept."""
    if not lengths.any():
        return lambda length: 0 * length + (legs.mean() if len(legs) else 0.0)
    spread = lengths - lengths.mean()
    steepest = legs.sum() / lengths.sum()
    pace = float(np.clip(spread @ legs / (spread @ spread), 0, steepest)) if spread.any() else steepest
    pace = pace or steepest
    return lambda length: (max(0.0, legs.mean() - pace * lengths.mean()) + pace * length) * (length > 0)
