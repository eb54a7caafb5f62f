"""Where compiled kernels are kept, and how processes take turns to fill that.

numba checks only a function's own file, so a cached caller would outlive an edit to its callee. The cache
folder is therefore named by a hash of this package, and of every file that has an `@kernel` or is called `kernels.py`.
Types and constants that kernels use must live in such files.
"""

import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache

PACKAGE = __name__.partition(".")[0]
LONGEST_TURN = 30  # Seconds. Another process may have been suspended in its turn.

_DECLARES = re.compile(rb"@(\w+\.)?kernel\(")


class KernelCache(FunctionCache):
    """A damaged file or a full disk costs a compilation, and no more.

    A miss takes a lock, so that one process compiles a kernel while the others wait and then load it. The caller
    ends that `turn`.
    """

    def __init__(self, function: Callable[..., Any], folder: Path, on_miss: Callable[[], None]) -> None:
        with caching_in(folder):
            super().__init__(function)
        self.turn, self._on_miss = ExitStack(), on_miss

    def is_empty(self) -> bool:
        """Whether the function has never been compiled."""
        return not Path(self._cache_file._index_path).exists()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if (found := self._load(sig, target_context)) is not None:
            return found
        self._on_miss()
        take_lock(self.turn, f"{self._cache_file._index_path}.lock", LONGEST_TURN)
        return self._load(sig, target_context)

    def _load(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # Unpickling can raise anything.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            try:
                super().save_overload(sig, data)
            except OSError:
                raise
            except Exception:  # Saving reads the index first.
                self.flush()
                super().save_overload(sig, data)


@contextmanager
def caching_in(folder: Path | None) -> Iterator[None]:
    """A context in which a function that is declared with a cache gets it in this folder, or else where numba likes."""
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(folder or usual)
    try:
        yield
    finally:
        config.CACHE_DIR = usual


def take_lock(holder: ExitStack, path: str | Path, seconds: float) -> bool:
    """Hold a lock among processes until a stack closes. False if it was not to be had in time, or not at all."""
    from filelock import FileLock  # Which is slow to import.

    try:
        holder.enter_context(FileLock(path, timeout=seconds))
    except (OSError, RuntimeError):
        return False
    return True


@cache
def cache_folder(package: str) -> Path | None:
    """Where a package's kernels are cached, or None if nowhere can be written."""
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("vrpwh-meta")
    checked = "-checked" if numba.config.BOUNDSCHECK else ""  # type: ignore[attr-defined]
    folder = Path(root, f"{_digest(PACKAGE)}-{_digest(package)}{checked}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@cache
def _digest(package: str) -> str:
    digest = hashlib.sha256()
    for file in sorted(Path(sys.modules[package].__path__[0]).rglob("*.py")):
        if _DECLARES.search(source := file.read_bytes()) or file.stem == "kernels" or file.parent.name == "jit":
            digest.update(source)
    return digest.hexdigest()[:12]
