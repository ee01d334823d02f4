"""The picture of a simulation."""

from __future__ import annotations

import json

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._support.summary import counted
from .style import new_figure

_MOST_PANELS = 5
_MOST_TRACES = 3
_MOST_IN_A_PANEL = 6
_MOST_POINTS = 20_000
_SYMBOLS = {
    "ligand concentration": "ligand $L$",
    "bound receptors": "bound receptors $RL$",
    "active readout molecules": "active readouts $x^*$",
}


def traces(simulation: xr.Dataset) -> Figure:
    """A panel for each variable. If they are many, all but the input and readout share one."""
    if "time" not in simulation.dims:
        raise ValueError("plot needs a simulation that still has its time axis")
    if "replica" not in simulation.dims:
        simulation = simulation.expand_dims("replica")
    thinned = simulation.isel(time=slice(None, None, simulation.sizes["time"] // _MOST_POINTS + 1))
    series = [data.transpose("time", "replica") for data in thinned.values() if "time" in data.dims]
    if not series:
        raise ValueError("the simulation has no variable left to plot")
    alone = [data for data in series if len(series) <= _MOST_PANELS or _role(data)]
    alone.sort(key=lambda data: {"input": 0, "readout": 2}.get(_role(data), 1))
    shared = len(alone) < len(series)
    heights = [1.0] * len(alone) + [2.2] * shared
    figure = new_figure(6.4, max(3.2, 0.7 + 1.5 * sum(heights)), managed=True)
    axes = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]

    replicas = simulation.sizes["replica"]
    stimulus = "trace_L" in simulation
    with_mean = replicas > 1 and (stimulus or simulation.attrs.get("start") == "initial")
    for ax, data in zip(axes, alone, strict=False):
        name = _long_name(data)
        unit = input_unit(simulation) if _role(data) == "input" else ""
        ax.set_ylabel(_SYMBOLS.get(name, name) + unit, parse_math=name in _SYMBOLS)
        if stimulus and _role(data) == "input":
            ax.plot(simulation["trace_time"], simulation["trace_L"], color="black", linewidth=1)
            continue
        ax.plot(data["time"], data[:, :_MOST_TRACES], linewidth=0.8)
        if with_mean:
            ax.plot(data["time"], data.mean("replica"), color="black", linewidth=1)
    if shared:
        _liveliest(axes[-1], [data for data in series if not _role(data)])
    axes[-1].set(xlabel="time (s)")
    if simulation.sizes["time"] > 1:
        axes[-1].set(xlim=simulation["time"].values[[0, -1]])
    drawn = min(replicas, _MOST_TRACES if alone else 1)
    shown = f"{drawn} of " * (drawn < replicas) + counted(replicas, "replica")
    mean = ", and the mean of all in black" if with_mean and alone else ""
    axes[0].set_title(f"{simulation.attrs['method']}: {shown}{mean}")
    return figure


def input_unit(result: xr.Dataset) -> str:
    """Such as " (nM)", for a network's input under a signal or a trace. Otherwise it is a count."""
    model = json.loads(result.attrs.get("system", "{}"))
    unit = model.get("units", {}).get(model.get("input"))
    driven = model.get("signal") or "trace_L" in result or result.attrs.get("compute")
    return f" ({unit[0]})" if unit and driven else ""


def _long_name(data: xr.DataArray) -> str:
    return str(data.attrs.get("long_name", data.name))


def _role(data: xr.DataArray) -> str:
    # Version 1.0.0 stored no roles.
    usual = "input" if _long_name(data) == "ligand concentration" else ""
    return str(data.attrs.get("role", usual))


def _liveliest(ax: Axes, series: list[xr.DataArray]) -> None:
    """The first replica of those that change most, each against its own peak."""

    def scaled(data: xr.DataArray) -> xr.DataArray:
        first = data[:, 0].where(np.isfinite(data[:, 0]))
        return first / (float(abs(first).fillna(0).max()) or 1)

    def change(data: xr.DataArray) -> float:
        smooth = data.where(np.isfinite(data), 0).mean("replica")
        return float(smooth.std() / (abs(smooth).max() + 10))

    chosen = sorted(series, key=change, reverse=True)[:_MOST_IN_A_PANEL]
    lines = [ax.plot(data["time"], scaled(data), linewidth=0.8)[0] for data in chosen]
    labels = [f" {_long_name(data)[:20]}" for data in chosen]
    legend = ax.legend(lines, labels, ncols=3, fontsize="small", loc="upper center")
    for text in legend.get_texts():
        text.set_parse_math(False)
    # Room for the legend, with no ticks above the peak.
    low, high = ax.get_ylim()
    ax.set_yticks([tick for tick in ax.get_yticks() if low <= tick <= high])
    ax.set_ylim(low, high + 0.25 * (high - low))
    ax.set_ylabel(f"share of own peak\n({len(chosen)} of {len(series)} variables)")
