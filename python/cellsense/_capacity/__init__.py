"""The capacity of the channel from a set of doses to a cell's response."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._plots import draw
from .._support.arguments import Floats, Seed, as_measurements, as_seed, as_threads
from .._support.broadcast import is_labelled, label_of, require_same_labels
from .._support.errors import PrecisionWarning, warn
from .._support.homes import public
from .._support.summary import Summarised, Summary, percent, with_error
from .decoding import FOLDS, held_out_likelihoods
from .windows import common_window

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ENOUGH_CELLS = 30


@public
@dataclass(frozen=True, repr=False, eq=False)
class Capacity(Summarised):
    """The most that a response can tell about which of these doses a cell was given.

    Attributes:
        bits, stderr: the capacity.
        equal_bits, equal_stderr: the information if all doses are equally likely.
        doses, weights, cells: each dose, its share in the best input distribution, and its cells.
        lower_bound: True for traces, where the bits are those that a decoder gets from cells that
            it has not seen. A better decoder could get more.
        points: how many times of each trace were used.
        left_out: how many cells were not, for a missing dose or response or a short track.
        seed: that of the decoder, if there is one.
    """

    bits: float
    stderr: float
    equal_bits: float
    equal_stderr: float
    doses: list[Any]
    weights: Floats
    cells: NDArray[np.intp]
    lower_bound: bool
    points: int
    left_out: int
    seed: int | None
    _label: str

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the best input distribution."""
        return draw(self._draw, ax)

    def _draw(self, ax: Axes) -> None:
        from .._plots.measured import weights

        weights(ax, list(map(_shown, self.doses)), self.weights, self._label)
        ax.set_title(f"capacity {self._bits(self.bits, self.stderr, '±')}")

    def _bits(self, bits: float, stderr: float, sign: str = "+/-") -> str:
        return f"{'at least ' * self.lower_bound}{with_error(bits, stderr, sign)} bits"

    def _summary(self) -> Summary:
        used = [(x, w) for x, w in zip(self.doses, self.weights, strict=True) if w >= 0.005]
        cells = f"{self.cells.sum():,}" + f", and {self.left_out:,} left out" * bool(self.left_out)
        rows = [
            ("capacity", self._bits(self.bits, self.stderr)),
            ("at equal weights", self._bits(self.equal_bits, self.equal_stderr)),
            ("best input", ", ".join(f"{_shown(x)}: {percent(round(w, 2))}" for x, w in used)),
            ("cells", cells),
        ]
        title = f"Capacity over {len(self.doses)} values of {self._label}"
        if not self.lower_bound:
            return Summary(title, rows)
        rows.append(("decoder", f"on traces of {self.points:,} points, seed {self.seed}"))
        note = "These are lower bounds, from a decoder on cells that it has not seen."
        return Summary(title, rows, (note,))


def capacity(
    dose: ArrayLike, response: ArrayLike, *, seed: Seed = None, threads: int | None = None
) -> Capacity:
    """The channel capacity over the doses that were given, from independent cells.

    Args:
        dose: a number or a label for each cell.
        response: a number for each cell, or its trace, of shape (cell, time). NaN is a gap. For
            traces the result is a lower bound.
        seed: for the decoder of traces.

    >>> dose = np.repeat(["low", "high"], 500)
    >>> response = 20 * (dose == "high") + np.random.default_rng(1).normal(size=1000)
    >>> round(capacity(dose, response).bits, 2)
    1.0
    """
    codes, doses, values = _cells(dose, response)
    seed, thread_count = as_seed(seed), as_threads(threads)
    known = (codes >= 0) & ~np.isnan(values).all(axis=1)
    _count(codes[known], doses)
    kept, values = common_window(codes[known], values[known])
    used, points = codes[known][kept], values.shape[1]
    cells = _count(used, doses)
    if cells.min() < _ENOUGH_CELLS:
        warn(
            f"the dose {doses[cells.argmin()]!r} has only {cells.min()} cells, so the capacity and "
            "its error are rough",
            PrecisionWarning,
        )
    evidence = (
        held_out_likelihoods(used, values, seed, thread_count) if points > 1 else values[:, 0]
    )
    fields = _core.capacity(used.tolist(), evidence, thread_count)
    return Capacity(
        doses=doses,
        weights=np.array(fields.pop("weights")),
        cells=cells,
        lower_bound=points > 1,
        points=points,
        left_out=len(codes) - len(used),
        seed=seed if points > 1 else None,
        _label=label_of(dose, "the dose"),
        **fields,
    )


def _cells(dose: Any, response: Any) -> tuple[NDArray[np.intp], list[Any], Floats]:
    """Each cell's index among the doses, or -1; the doses; and the responses over (cell, time)."""
    import pandas as pd

    require_same_labels({"dose": dose, "response": response})
    if is_labelled(response):
        response = response.transpose(..., "time", missing_dims="ignore")
    values = as_measurements("response", response)
    labels = np.asarray(dose, dtype=None if hasattr(dose, "dtype") else object)
    if labels.ndim > 1 or (is_labelled(dose) and "time" in dose.dims):
        raise ValueError(
            f"dose must have one value for each cell, got the shape {labels.shape}; for an input "
            "that changes in time, use estimate_information"
        )
    if values.ndim not in (1, 2) or labels.shape != values.shape[:1] or not values.size:
        raise ValueError(
            "response must have a number or a trace for each dose, but the shapes of dose and "
            f"response are {labels.shape} and {values.shape}"
        )
    if (infinite := np.argwhere(np.isinf(values))).size:
        raise ValueError(f"the response of cell {infinite[0, 0]} is infinite")
    series = pd.Series(labels).infer_objects()
    series = series.mask(np.ma.getmaskarray(dose) if np.ma.isMA(dose) else series.isin([""]))
    codes, doses = pd.factorize(series, sort=series.dtype.kind in "fiub")
    return codes, doses.tolist(), values.reshape(len(values), -1)


def _count(codes: NDArray[np.intp], doses: list[Any]) -> NDArray[np.intp]:
    if not codes.size:
        raise ValueError("no cell has both a dose and a response")
    if len(doses) < 2:
        raise ValueError(f"a capacity needs two doses or more, but all cells have {doses[0]!r}")
    cells = np.bincount(codes, minlength=len(doses))
    if cells.min() < FOLDS:
        hint = "; for a continuous input, use estimate_information" * bool(np.median(cells) < FOLDS)
        raise ValueError(
            f"each dose needs at least {FOLDS} cells with a response, but "
            f"{doses[cells.argmin()]!r} has {cells.min()}{hint}"
        )
    return cells


def _shown(dose: Any) -> str:
    return f"{dose:g}" if isinstance(dose, float) else str(dose)
