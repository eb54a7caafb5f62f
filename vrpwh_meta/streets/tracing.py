"""The lines and names of a map's streets, which are kept beside its tiles for drawing."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np

from vrpwh_meta.problem.streets import FOOTWAY, MAIN_ROAD, STREET, YARD, StreetLines
from vrpwh_meta.streets.marking import FOR_WALKERS, is_hidden
from vrpwh_meta.support.arrays import Floats

LINES_FILE = "lines.zip"  # Files that end in .npz hold times, which can be computed again without a new build.

_RANKS = {
    **dict.fromkeys(("motorway", "trunk", "primary", "secondary", "tertiary"), MAIN_ROAD),
    **dict.fromkeys(("residential", "unclassified", "living_street", "road"), STREET),
    **dict.fromkeys(("service", "track", "pedestrian"), YARD),
    **dict.fromkeys(("footway", "path", "steps", "cycleway"), FOOTWAY),
}


class Tracing:
    """Gathers the ways that are worth drawing."""

    def __init__(self) -> None:
        self._points: list[Floats] = []
        self._ranks: list[int] = []
        self._names: list[str] = []

    def add(self, points: Floats, tags: Mapping[str, str]) -> None:
        """Pavements, crossings and ways indoors would only blur a picture."""
        kind = tags.get("highway", "").removesuffix("_link")
        blurs = is_hidden(tags) and (kind in FOR_WALKERS or kind == "service")
        if kind in _RANKS and not blurs and tags.get("footway") not in ("sidewalk", "crossing"):
            self._points.append(points)
            self._ranks.append(_RANKS[kind])
            self._names.append(tags.get("name") or tags.get("ref", ""))

    def save(self, folder: Path) -> None:
        """Into the folder of a part of the map."""
        names, named = np.unique(np.array(self._names, dtype=str), return_inverse=True)
        lines = StreetLines(
            points=np.vstack([np.empty((0, 2)), *self._points]),
            line=np.repeat(np.arange(len(self._points)), [len(points) for points in self._points]),
            rank=np.array(self._ranks, dtype=np.int64),
            name=named,
            names=names,
        )
        with (folder / LINES_FILE).open("wb") as file:
            np.savez_compressed(file, **lines._asdict())


@lru_cache(maxsize=2)
def lines_in(folder: Path) -> StreetLines:
    """Those that were saved."""
    with np.load(folder / LINES_FILE) as stored:
        return StreetLines(**stored)
