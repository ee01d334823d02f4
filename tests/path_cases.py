"""Networks whose exact information rate is known, in nats per second, with its standard error."""

import numpy as np
from scipy.integrate import solve_ivp

import cellsense as cs


def network(reactions, values, **roles):
    return cs.Network(reactions, values=values, **{"input": "S", "readout": "X"} | roles)


def birth_death(made, clock=1, **more):
    """The benchmark of Reinhardt, Tkacik and ten Wolde (2023), where S is made at rate 50."""
    reactions = {
        "make_S": ("=> S", f"c * {made}"),
        "lose_S": ("S =>", "c * S"),
        "make_X": ("=> X", "c * 10 * S"),
        "lose_X": ("X =>", "c * 10 * X"),
    }
    values = {"S": made, "X": made, "c": clock} | more.pop("values", {})
    return network(reactions | more, values)


# By the rate at which S is made. These come from a filter over every count of S.
BENCHMARK = {50: (1.7992, 0.0009), 10: (1.8375, 0.0018), 1: (2.1039, 0.0016)}


def telegraph(on, off, made):
    """A gene that switches at random, and makes X while it is on."""
    reactions = {
        "switch": ("O <=> S", f"{on} * O", f"{off} * S"),
        "make": ("=> X", f"{made} * S"),
        "lose": ("X =>", "5 * X"),
    }
    return network(reactions, {"O": 1, "S": 0, "X": 0})


def telegraph_rate(on, off, made):
    """Each birth shows that the gene is on, so the belief p that it is starts afresh from 1."""

    def slopes(_, state):
        p, waiting = max(state[0], 1e-300), state[1]
        births = made * p * waiting
        return on * (1 - p) - off * p - made * p * (1 - p), -births, waiting, -births * np.log(p)

    run = solve_ivp(slopes, (0, 1e4), [1, 1, 0, 0], method="LSODA", rtol=1e-10, atol=1e-13)
    return run.y[3, -1] / run.y[2, -1], 0


_SWITCH = {"on": ("O => S", "O"), "off": ("S => O", "S")}
_CYCLE = {"make": ("Y => X", "10 * B * Y"), "lose": ("X => Y", "6 * X")}
_RECEPTOR = {"bind": ("R => B", "(0.5 + 8 * S) * R"), "unbind": ("B => R", "4 * B")}
_COUNTS = {"O": 2, "S": 0, "R": 2, "B": 0, "Y": 2, "X": 0}

# Reactions, counts, and what bench/checks/exact_filter.py gives for them.
SMALL = {
    "hidden receptor": (_SWITCH | _RECEPTOR | _CYCLE, _COUNTS, (0.5603, 0.0030)),
    "feedback on the input": (
        _SWITCH | {"off": ("S => O", "(0.3 + 2 * X) * S")} | _RECEPTOR | _CYCLE,
        _COUNTS,
        (1.0588, 0.0032),
    ),
    "input taken up": (
        _SWITCH | {"bind": ("R + S => B", "3 * S * R"), "unbind": ("B => R + S", "4 * B")} | _CYCLE,
        _COUNTS | {"O": 3},
        (1.5480, 0.0048),
    ),
    "reactions that look alike": (
        _SWITCH
        | {"a": ("Y => X", "(1 + 6 * S) * Y"), "b": ("Z => X", "Z")}
        | {"c": ("X => Y", "3 * X"), "d": ("X => Z", "2 * X")},
        {"O": 2, "S": 0, "Y": 3, "Z": 0, "X": 0},
        (0.2937, 0.0014),
    ),
}


def reporter(signal, made):
    """X is made in proportion to a signal."""
    reactions = {"make": ("=> X", f"{made} * L"), "lose": ("X =>", "5 * X")}
    return network(reactions, {"X": 0}, input="L", signal=signal)


# What bench/checks/exact_filter.py gives for a reporter made at 30, by the signal's kind and cv.
STRONG = {("gamma", 1.0): (3.1517, 0.0038), ("gaussian", 0.3): (0.8073, 0.0020)}
