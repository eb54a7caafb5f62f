"""Gives routes their times from the user's matrices, or else from a map. The input's own times go before a map's."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.matrices.files import MatrixFile, read_matrix
from vrpwh_meta.formats.matrices.fitting import Depots, fitted
from vrpwh_meta.formats.tables import estimates
from vrpwh_meta.formats.tables.day import leaving_for_the_windows
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.routes import TableRoute
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.streets import WAYS, Way
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.streets.tiles import StreetMap
from vrpwh_meta.streets.timing import MapTimes
from vrpwh_meta.support.arrays import Floats

SMALL_ROUTE = 500  # Up to this many stops, a map gives all the times even before the rule is known.


def retimed(routes: list[TableRoute], options: ReadOptions) -> list[Instance]:
    """The routes' instances, with the times of any matrix or map that the options name."""
    files = {way: read_matrix(path, options) for way in WAYS if (path := options.matrix_file(way)) is not None}
    for key in sorted(options.model_fields_set & {"drive_on", "longest_walk"}) if options.map is None else ():
        warn(f"--{key.replace('_', '-')} has no effect without --map")
    if not files and options.map is None:
        return [route.instance for route in routes]
    if options.alpha is not None and "walk" in files:
        raise InputError("--alpha and --walk-matrix both give the walk times: leave one out")
    street_map = None
    if options.map is not None:
        places = [
            own.coordinates for route in routes if (own := route.instance).geographic and own.coordinates is not None
        ]
        street_map = StreetMap(options.map, options.drive_on, places)
    return [_Retiming(route, options).instance(files, street_map, alone=len(routes) == 1) for route in routes]


class _Retiming:
    """New times are legs, or matrices over the depot, the stops and the depot again."""

    def __init__(self, route: TableRoute, options: ReadOptions) -> None:
        self._route, self._options, self._old = route, options, route.instance
        self._times: dict[Way, Floats] = {}
        self._changes: dict[str, Any] = {}
        self._assumptions = list(self._old.assumptions)
        self._depots = Depots.of(route)

    def instance(self, files: dict[Way, MatrixFile], street_map: StreetMap | None, alone: bool) -> Instance:
        if "drive" in files:
            self._adopt_a_depot(files["drive"])
        for way, file in files.items():
            self._times[way] = fitted(file, way, self._route, self._depots, alone)
            instead = ", and not from the input" if way in self._route.given else ""
            self._assumptions.append(
                f"{way.capitalize()} times are from {Path(file.path).name}, in {file.unit}{instead}."
            )
        if street_map is not None:
            self._from_the_map(street_map)
        if self._options.alpha is not None and "drive" in self._times:
            self._times["walk"], how = estimates.walks(None, self._times["drive"], self._options)
            self._assumptions.append(how)
        kept = [line for line in self._assumptions if not any(estimates.is_estimate(line, way) for way in self._times)]
        with located(", ".join(str(file.path) for file in files.values()) or self._options.map):
            new = replace(self._old, assumptions=tuple(dict.fromkeys(kept)), **self._changes | self._time_fields())
        # The departure may follow from the drive times, and finding it must not ask the map for more than it gave.
        timed = leaving_for_the_windows(replace(new, streets=None)) if self._route.leaves_for_windows else new
        return timed if timed is new else replace(timed, streets=new.streets)

    def _adopt_a_depot(self, file: MatrixFile) -> None:
        """A table of nothing but stops may leave its depot to the matrix."""
        bare_table = self._old.coordinates is None and not self._route.given and not any(self._depots)
        if bare_table and len(file.times) == len(self._old) + 1:
            self._depots = Depots(starts=True, ends=True, apart=False)
            self._assumptions = [line for line in self._assumptions if "depot" not in line]
            self._assumptions.append("The day starts and ends at the matrix's one place that is no stop.")

    def _from_the_map(self, street_map: StreetMap) -> None:
        old, options, given = self._old, self._options, self._route.given
        everywhere = len(old) <= {True: MAX_FREE_STOPS, None: SMALL_ROUTE, False: 0}[options.free_order]
        wanted = [
            way
            for way in WAYS
            if way not in self._times
            and not (way == "walk" and options.alpha is not None)
            and (way not in given or (everywhere and getattr(old, f"{way}_matrix") is None))
        ]
        if not wanted:
            warn(f"{options.map}: route {old.name!r} has its times already, and they go before the map's")
            return
        kerbside = "drive" in wanted and "drive" not in given
        times = MapTimes(old, street_map, options.walk_speed, options.longest_walk, kerbside)
        self._changes = {"streets": times.streets} | (times.door_walks() if kerbside else {})
        for way in wanted:
            self._times[way] = times.matrix(way, keep_legs=way in given) if everywhere else times.legs(way)
        self._assumptions += times.assumptions

    def _time_fields(self) -> dict[str, Any]:
        """The new times as an instance takes them, in matrices of one size."""
        places, fields = np.arange(len(self._old) + 2), dict[str, Any]()
        size = len(places) - (self._depots == (True, True, False))
        for way in WAYS:
            times = self._times.get(way, getattr(self._old, f"{way}_matrix"))
            if times is not None and times.ndim == 1:
                fields |= {way: times, f"{way}_matrix": None}
            elif times is not None:
                matrix = times[np.ix_(places % len(times), places % len(times))]
                if size < len(places):
                    matrix[1:, 0] = matrix[1:, -1]
                fields[f"{way}_matrix"] = matrix[:size, :size]
        return fields | {"starts_at_depot": self._depots.starts, "ends_at_depot": self._depots.ends}
