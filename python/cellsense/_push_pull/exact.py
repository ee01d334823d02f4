"""The stationary SNR of the full nonlinear model, without sampling."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np

from .. import _core
from .._model import ExactSnr
from .._support.arguments import as_positive
from .._support.errors import NoExactAnswerError, PrecisionWarning, warn
from .._support.homes import public
from .._support.summary import Summarised, Summary
from .parameters import COUNTS, RATES, TIMESCALES
from .system import System, require_system


@public
@dataclass(frozen=True, repr=False)
class Exact(Summarised):
    """The solution of the master equation.

    Attributes:
        snr: that of the best linear estimate of L from x*. For a strong signal it stands for
            far fewer bits than x* carries, which `information` measures.
        mean, variance: of x*.
        error: an estimate of the absolute error of snr, on the safe side.
        relative_error: the same, relative, for the worst of snr, mean and variance.
        modes: how many modes of the signal it took.
    """

    system: System
    snr: float
    mean: float
    variance: float
    error: float
    relative_error: float
    modes: int

    def _summary(self) -> Summary:
        rows = [
            ("SNR", f"{self.snr:.7g} +/- {self.error:.1g}"),
            ("mean of x*", f"{self.mean:.7g}"),
            ("variance of x*", f"{self.variance:.7g}"),
            ("modes", str(self.modes)),
        ]
        return Summary("Exact solution of the master equation", rows)


def exact(system: System, *, rtol: float | None = None) -> Exact:
    """The SNR, mean and variance of the full model, with an estimate of their error.

    It adds modes until the relative error is `rtol`. By default it aims for 5e-6, and accepts 1e-4
    where that is out of reach. A near miss comes with a PrecisionWarning. Otherwise it raises
    NoExactAnswerError: for a gaussian signal much past cv = 0.25, or a very strong one at fast
    receptors. The cost grows with cv, and hardly with R_T or X_T.

    >>> from cellsense import presets
    >>> round(exact(presets.ecoli()).snr, 4)
    3.0377
    """
    native = require_system(system)._native
    rtol = None if rtol is None else as_positive("rtol", rtol)
    try:
        result = Exact(system, *_core.exact(native, rtol))
    except _core.NoExactAnswerError as error:
        raise NoExactAnswerError(str(error)) from None
    if shortfall := _shortfall(result.relative_error, rtol or _core.exact_accepted_error):
        warn(shortfall, PrecisionWarning)
    return result


def exact_of_many(
    rows: Sequence[Mapping[str, Any]], seconds: float, poll: Callable[[float], None]
) -> list[ExactSnr | None]:
    """`Family.exact_snrs`, for full descriptions of one kind."""
    by_rates = "k1" in rows[0]
    numbers = itemgetter("cv", "tau_L", "mean", *COUNTS, *(RATES if by_rates else TIMESCALES))
    table = np.array([numbers(row) for row in rows], dtype=np.float64)
    gamma = [row["kind"] == "gamma" for row in rows]
    found = _core.exact_of_rows(table, gamma, by_rates, seconds, poll)
    return [None if each is None else _as_exact_snr(*each) for each in found]


def _as_exact_snr(snr: float, relative_error: float, refusal: str) -> ExactSnr:
    if refusal:
        return None, refusal
    return snr, _shortfall(relative_error, _core.exact_accepted_error)


def _shortfall(relative_error: float, rtol: float) -> str:
    if relative_error <= rtol:
        return ""
    return (
        f"the exact solution misses rtol = {rtol:g}: its relative error is up to "
        f"{relative_error:.2g}"
    )
