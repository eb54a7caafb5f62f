"""Instances and helpers that many tests share."""

import ast
import csv
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from vrpwh_meta import Instance

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_reference = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference data is not beside the project")

HEURISTICS = ("baseline", "lookahead", "knapsack", "neighbor-expansion", "randomized-expansion")
SEARCHES = ("annealing", "alns", "genetic")
METHODS = (*HEURISTICS, "local-search", *SEARCHES, "late-acceptance", "iterated-search", "exact", "auto")
RULES = ("round-trip", "drop-off")


def line_of_five():
    """The paper's section 4.4.3. Baseline 41, round-trip optimum 34, drop-off optimum 27."""
    return Instance.line([1, 4, 5, 7, 9], [10, 7, 12, 1, 1], length=10, ids=list("abcde"))


def awkward(seed, stops, closed=None):
    """A random route with zero legs, zero services, ineligible stops and legs that are quicker on foot."""
    rng = np.random.default_rng([seed, stops])
    drive = rng.exponential(rng.choice([0.1, 0.4, 1.0]), stops + 1) * (rng.random(stops + 1) > 0.15)
    service = rng.lognormal(1, 0.8, stops) * (rng.random(stops) > 0.08)
    return Instance(
        service=service.round(1) if seed % 3 else service,
        drive=drive,
        walk=drive * rng.uniform(0.3, 3, stops + 1),
        eligible=rng.random(stops) < 0.8,
        closed=bool(rng.integers(2)) if closed is None else closed,
    )


def tangled(seed, stops, missing=0.0, windows=0):
    """A random instance with asymmetric matrices that break the triangle inequality, and with loads.

    A share of the ways may be missing, and each stop may have up to so many windows.
    """
    rng = np.random.default_rng([seed, stops])
    size = stops + 1 + (seed % 4 == 3)
    places = rng.uniform(0, 10, (size, 2))
    apart = np.linalg.norm(places[:, None] - places, axis=2)
    drive, walk = ((apart * rng.lognormal(pace, 0.5, apart.shape)).round(1) for pace in (0, 0.4))
    gaps = rng.random((2, size, size)) < missing
    ring = np.arange(stops + 1)
    gaps[0, ring, (ring + 1) % size] = False
    edges = np.sort(rng.uniform(0, 12 * stops, (stops, 2 * windows)).round(), axis=1).reshape(stops, windows, 2)
    return Instance(
        service=(rng.lognormal(1.5, 0.8, stops) * (rng.random(stops) > 0.1)).round(1),
        drive=np.where(gaps[0], np.inf, drive),
        walk=np.where(gaps[1], np.inf, walk),
        eligible=rng.random(stops) < 0.85,
        windows=[own[: rng.integers(windows + 1)] for own in edges],
        load=rng.integers(1, 5, stops),
    )


@cache
def tree_of(path):
    return ast.parse(path.read_text("utf-8"))


def reference_rows(name):
    path = SHARED / "reference" / name
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


def start_vrpwh(*args, **options):
    """The command line as a process in a group of its own, as under a terminal."""
    command = [sys.executable, "-m", "vrpwh_meta", *map(str, args)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, text=True, start_new_session=True, **pipes | options)


def wait_until(condition, seconds=120):
    """Wait for an event. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return value
