"""The names of stops on a picture."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vrpwh_meta.support.arrays import Floats

LABEL_POINTS = 7
LABEL_LENGTH = 18  # Characters.
LABEL_COLOR = "#333333"
LETTER = 0.62  # Its width, as a share of the type's size.


class Label(NamedTuple):
    """A stop's name. It starts at `shift` from the stop if that is to the right, and else it ends there."""

    stop: int
    text: str
    shift: tuple[float, float]


def place_labels(
    names: dict[int, str], spots: Floats, ringed: np.ndarray, left: float, right: float
) -> Iterator[Label]:
    """Name as many of these stops, in this order, as can be named without covering a label or another stop.

    The `spots` of all stops and the picture's edges are in points, with y upwards.
    """
    boxes = np.hstack((spots - 2, spots + 2))
    for stop, name in names.items():
        width = LETTER * LABEL_POINTS * len(name)
        gap = 8 if ringed[stop] else 4
        for dx, dy in (gap, 2), (gap, -2 - LABEL_POINTS), (-gap - width, 2), (-gap - width, -2 - LABEL_POINTS):
            box = np.tile(spots[stop], 2) + np.array([dx, dy, dx + width, dy + LABEL_POINTS + 1])
            if (
                left < box[0]
                and box[2] < right
                and not np.any(np.all((boxes[:, :2] < box[2:]) & (boxes[:, 2:] > box[:2]), axis=1))
            ):
                boxes = np.vstack((boxes, box))
                yield Label(stop, name, (gap if dx > 0 else -gap, dy))
                break


def spots_under(label: Label, spots: Floats) -> Floats:
    """Points along a label, which other text must keep clear of."""
    x, y = spots[label.stop] + label.shift
    along = np.linspace(0, np.sign(label.shift[0]) * LETTER * LABEL_POINTS * len(label.text), 1 + len(label.text))
    return np.column_stack((x + along, np.full(len(along), y + LABEL_POINTS / 2)))
