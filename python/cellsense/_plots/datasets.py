"""The picture of a sweep."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._support.bits import bits
from .._support.summary import counted, number, percent
from .style import GREEN, GREY, ORANGE, RED, plain_ticks
from .traces import input_unit

_MOST_CURVES = 6
_TRUE_BITS = "true information (bits)"
_PREDICTED = {"snr_theory": "linear-noise theory", "snr_exact": "exact, for a linear decoder"}
_SNRS = {
    "snr_theory": "SNR, linear-noise theory",
    "snr_exact": "SNR, exact",
    "snr_simulated": "SNR, simulated",
}


def sweep(result: xr.Dataset, ax: Axes) -> None:
    """The picture that suits what was computed."""
    snrs = [name for name in _SNRS if name in result]
    of_bits, of_rates = (
        x in result and "snr_simulated" not in result for x in ("bits", "rate_events")
    )
    grid = result.squeeze()
    along = _longest_axis(grid)
    if along and len(grid.sizes) == 1:
        _along_one_axis(grid.sortby(along), along, of_bits, of_rates, ax)
    elif along and (of_bits or (len(snrs) == 1 and not of_rates)):
        name, label = ("bits", _TRUE_BITS) if of_bits else (snrs[0], _SNRS[snrs[0]])
        _curves(grid[name].sortby(along).transpose(..., along), label, ax)
    elif of_bits:
        _true_bits(result, ax)
    elif of_rates:
        _rates(result, ax)
    elif len(snrs) > 1:
        _agreement(result, snrs, ax)
    else:
        ax.ecdf(_positive(result[snrs[0]].values))
        ax.set(xscale="log", xlabel=_SNRS[snrs[0]], ylabel="fraction of points at or below")
    plain_ticks(ax)
    legend = ax.get_legend()
    for text in (ax.xaxis.label, *([legend.get_title()] if legend else [])):
        name, space, rest = text.get_text().partition(" ")
        if name == "mean" and (unit := input_unit(result)):
            text.set(text=f"mean input{unit}{space}{rest}", parse_math=False)


def _longest_axis(grid: xr.Dataset) -> str | None:
    """Of a grid of one or two axes, if it has numbers."""
    along = str(max(grid.sizes, key=grid.sizes.__getitem__, default="point"))
    fits = len(grid.sizes) <= 2 and along != "point" and grid[along].dtype.kind in "fiu"
    return along if fits else None


def _set_axis(axis: xr.DataArray, label: str, ax: Axes) -> None:
    if not any(np.isfinite(np.asarray(line.get_ydata(), float)).any() for line in ax.lines):
        raise ValueError("no point of the sweep has a result, so there is nothing to plot")
    wide = 0 < 30 * axis[0] < axis[-1]
    ax.set(xscale="log" if wide else "linear", xlabel=axis.name, ylabel=label)


def _along_one_axis(grid: xr.Dataset, along: str, of_bits: bool, of_rates: bool, ax: Axes) -> None:
    lines = {label: grid[name].values for name, label in _PREDICTED.items() if name in grid}
    label, measured = "SNR", ("snr_simulated", "stderr", "simulated")
    if of_bits:
        label, measured = "information (bits)", ("bits", "bits_stderr", "true")
        # Those SNRs are of the present concentration.
        present = {} if grid.attrs["horizon"] else lines
        lines = {
            x: np.where(np.isnan(snr), snr, bits(np.nan_to_num(snr))) for x, snr in present.items()
        }
    elif of_rates:
        label = "information rate (bits/s)"
        lines = {"events": grid["rate_events"].values, "Gaussian": grid["rate_gaussian"].values}
    for name, values in lines.items():
        ax.plot(grid[along], values, ".-" if len(values) < 20 else "-", label=name)
    if measured[0] in grid:
        style: dict[str, Any] = {"fmt": "o", "markersize": 4, "color": RED, "elinewidth": 0.9}
        ax.errorbar(grid[along], grid[measured[0]], grid[measured[1]], label=measured[2], **style)
    _set_axis(grid[along], label, ax)
    ax.legend()


def _curves(grid: xr.DataArray, label: str, ax: Axes) -> None:
    """One along the second axis, for some values of the first."""
    other, along = grid.dims
    for curve in grid[np.unique(np.linspace(0, len(grid) - 1, _MOST_CURVES).round().astype(int))]:
        value = curve[other].item()
        name = value if isinstance(value, str) else number(value)
        ax.plot(grid[along], curve, ".-" if len(curve) < 20 else "-", label=name)
    _set_axis(grid[along], label, ax)
    some = f" ({_MOST_CURVES} of {len(grid):,})" * (len(grid) > _MOST_CURVES)
    ax.legend(title=f"{other}{some}", loc="center left", bbox_to_anchor=(1, 0.5))


def _positive(snr: Any) -> Any:
    if not np.any(snr > 0):
        raise ValueError("no point of the sweep has an SNR above 0, so there is nothing to plot")
    return snr[snr > 0]


def _true_bits(sweep: xr.Dataset, ax: Axes) -> None:
    measured = np.isfinite(sweep["bits"].values)
    if not measured.any():
        raise ValueError("no point of the sweep has its information, so there is nothing to plot")
    true, errors = (sweep[name].values[measured] for name in ("bits", "bits_stderr"))
    ax.set(xlabel=_TRUE_BITS, title=counted(true.size, "point"))
    # Those SNRs are of the present concentration.
    present = [name for name in _PREDICTED if name in sweep and not sweep.attrs["horizon"]]
    if not present:
        ax.ecdf(true)
        ax.set(ylabel="fraction of points at or below")
        return
    ax.axline((true[0], true[0]), slope=1, color=GREY, linewidth=0.8)
    for name in present:
        snr = sweep[name].values[measured]
        known = np.isfinite(snr)
        style: dict[str, Any] = {"fmt": "o", "markersize": 4, "elinewidth": 0.7}
        ax.errorbar(
            true[known], bits(snr[known]), xerr=errors[known], label=_PREDICTED[name], **style
        )
    ax.set(ylabel="$\\frac{1}{2} \\log_2(1 + \\mathrm{SNR})$")
    ax.legend(loc="upper left")


def _rates(sweep: xr.Dataset, ax: Axes) -> None:
    events, gaussian = (sweep[f"rate_{x}"].values.ravel() for x in ("events", "gaussian"))
    if not (shown := (events > 0) & (gaussian > 0)).any():
        raise ValueError("no point of the sweep has a positive rate, so there is nothing to plot")
    ax.loglog(events[shown], gaussian[shown], "o", markersize=4, rasterized=events.size > 5000)
    ends = [gaussian[shown].min(), events[shown].max()]
    ax.plot(ends, ends, color=GREY, linewidth=0.8, label="equal")
    ax.legend(loc="upper left")
    ax.set(xlabel="event rate (bits/s)", ylabel="Gaussian rate (bits/s)")
    ax.set_title(counted(shown.sum(), "point"))


def _agreement(sweep: xr.Dataset, present: list[str], ax: Axes) -> None:
    columns = {name: sweep[name].values.ravel() for name in present}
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
    ax.set(
        xlabel=_SNRS[present[0]],
        ylabel="SNR of the full model",
        title=counted(reference.size, "point"),
    )
    ax.legend(loc="upper left")
