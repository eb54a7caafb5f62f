"""A map's routing tiles, built once. They are there whole, or not at all."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

from filelock import FileLock

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.streets import Side
from vrpwh_meta.streets.cache import RECIPE, cache_root
from vrpwh_meta.streets.engine import configuration
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.progress import Update, progress_bar

_SIZES = "sizes.json"


def prepared(path: StrPath, side: Side = "right") -> Path:
    """The map's folder in the cache, with its tiles in it."""
    key = hashlib.sha256(f"{_engine_version()} {RECIPE} {side} {_digest(path)}".encode()).hexdigest()[:24]
    folder = cache_root() / key
    if not _is_whole(folder / "tiles"):
        try:
            folder.mkdir(exist_ok=True)
            with progress_bar(f"Preparing {Path(path).name}") as update:
                update(0, None, "waiting for another run that prepares it")
                with FileLock(folder / "lock"):
                    if not _is_whole(folder / "tiles"):
                        _build(path, side, folder, update)
        except OSError as error:
            raise InputError(f"{path}: cannot prepare the map in {folder}: {error.strerror}") from error
    return folder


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


def _is_whole(tiles: Path) -> bool:
    """A program that cleans caches may have taken some of the files."""
    try:
        return json.loads((tiles / _SIZES).read_text()) == _sizes(tiles)
    except (OSError, ValueError):
        return False


def _build(path: StrPath, side: Side, folder: Path, update: Update) -> None:
    from vrpwh_meta.streets.marking import write_marked

    for stale in *folder.glob("draft-*"), folder / "tiles":
        shutil.rmtree(stale, ignore_errors=True)
    # A name of its own, because the builder of a killed run may still be writing to the last one.
    with tempfile.TemporaryDirectory(prefix="draft-", dir=folder, ignore_cleanup_errors=True) as draft:
        copy, tiles = Path(draft, "map.osm.pbf"), Path(draft, "tiles")
        update(0, None, "reading the map")
        try:
            write_marked(Path(path).absolute(), copy, side)
        except (RuntimeError, UnicodeError) as error:
            raise InputError(f"{path}: the map is damaged or cut short, or the cache is full ({error})") from None
        tiles.mkdir()
        last_words = _run_builder(copy, tiles, update)
        if last_words is not None or not (sizes := _sizes(tiles)):
            cause = f" The engine said: {last_words:.200}" if last_words else ""
            raise InputError(f"{path}: no streets could be read from the map. It may be cut short.{cause}")
        (tiles / _SIZES).write_text(json.dumps(sizes))
        tiles.rename(folder / "tiles")


def _run_builder(source: Path, tiles: Path, update: Update) -> str | None:
    """Gives the builder's last line if it fails."""
    import valhalla

    settings = tiles.with_name("valhalla.json")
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
