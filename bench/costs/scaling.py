"""Time and peak memory at scale. Each case runs in a process of its own."""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import cellsense as cs

from ..common import in_new_process, peak_megabytes, print_header, print_row

ECOLI = cs.presets.ecoli()
QUICK = {"method": "tau_leap", "seed": 1, "progress": False}


def validation(rtol: float) -> str:
    return f"{cs.validate(ECOLI, rtol=rtol, **QUICK).simulated_time:,.0f} s simulated"


def calls(count: int) -> None:
    # Equal timescales make for the shortest runs.
    brief = ECOLI.replace(R_T=100, X_T=1000, tau_c=0.1, cv=0.03)
    for _ in range(count):
        cs.validate(brief, rtol=0.9, seed=1, progress=False)
        cs.simulate(ECOLI, duration=0.1, interval=0.05, **QUICK)
        cs.optimize(0.1, tau_c=0.01, R_T=[1e3, 1e4])


def solutions(R_T: float) -> str:
    system = ECOLI.replace(R_T=R_T)
    for _ in range(1000):
        snr = cs.exact(system).snr
    return f"SNR {snr:.4f}"


def thousand_systems() -> str:
    from scipy import stats

    axes = {
        "R_T": np.geomspace(3e3, 3e4, 10).round(),
        "X_T": np.geomspace(3e3, 3e4, 10).round(),
        "tau_r": np.geomspace(0.05, 0.3, 5),
        "cv": [0.07, 0.12],
    }
    z = cs.sweep(ECOLI, axes=axes, rtol=0.02, seed=1, progress=False).deviation.values.ravel()
    fit = stats.kstest(z, "norm").pvalue
    return f"deviations: mean {z.mean():+.2f}, s.d. {z.std():.2f}, KS p = {fit:.2f}"


def grid(points: int, compute: str) -> str:
    axes = {"X_T": np.arange(1, points // 100 + 1), "tau_r": np.geomspace(0.01, 1, 100)}
    with tempfile.TemporaryDirectory() as folder:
        checkpoint = Path(folder, "run.db") if compute != "theory" else None
        result = cs.sweep(
            ECOLI.replace(R_T=1, cv=0.01),
            axes=axes,
            compute=compute,
            checkpoint=checkpoint,
            progress=False,
        )
    return f"results take {result.nbytes / 1e6:.0f} MB"


CASES: dict[str, Callable[[], str | None]] = {
    "validate": partial(validation, 0.003),
    "validate, ten times as long": partial(validation, 0.003 / 10**0.5),
    "calls, 100 of each kind": partial(calls, 100),
    "calls, 10,000 of each kind": partial(calls, 10_000),
    "exact, 1,000 calls at R_T = 1e4": partial(solutions, 1e4),
    "exact, 1,000 calls at R_T = 1e9": partial(solutions, 1e9),
    "sweep, 1,000 systems at 2%": thousand_systems,
    "sweep, theory at 1e6 points": partial(grid, 10**6, "theory"),
    "sweep, exact at 1e4 points": partial(grid, 10**4, "exact"),
    "sweep, exact at 1e5 points": partial(grid, 10**5, "exact"),
}


def measure(name: str) -> tuple[str, ...]:
    cs.sweep(ECOLI, axes={"R_T": [10]}, rtol=0.5, **QUICK)  # imports all that is needed
    times = []
    while sum(times) < 1:
        start = time.perf_counter()
        note = CASES[name]()
        times.append(time.perf_counter() - start)
    return f"{np.median(times):.3g} s", f"{peak_megabytes():.0f} MB", note or ""


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefix", nargs="?", default="", help="run the cases that start so")
    prefix = parser.parse_args().prefix
    print_header("case", "time", "peak memory", "")
    for case in (name for name in CASES if name.startswith(prefix)):
        print_row(case, *in_new_process(measure, case))
