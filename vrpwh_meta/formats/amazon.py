"""A folder of the files of the 2021 Amazon Last Mile Routing Research Challenge."""

import json
import math
import mmap
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field, RootModel, StrictFloat

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.documents import Finite, load_json, validate
from vrpwh_meta.formats.tables.estimates import walks
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.text import MAX_BYTES
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.windows import Window, clock_time
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import listing
from vrpwh_meta.support.validation import unknown

FILES = "route_data.json", "package_data.json", "travel_times.json", "actual_sequences.json"
PREFIXES = "", "new_", "eval_"  # Of the training, trial and evaluation sets.
MOST_ROUTE_BYTES = 20_000_000  # One route's part of a file, which is 1 MB at most in the challenge.


def _moment(text: Any) -> datetime | None:
    if text is None or (isinstance(text, float) and math.isnan(text)):
        return None
    return datetime.strptime(str(text), "%Y-%m-%d %H:%M:%S")


class _Place(Finite):
    lat: Annotated[StrictFloat, Field(ge=-90, le=90)]
    lng: Annotated[StrictFloat, Field(ge=-180, le=180)]
    type: str


class _Route(Finite):
    date: str = Field(alias="date_YYYY_MM_DD")
    departure_time_utc: str
    stops: dict[str, _Place]


class _Window(Finite):
    start_time_utc: Annotated[datetime | None, BeforeValidator(_moment)] = None
    end_time_utc: Annotated[datetime | None, BeforeValidator(_moment)] = None


class _Parcel(Finite):
    planned_service_time_seconds: Annotated[StrictFloat, Field(ge=0, le=1e50)]
    time_window: _Window | None = None


class _Sequence(Finite):
    actual: dict[str, StrictFloat]


def challenge_files(folder: Path) -> list[Path]:
    """The routes, parcels and travel times, and then the driven sequences if they are there."""
    prefix = next((prefix for prefix in PREFIXES if (folder / f"{prefix}{FILES[0]}").exists()), None)
    if prefix is None:
        raise InputError(f"{folder}: this folder has no {FILES[0]} of Amazon's challenge. Give a file, or several")
    *needed, driven = (folder / f"{prefix}{name}" for name in FILES)
    if lacking := [path.name for path in needed if not path.exists()]:
        raise InputError(f"{folder}: {lacking[0]} is missing, and must be beside {needed[0].name}")
    # The challenge kept the sequences of its trial and evaluation sets in a folder of their own.
    apart = [folder.resolve().parent / "model_score_inputs" / driven.name] if prefix else []
    return needed + [path for path in (driven, *apart) if path.exists()][:1]


def amazon_routes(folder: Path, options: ReadOptions) -> list[Instance]:
    """Every route of the folder, or the one that the options name."""
    files = challenge_files(folder)
    routes = _by_route(files[0])
    names = {key: _name(key, route) for key, route in routes.items()}
    if not names:
        raise InputError(f"{files[0]}: the file holds no routes")
    chosen = [key for key, name in names.items() if options.route in (None, key, name)]
    if not chosen:
        with located(folder):
            raise unknown("route", options.route, names.values())
    parts = [routes, *(_by_route(path, chosen, names) for path in files[1:])]
    if unordered := [names[key] for key in chosen if len(parts) < len(FILES) or key not in parts[-1]]:
        warn(
            f"{folder}: there is no driven sequence for {listing(unordered)}, so the listed order is arbitrary, "
            "and so is the baseline. Only what --rule reroute saves against the driver alone means anything"
        )
    return [_instance(names[key], key, list(zip(files, parts, strict=True)), options) for key in chosen]


def _name(key: str, route: Any) -> str:
    station = route.get("station_code") if isinstance(route, dict) else None
    return f"{station or 'route'}-{key.removeprefix('RouteID_')[:8]}".lower()


def _by_route(path: Path, keys: list[str] | None = None, names: dict[str, str] | None = None) -> dict[str, Any]:
    """A file's object. The whole challenge's files hold gigabytes, and of those only one route is parsed."""
    if keys and names and path.stat().st_size > MAX_BYTES:
        if len(keys) > 1:
            raise InputError(f"{path}: too large to read whole: choose a route, as in --route {names[keys[0]]}")
        return _one_route(path, keys[0])
    if not isinstance(document := load_json(path), dict):
        raise InputError(f"{path}: the file should hold one JSON object, with a key for each route")
    return document


def _one_route(path: Path, key: str) -> dict[str, Any]:
    quoted = json.dumps(key).encode()
    try:
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            if (start := content.find(quoted)) < 0:
                return {}
            text = content[start + len(quoted) : start + MOST_ROUTE_BYTES].decode(errors="replace")
        return {key: json.JSONDecoder().raw_decode(text.lstrip(": \t\r\n"))[0]}
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror}") from error
    except (ValueError, RecursionError):
        raise InputError(f"{path}: {key} is not valid JSON") from None


def _instance(name: str, key: str, sources: list[tuple[Path, dict[str, Any]]], options: ReadOptions) -> Instance:
    where = [f"{path}: route {name!r}" for path, _ in sources]
    route_data, parcel_data, time_data, *driven = (by_route.get(key) for _, by_route in sources)
    for place, data in zip(where[1:], (parcel_data, time_data), strict=False):
        if data is None:
            raise InputError(f"{place} is missing")
    with located(where[0]):
        route = validate(_Route, route_data)
        leaves, depart = _departure(route), clock_time(route.departure_time_utc.rjust(8, "0"))
        places = _station_first(route)
    assumptions = ["A helper may serve every stop.", "Clock times are UTC, and a stop's load is its number of parcels."]
    if any(driven):
        with located(where[3]):
            places = _as_driven(places, validate(_Sequence, driven[0]).actual)
    else:
        assumptions.append("There is no driven sequence, so the listed order is arbitrary, and so is the baseline.")
    with located(where[1]):
        by_stop = validate(RootModel[dict[str, dict[str, _Parcel]]], parcel_data).root
        if lacking := [stop for stop in places[1:] if stop not in by_stop]:
            raise InputError(f"stop {lacking[0]!r} is missing")
        parcels = {stop: list(by_stop[stop].values()) for stop in places[1:]}
        windows = None if options.ignore_windows else _windows(parcels, leaves, where[1])
    coordinates = np.array([(route.stops[place].lat, route.stops[place].lng) for place in (*places, places[0])])
    with located(where[2]):
        drive = _drive_matrix(time_data, places)
        walk, how = walks(coordinates, drive, options)
        return Instance(
            service=[round(sum(parcel.planned_service_time_seconds for parcel in own), 1) for own in parcels.values()],
            drive_matrix=drive,
            walk_matrix=walk,
            ids=places[1:],
            name=name,
            time_unit="s",
            coordinates=coordinates,
            geographic=True,
            assumptions=[*assumptions, how],
            windows=windows,
            load=[len(own) for own in parcels.values()],
            depart=depart,
        )


def _departure(route: _Route) -> datetime:
    text = f"{route.date} {route.departure_time_utc}"
    try:
        return datetime.strptime(text, "%Y-%m-%d %H:%M:%S")
    except ValueError:
        raise InputError(f"the date and departure should read like '2018-07-27 16:02:10', not {text!r:.60}") from None


def _station_first(route: _Route) -> list[str]:
    stations = [stop for stop, place in route.stops.items() if place.type == "Station"]
    if len(stations) != 1:
        raise InputError(f"one stop must have the type 'Station', and {len(stations)} have")
    if len(route.stops) == 1:
        raise InputError("the route has no stops, only the station")
    return stations + [stop for stop in route.stops if stop != stations[0]]


def _as_driven(places: list[str], ranks: dict[str, float]) -> list[str]:
    if odd := sorted(ranks.keys() ^ set(places)):
        raise InputError(f"the sequence and the route differ in their stops: {listing(odd)}")
    if len(set(ranks.values())) < len(ranks):
        raise InputError("two stops have the same position in the sequence")
    return [places[0], *sorted(places[1:], key=ranks.__getitem__)]


def _windows(parcels: dict[str, list[_Parcel]], leaves: datetime, where: str) -> list[list[Window]]:
    """What each stop's parcels share. If that is nothing, the window that closes first makes none of them late."""

    def since(moment: datetime | None, open_end: float) -> float:
        return open_end if moment is None else (moment - leaves).total_seconds()

    windows, clashes = [], []
    for stop, own in parcels.items():
        given = [parcel.time_window for parcel in own if parcel.time_window]
        spans = [(since(span.start_time_utc, -math.inf), since(span.end_time_utc, math.inf)) for span in given]
        if any(closes < opens for opens, closes in spans):
            raise InputError(f"stop {stop!r}: a parcel's window closes before it opens")
        closes = min((closes for _, closes in spans), default=math.inf)
        opens = max((opens for opens, _ in spans if opens <= closes), default=-math.inf)
        if any(later > closes for later, _ in spans):
            clashes.append(stop)
        windows.append([(opens, closes)] if math.isfinite(opens) or math.isfinite(closes) else [])
    if clashes:
        warn(f"{where}: the parcels' windows do not overlap at {listing(clashes)}, so the first to close applies")
    return windows


def _drive_matrix(times: Any, places: list[str]) -> Floats:
    rows = validate(RootModel[dict[str, dict[str, StrictFloat | None]]], times).root
    for here in places:
        if lacking := [there for there in places if there != here and there not in rows.get(here, ())]:
            raise InputError(f"the time from {here!r} to {lacking[0]!r} is missing")
    return np.array([[rows[here].get(there, 0.0) for there in places] for here in places], dtype=np.float64)
