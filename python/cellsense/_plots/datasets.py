"""The picture of a sweep."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from .._support.bits import bits
from .._support.summary import counted, number, percent
from .style import GREEN, GREY, ORANGE, RED, plain_ticks

_MOST_CURVES = 6
_SNRS = {
    "snr_theory": "SNR, linear-noise theory",
    "snr_exact": "SNR, exact",
    "snr_simulated": "SNR, simulated",
}


def sweep(result: xr.Dataset, ax: Axes) -> None:
    """The picture that suits what was computed."""
    snrs = [name for name in _SNRS if name in result]
    if "bits" in result and "snr_simulated" not in result:
        _true_bits(result, ax)
    elif "rate_events" in result and "snr_simulated" not in result:
        _rates(result, ax)
    elif len(snrs) > 1:
        _agreement(result, snrs, ax)
    else:
        _one_snr(result[snrs[0]], ax)
    plain_ticks(ax)


def _one_snr(snr: xr.DataArray, ax: Axes) -> None:
    """Curves along the longer of one or two axes. Any other sweep shows its distribution."""
    shown, label = _positive(snr.values), _SNRS[str(snr.name)]
    snr = snr.squeeze()
    along = max(snr.dims, key=snr.sizes.__getitem__, default="point")
    if snr.ndim > 2 or along == "point" or snr[along].dtype.kind not in "fiu":
        ax.ecdf(shown)
        ax.set(xscale="log", xlabel=label, ylabel="fraction of points at or below")
        return
    snr = snr.sortby(along).transpose(..., along)
    x, style = snr[along].values, "o-" if snr.sizes[along] < 20 else "-"
    if snr.ndim == 1:
        ax.plot(x, snr, style, markersize=3.5)
    else:
        other = snr.dims[0]
        for curve in snr[np.unique(np.linspace(0, len(snr) - 1, _MOST_CURVES).round().astype(int))]:
            value = curve[other].item()
            name = value if isinstance(value, str) else number(value)
            ax.plot(x, curve, style, markersize=3.5, label=name)
        some = f" ({_MOST_CURVES} of {len(snr):,})" * (len(snr) > _MOST_CURVES)
        ax.legend(title=f"{other}{some}", loc="center left", bbox_to_anchor=(1, 0.5))
    ax.set(xscale="log" if 0 < 30 * x[0] < x[-1] else "linear", xlabel=along, ylabel=label)


def _positive(snr: Any) -> Any:
    if not np.any(snr > 0):
        raise ValueError("no point of the sweep has an SNR above 0, so there is nothing to plot")
    return snr[snr > 0]


def _true_bits(sweep: xr.Dataset, ax: Axes) -> None:
    measured = np.isfinite(sweep["bits"].values)
    if not measured.any():
        raise ValueError("no point of the sweep has its information, so there is nothing to plot")
    true, errors = (sweep[name].values[measured] for name in ("bits", "bits_stderr"))
    ax.set(xlabel="true information (bits)", title=counted(true.size, "point"))
    labels = {"snr_theory": "linear-noise theory", "snr_exact": "exact, for a linear decoder"}
    # Those SNRs are of the present concentration.
    present = [name for name in labels if name in sweep and not sweep.attrs["horizon"]]
    if not present:
        ax.ecdf(true)
        ax.set(ylabel="fraction of points at or below")
        return
    ax.axline((true[0], true[0]), slope=1, color=GREY, linewidth=0.8)
    for name in present:
        snr = sweep[name].values[measured]
        known = np.isfinite(snr)
        style: dict[str, Any] = {"fmt": "o", "markersize": 4, "elinewidth": 0.7}
        ax.errorbar(true[known], bits(snr[known]), xerr=errors[known], label=labels[name], **style)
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
