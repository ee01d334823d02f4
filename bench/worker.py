"""Calls that release 1.0.0 and this one both take. Each returns its seconds and its result.

Run as a module, it serves them to `release.py` with whichever cellsense its Python has.
"""

import pickle
import sys
import time
import warnings
from typing import Any

import numpy as np

import cellsense as cs

Parameters = dict[str, Any]


def simulate(parameters: Parameters, **options: Any) -> tuple[float, Any]:
    system = cs.System.from_dict(parameters)
    start = time.perf_counter()
    result = cs.simulate(system, progress=False, **options)
    return time.perf_counter() - start, (result.L.values, result.x_active.values)


def exact(parameters: Parameters, calls: int = 1) -> tuple[float, dict[str, float] | None]:
    """The result is None if `exact` has no answer."""
    system = cs.System.from_dict(parameters)
    start = time.perf_counter()
    try:
        for _ in range(calls):
            result = cs.exact(system)
        found = {x: getattr(result, x) for x in ("snr", "mean", "variance", "relative_error")}
    except cs.NoExactAnswerError:
        found = None
    return time.perf_counter() - start, found


def sweep(parameters: Parameters, axes: dict[str, Any]) -> tuple[float, Any]:
    system = cs.System.from_dict(parameters)
    start = time.perf_counter()
    result = cs.sweep(system, axes=axes, compute="exact", threads=1, progress=False)
    return time.perf_counter() - start, result.snr_exact.values


def refined(parameters: Parameters, modes: list[int]) -> Any:
    """Only in 1.0.0: the SNR, mean and variance from its solver, at each number of modes."""
    from cellsense._master_equation import MasterEquation

    system = cs.System.from_dict(parameters)
    return np.array([MasterEquation(system, count).solve()[:3] for count in modes])


def version() -> str:
    return cs.build_info()["version"]


if __name__ == "__main__":
    warnings.simplefilter("ignore", cs.PrecisionWarning)
    while sys.stdin.buffer.peek():
        job, arguments, options = pickle.load(sys.stdin.buffer)
        pickle.dump(globals()[job](*arguments, **options), sys.stdout.buffer, protocol=5)
        sys.stdout.buffer.flush()
