"""A cascade's stationary variances from its master equation, with no code of cellsense."""

import itertools
import math
from functools import reduce
from typing import Any

import numpy as np
from scipy.signal import convolve

from .networks import Model


def cascade_variances(model: Model, order: int = 4) -> Any:
    """Of the observed species, each of which is `Xp` in a pair with `X`, or stands alone.

    The equations for the moments about the start are cut off above `order`. At these counts,
    orders 4 and 6 agree to 2e-6.
    """
    axes = len(model.observed)
    units = dict(zip(model.observed, np.eye(axes, dtype=int), strict=True))

    # A polynomial in the deviations from the start is an array of coefficients, an axis a species.
    def linear(constant: float, slopes: Any) -> Any:
        terms = np.zeros(np.abs(slopes) + 1)
        terms.flat[0], terms.flat[-1] = constant, slopes.sum()
        return terms

    def product(factors: list[Any]) -> Any:
        whole = reduce(lambda a, b: convolve(a, b, method="direct"), factors, np.ones([1] * axes))
        return np.pad(whole, [(0, order + 3 - size) for size in whole.shape])

    powers = [p for p in itertools.product(range(order + 1), repeat=axes) if sum(p) <= order]
    drift = np.zeros((len(powers),) * 2)
    for each, (i, power) in itertools.product(model.reactions, enumerate(powers)):
        law = [
            linear(model.start[x], units[x] if x in units else -units[f"{x}p"])
            for x in each.reactants
        ]
        after, before = list(law), list(law)
        for (x, unit), times in zip(units.items(), power, strict=True):
            after += times * [linear(each.products.count(x) - each.reactants.count(x), unit)]
            before += times * [linear(0, unit)]
        drift[i] += each.rate * (product(after) - product(before))[tuple(np.transpose(powers))]

    # Scaled to the size of the noise, so that the equations are well conditioned.
    scale = math.sqrt(max(model.start.values())) ** np.sum(powers, axis=1)
    drift *= scale / scale[:, None]
    values = scale[1:] * np.linalg.solve(drift[1:, 1:], -drift[1:, 0])
    moment = dict(zip(powers[1:], values, strict=True))
    return np.array([moment[tuple(2 * x)] - moment[tuple(x)] ** 2 for x in units.values()])
