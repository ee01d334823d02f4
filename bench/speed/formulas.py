"""Eq. 23 and its optimum, as a user would write them with NumPy, Numba and SciPy."""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from scipy.optimize import minimize

_jit = numba.njit(fastmath=True, error_model="numpy")


def as_printed(cv: Any, c: Any, r: Any, R_T: Any, X_T: Any, p: Any, f: Any) -> Any:
    slowing = (1 + c) * (1 + r)
    noise = 1 / (p * (1 - p) * R_T * (1 + r / c)) + 1 / ((1 - p) ** 2 * f * (1 - f) * X_T)
    return 1 / (slowing**2 / cv**2 * noise + slowing * (1 + c * r / (c + r)) - 1)


def one_division(cv: Any, c: Any, r: Any, R_T: Any, X_T: Any, p: Any, f: Any) -> Any:
    slowing, total = (1 + c) * (1 + r), c + r
    receptors, readouts = p * (1 - p) * R_T, (1 - p) * (1 - p) * f * (1 - f) * X_T
    both = cv * cv * receptors * readouts
    lag = (total + c * r) * total + slowing * c * r
    return total * both / (slowing * slowing * (c * readouts + total * receptors) + lag * both)


def numba_arrays(formula: Callable[..., Any]) -> Callable[..., Any]:
    element = _jit(formula)

    @_jit
    def fill(out: Any, cv: Any, c: Any, r: Any, R_T: Any, X_T: Any, p: Any, f: Any) -> Any:
        for i in range(len(out)):
            out[i] = element(cv[i], c[i], r[i], R_T[i], X_T[i], p[i], f[i])
        return out

    # NumPy's allocator asks for huge pages, which Numba's does not.
    return lambda *arrays: fill(np.empty(len(arrays[0])), *arrays)


def numba_grid(formula: Callable[..., Any]) -> Callable[..., Any]:
    element = _jit(formula)

    @_jit
    def fill(
        out: Any, cv: float, c: float, r: Any, R_T: Any, X_T: float, p: float, f: float
    ) -> Any:
        for i in range(len(R_T)):
            for j in range(len(r)):
                out[i, j] = element(cv, c, r[j], R_T[i, 0], X_T, p, f)
        return out

    return lambda cv, c, r, R_T, *rest: fill(np.empty((len(R_T), len(r))), cv, c, r, R_T, *rest)


def scipy_optimum(cv: float, c: float, R_T: float, X_T: float) -> float:
    def loss(point: Any) -> float:
        p, log_r = point.tolist()
        return -as_printed(cv, c, math.exp(log_r), R_T, X_T, p, 0.5) if 0 < p < 1 else 0.0

    return -minimize(loss, [0.3, math.log(0.1)], method="Nelder-Mead").fun
