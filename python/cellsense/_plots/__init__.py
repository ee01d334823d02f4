"""Pictures of results. Matplotlib is imported on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def plot(result: Any, *, ax: Axes | None = None) -> Figure:
    """Draw the result of `analyze`, `validate`, `simulate`, `sweep` or `cost_front`.

    A simulation takes three axes, so it always makes a figure of its own.
    """
    from .results import draw

    return draw(result, ax)
