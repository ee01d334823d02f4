"""Simulators of the paper's system: the leap's bias and response, and agreement with rebop."""

import itertools
import json
import math
import warnings
from collections.abc import Iterator

import numpy as np

import cellsense as cs
from stimuli import SHAPES, leap_error, random_cases

from ..common import ROOT, print_header, print_row, run_check, verdict
from ..speed import peers
from ..speed.systems import LARGE, MEDIUM, SMALL, for_peers

REFERENCE = ROOT / "tests" / "data" / "reference.json"
MOST_BIAS = 0.005
MOST_RESPONSE_ERROR = 0.003
CASES_PER_SHAPE = 100
RTOL = 0.0012
# Its SNR is so low that the same precision would take half an hour of a core.
COARSER_RTOL = {"few_molecules": 0.0024}
# Each system, and the seconds in each of rebop's 64 runs.
REBOP_RUNS = {"small": (SMALL, 2000), "medium": (MEDIUM, 100)}


def cases() -> Iterator[tuple[str, cs.System, float]]:
    for name, entry in json.loads(REFERENCE.read_text())["systems"].items():
        yield (
            name,
            cs.System.from_dict({**entry["given"], "kind": entry["kind"]}),
            entry["exact"]["snr"],
        )
    others = {
        "large": LARGE,
        "fast binding": MEDIUM.replace(tau_c=1e-4),
        "fast binding, gamma, cv 0.5": MEDIUM.replace(tau_c=1e-4, R_T=1000, kind="gamma", cv=0.5),
        "fast binding, 3 receptors": MEDIUM.replace(tau_c=1e-4, R_T=3),
        "fast readout": MEDIUM.replace(tau_c=0.1, tau_r=1e-3, R_T=1000),
        "slow readout": MEDIUM.replace(tau_r=3, X_T=1e6),
    }
    for name, system in others.items():
        yield name, system, cs.exact(system).snr


def bias() -> bool:
    """Passes if each bias is under 0.5% by two standard errors."""
    print_header("system", "step", "bias of the SNR", "")
    passed = True
    for name, system, truth in cases():
        rtol = COARSER_RTOL.get(name, RTOL)
        result = cs.validate(system, method="tau_leap", rtol=rtol, budget=1e4, seed=1)
        off, error = result.snr / truth - 1, result.stderr / truth
        within = abs(off) + 2 * error < MOST_BIAS
        print_row(name, f"{result.step:.2g} s", f"{off:+.2%} ± {error:.2%}", verdict(within))
        passed &= within
    return passed


def stimuli() -> bool:
    """Passes if no response is further from an ODE solver's than 0.3% of its range."""
    # Some stimuli are so far from the system's mean that their unit is questioned.
    warnings.filterwarnings("ignore", ".*in the same unit", cs.CellsenseWarning)
    print_header("stimulus", "median error", "worst error", "")
    passed = True
    for shape in SHAPES:
        sample = itertools.islice(random_cases(shape), CASES_PER_SHAPE)
        errors = [leap_error(*case) for case in sample]
        within = np.max(errors) < MOST_RESPONSE_ERROR
        print_row(shape, f"{np.median(errors):.3%}", f"{np.max(errors):.3%}", verdict(within))
        passed &= bool(within)
    return passed


def rebop() -> bool:
    """A birth-death ligand is half as skewed as a gamma one, so its SNR lies midway between those
    of our two kinds. For these systems the exact values bear that out to 0.03%."""
    print_header("size", "rebop", "cellsense", "standard errors apart")
    passed = True
    for size, (system, duration) in REBOP_RUNS.items():
        # rebop starts at the means, so its first 5 s are dropped.
        run = peers.rebop(for_peers(system, duration + 5), sparse=True)
        theirs = cs.estimate(*run(64, 0)[..., 100:])
        gaussian, gamma = (
            cs.validate(system.replace(kind=kind), method="gillespie", rtol=0.01, seed=1)
            for kind in ("gaussian", "gamma")
        )
        snr, stderr = (gaussian.snr + gamma.snr) / 2, math.hypot(gaussian.stderr, gamma.stderr) / 2
        apart = (theirs.snr - snr) / math.hypot(theirs.stderr, stderr)
        cells = f"{theirs.snr:.3f} ± {theirs.stderr:.3f}", f"{snr:.3f} ± {stderr:.3f}"
        print_row(size, *cells, f"{apart:+.1f}")
        passed &= abs(apart) < 4
    return passed


if __name__ == "__main__":
    run_check(__doc__, bias, stimuli, rebop)
