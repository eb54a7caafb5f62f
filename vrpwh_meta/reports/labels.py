"""The names of stops on a picture."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from vrpwh_meta.reports.drawing import literal
from vrpwh_meta.support.arrays import Floats

LABEL_POINTS = 7


def label_stops(ax: Axes, names: dict[int, str], places: Floats, ringed: np.ndarray) -> None:
    """Name as many of these stops, in this order, as can be named without covering a label or another stop."""
    ax.apply_aspect()
    spots = ax.transData.transform(places) * 72 / ax.figure.dpi
    left, right = ax.get_window_extent().intervalx * 72 / ax.figure.dpi
    boxes = np.hstack((spots - 2, spots + 2))
    for stop, name in names.items():
        label = literal(name, 18)
        width = 0.62 * LABEL_POINTS * len(label)
        gap = 8 if ringed[stop] else 4
        for dx, dy in (gap, 2), (gap, -2 - LABEL_POINTS), (-gap - width, 2), (-gap - width, -2 - LABEL_POINTS):
            box = np.tile(spots[stop], 2) + np.array([dx, dy, dx + width, dy + LABEL_POINTS + 1])
            if (
                left < box[0]
                and box[2] < right
                and not np.any(np.all((boxes[:, :2] < box[2:]) & (boxes[:, 2:] > box[:2]), axis=1))
            ):
                boxes = np.vstack((boxes, box))
                shift, side = ((dx, dy), "left") if dx > 0 else ((-gap, dy), "right")
                style: dict[str, Any] = {"fontsize": LABEL_POINTS, "color": "#333333", "ha": side, "in_layout": False}
                ax.annotate(label, places[stop], xytext=shift, textcoords="offset points", **style)
                break
