"""The picture of any result, and that of how well models predict."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._files.results import kind_of
from ._models import model_of, realised
from ._plots import datasets, draw, theory, traces
from ._plots.style import house_style
from ._support.arguments import as_number, show
from ._support.summary import seconds


def plot(result: Any, *, ax: Axes | None = None) -> Figure:
    """Draw the result of a verb, such as `analyze`, `information`, `simulate` or `sweep`.

    A simulation takes several axes, so it always makes a figure of its own.
    """
    if hasattr(type(result), "_draw"):
        return draw(result._draw, ax)
    if kind_of(result) == "sweep":
        return draw(lambda axes: datasets.sweep(result, axes), ax)
    if kind_of(result) != "simulation":
        raise ValueError(
            "plot takes the result of analyze, validate, information, simulate, sweep, cost_front, "
            f"estimate_information, capacity or a network's diagnose, got {show(result)}"
        )
    if ax is not None:
        raise ValueError("a simulation takes several axes, so it cannot be drawn on one ax")
    with house_style():
        return traces.traces(result)


def plot_prediction(models: Any, *, horizon: float, ax: Axes | None = None) -> Figure:
    """Draw the bits on the input `horizon` seconds ahead against those on its past, with the bound.

    `models` is a model, a list of them, or a mapping from labels to either. A list is one curve.
    Their inputs must be equally predictable, since the bound depends on that.

    >>> from cellsense import presets
    >>> systems = [presets.ecoli().replace(R_T=n, X_T=n) for n in (1e2, 1e3, 1e4, 1e5)]
    >>> figure = plot_prediction(systems, horizon=0.1)
    """
    horizon = as_number("horizon", horizon)
    curves, shares = {}, []
    for label, group in (models if isinstance(models, Mapping) else {"": models}).items():
        listed = group if isinstance(group, Iterable) and not isinstance(group, str) else [group]
        theories = [model_of(realised(each)).analyze() for each in listed]
        shares += [each._predictable_share(horizon) for each in theories]
        points = [(each.past_bits, each.future_bits(horizon)) for each in theories]
        curves[str(label)] = np.reshape(points, (-1, 2))
    if not shares:
        raise ValueError("there is no model to plot")
    if max(shares) - min(shares) > 1e-6 * max(shares):
        raise ValueError(
            f"the models share no bound: their inputs' pasts explain from {min(shares):.6g} to "
            f"{max(shares):.6g} of the variance {seconds(horizon)} ahead"
        )
    return draw(lambda axes: theory.prediction(axes, curves, shares[0], horizon), ax)
