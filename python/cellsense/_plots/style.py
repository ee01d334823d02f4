"""What all pictures share."""

from __future__ import annotations

import sys
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter

from .._files.paths import replacing, require_writable

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY)
GREY = "0.45"
SUFFIXES = (".png", ".pdf", ".svg")


def house_style() -> AbstractContextManager[None]:
    settings: dict[Any, Any] = {
        "axes.prop_cycle": mpl.rcsetup.cycler(color=COLOURS),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "font.size": 9.5,
        "legend.frameon": False,
        "legend.fontsize": 8.5,
    }
    return mpl.rc_context(settings)


def new_figure(width: float = 5.2, height: float = 3.7, *, managed: bool = False) -> Figure:
    """A `managed` figure belongs to pyplot where that is in use, so that it shows."""
    in_notebook = "ipykernel" in sys.modules
    if not managed or not (in_notebook or "matplotlib.pyplot" in sys.modules):
        return Figure(figsize=(width, height), layout="constrained")
    import matplotlib.pyplot as plt

    return plt.figure(figsize=(width, height), layout="constrained")


def plain_ticks(ax: Axes) -> None:
    """A short log axis gets 0.5, 1, 2, where powers of ten would run into each other."""
    for axis, (low, high) in ((ax.xaxis, ax.get_xlim()), (ax.yaxis, ax.get_ylim())):
        if axis.get_scale() == "log" and high < 300 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if high > 5 * low else AutoLocator())
            axis.set_major_formatter("{x:g}")
            axis.set_minor_formatter(NullFormatter())


def fit_rows(ax: Axes) -> None:
    """Enlarge the figure for many or long names down its side."""
    if ax.yaxis_inverted():
        names, figure = [label.get_text() for label in ax.get_yticklabels()], figure_of(ax)
        needed = 4 + 0.08 * max(map(len, names), default=0), 1.5 + 0.19 * len(names)
        figure.set_size_inches(tuple(figure.get_size_inches().clip(min=needed)))


def figure_of(ax: Axes) -> Figure:
    figure = ax.get_figure(root=True)
    assert figure is not None
    return figure


def save_figure(figure: Figure, path: Path) -> None:
    require_writable(path, SUFFIXES)
    with replacing(path) as temporary:
        figure.savefig(temporary, format=path.suffix[1:].lower(), dpi=200)
