"""Pictures of what the theory says, alone and against a simulation."""

from __future__ import annotations

import textwrap
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._support.arguments import Floats
from .._support.bits import prediction_bound
from .._support.summary import number, percent, seconds, share
from .style import BLUE, COLOURS, GREY, RED


def error_budget(ax: Axes, terms: Mapping[str, float], snr: float, bits: float) -> None:
    values = np.array(list(terms.values()))
    finite = np.isfinite(values)
    # An infinite term gets a bar that dwarfs the others.
    lengths = np.where(finite, values, 4 * values[finite].max())
    bars = ax.barh(list(terms), lengths, color=COLOURS[:3])
    ax.bar_label(bars, [share(value, snr) for value in values], padding=4)
    ax.set(xlim=(0, 1.4 * lengths.max()), xlabel="contribution to 1 / SNR")
    ax.invert_yaxis()
    ax.set_title(f"Error budget: SNR {number(snr)}, {number(bits, 'bits')}")


def error_shares(ax: Axes, shares: Mapping[str, float], marked: Collection[str]) -> None:
    colours = [RED if label in marked else BLUE for label in shares]
    bars = ax.barh(range(len(shares)), 100 * np.array(list(shares.values())), color=colours)
    ax.bar_label(bars, [percent(value) for value in shares.values()], padding=4)
    ax.set(xlim=(0, 120 * max(shares.values(), default=1)), xlabel="share of the error (%)")
    _label_rows(ax, shares)


def sensitivities(ax: Axes, values: Mapping[str, float], molecules: Collection[str]) -> None:
    for kind, colour, wanted in (("molecules", RED, True), ("parameters", BLUE, False)):
        rows = {row: values[x] for row, x in enumerate(values) if (x in molecules) == wanted}
        if rows:
            bars = ax.barh(list(rows), list(rows.values()), color=colour, label=kind)
            ax.bar_label(bars, fmt="%+.2f", padding=3, fontsize=8)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.18)
    ax.set(xlabel="d ln SNR / d ln value")
    _label_rows(ax, values)
    if values:
        ax.legend(loc="lower right")


def counts(ax: Axes, species: Mapping[str, tuple[float, float]]) -> None:
    """Each has a mean and a standard deviation."""
    means, spreads = np.reshape(list(species.values()), (-1, 2)).T
    ax.errorbar(means, range(len(species)), xerr=spreads, fmt="o", markersize=4, color=BLUE)
    ax.set_xscale("symlog", linthresh=1)
    ax.set(xlim=(0, 2 * np.max(means + spreads, initial=1)), xlabel="molecules, mean $\\pm$ s.d.")
    _label_rows(ax, species)


def caption(ax: Axes, heading: str, remarks: Sequence[str]) -> None:
    lines = [textwrap.fill(text, 50) for text in (heading, *remarks)]
    ax.set_title("\n".join(lines), parse_math=False)


def _label_rows(ax: Axes, labels: Collection[str]) -> None:
    short = [label if len(label) <= 40 else f"{label[:37]}..." for label in labels]
    ax.set_yticks(range(len(labels)), short, parse_math=False)
    ax.invert_yaxis()


def response(ax: Axes, analysis: Any, signal: Any, bins: Mapping[str, Floats]) -> None:
    ends = signal.mean * (1 + signal.cv * np.array([-3, 3])) if signal else bins["L"][[0, -1]]
    L = np.linspace(bins["L"].min(initial=max(ends[0], 0)), bins["L"].max(initial=ends[1]), 200)
    line, spread = analysis.dynamic_response(L), analysis.readout_spread
    ax.fill_between(L, line - spread, line + spread, color=BLUE, alpha=0.15, linewidth=0)
    ax.plot(L, line, color=BLUE, label="dynamic relation $\\pm$ s.d. (theory)")
    # An input that is a species cannot be held.
    if signal:
        static = analysis.static_response(np.maximum(L, 0))
        ax.plot(L, static, "--", color=GREY, label="static relation")
    style: dict[str, Any] = {"fmt": "o", "markersize": 3, "color": RED, "elinewidth": 0.9}
    ax.errorbar(
        bins["L"], bins["mean"], bins["spread"], label="simulated mean $\\pm$ s.d.", **style
    )
    # Error bars may fill the whole picture, so the legend gets room of its own.
    low, high = ax.get_ylim()
    ax.set_ylim(low, high + 0.25 * (high - low))
    ax.legend(loc="upper left")


def prediction(ax: Axes, curves: Mapping[str, Floats], explained: float, horizon: float) -> None:
    """A curve has a row of past and future bits for each model."""
    reached = np.concatenate([points[:, 0] for points in curves.values()])
    past = np.linspace(0, 1.1 * reached[np.isfinite(reached)].max(initial=0) or 1, 200)
    bound = prediction_bound(past, explained)
    top = 1.15 * bound[-1] or 1
    ax.fill_between(past, bound, top, color=GREY, alpha=0.12, linewidth=0)
    handles = ax.plot(past, bound, color=GREY)
    labels = ["bound"]
    for label, points in curves.items():
        drawn = ax.plot(*points.T, "o-", markersize=3.5)
        if label:
            handles, labels = handles + drawn, [*labels, label.replace("$", r"\$")]
    ax.set(xlim=(0, past[-1]), ylim=(0, top), xlabel="bits on the input's past")
    ax.set(ylabel=f"bits on the input {seconds(horizon)} ahead")
    ax.legend(handles, labels, loc="upper left")
