"""The SNR of sampled data, simulated or measured."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._support.arguments import Floats, as_floats, as_threads
from ._support.bits import bits
from ._support.broadcast import is_labelled, require_same_labels
from ._support.errors import PrecisionWarning, warn
from ._support.homes import public
from ._support.summary import Summarised, Summary, number, with_error

_TRUSTED_BATCHES = 20


@public
@dataclass(frozen=True, repr=False)
class Estimate(Summarised):
    """The best linear decoder's SNR, with its standard error.

    `bits` is log2(1 + snr) / 2, which is the information only if L and x* are Gaussian.
    """

    snr: float
    stderr: float
    bits: float

    def _summary(self) -> Summary:
        rows = [
            ("SNR", with_error(self.snr, self.stderr)),
            ("information", number(self.bits, "bits, if L and x* are Gaussian")),
        ]
        return Summary("Estimate from samples", rows)


def estimate(L: ArrayLike, x_active: ArrayLike, *, threads: int | None = None) -> Estimate:
    """The SNR rho^2 / (1 - rho^2) from the correlation of L and x_active at equal times.

    Both have shape (replica, time) or (time,). Replicas must be independent and stationary. The
    error allows for correlation in time; it warns if the data are too short for that.
    """
    require_same_labels({"L": L, "x_active": x_active})
    inputs, outputs = as_floats("L", _time_last(L)), as_floats("x_active", _time_last(x_active))
    if inputs.shape != outputs.shape or inputs.ndim not in (1, 2):
        raise ValueError(
            "L and x_active must share a shape (replica, time) or (time,), "
            f"got {inputs.shape} and {outputs.shape}"
        )
    snr, stderr, batches = _core.estimate(
        np.atleast_2d(inputs), np.atleast_2d(outputs), as_threads(threads)
    )
    if inputs.ndim == 2 and neighbours_alike(inputs[:, 0]):
        warn(
            "neighbouring rows of L are correlated, so the standard error is too small; rows must "
            f"be independent replicas, so is the shape {inputs.shape} (time, replica)?",
            PrecisionWarning,
        )
    if batches < _TRUSTED_BATCHES:
        warn(
            f"the data hold only about {batches:.0f} independent stretches, so the standard error "
            "is itself uncertain; use a longer run or more replicas",
            PrecisionWarning,
        )
    return Estimate(snr, stderr, bits(snr))


def neighbours_alike(values: Floats) -> bool:
    """Whether the correlation of neighbours is 5 standard errors above 0."""
    centred = values - values.mean()
    return bool(centred[1:] @ centred[:-1] > 5 / np.sqrt(len(values)) * (centred @ centred))


def _time_last(values: Any) -> Any:
    if is_labelled(values) and "time" in values.dims:
        return values.transpose(..., "time")
    return values
