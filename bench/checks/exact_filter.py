"""Information rates from filters over a whole master equation, or over a grid of the signal.

It shares no code with cellsense, and has no particles. It is the reference for `path_rates.py`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, stats

Floats = NDArray[np.float64]
Reactions = Mapping[str, tuple[str, str]]


def _changes(equation: str) -> dict[str, int]:
    changes: dict[str, int] = {}
    for sign, side in zip((-1, 1), equation.split("=>"), strict=True):
        for name in filter(None, map(str.strip, side.split("+"))):
            changes[name] = changes.get(name, 0) + sign
    return changes


def _transitions(reactions: Reactions, start: Mapping[str, int]) -> tuple[list[dict], Floats]:
    """The reachable states, and the rate from each to each."""
    states, rates = [dict(start)], {}
    for i, state in enumerate(states):
        for equation, law in reactions.values():
            if (rate := eval(law, {}, dict(state))) > 0:
                after = state | {x: state[x] + n for x, n in _changes(equation).items()}
                if after not in states:
                    states.append(after)
                rates[i, states.index(after)] = rates.get((i, states.index(after)), 0) + rate
    matrix = np.zeros((len(states),) * 2)
    matrix[tuple(zip(*rates, strict=True))] = list(rates.values())
    return states, matrix


def _filter(rates: Floats, marks: Floats) -> Callable[..., tuple[Floats, Floats]]:
    """Carries beliefs over a wait and a jump, and gives the log likelihood of what was seen."""
    values, vectors = np.linalg.eig(rates * (marks == 0) - np.diag(rates.sum(1)))
    inverse = np.linalg.inv(vectors)
    assert np.linalg.cond(vectors) < 1e6

    def step(beliefs: Floats, waits: Floats, seen: Floats) -> tuple[Floats, Floats]:
        beliefs = ((beliefs @ vectors * np.exp(waits[:, None] * values)) @ inverse).real.clip(0)
        for mark in np.unique(seen[seen != 0]):
            beliefs[seen == mark] = beliefs[seen == mark] @ (rates * (marks == mark))
        totals = beliefs.sum(1)
        return beliefs / totals[:, None], np.log(totals)

    return step


def of_species(
    reactions: Reactions, start: Mapping[str, int], paths: int = 1000, jumps: int = 3000
) -> tuple[float, float]:
    """The growth of ln P[S, X] - ln P[S] - ln P[X] in nats a second, and its standard error."""
    states, rates = _transitions(reactions, start)
    S, X = (np.array([state[name] for state in states], float) for name in "SX")
    of_S, of_X = S - S[:, None], X - X[:, None]
    views = [(1, of_X + 100 * of_S), (-1, of_S), (-1, of_X)]
    steps = [_filter(rates, marks) for _, marks in views]
    beliefs = [np.tile(np.eye(len(states))[0], (paths, 1)) for _ in views]
    random = np.random.default_rng(0)
    sums = rates.cumsum(1)
    now, nats, time = np.zeros(paths, int), np.zeros(paths), np.zeros(paths)
    for jump in range(-jumps // 10, jumps):
        waits = random.exponential(1 / sums[now, -1])
        after = (sums[now] < (random.random(paths) * sums[now, -1])[:, None]).sum(1)
        for i, (sign, marks) in enumerate(views):
            beliefs[i], likelihood = steps[i](beliefs[i], waits, marks[now, after])
            nats += sign * likelihood * (jump >= 0)
        time += waits * (jump >= 0)
        now = after
    mean = nats.sum() / time.sum()
    return mean, np.std(nats - mean * time) / time.mean() / paths**0.5


def of_signal(kind: str, cv: float, made: float, paths: int = 400) -> tuple[float, float]:
    """The same for births at `made` times a signal with a mean and a correlation time of 1."""
    step, steps, gamma = 0.005, 6000, kind == "gamma"
    edges = np.linspace(0, (1 + 10 * cv) ** 0.5, 161) ** 2
    edges = edges if gamma else np.linspace(1 - 5 * cv, 1 + 5 * cv, 161)
    law = stats.gamma(cv**-2, scale=cv**2) if gamma else stats.norm(1, cv)
    levels, inner, masses = (edges[1:] + edges[:-1]) / 2, edges[1:-1], -np.diff(law.sf(edges))
    flux = cv**2 * (inner if gamma else 1) * law.pdf(inner) / np.diff(levels)
    rates = (np.diag(flux, 1) + np.diag(flux, -1)) / masses[:, None]
    moves = linalg.expm(step * (rates - np.diag(rates.sum(1))))
    births = stats.poisson.pmf(np.arange(12), made * step * levels.clip(0)[:, None])
    noise = stats.entropy(births, axis=1)
    random = np.random.default_rng(0)
    beliefs, nats = np.tile(masses / masses.sum(), (paths, 1)), np.zeros(paths)
    for i in range(-steps // 6, steps):
        chances = beliefs @ births
        nats += (stats.entropy(chances, axis=1) - beliefs @ noise) * (i >= 0) / (step * steps)
        seen = (chances.cumsum(1)[:, :-1] < random.random((paths, 1))).sum(1)
        beliefs = (beliefs * births.T[seen]) @ moves
        beliefs = beliefs.clip(1e-100) / beliefs.sum(1, keepdims=True)
    return nats.mean(), nats.std() / paths**0.5
