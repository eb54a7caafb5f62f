"""What has been computed from a map, kept in the user's cache folder."""

import atexit
import hashlib
import io
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import platformdirs

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import write_atomically

RECIPE = 10  # Raise it with any change to what is computed from a map, so that no older result is used.


def cache_root() -> Path:
    """The folder for all maps."""
    root = Path(os.environ.get("VRPWH_CACHE_DIR") or platformdirs.user_cache_dir("vrpwh-meta"), "streets").absolute()
    try:
        root.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=root).close()
    except OSError as error:
        warn(
            f"{root}: cannot write: {error.strerror}. The map is prepared anew each run, unless you set VRPWH_CACHE_DIR"
        )
        return _for_this_run()
    return root


@cache
def _for_this_run() -> Path:
    folder = tempfile.mkdtemp(prefix="vrpwh-streets-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def cached(folder: Path, kind: str, points: Floats, compute: Callable[[], Floats]) -> Floats:
    """An array that depends only on the map, its kind and the points. A damaged file is computed again."""
    path = folder / f"{kind}-{hashlib.sha256(points.tobytes()).hexdigest()[:24]}.npz"
    # A damaged archive can fail in zipfile or in numpy, and its checksum catches a changed number.
    with suppress(Exception), path.open("rb") as file, np.load(file) as stored:
        return stored["array"]
    np.savez(content := io.BytesIO(), array=(array := compute()))
    with suppress(InputError):  # A full disk costs only time.
        write_atomically(path, content.getvalue())
    return array
