"""Gillespie's method takes one of several routes, by the network. Each must be exact."""

import math

import numpy as np
import pytest
from scipy import linalg, stats
from test_simulators import assert_distribution, assert_moments, birth_death, final

import cellsense as cs
from support import assert_mean

# The last that fits the bit tables, the first that does not, and one for the dependency graph.
each_size = pytest.mark.parametrize("channels", [31, 32, 600])


def padded(reactions, values, channels, **parts):
    """With slow reactions of other species before and after, up to this many channels."""
    spare = [(f"idle{i}", (f"=> Z{i}", "1e-3")) for i in range(channels - len(reactions))]
    half = len(spare) // 2
    reactions = dict([*spare[:half], *reactions.items(), *spare[half:]])
    return cs.Network(reactions, values=values | {f"Z{i}": 0 for i in range(len(spare))}, **parts)


@each_size
def test_a_ring_of_isomers_is_multinomial(channels):
    rates = 1 + np.arange(channels) % 5
    steps = {
        f"r{i}": (f"X{i} => X{(i + 1) % channels}", f"{k} * X{i}") for i, k in enumerate(rates)
    }
    start = {f"X{i}": 0 for i in range(channels)} | {f"X{channels - 3}": 40}
    names = [f"X{i % channels}" for i in range(-3, 5)]
    counts = final(cs.Network(steps, values=start), 2, "gillespie", 2000, variables=names)
    generator = np.roll(np.diag(rates), 1, axis=1) - np.diag(rates)
    chances = linalg.expm(2 * generator)[-3]
    for name in names:
        assert_distribution(counts[name], stats.binom.pmf(range(41), 40, chances[int(name[1:])]))


@each_size
def test_formulas_pairs_and_bursts_follow_their_master_equation(channels):
    reactions = {
        "burst": ("=> 3 X", "40 / (1 + (X / 9)^2)"),
        "pair": ("2 X =>", "X * (X - 1) / 20"),
        "saturate": ("X =>", "8 * X / (4 + X)"),
    }
    x = np.arange(120)
    rates = np.diag(40 / (1 + (x[:-3] / 9) ** 2), 3)
    rates += np.diag((x * (x - 1) / 20)[2:], -2) + np.diag((8 * x / (4 + x))[1:], -1)
    chances = linalg.expm(0.7 * (rates - np.diag(rates.sum(axis=1))))[0]
    counts = final(padded(reactions, {"X": 0}, channels), 0.7, "gillespie", variables="X")
    assert_distribution(counts.X, chances)


@each_size
def test_laws_are_watched_on_every_route(channels):
    drain = padded({"drain": ("X =>", "50")}, {"X": 30}, channels)
    with pytest.warns(cs.CellsenseWarning, match="reaction 'drain' does not vanish"):
        assert (final(drain, 9, "gillespie", 5).X == 0).all()
    odd = padded({"grow": ("=> X", "200"), "odd": ("=> Y", "50 - X")}, {"X": 0, "Y": 0}, channels)
    with pytest.raises(ValueError, match=r"'odd' is -1 at t = 0\.\d+ s, where X = 51"):
        cs.simulate(odd, duration=3, interval=0.01, seed=1)


@each_size
def test_an_event_in_time_changes_a_rate_at_its_very_time(channels):
    reactions = {"birth": ("=> X", "k"), "death": ("X =>", "X")}
    network = padded(
        reactions, {"X": 0, "k": 90}, channels, events={"drop": ("time >= 0.7", {"k": 10})}
    )
    mean = 90 * -math.expm1(-0.7) * math.exp(-0.5) + 10 * -math.expm1(-0.5)
    assert_moments(final(network, 1.2, "gillespie", 1000, variables="X").X, mean, mean)


def test_outputs_that_lanes_run_past_are_one_path():
    """Far more outputs than a lane may run ahead, some of them closer than any two reactions."""
    times = np.cumsum(np.tile([0.3, 1e-4, 0.05], 500))
    X = cs.simulate(birth_death(k=20), times=times, replicas=300, seed=1).X.values
    kept = np.exp(-np.diff(times))
    surprise = X[:, 1:] - (X[:, :-1] * kept + 20 * (1 - kept))
    variance = (X[:, :-1] * kept + 20) * (1 - kept)
    for gap in range(3):
        assert_mean(surprise[:, gap::3].mean(axis=1), 0)
        assert_mean((surprise**2 - variance)[:, gap::3].mean(axis=1), 0)
    # No single output stands out, such as the first after the lanes have met.
    long = variance.mean(axis=0) > 1
    assert ((surprise**2).mean(axis=0) / variance.mean(axis=0))[long].max() < 1.7


def test_a_total_that_keeps_outgrowing_its_bound():
    """Yule's process is steady from one reaction to the next, so it is uniformised."""
    network = cs.Network({"divide": ("X => 2 X", "X")}, values={"X": 3000})
    run = cs.simulate(network, duration=0.8, interval=0.4, replicas=3000, seed=1)
    growth = math.exp(0.8)
    assert_moments(run.X[:, -1], 3000 * growth, 3000 * growth * (growth - 1))


def test_a_steady_total_with_brief_spikes():
    reactions = {
        "birth": ("=> X", "2000"),
        "death": ("X =>", "X"),
        "form": ("=> I", "2"),
        "break": ("I => P", "1e12 * I"),
    }
    counts = final(cs.Network(reactions, values={"X": 2000, "I": 0, "P": 0}), 1, "gillespie", 2000)
    assert_distribution(counts.P, stats.poisson.pmf(range(20), 2))
    assert_moments(counts.X, 2000, 2000 * -math.expm1(-2))


def test_single_precision_decides_as_double_precision_does():
    """A rate that no float can hold keeps a network from the shortcut, and changes no sum."""
    reactions = {
        "ligand": ("<=> L", "1000", "L"),
        "bind": ("R => RL + N", "0.0503 * L * R"),  # other counts forget a wrong decision
        "unbind": ("RL => R", "49.7 * RL"),
        "pair": ("2 RL <=> D", "0.011 * RL * (RL - 1)", "21 * D"),
    }
    values = {"L": 1000, "R": 1500, "RL": 1500, "D": 1200, "N": 0}
    single, double = (
        cs.simulate(cs.Network(x, values=values), duration=30, interval=1, replicas=32, seed=1)
        for x in (reactions, reactions | {"never": ("=> L", "1e-300")})
    )
    np.testing.assert_array_equal(single.N, double.N)
    assert single.N[:, -1].std() > 10
