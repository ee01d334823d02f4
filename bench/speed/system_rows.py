"""The rows for the paper's system. A group yields lists of rows, whose sides take turns."""

import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import cellsense as cs

from .. import worker
from ..release import VERSION, Release
from . import formulas, network_rows, peers
from .network_rows import REPLICAS
from .systems import INTERVAL, LARGE, MEDIUM, SKEWED, SMALL, events_per_second, for_peers
from .timing import Row, Side, timed, with_error

SIZES = {"small": SMALL, "medium": MEDIUM, "large": LARGE, "skewed": SKEWED}
ECOLI = cs.presets.ecoli()
# In a run of ours and of a peer, by Gillespie's method.
_EVENTS, _PEER_EVENTS = 4e8, 1.5e7
_LEAPT_SECONDS = 96_000
# Runs that are shorter in all say nothing about the SNR.
_LEAST_SECONDS = 100


def _estimate(results: list[Any]) -> cs.Estimate:
    with warnings.catch_warnings(action="ignore", category=cs.PrecisionWarning):
        return cs.estimate(*np.concatenate(results, axis=1))


def _mean_readout(results: list[Any]) -> str:
    means = np.concatenate([x.mean(axis=1) for _, x in results])
    return f"x* {with_error(means.mean(), means.std(ddof=1) / len(means) ** 0.5)}"


def _statistic(results: list[Any]) -> str:
    if sum(L.size for L, _ in results) * INTERVAL < _LEAST_SECONDS:
        return _mean_readout(results)
    estimate = _estimate(results)
    return f"SNR {with_error(estimate.snr, estimate.stderr)}"


def _simulation(name: str, run: Any, system: cs.System, seconds: float, exact: bool) -> Side:
    if exact:
        return Side(name, run, _statistic, seconds * events_per_second(system), "events")
    return Side(name, run, _statistic, seconds, "s")


def _ours(
    system: cs.System,
    method: str,
    name: str = "cellsense",
    release: Any = worker,
    replicas: int = REPLICAS,
    threads: int = 1,
) -> Side:
    exact = method == "gillespie"
    seconds = max(_EVENTS / events_per_second(system), REPLICAS) if exact else _LEAPT_SECONDS
    # One replica is so much slower that it gets a part of the work.
    duration = round(seconds / max(replicas, 16))
    options = {"duration": duration, "interval": INTERVAL, "replicas": replicas, "method": method}

    def run(seed: int) -> tuple[float, Any]:
        return release.simulate(system.to_dict(), seed=seed, threads=threads, **options)

    return _simulation(name, run, system, duration * replicas, exact)


def _rebop(system: cs.System) -> list[Side]:
    model = for_peers(system, round(_PEER_EVENTS / events_per_second(system)))
    runs = {"sparse": peers.rebop(model, sparse=True), "dense": peers.rebop(model, sparse=False)}
    return [
        _simulation(f"rebop, {mode}", timed(partial(run, 1)), system, model.duration, exact=True)
        for mode, run in runs.items()
    ]


def system() -> Iterator[list[Row]]:
    """The paper's system"""
    for size, each in SIZES.items():
        ours, rebop = _ours(each, "gillespie"), _rebop(each)
        rows = [Row(f"Gillespie, {size}", ours, rebop)]
        if each is LARGE:
            ours.statistic = _mean_readout  # all that rebop's few seconds can show
        if each is MEDIUM:
            rows.append(Row("Gillespie, one replica", _ours(each, "gillespie", replicas=1), rebop))
        yield rows

    medium, model = _ours(MEDIUM, "tau_leap"), for_peers(MEDIUM, 1000)
    run = timed(partial(peers.copasi_tau_leap(model), 1))
    yield [
        Row("tau-leap, medium", medium, [_simulation("COPASI", run, MEDIUM, 1000, exact=False)]),
        *(
            Row(f"tau-leap, {name}, against medium", _ours(each, "tau_leap"), [medium])
            for name, each in {
                "1e9 molecules": MEDIUM.replace(R_T=1e9, X_T=1e9),
                "gamma signal": MEDIUM.replace(kind="gamma"),
                "fast binding": MEDIUM.replace(tau_c=1e-4),
            }.items()
        ),
    ]
    yield [_validation()]


def _validation() -> Row:
    def validate(seed: int) -> cs.Validation:
        return cs.validate(
            ECOLI, rtol=0.01, method="tau_leap", threads=1, seed=seed, progress=False
        )

    def last_snr(results: list[cs.Validation]) -> str:
        return f"SNR {with_error(results[-1].snr, results[-1].stderr)}"

    # How the error of a plain trajectory falls with its length is the same for any simulator.
    leaps = _ours(ECOLI, "tau_leap", replicas=1000)
    long = _estimate([leaps.run(0)[1]])
    needed = leaps.amount * (long.stderr / long.snr / 0.01) ** 2
    model = for_peers(ECOLI, 25)
    run = timed(partial(peers.rebop(model, sparse=True), 1))
    rebop = Side("rebop, extrapolated", run, _statistic, model.duration / needed)
    return Row("`validate` to 1%", Side("cellsense", timed(validate), last_snr), [rebop])


def release(old: Release) -> Iterator[list[Row]]:
    """The paper's system, against release 1.0.0"""
    for label, method, sizes in (
        ("Gillespie", "gillespie", SIZES),
        ("tau-leap", "tau_leap", ("small", "medium")),
    ):
        for size in sizes:
            sides = _ours(SIZES[size], method), [_ours(SIZES[size], method, VERSION, old)]
            yield [Row(f"{label}, {size}", *sides)]

    def exact(name: str, of: Any, calls: int) -> Side:
        def run(_: int) -> tuple[float, Any]:
            return of.exact(ECOLI.to_dict(), calls)

        return Side(name, run, lambda results: f"SNR {results[0]['snr']:.7f}", calls)

    def sweep(name: str, of: Any, points: int) -> Side:
        def run(_: int) -> tuple[float, Any]:
            return of.sweep(ECOLI.to_dict(), {"tau_r": np.linspace(0.01, 1, points).tolist()})

        return Side(name, run, lambda results: f"last SNR {results[0][-1]:.7f}", points)

    yield [
        Row("`exact`", exact("cellsense", worker, 1000), [exact(VERSION, old, 10)]),
        Row("`exact`, in a sweep", sweep("cellsense", worker, 2000), [sweep(VERSION, old, 20)]),
    ]


def _mean_snr(name: str, work: Callable[[], Any], amount: float = 1, calls: int = 1) -> Side:
    """For work that is the same in each round. Its results are too large to keep."""
    mean = np.mean(work())

    def run(_: int) -> None:
        for _ in range(calls):
            work()

    return Side(name, timed(run), lambda _: f"mean SNR {mean:.7g}", amount * calls)


def closed_forms() -> Iterator[list[Row]]:
    """The formula and its optimum"""

    def snr(cv: Any, c: Any, r: Any, R_T: Any, X_T: Any, p: Any, f: Any) -> Any:
        return cs.snr(cv, tau_c=c, tau_r=r, R_T=R_T, X_T=X_T, p=p, f=f, threads=1)

    rng, usual = np.random.default_rng(0), (0.1, 0.01, 0.1, 1e4, 1e4, 0.5, 0.5)
    arrays = [value * rng.uniform(0.5, 1, 10**7) for value in usual]
    grid = list(usual)
    grid[2:4] = np.geomspace(1e-3, 1, 3000), np.geomspace(1e2, 1e6, 3000)[:, None]
    for work, inputs, compile_ in (
        ("`snr`, 7 arrays of 1e7", arrays, formulas.numba_arrays),
        ("`snr`, 3000² grid", grid, formulas.numba_grid),
    ):
        ours = _mean_snr("cellsense", partial(snr, *inputs), calls=5)
        numba = [
            _mean_snr("Numba", partial(compile_(form), *inputs), calls=5)
            for form in (formulas.as_printed, formulas.one_division)
        ]
        numpy = _mean_snr("NumPy", partial(formulas.as_printed, *inputs))
        yield [Row(work, ours, numba), Row(work, ours, [numpy])]

    scalars = partial(cs.snr, 0.1, tau_c=0.01, tau_r=0.1, R_T=1e4, X_T=1e4)
    plain = _mean_snr("unchecked Python", partial(formulas.as_printed, *usual), calls=20_000)
    yield [Row("`snr`, scalars", _mean_snr("cellsense", scalars, calls=20_000), [plain])]

    def by_scipy() -> list[float]:
        return [formulas.scipy_optimum(0.01, 0.01, R_T, X_T) for R_T in _COUNTS for X_T in _COUNTS]

    scipy = _mean_snr("SciPy", by_scipy, len(_COUNTS) ** 2)
    yield [Row("`optimize`, an optimum", _optima("cellsense", threads=1), [scipy])]


_COUNTS = np.geomspace(1e2, 1e7, 10).tolist()


def _optima(name: str, threads: int) -> Side:
    """SciPy's problems, each many times over."""
    counts = np.tile(_COUNTS, 70)
    problem = {"tau_c": 0.01, "R_T": counts[:, None], "X_T": counts, "threads": threads}
    return _mean_snr(name, lambda: cs.optimize(0.01, **problem).snr, counts.size**2)


def threads() -> Iterator[list[Row]]:
    """Two threads against one"""
    two = "cellsense, 2 threads"
    for work, method in (("Gillespie, medium", "gillespie"), ("tau-leap, medium", "tau_leap")):
        yield [Row(work, _ours(MEDIUM, method, two, threads=2), [_ours(MEDIUM, method)])]
    yield [network_rows.two_threads()]
    yield [Row("`optimize`, an optimum", _optima(two, 2), [_optima("cellsense", 1)])]


def start_up() -> Iterator[list[Row]]:
    """Starting Python"""

    def python(name: str, code: str) -> Side:
        command = [sys.executable, "-c", f"{code}; import sys; print(len(sys.modules))"]
        run = timed(lambda _: [int(subprocess.check_output(command)) for _ in range(3)])
        return Side(name, run, lambda results: f"{results[0][0]} modules", 3)

    first_call = "import cellsense; cellsense.snr(0.1, tau_c=0.01, tau_r=0.1, R_T=1e4, X_T=1e4)"
    numpy = [python("`import numpy`", "import numpy")]
    yield [
        Row("import", python("cellsense", "import cellsense"), numpy),
        Row("import and a first `snr`", python("cellsense", first_call), numpy),
    ]
