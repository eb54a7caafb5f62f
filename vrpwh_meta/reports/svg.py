"""Small maps as SVG's path data. A page has many, and matplotlib is slow to draw a small chart."""

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.markers import MarkerStyle

from vrpwh_meta.reports.scene import half_view
from vrpwh_meta.support.arrays import Floats

ARROWHEAD = np.array([3, -2.8 + 2.2j, -2, -2.8 - 2.2j])  # Its corners as complex numbers, which a product turns.


class View(NamedTuple):
    """A part of the plane, with this `middle` and `extent`, on a picture whose `shape` is in points."""

    middle: Floats
    extent: Floats
    shape: Floats

    @classmethod
    def around(cls, places: Floats, shape: Floats, least: float = 0.0) -> "View":
        """The view of some places, and of at least so much ground."""
        low = places.min(axis=0)
        high = places.max(axis=0)
        return cls((low + high) / 2, 2 * half_view(np.maximum(high - low, least), shape), shape)

    def to_points(self, places: Floats) -> Floats:
        """From the picture's lower left corner, with y upwards."""
        return self.shape * (0.5 + (places - self.middle) / self.extent)

    def holds(self, spots: Floats, margin: float = 0.0) -> np.ndarray:
        """Whether each of some points is in view, with a margin above and below."""
        return np.all(abs(spots - self.shape / 2) <= self.shape / 2 - (0, margin), axis=1)

    def scale(self, geographic: bool) -> dict[str, Any]:
        """A bar of a round length. On the globe the plane counts kilometres."""
        width = self.extent[0]
        power = 10 ** math.floor(math.log10(width / 4))
        length = max(step * power for step in (1, 2, 5) if step * power <= width / 4 or step == 1)
        label = f"{length:g}" if not geographic else f"{length:g} km" if length >= 1 else f"{1000 * length:g} m"
        return {"points": self.shape[0] * length / width, "label": label + ", north is up" * geographic}


def line(points: Floats) -> str:
    """A line, with y running downwards as in SVG."""
    return "M" + " ".join(f"{x:.1f},{-y:.1f}" for x, y in points.tolist())


def marks(centres: Floats, marker: str, diameter: float) -> str:
    """One of matplotlib's markers at each centre."""
    if marker == "o":
        half = f"a{diameter / 2:.2f},{diameter / 2:.2f} 0 0 0"
        circle = f"m{-diameter / 2:.2f},0{half} {diameter:.2f},0{half} {-diameter:.2f},0z"
        return "".join(line(centre[None]) + circle for centre in centres)
    style = MarkerStyle(marker)
    corners = diameter * style.get_transform().transform(style.get_path().vertices)[:-1]
    return "".join(f"{line(centre + corners)}z" for centre in centres)


def arrowheads(centres: Floats, directions: Floats, size: float = 1.0) -> str:
    """One at each centre."""
    turned = np.outer(directions @ (1, 1j), size * ARROWHEAD)
    return "".join(f"{line(corners)}z" for corners in centres[:, None] + np.dstack((turned.real, turned.imag)))
