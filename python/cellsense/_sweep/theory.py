"""The linear-noise theory of all points at once."""

from __future__ import annotations

from typing import Any

import numpy as np

from .. import _core
from .._analysis import ERROR_TERMS
from .._broadcast import apply
from .._formula import snr
from .._parameters import KINDS, RATES, TIMESCALES
from .points import Points

_DERIVED = (*RATES, *TIMESCALES, "q", "power", *ERROR_TERMS)
_FORMULA_INPUTS = ("cv", "tau_c", "tau_r", "R_T", "X_T", "p", "f", "q", "tau_L")


def describe(points: Points, threads: int) -> tuple[dict[str, Any], Any]:
    """Every parameter of every point with its SNR and error budget, and which points are valid."""
    numbers = {name: value for name, value in points.parameters.items() if name != "kind"}
    kernel = _core.describe_rates if "k1" in numbers else _core.describe_timescales
    inputs = {name: points.spread(value) for name, value in numbers.items()}
    derived = apply(kernel, inputs, _DERIVED, threads=threads)
    # What was given stays on record, also where it was refused.
    columns = {
        **derived,
        **{name: np.array(values, dtype=float) for name, values in inputs.items()},
    }
    kinds = np.asarray(points.parameters["kind"], dtype=object)
    valid = ~np.isnan(derived["q"]) & np.isin(kinds, KINDS)

    chosen = ... if valid.all() else valid
    snr_theory = np.full(points.shape, np.nan)
    snr_theory[chosen] = snr(
        **{name: columns[name][chosen] for name in _FORMULA_INPUTS}, threads=threads
    )
    return {"snr_theory": snr_theory, "kind": points.spread(kinds).copy(), **columns}, valid
