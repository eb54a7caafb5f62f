"""The software and hardware behind a measurement."""

import hashlib
import os
import platform
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import vrpwh_meta

LIBRARIES = ("numpy", "numba", "scipy", "highspy", "deap", "joblib", "optuna")


def describe_release() -> str:
    """The version, with a hash of the searches and their defaults, which can change while the version stays."""
    package, digest = Path(vrpwh_meta.__file__).parent, hashlib.sha256()
    for folder in "methods", "rules", "search", "fleet/search":
        for path in sorted((package / folder).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_text("utf-8").encode())
    return f"vrpwh-meta {vrpwh_meta.__version__} (searches {digest.hexdigest()[:8]})"


def describe_machine() -> dict[str, str]:
    """This process's machine, by label."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "Processor": f"{processor}, {os.cpu_count()} cores",
        "System": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
        "Versions": ", ".join([describe_release(), *(f"{n} {version(n)}" for n in LIBRARIES)]),
    }
