"""Gives a pool the times of the user's matrices or of a map, by way of one long route through all its places."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.times import Matrix
from vrpwh_meta.formats.retiming import retimed
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.routes import TableRoute
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.streets import WAYS
from vrpwh_meta.problem.travel import MAX_FREE_STOPS


def times_elsewhere(options: ReadOptions) -> frozenset[str]:
    """Which of "drive" and "walk" the options replace."""
    ways = options.times_elsewhere
    return frozenset({*ways, "walk"} if options.alpha is not None and "drive" in ways else ways)


def pool_retimed(pool: Pool, options: ReadOptions, routes: Sequence[TableRoute] = ()) -> Pool:
    """The route starts at the first depot, and has the others as its last stops. `routes` know what they are called."""
    if not (ways := times_elsewhere(options)):
        return pool
    count, others = len(pool), pool.depots - 1
    if options.map is not None and count + others > MAX_FREE_STOPS:
        raise InputError(f"{pool.name}: the pool has {count:,} stops, and the limit with --map is {MAX_FREE_STOPS:,}")
    first, *names = _depot_names(pool, routes)
    stops = _as_filed(routes, count)
    order = np.array([count, *stops, *range(count + 1, count + pool.depots)])
    own = {way: times for way in WAYS if isinstance(times := getattr(pool, way), Matrix) and times.times.size}
    route = Instance(
        service=np.append(pool.service[stops], [0.0] * others),
        drive=np.zeros(len(order)),
        walk=np.zeros(len(order)),
        **{f"{way}_matrix": times.between(order, order) for way, times in own.items() if way in ways},  # type: ignore[arg-type]
        ids=[
            *(pool.ids[stop] for stop in stops),
            *(name or f"depot {number}" for number, name in enumerate(names, start=2)),
        ],
        name=pool.name,
        time_unit=pool.time_unit,
        coordinates=None if pool.coordinates is None else pool.coordinates[[*order, count]],
        geographic=pool.geographic,
        windows=pool.windows and (*(pool.windows[stop] for stop in stops), *[()] * others),
        assumptions=pool.assumptions,
        starts_at_depot=True,
        ends_at_depot=True,
    )
    (new,) = retimed([TableRoute(route, frozenset(own.keys() & {"drive"}), first, first)], options)
    back = np.argsort(order)
    times = {way: Matrix(matrix).among(back) for way in ways if (matrix := getattr(new, f"{way}_matrix")) is not None}
    return replace(
        pool,
        **times,
        service=new.service[back[:count] - 1],
        windows=new.windows and tuple(new.windows[place - 1] for place in back[:count]),
        streets=new.streets,
        on_the_map=back,
        drive_is_estimated=pool.drive_is_estimated and "drive" not in ways,
        assumptions=new.assumptions,
    )


def _as_filed(routes: Sequence[TableRoute], count: int) -> list[int]:
    """The stops in the order of a table's rows, which a matrix with no labels follows."""
    rows = [row for route in routes for row in route.rows] if len({route.table for route in routes}) == 1 else []
    return sorted(range(count), key=rows.__getitem__ if rows else None)


def _depot_names(pool: Pool, routes: Sequence[TableRoute]) -> list[str | None]:
    names: dict[int | None, str] = {}
    for route, duty in zip(routes, pool.routes.values(), strict=False):
        vehicle = pool.vehicles[duty.vehicle]
        names |= {depot: name for depot, name in ((vehicle.end, route.end_id), (vehicle.start, route.start_id)) if name}
    return [names.get(depot) for depot in range(pool.depots)]
