"""Time and peak memory of `analyze` on large networks, on one core, each in a process of its own.

The second time covers the summary and the covariance too.
"""

import argparse
from typing import Any

import numpy as np
import pandas  # noqa: F401 (imported before the clock starts)

import cellsense as cs

from ..common import cpu_seconds, in_new_process, peak_megabytes, print_header, print_row

Parts = tuple[dict[str, Any], dict[str, float], str]


def cascade(species: int, feedback: bool = False) -> Parts:
    """Push-pull layers with a gain of 1, so that the signal reaches the end."""
    layers = species // 2
    reactions: dict[str, Any] = {}
    values: dict[str, float] = {}
    for i in range(layers):
        first = f"100 * L / (1 + Y{layers - 1} / 1e5)" if feedback else "100 * L"
        kinase = f"Y{i - 1}" if i else first
        reactions[f"on{i}"] = (f"X{i} => Y{i}", f"1e-4 * {kinase} * X{i}")
        reactions[f"off{i}"] = (f"Y{i} => X{i}", f"100 * Y{i}")
        values |= {f"X{i}": 1e6, f"Y{i}": 0}
    return reactions, values, f"Y{layers - 1}"


def loop(species: int) -> Parts:
    return cascade(species, feedback=True)


def binding(species: int) -> Parts:
    """Proteins that pair at random, with rates over six decades. One is made by the signal."""
    random, proteins = np.random.default_rng(1), species // 5
    reactions: dict[str, Any] = {"make": ("=> P0", "100 * L"), "lose": ("P0 =>", "0.1 * P0")}
    values = {f"P{i}": round(10 ** random.uniform(2, 5)) for i in range(proteins)}
    for k in range(species - proteins):
        a, b = k % proteins, (k + random.integers(1, proteins)) % proteins
        off, affinity = 10 ** random.uniform(-3, 3), 10 ** random.uniform(-5, -2)
        laws = (f"{off * affinity} * P{a} * P{b}", f"{off} * C{k}")
        reactions[f"bind{k}"] = (f"P{a} + P{b} <=> C{k}", *laws)
        values[f"C{k}"] = 0
    return reactions, dict(values), "C0"


def genes(species: int) -> Parts:
    """Each is regulated by three others. Nothing is conserved, so all of the matrix is solved."""
    random = np.random.default_rng(1)
    reactions: dict[str, Any] = {}
    for i in range(species):
        up, down, other = (i - 1) % species, *random.integers(species, size=2)
        rate = 10 ** random.uniform(-2, 2)
        control = f"(0.3 + G{up} / (500 + G{up})) / (1 + (G{down} / 2e3)^2 + G{other} / 5e3)"
        reactions[f"make{i}"] = (f"=> G{i}", f"{1e3 * rate} * {'1' if i else 'L'} * {control}")
        reactions[f"lose{i}"] = (f"G{i} =>", f"{rate} * G{i}")
    return reactions, {f"G{i}": 0 for i in range(species)}, "G1"


SHAPES = {shape.__name__: shape for shape in (cascade, loop, binding, genes)}


def measure(shape: str, species: int) -> tuple[object, ...]:
    reactions, values, readout = SHAPES[shape](species)
    network = cs.Network(
        reactions, values=values, signal=cs.Signal(tau_L=100), input="L", readout=readout
    )
    analysing, result = cpu_seconds(cs.analyze, network)
    summarising, _ = cpu_seconds(lambda: (repr(result), result.covariance))
    # The parts come from the adjoint equation, and the variance from the forward one.
    explained = result.gain**2 * (result.input_variance or 0)
    mismatch = abs(
        explained * (1 + sum(result.noise.values())) / (result.readout_variance or 0) - 1
    )
    times = f"{analysing:.2f} s", f"{analysing + summarising:.2f} s"
    sizes = len(network.species), len(network.reactions)
    return *sizes, *times, f"{peak_megabytes():.0f} MB", f"{mismatch:.0e}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--species", type=int, default=500)
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, default=list(SHAPES))
    options = parser.parse_args()
    print_header(
        "network", "species", "reactions", "analyze", "with summary", "peak memory", "mismatch"
    )
    for shape in options.shapes:
        print_row(shape, *in_new_process(measure, shape, options.species))


if __name__ == "__main__":
    main()
