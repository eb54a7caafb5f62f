"""The routing tiles of the parts of a map that are needed, each built once. They are there whole, or not at all."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import numpy as np
from filelock import FileLock

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.streets import Side
from vrpwh_meta.streets.cache import RECIPE, cache_root
from vrpwh_meta.streets.engine import configuration
from vrpwh_meta.streets.region import MapRegion
from vrpwh_meta.streets.tracing import LINES_FILE
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.progress import Update, progress_bar

SPARE = 500.0  # Metres that are built beyond the margin, so that tomorrow's stops may fit too.
MAIN_ROADS_BEYOND = 4  # Margins. Main roads are kept so much further out, or by half the region's length.

_CONTENTS = "contents.json"


class MapPart(NamedTuple):
    """A region of a map, with its tiles and its routes' times in a folder."""

    folder: Path
    region: MapRegion
    exits: Floats  # On each road that leaves the region, the first point outside.


class StreetMap:
    """A map file, and the parts of it that are in the cache. A new part has the places of all `routes`."""

    def __init__(self, path: StrPath, side: Side = "right", routes: Sequence[Floats] = ()) -> None:
        key = hashlib.sha256(f"{_engine_version()} {RECIPE} {side} {_digest(path)}".encode()).hexdigest()[:24]
        self.path, self.side, self._folder = path, side, cache_root() / key
        self._routes = routes

    def part(self, points: Floats, margin: float) -> MapPart:
        """The oldest part that has some points and a margin in metres, so that later parts change no route's times."""
        if part := self._stored(points, margin):
            return part
        try:
            self._folder.mkdir(exist_ok=True)
            with progress_bar(f"Preparing {Path(self.path).name}") as update:
                update(0, None, "waiting for another run that prepares it")
                with FileLock(self._folder / "lock"):
                    return self._stored(points, margin) or self._build(points, margin, update)
        except OSError as error:
            raise InputError(f"{self.path}: cannot prepare the map in {self._folder}: {error.strerror}") from error

    def _stored(self, points: Floats, margin: float) -> MapPart | None:
        parts = (_part_in(folder) for folder in sorted(self._folder.glob("part-*")))
        return next((part for part in parts if part and part.region.room(points) >= margin), None)

    def _build(self, points: Floats, margin: float, update: Update) -> MapPart:
        from vrpwh_meta.streets.clipping import write_clipped

        for folder in self._folder.glob("*-*"):
            if _part_in(folder) is None:
                shutil.rmtree(folder, ignore_errors=True)
        region = MapRegion.around(np.vstack((points, *self._routes)), margin + SPARE)
        beyond = max(MAIN_ROADS_BEYOND * margin, region.reach.max() / 2)
        # A name of its own, because the builder of a killed run may still be writing to the last one.
        with tempfile.TemporaryDirectory(prefix="draft-", dir=self._folder, ignore_cleanup_errors=True) as draft:
            copy, tiles = Path(draft, "map.osm.pbf"), Path(draft, "part", "tiles")
            update(0, None, "reading the map")
            try:
                cut = write_clipped(Path(self.path).absolute(), copy, region, beyond, self.side)
            except (RuntimeError, UnicodeError) as error:
                raise InputError(f"{self.path}: the map is damaged or cut short, or a disk is full ({error})") from None
            tiles.mkdir(parents=True)
            last_words = _run_builder(copy, tiles, update) if cut.ways else None
            if last_words is not None or (cut.whole and not _sizes(tiles)):
                cause = f" The engine said: {last_words:.200}" if last_words else ""
                raise InputError(f"{self.path}: no streets could be read from the map. It may be cut short.{cause}")
            region = region._replace(reach=region.reach + np.inf) if cut.whole else region
            contents = {"origin": region.origin.tolist(), "reach": region.reach.tolist(), "exits": cut.exits}
            cut.tracing.save(tiles.parent)
            contents |= {"sizes": _sizes(tiles), "lines": tiles.with_name(LINES_FILE).stat().st_size}
            tiles.with_name(_CONTENTS).write_text(json.dumps(contents))
            folder = tiles.parent.rename(self._folder / f"part-{time.time_ns()}")
        return MapPart(folder, region, np.reshape(cut.exits, (-1, 2)))


def _part_in(folder: Path) -> MapPart | None:
    """None unless it is whole. A program that cleans caches may have taken some of the files."""
    try:
        contents = json.loads((folder / _CONTENTS).read_text())
        origin, reach, exits = (np.array(contents[key], dtype=np.float64) for key in ("origin", "reach", "exits"))
        whole = (
            contents["sizes"] == _sizes(folder / "tiles") and contents["lines"] == (folder / LINES_FILE).stat().st_size
        )
        return MapPart(folder, MapRegion(origin, reach), exits.reshape(-1, 2)) if whole else None
    except (OSError, ValueError, TypeError, KeyError):
        return None


def _engine_version() -> str:
    try:
        metadata.version("osmium")
        return metadata.version("pyvalhalla")
    except metadata.PackageNotFoundError:
        python = "" if sys.version_info >= (3, 12) else " under Python 3.12 or later (this is 3.11)"
        raise InputError(f"--map needs the street engine: pip install 'vrpwh-meta[streets]'{python}") from None


def _digest(path: StrPath) -> str:
    try:
        with Path(path).open("rb") as file:
            if b"OSMHeader" not in file.read(32):
                raise InputError(f"{path}: this is not a map. --map takes an OpenStreetMap extract as .osm.pbf")
            file.seek(0)
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path}: cannot read: {error.strerror or error}") from error


def _sizes(tiles: Path) -> dict[str, int]:
    return {tile.relative_to(tiles).as_posix(): tile.stat().st_size for tile in tiles.rglob("*.gph")}


def _run_builder(source: Path, tiles: Path, update: Update) -> str | None:
    """Gives the builder's last line if it fails."""
    import valhalla

    settings = source.with_name("valhalla.json")
    settings.write_text(json.dumps(configuration(tiles) | {"logging": {"type": "std_out", "color": False}}))
    command = [valhalla.PYVALHALLA_DIR / "bin" / "valhalla_build_tiles", "-c", settings, source]
    # On Windows the program finds its libraries by PATH.
    search_path = os.pathsep.join(
        (str(valhalla.PYVALHALLA_DIR.with_name("pyvalhalla.libs")), os.environ.get("PATH", ""))
    )
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=os.environ | {"PATH": search_path}, errors="replace", **pipes) as builder:  # type: ignore[call-overload]
        said = ""
        try:
            for line in builder.stdout:
                said = line.rpartition("] ")[2].strip() or said
                if "[INFO]" in line:
                    update(0, None, said[:50])
        except BaseException:
            builder.kill()
            raise
    return said if builder.returncode else None
