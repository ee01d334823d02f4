"""What is compared with what. A contender returns the seconds that it took per unit of work."""

import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import cellsense as cs
import formulas
import simulators
from model import INTERVAL, LARGE, MEDIUM, SKEWED, SMALL, reactions_per_second

# Shorter runs say nothing about the SNR.
_LEAST_SIMULATED_SECONDS = 100


@dataclass
class Call:
    name: str
    function: Callable[[], Any]
    units: float = 1

    def time(self, seed: int) -> float:
        start = time.perf_counter()
        self.function()
        return (time.perf_counter() - start) / self.units

    def describe(self, seconds: float) -> str:
        return f"{self.name}: {_duration(seconds)}"


@dataclass
class Simulation:
    name: str
    simulator: simulators.Simulator
    duration: float
    # For an exact method, whose speed is also given in real reactions.
    system: cs.System | None = None
    runs: dict[int, tuple[Any, Any]] = field(default_factory=dict)

    def time(self, seed: int) -> float:
        start = time.perf_counter()
        L, x = self.simulator(self.duration, seed)
        seconds = time.perf_counter() - start
        L, x = self.runs[seed] = np.atleast_2d(L), np.atleast_2d(x)
        return seconds / (len(L) * (L.shape[1] - 1) * INTERVAL)

    def estimate(self) -> cs.Estimate:
        with warnings.catch_warnings(action="ignore", category=cs.PrecisionWarning):
            return cs.estimate(
                *(np.concatenate(part) for part in zip(*self.runs.values(), strict=True))
            )

    def describe(self, seconds: float) -> str:
        text = f"{self.name}: {1 / seconds:,.{1 if seconds > 0.01 else 0}f} s/s"
        if self.system:
            text += f", {reactions_per_second(self.system) / seconds / 1e6:,.0f}M reactions/s"
        if self.duration * len(self.runs) < _LEAST_SIMULATED_SECONDS:
            return f"{text}, too short for an SNR"
        estimate = self.estimate()
        return f"{text}, SNR {estimate.snr:.3g} ± {estimate.stderr:.2g}"


@dataclass
class TimeToError:
    """A simulator's time to an SNR of 1% error, extrapolated from its speed over a shorter run."""

    simulation: Simulation
    needed_seconds: float

    def time(self, seed: int) -> float:
        return self.simulation.time(seed) * self.needed_seconds

    def describe(self, seconds: float) -> str:
        return f"{self.simulation.name}: {_duration(seconds)} (extrapolated)"


@dataclass
class Contest:
    work: str
    ours: Any
    other: Any
    # For the other's time over ours. AVX2 is expected to reach half of a `vector` target.
    target: float | None = None
    vector: bool = False


def gillespie() -> Iterator[Contest]:
    def ours(system: cs.System, seconds: float, **options: int) -> Simulation:
        duration = seconds * 6e8 / reactions_per_second(system)
        return Simulation(
            "cellsense", simulators.cellsense(system, "gillespie", **options), duration, system
        )

    def peer(name: str, factory: Any, system: cs.System, reactions: float) -> Simulation:
        return Simulation(
            name, factory(system), round(reactions / reactions_per_second(system)), system
        )

    cases = {
        "small": (SMALL, 12),
        "medium": (MEDIUM, 30),
        "large": (LARGE, 30),
        "skewed": (SKEWED, 12),
    }
    for size, (system, target) in cases.items():
        rebop = peer("rebop", simulators.rebop, system, 3e7)
        yield Contest(
            f"Gillespie, {size}", ours(system, 1.5 if size == "large" else 0.7), rebop, target, True
        )
    rebop = peer("rebop", simulators.rebop, MEDIUM, 3e7)
    yield Contest("Gillespie, one replica", ours(MEDIUM, 0.1, replicas=1), rebop, 2)
    for name, factory in {
        "GillesPy2": simulators.gillespy2,
        "libRoadRunner": simulators.roadrunner,
    }.items():
        yield Contest("Gillespie, medium", ours(MEDIUM, 0.7), peer(name, factory, MEDIUM, 1.2e7))
    two, one = ours(MEDIUM, 0.7, threads=2), ours(MEDIUM, 0.7)
    two.name, one.name = "2 threads", "1 thread"
    yield Contest("Gillespie, two threads", two, one, 1.8)


def tau_leap() -> Iterator[Contest]:
    def leaps(name: str, system: cs.System, threads: int = 1) -> Simulation:
        return Simulation(name, simulators.cellsense(system, "tau_leap", threads=threads), 128_000)

    copasi = Simulation("COPASI", simulators.copasi_tau_leap(MEDIUM), 2000)
    yield Contest("tau-leap, medium", leaps("cellsense", MEDIUM), copasi, 120, True)
    variants = {
        "large": (LARGE, 1 / 1.5),
        "1e9 molecules": (MEDIUM.replace(R_T=1e9, X_T=1e9), 1 / 1.5),
        "gamma signal": (MEDIUM.replace(kind="gamma"), 1 / 2),
        "fast binding": (MEDIUM.replace(tau_c=1e-4), 1 / 5),
    }
    for name, (system, target) in variants.items():
        yield Contest(f"tau-leap, {name}", leaps(name, system), leaps("medium", MEDIUM), target)
    yield Contest(
        "tau-leap, two threads", leaps("2 threads", MEDIUM, 2), leaps("1 thread", MEDIUM), 1.8
    )


def validation() -> Iterator[Contest]:
    ecoli = cs.presets.ecoli()
    # How the error of a plain trajectory falls with its length is the same for any simulator.
    length = 256_000
    long = cs.estimate(*simulators.cellsense(ecoli, "tau_leap", 1024)(length, 0))
    needed = length * (long.stderr / long.snr / 0.01) ** 2
    rebop = TimeToError(Simulation("rebop", simulators.rebop(ecoli), 50), needed)
    options = {"rtol": 0.01, "method": "tau_leap", "threads": 1, "seed": 1, "progress": False}
    yield Contest(
        "validate to 1%",
        Call("cellsense", lambda: cs.validate(ecoli, **options)),
        rebop,
        2000,
        True,
    )


def formula() -> Iterator[Contest]:
    def snr(cv: Any, c: Any, r: Any, R_T: Any, X_T: Any, p: Any, f: Any) -> Any:
        return cs.snr(cv, tau_c=c, tau_r=r, R_T=R_T, X_T=X_T, p=p, f=f, threads=1)

    rng, usual = np.random.default_rng(0), (0.1, 0.01, 0.1, 1e4, 1e4, 0.5, 0.5)
    arrays = [value * rng.uniform(0.5, 1, 10**7) for value in usual]
    grid = [
        0.1,
        0.01,
        np.geomspace(1e-3, 1, 3000),
        np.geomspace(1e2, 1e6, 3000)[:, None],
        *usual[4:],
    ]
    cases = {
        "7 arrays of 1e7": (arrays, formulas.numba_arrays),
        "3000² grid": (grid, formulas.numba_grid),
    }
    for case, (inputs, compile_) in cases.items():

        def call(name: str, function: Any, inputs: Any = inputs) -> Call:
            np.testing.assert_allclose(function(*inputs), snr(*inputs), rtol=1e-9)
            return Call(name, lambda: [function(*inputs).shape for _ in range(5)], 5)

        rivals = [
            call("Numba", compile_(form)) for form in (formulas.as_printed, formulas.one_division)
        ]
        best = min(rivals, key=lambda rival: min(rival.time(0) for _ in range(3)))
        ours, result = call("cellsense", snr), snr(*inputs)
        yield Contest(f"snr, {case}", ours, best, 1)
        yield Contest(f"snr, {case}", ours, Call("NumPy", lambda i=inputs: formulas.as_printed(*i)))
        yield Contest(f"snr, {case}", ours, Call("a copy of one array", result.copy))

    def scalars() -> None:
        for _ in range(20_000):
            cs.snr(cv=0.1, tau_c=0.01, tau_r=0.1, R_T=1e4, X_T=1e4)

    def plain_python() -> None:
        for _ in range(20_000):
            formulas.as_printed(*usual)

    yield Contest(
        "snr, scalars",
        Call("cellsense", scalars, 20_000),
        Call("unchecked Python", plain_python, 20_000),
    )


def optimiser() -> Iterator[Contest]:
    counts = np.geomspace(1e2, 1e7, 1000)
    sample = [(R_T, X_T) for R_T in counts[::66].tolist() for X_T in counts[::66].tolist()]

    def ours(name: str, threads: int) -> Call:
        problem = {"tau_c": 0.01, "R_T": counts[:, None], "X_T": counts, "threads": threads}
        return Call(name, lambda: cs.optimize(0.01, **problem), counts.size**2)

    scipy = Call(
        "SciPy", lambda: [formulas.scipy_optimum(0.01, 0.01, *pair) for pair in sample], len(sample)
    )
    yield Contest("optimize, per optimum", ours("cellsense", 1), scipy, 2000, True)
    yield Contest("optimize, two threads", ours("2 threads", 2), ours("1 thread", 1), 1.8)


def start_up() -> Iterator[Contest]:
    def python(name: str, code: str) -> Call:
        return Call(
            name, lambda: [subprocess.check_call([sys.executable, "-c", code]) for _ in range(3)], 3
        )

    first_call = "import cellsense; cellsense.snr(0.1, tau_c=0.01, tau_r=0.1, R_T=1e4, X_T=1e4)"
    numpy = python("import numpy", "import numpy")
    yield Contest("import", python("cellsense", "import cellsense"), numpy, 1 / 1.5)
    yield Contest("import and first snr", python("cellsense", first_call), numpy, 1 / 1.5)


def _duration(seconds: float) -> str:
    scale, unit = next(
        pair for pair in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns")) if seconds >= pair[0]
    )
    return f"{seconds / (scale or 1e-9):.3g} {unit}"


GROUPS = {
    group.__name__: group
    for group in (gillespie, tau_leap, validation, formula, optimiser, start_up)
}
