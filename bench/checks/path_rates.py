"""The exact information rate: its speed, memory, accuracy and coverage. Rates are in nats/s."""

import math
from typing import Any

import numpy as np

import cellsense as cs
import path_cases as cases

from ..common import cpu_seconds, in_new_process, peak_megabytes, print_row, run_check
from . import exact_filter

LN_2 = math.log(2)


def measure(model: Any, rtol: float, seed: int = 1) -> tuple[float, float]:
    found = cs.information_rate(model, method="exact", rtol=rtol, seed=seed, progress=False)
    return LN_2 * found.bits_per_second, LN_2 * found.stderr


def compare(name: str, model: Any, rtol: float, truth: tuple[float, float]) -> bool:
    seconds, (rate, error) = cpu_seconds(measure, model, rtol)
    z = (rate - truth[0]) / math.hypot(error, truth[1])
    print_row(
        name, f"{truth[0]:.4f}", f"{rate:.4f} ± {error:.4f}", f"z = {z:+.1f}", f"{seconds:.1f} s"
    )
    return abs(z) < 3


def speed() -> None:
    """The benchmark to 0.3%."""
    for seed in range(3):
        seconds, (rate, error) = cpu_seconds(measure, cases.birth_death(50), 0.003, seed)
        print(f"{rate:.4f} ± {error:.4f} in {seconds:.1f} core-seconds")


def _peak(rtol: float) -> tuple[float, int, float]:
    found = cs.information_rate(cases.telegraph(1, 1, 2), method="exact", rtol=rtol, seed=1)
    return found.paths * found.path_length, found.particles, peak_megabytes()


def memory() -> bool:
    """A short run and a long one, each in a process of its own."""
    peaks = []
    for rtol in (0.02, 0.003):
        length, particles, peak = in_new_process(_peak, rtol)
        print(f"{length:,.0f} s of paths with {particles} particles: {peak:.1f} MB")
        peaks.append(peak)
    return peaks[1] < 1.1 * peaks[0]


def accuracy() -> bool:
    """Against filters that have no particles."""
    met = [
        compare(f"S made at {made}", cases.birth_death(made), 0.01, truth)
        for made, truth in cases.BENCHMARK.items()
    ]
    for name, (reactions, values, truth) in cases.SMALL.items():
        met.append(compare(name, cases.network(reactions, values), 0.02, truth))
    for (kind, cv), truth in cases.STRONG.items():
        model = cases.reporter(cs.Signal(cv, kind=kind), 30)
        met.append(compare(f"{kind} signal, cv = {cv}", model, 0.005, truth))
    gene = (1, 1, 100)
    met.append(compare("a busy gene", cases.telegraph(*gene), 0.02, cases.telegraph_rate(*gene)))
    return all(met)


def molecules() -> bool:
    """The excess over the event rate, which must vanish for many molecules."""
    for made in (1, 3, 10, 50, 250):
        model = cases.birth_death(made)
        limit = LN_2 * cs.information_rate(model).bits_per_second
        excess, error = np.array(measure(model, 0.005)) / limit - (1, 0)
        print(f"{made} molecules: {excess:+.1%} ± {error:.1%}")
    return abs(excess) < 3 * error


def coverage() -> bool:
    """How many of 100 intervals of 95% hold the truth."""
    reactions, values, hidden = cases.SMALL["hidden receptor"]
    runs = {
        "S made at 50": (cases.birth_death(50), 0.02, cases.BENCHMARK[50]),
        "S made at 1": (cases.birth_death(1), 0.01, cases.BENCHMARK[1]),
        "a gene": (cases.telegraph(1, 1, 10), 0.01, cases.telegraph_rate(1, 1, 10)),
        "hidden receptor": (cases.network(reactions, values), 0.05, hidden),
    }
    counts = []
    for name, (model, rtol, (truth, _)) in runs.items():
        rates, errors = np.array([measure(model, rtol, seed) for seed in range(100)]).T
        z = (rates - truth) / errors
        counts.append(np.sum(np.abs(z) < 1.96))
        print(f"{name}, rtol {rtol}: {counts[-1]} cover; z = {z.mean():+.2f}, s.d. {z.std():.2f}")
    return min(counts) >= 90


def references() -> bool:
    """Works out the values in tests/path_cases.py again."""
    pairs = [(exact_filter.of_species(r, v), kept) for r, v, kept in cases.SMALL.values()]
    pairs += [(exact_filter.of_signal(*key, 30), kept) for key, kept in cases.STRONG.items()]
    for (rate, error), kept in pairs:
        print(f"{rate:.4f} ± {error:.4f}; kept: {kept}")
    return all(abs(rate - kept[0]) < kept[1] for (rate, _), kept in pairs)


if __name__ == "__main__":
    run_check(__doc__, speed, memory, accuracy, molecules, coverage, references)
