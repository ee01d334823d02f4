"""The mutual information of an input and a readout that were measured."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._estimate import neighbours_alike
from .._plots import draw
from .._support.arguments import Floats, as_floats, as_measurements, as_threads
from .._support.broadcast import is_labelled, label_of, require_same_labels
from .._support.errors import PrecisionWarning, warn
from .._support.homes import public
from .._support.runs import binned, decoder_rows
from .._support.summary import Summarised, Summary, counted, percent, with_error
from .lags import Clock, Traces, as_lags

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ENOUGH_SAMPLES = 100
# Fewer miss part of the input's range.
_UNBIASED_SAMPLES = 30
# The finest grid resolves no more.
_MOST_BITS = 9
_DRAWN_SAMPLES = 2000


@public
@dataclass(frozen=True, repr=False, eq=False)
class MeasuredInformation(Summarised):
    """What a measured readout tells about the input of `lag` before.

    Attributes:
        bits, stderr, snr, snr_stderr, linear_snr, linear_snr_stderr, decoder, linear_decoder: as
            in `Information`.
        lag: the one that was given, or the one with the most bits, as the times realise it.
        lag_unit: that of the time coordinate, or "samples" without one.
        lags: all that were given, as arrays "lag", "bits" and "stderr".
        samples, cells: how many pairs had both values, and in how many cells.
        independent_samples: what they are worth, given their correlation in time and within cells.
        shared_input: whether the cells follow one input, so that only its time course counts.
    """

    bits: float
    stderr: float
    snr: float
    snr_stderr: float
    linear_snr: float
    linear_snr_stderr: float
    decoder: dict[str, Floats]
    linear_decoder: dict[str, float]
    lag: float
    lag_unit: str
    lags: dict[str, Floats]
    samples: int
    cells: int
    independent_samples: float
    shared_input: bool
    # The names of the input and the readout, and the unit that lags are shown in.
    _labels: tuple[str, str, str]
    _points: tuple[Floats, Floats]

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the decoders over the samples or, for several lags, the bits at each."""
        return draw(self._draw, ax)

    def _draw(self, ax: Axes) -> None:
        from .._plots import decoders, measured

        input_name, readout_name, unit = self._labels
        clock = Clock(self.lag_unit, unit)
        if len(self.lags["lag"]) > 1:
            scan = self.lags | {"lag": clock.in_shown_unit(self.lags["lag"])}
            measured.lags(ax, scan, clock.in_shown_unit(self.lag), unit)
        else:
            measured.samples(ax, *self._points, input_name, readout_name)
            decoders.decoders(ax, self.decoder, self.snr, self.linear_decoder, self.linear_snr)
        at = f" at a lag of {clock.show(self.lag)}" * bool(self.lag)
        ax.set_title(f"{with_error(self.bits, self.stderr, '±')} bits{at}", parse_math=False)

    def _summary(self) -> Summary:
        cells = counted(self.cells, "cell") + " under one input" * self.shared_input
        rows = [
            *decoder_rows(self),
            ("samples", f"{self.samples:,} from {cells}"),
            ("independent", f"about {self.independent_samples:,.0f}"),
        ]
        if (count := len(self.lags["lag"])) > 1 or self.lag:
            show = Clock(self.lag_unit, self._labels[2]).show
            best = f", the best of {count} from {show(self.lags['lag'])}" * (count > 1)
            rows.append(("lag", show(self.lag) + best))
        return Summary("Information in the data", rows, self._doubts())

    def _doubts(self) -> tuple[str, ...]:
        doubts = []
        if self.independent_samples < _ENOUGH_SAMPLES:
            worth, remedy = round(self.independent_samples), "Record for longer, or more cells."
            if self.shared_input:
                remedy = "All cells follow one input, so only a longer record adds any."
            low = ", and it is likely too low" * (self.independent_samples < _UNBIASED_SAMPLES)
            doubts.append(
                f"The data are worth only about {worth} independent sample{'s' * (worth > 1)}, so "
                f"the estimate and its error are rough{low}. {remedy}"
            )
        if self.bits > min(np.log2(self.samples) - 2.5, _MOST_BITS):
            doubts.append(
                f"This is about the most that {self.samples:,} samples can show, and the true "
                "information may be higher."
            )
        return tuple(doubts)


def estimate_information(
    L: ArrayLike, x: ArrayLike, *, lag: ArrayLike = 0.0, threads: int | None = None
) -> MeasuredInformation:
    """The mutual information of an input L and a readout x, with no Gaussian assumption.

    The error allows for correlation in time and within a cell, and for cells that share one input.

    Args:
        L, x: of shape (cell, time) or (time,), with NaN for a gap. L may also be (time,) for all
            cells, or (cell, 1). Labelled arrays are paired by their dimensions, and those without
            a "time" are snapshots of independent cells.
        lag: how much later than L the readout is taken, which must be a whole number of frames.
            A number is in the unit of the time coordinate (seconds, from `load_traces`), or else
            in samples. Text may have a unit, as "2min" or the range "0:5min:30s". Given several,
            the result is for the one with the most bits.

    >>> L, noise = np.random.default_rng(1).normal(size=(2, 10_000))
    >>> round(estimate_information(L, 3**0.5 * L + noise).bits, 1)
    1.0
    """
    traces, thread_count = _paired(L, x), as_threads(threads)
    lags = as_lags(lag, traces.clock)
    actual, shares = np.array([traces.lagged(each)[2:] for each in lags]).T
    if shares.min() < 0.5:
        warn(
            f"only {percent(round(shares.min(), 3))} of the samples have a partner "
            f"{traces.clock.show(lags[shares.argmin()])} later, so the rest are not used; if the "
            "times are uneven, load a column of frames as the time",
            PrecisionWarning,
        )
    found = [_core.estimate_information(*traces.lagged(each)[:2], thread_count) for each in lags]
    scan = {"lag": actual} | {key: np.array([x[key] for x in found]) for key in ("bits", "stderr")}
    best = int(np.argmax(scan["bits"]))
    result = MeasuredInformation(
        decoder=binned(found[best].pop("decoder"), "readout"),
        lag=float(actual[best]),
        lag_unit=traces.clock.unit,
        lags=scan,
        _labels=(label_of(L, "input"), label_of(x, "readout"), traces.clock.shown_unit),
        _points=_some_samples(*traces.lagged(lags[best])[:2]),
        **found[best],
    )
    for doubt in result._doubts():
        warn(doubt[0].lower() + doubt[1:-1], PrecisionWarning)
    if _rows_follow_each_other(traces.L[:, 0]):
        warn(
            "neighbouring rows of L are correlated, so the error may be too small; rows must be "
            f"independent cells, so is the shape {traces.L.shape} (time, cell)?",
            PrecisionWarning,
        )
    return result


def _paired(L: Any, x: Any) -> Traces:
    require_same_labels({"L": L, "x": x})
    time = next((v["time"] for v in (x, L) if is_labelled(v) and "time" in v.indexes), None)
    if is_labelled(L) and is_labelled(x):
        if not (set(L.dims) <= set(x.dims) or set(x.dims) <= set(L.dims)):
            raise ValueError(f"L is over {L.dims} and x over {x.dims}, so they do not pair up")
        if len(others := {*L.dims, *x.dims} - {"time"}) > 1:
            named = " and ".join(sorted(map(repr, others)))
            raise ValueError(f"L and x are over {named}; name one 'time', or stack them as cells")
        sizes = {**L.sizes, **x.sizes}
        sizes["time"] = sizes.pop("time", 1)
        if any(sizes[name] != size for name, size in L.sizes.items()):
            raise ValueError(f"L and x have unequal lengths, {dict(L.sizes)} and {dict(x.sizes)}")
        L, x = (v.variable.set_dims(sizes).values for v in (L, x))
    else:
        L, x = (
            v.transpose(..., "time", missing_dims="ignore") if is_labelled(v) else v for v in (L, x)
        )
    inputs, outputs = as_measurements("L", L), as_measurements("x", x)
    shape = outputs.shape
    allowed = {1: [shape], 2: [shape, shape[1:], (*shape[:1], 1)]}
    if inputs.shape not in allowed.get(len(shape), []):
        raise ValueError(
            "L and x must share a shape (cell, time) or (time,), "
            f"got {inputs.shape} and {outputs.shape}"
        )
    inputs, outputs = np.atleast_2d(np.broadcast_to(inputs, shape), outputs)
    if time is None:
        times, unit = np.arange(shape[-1], dtype=float), "samples"
    elif time.dtype.kind in "mM":
        times, unit = (time - time[0]).values / np.timedelta64(1, "s"), "s"
    else:
        times, unit = as_floats("time", time), time.attrs.get("units", "")
    shown = time.attrs.get("file_units", unit) if time is not None and unit == "s" else unit
    return Traces(inputs, outputs, times, Clock(unit, shown))


def _some_samples(L: Floats, x: Floats) -> tuple[Floats, Floats]:
    known = np.flatnonzero(~(np.isnan(L) | np.isnan(x)))
    some = np.random.default_rng(0).choice(known, min(len(known), _DRAWN_SAMPLES), replace=False)
    return L.flat[some], x.flat[some]


def _rows_follow_each_other(first: Floats) -> bool:
    """As those of a trace do. Cells that are sorted by their input, or by dose, are no trace."""
    first = first[np.isfinite(first)]
    steps = np.diff(first)
    wanders = min(np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)) > len(first) / 8
    return bool(wanders) and neighbours_alike(first)
