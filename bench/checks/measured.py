"""The estimators for measured cells: their intervals, and their error and time beside peers'."""

import argparse
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import cellsense as cs
from channels import AT_EQUAL_WEIGHTS, CAPACITY, gaussian_pair, six_doses, slow

from ..common import cpu_seconds, in_new_process, peak_megabytes

Draw = Callable[[np.random.Generator], Any]
BITS = (0, 0.1, 0.5, 1, 2, 3, 4)
INTERVALS = (1e-3, 1e-2, 0.1, 1, 10)
# Mean responses to a standard normal input, and the noise on them.
CURVES = {
    "saturating": (lambda L: np.tanh(1.5 * L), 0.1),
    "turning": (np.square, 0.5),
}


def ours(L: Any, x: Any) -> tuple[float, float]:
    result = cs.estimate_information(L, x, threads=1)
    return result.bits, result.stderr


def scikit_learn(L: Any, x: Any) -> float:
    from sklearn.feature_selection import mutual_info_regression

    return mutual_info_regression(L[:, None], x, random_state=0)[0] / np.log(2)


def ennemi(L: Any, x: Any) -> float:
    from ennemi import estimate_mi

    # scikit-learn and cellsense report no negative value either.
    return max(estimate_mi(x, L, max_threads=1).item(), 0) / np.log(2)


def samples_of(draw: Draw, seeds: int) -> Any:
    return (draw(np.random.default_rng([2, seed])) for seed in range(seeds))


def curved(rng: np.random.Generator, samples: int, name: str) -> Any:
    L = rng.normal(size=samples)
    return L, CURVES[name][0](L) + CURVES[name][1] * rng.normal(size=samples)


def bits_of_curve(name: str) -> float:
    """By quadrature."""
    from scipy.stats import entropy, norm

    curve, noise = CURVES[name]
    L = np.linspace(-5.5, 5.5, 2000)
    x = np.arange(curve(L).min() - 6 * noise, curve(L).max() + 6 * noise, noise / 10)
    density = norm.pdf(L) @ norm.pdf(x, curve(L)[:, None], noise)
    return (entropy(density) + np.log(noise / 10) - norm(0, noise).entropy()) / np.log(2)


def tell_coverage(name: str, results: Any, truth: float) -> None:
    errors, stderrs = (np.array(list(results)) - [truth, 0]).T
    print(
        f"{name:40} bias {errors.mean():+.3f}  rms {np.sqrt(np.mean(errors**2)):.3f}  "
        f"stderr {stderrs.mean():.3f}  covered {np.mean(abs(errors) <= 1.96 * stderrs):.1%}",
        flush=True,
    )


def coverage(seeds: int) -> None:
    def check(name: str, draw: Draw, truth: float) -> None:
        tell_coverage(name, (ours(*pair) for pair in samples_of(draw, seeds)), truth)

    for samples in (200, 1000, 10_000):
        for bits in BITS:
            draw = partial(gaussian_pair, shape=samples, bits=bits)
            check(f"{samples} Gaussian pairs, {bits} bits", draw, bits)
        for name in CURVES:
            draw = partial(curved, samples=samples, name=name)
            check(f"{samples} pairs, {name}", draw, bits_of_curve(name))
        found = [
            cs.capacity(*x, threads=1) for x in samples_of(partial(six_doses, cells=samples), seeds)
        ]
        tell_coverage(f"{samples} cells, capacity", [(x.bits, x.stderr) for x in found], CAPACITY)
        equal = [(x.equal_bits, x.equal_stderr) for x in found]
        tell_coverage(f"{samples} cells, equal weights", equal, AT_EQUAL_WEIGHTS)
    for bits in (0.5, 2, 4):
        draw = partial(gaussian_pair, shape=4000, bits=bits, interval=0.1)
        check(f"a trace worth 200, {bits} bits", draw, bits)
    for interval in INTERVALS:
        check(f"unrelated, at {interval:g}", partial(slow, shape=(2, 5000), interval=interval), 0)


def systems(seeds: int) -> None:
    strong = cs.presets.ecoli().replace(R_T=1000, cv=0.5, kind="gamma")
    for name, system, method in (
        ("weak signal", cs.presets.ecoli(), "tau_leap"),
        ("strong signal", strong, "tau_leap"),
        ("20 molecules", strong.replace(R_T=10, X_T=20, cv=1, tau_c=0.02, tau_r=0.05), "gillespie"),
    ):
        truth = cs.information(system, atol=0.003, seed=0, progress=False).bits
        runs = (
            cs.simulate(system, duration=20, interval=0.2, replicas=20, method=method, seed=seed)
            for seed in range(seeds)
        )
        tell_coverage(f"{name}, {truth:.3f} bits", (ours(x.L, x.x_active) for x in runs), truth)


def errors(seeds: int) -> None:
    def compare(name: str, draw: Draw, truth: float) -> None:
        found = [(ours(*x)[0], scikit_learn(*x), ennemi(*x)) for x in samples_of(draw, seeds)]
        rms = np.sqrt(np.mean((np.array(found) - truth) ** 2, axis=0))
        print(f"{name:40}", *(f"{x:12.3f}" for x in rms), flush=True)

    print(f"{'rms error in bits':40}    cellsense scikit-learn       ennemi")
    for samples in (200, 1000, 5000):
        for bits in BITS:
            draw = partial(gaussian_pair, shape=samples, bits=bits)
            compare(f"{samples} Gaussian pairs, {bits} bits", draw, bits)
        for name in CURVES:
            draw = partial(curved, samples=samples, name=name)
            compare(f"{samples} pairs, {name}", draw, bits_of_curve(name))
    for interval in INTERVALS[:3]:
        for bits in (0, 1):
            draw = partial(gaussian_pair, shape=5000, bits=bits, interval=interval)
            compare(f"5000 at {interval:g}, {bits} bits", draw, bits)


def speed(_: int) -> None:
    rng = np.random.default_rng(1)
    for estimator in (ours, scikit_learn, ennemi):
        estimator(*gaussian_pair(rng, 100, 1))
    for samples in (10**5, 10**6, 10**7):
        for interval in (1e-4, np.inf):
            pair = gaussian_pair(rng, samples, 1, interval)
            own, _ = cpu_seconds(ours, *pair)
            print(f"{samples:.0e} samples at {interval:g}: {own:.3f} s", flush=True)
        for peer in (scikit_learn, ennemi) if samples == 10**6 else ():
            print(f"  {peer.__name__} takes {cpu_seconds(peer, *pair)[0] / own:.0f} times as long")


def peak_of(work: Callable[[], Any]) -> float:
    work()
    return peak_megabytes()


def loading(_: int) -> None:
    rng, row = np.random.default_rng(1), np.arange(2_000_000)
    table = {"strain": np.where(row < 10**6, "wt", "mutant"), "field": row // 20_000}
    table |= {"track": row // 200 % 100, "time": row % 200 * 2.5}
    table |= {name: rng.lognormal(size=len(row)).round(5) for name in ("input", "readout")}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "cells.csv")
        pd.DataFrame(table).to_csv(path, index=False)
        load = partial(cs.load_traces, path, cell=["field", "track"])
        own, peer = (
            min(cpu_seconds(x)[0] for _ in range(2)) for x in (load, partial(pd.read_csv, path))
        )
        peak = in_new_process(peak_of, load)
    print(f"2,000,000 rows: {own:.2f} s, {own / peer:.1f} times pandas, at most {peak:.0f} MB")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (coverage, systems, errors, speed, loading)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", type=int, default=200)
    options = parser.parse_args()
    warnings.simplefilter("ignore", cs.PrecisionWarning)
    parts[options.part](options.seeds)
