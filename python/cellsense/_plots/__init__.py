"""Painters of plain data. They know no result class, and import Matplotlib on first use."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from .._support.homes import former_home

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

__getattr__ = former_home("plot")


def draw(paint: Callable[[Axes], None], ax: Axes | None) -> Figure:
    from .style import figure_of, fit_rows, house_style, new_figure

    with house_style():
        axes = ax or new_figure(managed=True).subplots()
        paint(axes)
        if ax is None:
            fit_rows(axes)
        return figure_of(axes)
