"""The rows for networks. A group yields lists of rows, and the sides of a list take turns."""

import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import cellsense as cs

from . import peers
from .moments import cascade_variances
from .networks import CASCADE, MASS_ACTION, MICHAELIS_MENTEN, STIFF_CASCADE, WEB, Model
from .timing import Row, Side, timed, with_error

REPLICAS, PEER_REPLICAS = 64, 2
# The start has no noise, so this many seconds are left out of a variance.
_SETTLING = 5


class Gillespie:
    """Makes sides that all run the same replicas of a model, and differ in how many."""

    def __init__(self, model: Model) -> None:
        self.model = model
        counting = [each._replace(products=[*each.products, "n"]) for each in model.reactions]
        counter = peers.rebop(replace(model, reactions=counting, observed=("n",)), sparse=True)
        self._events = counter(2, 0)[0, :, -1].mean()

    def side(self, name: str, simulator: peers.Simulator, replicas: int = PEER_REPLICAS) -> Side:
        run = timed(partial(simulator, replicas))
        return Side(name, run, self._mean, replicas * self._events, "events")

    def ours(self, threads: int = 1) -> Side:
        name = "cellsense" if threads == 1 else f"cellsense, {threads} threads"
        return self.side(name, peers.cellsense(self.model, threads=threads), REPLICAS)

    def one_replica(self) -> Side:
        simulator = peers.cellsense(self.model)
        return self.side("cellsense", peers.one_by_one(lambda seed: np.hstack(simulator(1, seed))))

    def rebop(self) -> list[Side]:
        return [
            self.side(f"rebop, {name}", peers.rebop(self.model, sparse))
            for name, sparse in (("sparse", True), ("dense", False))
            # With 300 reactions, dense is over 20 times slower.
            if sparse or self.model is not WEB
        ]

    def other_peers(self) -> list[Side]:
        return [
            self.side("GillesPy2", peers.gillespy2(self.model), 2 * PEER_REPLICAS),
            self.side("bngsim", peers.bngsim(self.model)),
            self.side("COPASI, direct", peers.copasi(self.model, "Stochastic (Direct method)")),
            self.side("libRoadRunner", peers.roadrunner(self.model)),
        ]

    def _mean(self, results: list[Any]) -> str:
        means = np.concatenate(results, axis=1)[0].mean(axis=1)
        error = means.std(ddof=1) / len(means) ** 0.5
        return f"{self.model.observed[0]} {with_error(means.mean(), error)}"


def mass_action() -> Iterator[list[Row]]:
    """Gillespie's method with mass action"""
    for model in MASS_ACTION:
        make = Gillespie(model)
        ours, rebop, others = make.ours(), make.rebop(), make.other_peers()
        yield [
            Row(model.name, ours, rebop, summary="rebop"),
            *(Row(model.name, ours, [peer]) for peer in others),
            Row(f"{model.name}, one replica", make.one_replica(), rebop + others),
        ]


def formulas() -> Iterator[list[Row]]:
    """Gillespie's method with laws as formulas"""
    for model in MICHAELIS_MENTEN:
        make = Gillespie(model)
        yield [Row(model.name, make.ours(), make.rebop(), summary="rebop")]


def large() -> Iterator[list[Row]]:
    """Gillespie's method with 300 reactions"""
    make = Gillespie(WEB)
    next_reaction = peers.copasi(WEB, "Stochastic (Gibson + Bruck)")
    rivals = [*make.rebop(), *make.other_peers(), make.side("COPASI, next reaction", next_reaction)]
    yield [Row("64 replicas", make.ours(), rivals), Row("one replica", make.one_replica(), rivals)]


def two_threads() -> Row:
    make = Gillespie(CASCADE)
    return Row("Gillespie, cascade", make.ours(threads=2), [make.ours()])


def _variances(model: Model, results: list[Any]) -> str:
    counts = np.concatenate(results, axis=1)[..., round(_SETTLING / model.interval) :]
    squares = (counts - counts.mean(axis=(1, 2), keepdims=True)) ** 2
    excess = 100 * (squares.mean(axis=2) / cascade_variances(model)[:, None] - 1)
    errors = excess.std(axis=1, ddof=1) / excess.shape[1] ** 0.5
    parts = zip(model.observed, excess.mean(axis=1), errors, strict=True)
    return "variances off by " + ", ".join(f"{x} {by:+.1f} ± {se:.1f}%" for x, by, se in parts)


def tau_leap() -> Iterator[list[Row]]:
    """Tau-leaping of a network"""

    def side(name: str, model: Model, factory: Any, replicas: int, duration: float) -> Side:
        model = replace(model, observed=("L", "Ap", "Bp", "Cp"), duration=duration)
        run = timed(partial(factory(model), replicas))
        return Side(name, run, partial(_variances, model), replicas * duration, "s")

    leaps = partial(peers.cellsense, method="tau_leap")
    plain = side("cellsense", CASCADE, leaps, REPLICAS, 500)
    stiff = side("cellsense, stiff", STIFF_CASCADE, leaps, REPLICAS, 500)
    copasi = side("COPASI", CASCADE, peers.copasi_tau_leap, 8, 150)
    yield [Row("cascade", plain, [copasi]), Row("stiff cascade, against the plain", stiff, [plain])]


def linear_noise(path: Path | None) -> Iterator[list[Row]]:
    """Linear-noise theory"""
    if path is None:
        print("Skipped linear noise: give --biomodel-48 BIOMD0000000048.xml", file=sys.stderr)
        return
    network = cs.load_network(path, input="EGF", readout="RP")
    # COPASI runs only the last points of the sweep, and the statistic is over those.
    receptors, shared = network.start["R"] * np.linspace(0.5, 2, 1000), 100

    def ours(_: int) -> Any:
        options = {"compute": "theory", "threads": 1, "progress": False}
        return cs.sweep(network, axes={"R": receptors}, **options).readout_variance.values

    def statistic(results: list[Any]) -> str:
        return f"variance of RP {np.mean(results[-1][-shared:]):,.3f}"

    def copasi(name: str, onward: bool) -> Side:
        sweep = peers.copasi_variances(path, vary="R", observed="RP", onward=onward)
        return Side(name, timed(lambda _: sweep(receptors[-shared:])), statistic, shared)

    cellsense = Side("cellsense", timed(ours), statistic, len(receptors))
    work = "BioModel 48, a point in a sweep of 1,000"
    yield [
        Row(work, cellsense, [copasi("COPASI", onward=False)]),
        Row(work, cellsense, [copasi("COPASI, from the last steady state", onward=True)]),
    ]
