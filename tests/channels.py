"""Data whose information is known, for the tests and for bench/checks/measured.py."""

import numpy as np
from scipy.signal import lfilter

DOSES = np.array([0, 0.01, 0.1, 1, 10, 100])
# Of the six-dose channel, in bits: at the best weights and at equal ones.
CAPACITY, AT_EQUAL_WEIGHTS = 1.594636, 1.494387


def slow(rng, shape, interval):
    """A stationary Gaussian process, sampled at this share of its correlation time."""
    kept = np.exp(-interval)
    kicks = rng.normal(size=shape)
    kicks[..., 1:] *= np.sqrt(1 - kept**2)
    return lfilter([1], [1, -kept], kicks)


def gaussian_pair(rng, shape, bits, interval=np.inf):
    L, noise = slow(rng, shape, interval), slow(rng, shape, interval)
    return L, (np.sqrt(4**bits - 1) * L + noise) / 2**bits


def six_doses(rng, cells):
    dose = np.resize(DOSES, cells)
    return dose, 10 * dose / (1 + dose) + rng.normal(size=cells)
