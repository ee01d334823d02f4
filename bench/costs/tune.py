"""`tune` against SciPy's differential evolution, and `diagnose` against `analyze`, in CPU time."""

import argparse
import functools
import math
import statistics
import time
from typing import Any

import numpy as np
from scipy.optimize import NonlinearConstraint, differential_evolution

import cellsense as cs

from ..common import cpu_seconds
from .analysis import genes

CASCADE = cs.motifs.cascade(3, dmu=10)
VARY = {"k1": (1, 1e3)} | {
    f"{name}{layer}": bounds
    for name, bounds in {"kf": (1e-6, 1), "kr": (0.1, 1e4), "X": (10, 1e5)}.items()
    for layer in (1, 2, 3)
}
LIMITS = {"power": 1e6, "molecules": 2e4}
# The peer is stopped this far short of tune's value.
SHORTFALL = 1e-3


def evolve(target: float, seed: int, seconds: float) -> tuple[float, int]:
    """With SciPy's defaults, on the same log scale, and with one analysis of each design."""

    @functools.lru_cache(maxsize=1024)
    def measure(logs: tuple[float, ...]) -> tuple[float, float, float]:
        try:
            result = cs.analyze(CASCADE.replace(**dict(zip(VARY, np.exp(logs), strict=True))))
        except ValueError:
            return 0, math.inf, math.inf
        return result.snr, result.power, sum(result.steady_state.values())

    end = time.process_time() + seconds

    def reached(intermediate_result: Any) -> bool:
        return bool(-intermediate_result.fun >= target) or time.process_time() > end

    costs = NonlinearConstraint(lambda x: measure(tuple(x))[1:], -np.inf, list(LIMITS.values()))
    found = differential_evolution(
        lambda x: -measure(tuple(x))[0],
        np.log(list(VARY.values())),
        constraints=costs,
        callback=reached,
        tol=0,
        polish=False,
        seed=seed,
    )
    return -found.fun, measure.cache_info().misses


def contest(seed: int, patience: float) -> float:
    ours, best = cpu_seconds(cs.tune, CASCADE, vary=VARY, limits=LIMITS, seed=seed, threads=1)
    target = (1 - SHORTFALL) * best.value
    theirs, (value, analyses) = cpu_seconds(evolve, target, seed, patience * ours)
    print(
        f"seed {seed}: tune {best.value:.5f} in {ours:.2f} s ({best.evaluations:,} designs); "
        f"evolution {value:.5f} in {theirs:.1f} s ({analyses:,}): {theirs / ours:.0f} times"
        + (" and still short" if value < target else "")
    )
    return theirs / ours


def sensitivities(label: str, network: cs.Network, repeats: int) -> None:
    analysis, diagnosis = (
        min(cpu_seconds(verb, network)[0] for _ in range(repeats))
        for verb in (cs.analyze, cs.diagnose)
    )
    count = len(cs.diagnose(network).sensitivities)
    print(
        f"{label}: analyze {1e3 * analysis:.2f} ms; with {count} sensitivities "
        f"{1e3 * diagnosis:.2f} ms, or {diagnosis / analysis:.1f} analyses"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument(
        "--patience", type=float, default=100, help="stop the peer at this many times tune's time"
    )
    options = parser.parse_args()
    sensitivities("3 layers", CASCADE, 50)
    sensitivities("30 layers", cs.motifs.cascade(30, dmu=20), 10)
    reactions, values, readout = genes(200)
    # A rate for each reaction, where the laws have only numbers.
    reactions = {x: (each[0], f"k_{x} * ({each[1]})") for x, each in reactions.items()}
    values |= {f"k_{name}": 1.0 for name in reactions}
    network = cs.Network(reactions, values=values, signal=cs.Signal(), input="L", readout=readout)
    sensitivities("200 genes", network, 2)
    if ratios := [contest(seed, options.patience) for seed in range(options.rounds)]:
        print(f"median {statistics.median(ratios):.0f} times as fast; more if the peer fell short")


if __name__ == "__main__":
    main()
