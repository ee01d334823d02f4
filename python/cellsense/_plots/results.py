"""A picture for each kind of result."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._analysis import ERROR_TERMS, Analysis
from .._arguments import show
from .._design import PricedDesign
from .._files.results import kind_of
from .._summary import number, percent, with_error
from .._validate import Validation
from .style import BLUE, COLOURS, GREEN, GREY, ORANGE, RED, figure_of, house_style, new_figure

_MOST_TRACES = 3
_MOST_TRACE_POINTS = 20_000


def draw(result: Any, ax: Axes | None) -> Figure:
    with house_style():
        if kind_of(result) == "simulation":
            if ax is not None:
                raise ValueError("a simulation takes three axes, so it cannot be drawn on one ax")
            return _traces(result)
        painter = _painter(result)
        ax = ax or new_figure(managed=True).subplots()
        painter(result, ax)
        return figure_of(ax)


def _painter(result: Any) -> Callable[[Any, Axes], None]:
    if isinstance(result, Analysis):
        return _error_budget
    if isinstance(result, Validation):
        return _response
    if isinstance(result, PricedDesign) and np.ndim(result.snr) == 1:
        return _front
    if kind_of(result) == "sweep":
        return _agreement
    raise ValueError(
        f"plot takes the result of analyze, validate, simulate, sweep or cost_front, "
        f"got {show(result)}"
    )


def _error_budget(analysis: Analysis, ax: Axes) -> None:
    values = np.array([getattr(analysis, term) for term in ERROR_TERMS])
    finite = np.isfinite(values)
    # An infinite term gets a bar that dwarfs the others.
    lengths = np.where(finite, values, 4 * values[finite].max())
    bars = ax.barh([term.replace("_", " ") for term in ERROR_TERMS], lengths, color=COLOURS[:3])
    ax.bar_label(bars, [analysis._share(term) for term in ERROR_TERMS], padding=4)
    ax.set(xlim=(0, 1.4 * lengths.max()), xlabel="contribution to 1 / SNR")
    ax.invert_yaxis()
    ax.set_title(f"Error budget: SNR {number(analysis.snr)}, {number(analysis.bits, 'bits')}")


def _response(validation: Validation, ax: Axes) -> None:
    analysis, signal, bins = validation.analysis, validation.system.signal, validation.response
    ends = signal.mean * (1 + signal.cv * np.array([-3, 3]))
    L = np.linspace(bins["L"].min(initial=max(ends[0], 0)), bins["L"].max(initial=ends[1]), 200)
    line, spread = analysis.dynamic_response(L), analysis.readout_spread
    ax.fill_between(L, line - spread, line + spread, color=BLUE, alpha=0.15, linewidth=0)
    ax.plot(L, line, color=BLUE, label="dynamic relation $\\pm$ s.d. (theory)")
    ax.plot(
        L, analysis.static_response(np.maximum(L, 0)), "--", color=GREY, label="static relation"
    )
    ax.errorbar(
        bins["L"],
        bins["mean"],
        bins["spread"],
        fmt="o",
        markersize=3,
        color=RED,
        elinewidth=0.9,
        label="simulated mean $\\pm$ s.d.",
    )
    ax.set(xlabel="present concentration $L$", ylabel="active readouts $x^*$")
    ax.set_title(
        f"SNR {with_error(validation.snr, validation.stderr).replace('+/-', '±')} simulated, "
        f"{number(validation.theory)} in theory: {validation.verdict}"
    )
    ax.legend()


def _traces(simulation: xr.Dataset) -> Figure:
    if "time" not in simulation.dims:
        raise ValueError("plot needs a simulation that still has its time axis")
    if "replica" not in simulation.dims:
        simulation = simulation.expand_dims("replica")
    figure = new_figure(6.4, 5.2, managed=True)
    axes = figure.subplots(3, sharex=True)
    replicas = simulation.sizes["replica"]
    thinned = simulation.isel(
        time=slice(None, None, simulation.sizes["time"] // _MOST_TRACE_POINTS + 1)
    )
    stimulus = "trace_L" in simulation
    labels = {"L": "ligand $L$", "RL": "bound receptors $RL$", "x_active": "active readouts $x^*$"}
    for ax, (name, label) in zip(axes, labels.items(), strict=True):
        ax.set_ylabel(label)
        if stimulus and name == "L":
            ax.plot(simulation["trace_time"], simulation["trace_L"], color="black", linewidth=1)
            continue
        values = thinned[name].transpose("time", "replica")
        ax.plot(thinned["time"], values[:, :_MOST_TRACES], linewidth=0.8)
        if stimulus and replicas > 1:
            ax.plot(thinned["time"], values.mean("replica"), color="black", linewidth=1)
    axes[-1].set(xlabel="time (s)", xlim=simulation["time"].values[[0, -1]])
    mean = ", and their mean in black" if stimulus and replicas > 1 else ""
    axes[0].set_title(
        f"{simulation.attrs['method']}: {min(replicas, _MOST_TRACES)} of {replicas} replicas{mean}"
    )
    return figure


def _front(designs: PricedDesign, ax: Axes) -> None:
    ax.semilogx(designs.cost, designs.bits)
    ax.set(
        xlabel="cost (receptors)",
        ylabel="information (bits)",
        title="The most information at each cost",
    )


def _positive(snr: Any) -> Any:
    if not np.any(snr > 0):
        raise ValueError("no point of the sweep has an SNR above 0, so there is nothing to plot")
    return snr[snr > 0]


def _agreement(sweep: xr.Dataset, ax: Axes) -> None:
    present = [name for name in ("snr_theory", "snr_exact", "snr_simulated") if name in sweep]
    columns = {name: sweep[name].values.ravel() for name in present}
    if len(present) == 1:
        ax.ecdf(_positive(columns[present[0]]))
        ax.set(xscale="log", xlabel=present[0], ylabel="fraction of points at or below")
        return
    reference = columns.pop(present[0])
    ax.set(xscale="log", yscale="log")
    shown = _positive(reference)
    ends = np.array([shown.min() / 1.3, shown.max() * 1.3])
    ax.plot(ends, ends, color=GREY, linewidth=0.8)
    many = reference.size > 5000
    if "snr_simulated" in columns:
        tolerance = sweep.attrs["tolerance"]
        ax.fill_between(
            ends,
            ends * (1 - tolerance),
            ends * (1 + tolerance),
            color=GREY,
            alpha=0.2,
            linewidth=0,
            label=f"within {percent(tolerance)}",
        )
        verdicts, errors = sweep["verdict"].values.ravel(), sweep["stderr"].values.ravel()
        for verdict, colour in {"agrees": GREEN, "inconclusive": ORANGE, "differs": RED}.items():
            if np.any(chosen := (verdicts == verdict) & (reference > 0)):
                ax.errorbar(
                    reference[chosen],
                    columns["snr_simulated"][chosen],
                    errors[chosen],
                    fmt="o",
                    markersize=4,
                    color=colour,
                    elinewidth=0.7,
                    label=f"simulated: {verdict}",
                    rasterized=many,
                )
    if "snr_exact" in columns:
        ax.plot(
            reference,
            columns["snr_exact"],
            "+",
            color="black",
            markersize=4,
            markeredgewidth=0.6,
            label="exact",
            zorder=3,
            rasterized=many,
        )
    against = "linear-noise theory" if present[0] == "snr_theory" else "exact"
    ax.set(
        xlabel=f"SNR, {against}",
        ylabel="SNR of the full model",
        title=f"{reference.size:,} systems",
    )
    ax.legend(loc="upper left")
