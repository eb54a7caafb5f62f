"""What every chart shares: colors, axes, and output that needs no screen and no global pyplot state."""

import io
import re
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vrpwh_meta.support.text import printable

# Okabe and Ito's palette, which people with color blindness can tell apart.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5c00", "#000000")
PLAIN = "{x:g}"  # Tick labels without powers of ten.
GREY = "#9aa0a6"
DARK_GREY = "#5f6368"
LATE = "#b00020"
MOST_VECTORS = 2000  # With more stops than this, marks are drawn as an image, which keeps a page quick.


def color_of(helper: int) -> str:
    """The driver's color, or a helper's."""
    return PALETTE[0 if helper == 0 else 1 + (helper - 1) % (len(PALETTE) - 1)]


def shortened(text: str, longest: int) -> str:
    """A user's text on one line of at most this many characters."""
    return printable(text if len(text) <= longest else text[: longest - 1] + "…")


def literal(text: str, longest: int = 40) -> str:
    """A user's text as a label, which matplotlib will not read as mathematics or hide from a legend."""
    short = shortened(text, longest).replace("$", r"\$")
    return f" {short}" if short.startswith("_") else short


def new_axes(width: float, height: float) -> Axes:
    """Axes on a figure of their own, sized in inches."""
    return tidy(Figure(figsize=(width, height), layout="constrained").add_subplot())


def framed_axes(width: float, height: float, left: float, right: float, bottom: float, top: float) -> Axes:
    """Axes within margins, all in inches. A chart that need not be laid out is drawn in a third of the time."""
    frame = left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height
    return tidy(Figure(figsize=(width, height)).add_axes(frame))


def axes_or_new(ax: Axes | None, width: float, height: float) -> Axes:
    """The caller's axes, or else new ones that pyplot can show."""
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=(width, height), layout="constrained")[1]
    return tidy(ax)


def tidy(ax: Axes) -> Axes:
    """Lighter frames and smaller type."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.tick_params(labelsize=9)
    return ax


def legend_above(ax: Axes, handles: Sequence[Any]) -> None:
    """A legend in rows over the chart, where it hides nothing."""
    ax.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=6, frameon=False, fontsize=9)


def image(figure: Any, form: str) -> bytes:
    """A figure as "png" or "svg"."""
    buffer = io.BytesIO()
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type")) if form == "svg" else {"Software": None}
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "vrpwh"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(buffer, format=form, dpi=150, metadata=blank)
    return buffer.getvalue()


def inline_svg(ax: Axes) -> str:
    """A chart as an element for a page, which scales to the page's width."""
    svg = image(ax.figure, "svg").decode()
    return re.sub(r' (width|height)="[\d.]+pt"', "", svg[svg.index("<svg") :], count=2)
