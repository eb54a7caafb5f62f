"""The software and hardware behind a measurement."""

import os
import platform
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import vrpwh_meta

LIBRARIES = ("numpy", "numba", "scipy", "highspy", "deap", "joblib", "optuna")


def describe_machine() -> dict[str, str]:
    """This process's machine, by label."""
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        processor = next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return {
        "Processor": f"{processor}, {os.cpu_count()} cores",
        "System": f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
        "Versions": ", ".join([f"vrpwh-meta {vrpwh_meta.__version__}", *(f"{n} {version(n)}" for n in LIBRARIES)]),
    }
