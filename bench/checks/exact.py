"""`exact` on random systems, against release 1.0.0, which solved over every value of RL."""

import argparse
import math
import sys
import warnings
from collections import Counter
from typing import Any

import numpy as np

import cellsense as cs

from .. import release, worker
from ..common import ratio_with_range
from ..release import Release

VALUES = ("snr", "mean", "variance")


def random_system(seed: int) -> dict[str, Any]:
    """R_T is at most 300 / cv², so that 1.0.0 takes seconds at worst."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    kind = ("gaussian", "gamma")[seed % 2]
    cv = between(0.01, 0.27 if kind == "gaussian" else 1.5)
    drives = [between(0.1, 30), between(0.1, 30)]
    dmu1, dmu2 = (drives, drives, [-each for each in drives], [math.inf] * 2)[random.integers(4)]
    return {
        "kind": kind,
        "cv": cv,
        "R_T": round(between(1, min(300 / cv**2, 1e5))),
        "X_T": round(between(1, 1e9)),
        "tau_c": between(1e-4, 10),
        "tau_r": between(1e-4, 10),
        "p": 1 / (1 + between(0.02, 50)),
        "f": 1 / (1 + between(0.02, 50)),
        "dmu1": dmu1,
        "dmu2": dmu2,
    }


def disagreement(ours: dict[str, Any], theirs: dict[str, Any]) -> float:
    """The widest gap in the SNR, mean or variance, as a share of the two stated errors."""
    allowed = ours["relative_error"] + theirs["relative_error"]
    gaps = (abs(ours[name] / theirs[name] - 1) for name in VALUES)
    return float(max(gaps) / allowed)


def old_error_is_false(old: Release, system: dict[str, Any], *answers: dict[str, Any]) -> bool:
    """Whether 1.0.0's solver, given more modes, leaves its answer's error bar and meets ours."""
    refined = old.refined(system, [17, 24, 34, 48])
    ours, theirs = (refined / [each[name] for name in VALUES] - 1 for each in answers)
    meets = np.abs(ours[-1]) <= answers[0]["relative_error"] + np.ptp(ours, axis=0)
    return bool(meets.all() and np.abs(theirs).max() > answers[1]["relative_error"])


def agreement(old: Release, count: int) -> bool:
    tally: Counter[str] = Counter()
    ratios, widest = [], 0.0
    for seed in range(count):
        system = random_system(seed)
        (fast, ours), (slow, theirs) = worker.exact(system), old.exact(system)
        if theirs is None:
            outcome = "answered by neither" if ours is None else "newly answered"
        elif ours is None:
            outcome = "FAILED: no longer answered"
        else:
            ratios.append(slow / fast)
            widest = max(widest, abs(ours["snr"] / theirs["snr"] - 1))
            if disagreement(ours, theirs) <= 1:
                outcome = "within their stated errors"
            elif old_error_is_false(old, system, ours, theirs):
                outcome = "apart, where 1.0.0 with more modes disproves its own error"
            else:
                outcome = "FAILED: apart"
        tally[outcome] += 1
        if outcome.startswith(("FAILED", "apart")):
            print(f"seed {seed}, {system['kind']} at cv = {system['cv']:.3g}: {outcome}")
    for outcome, systems in tally.most_common():
        print(f"{systems} of {count} random systems: {outcome}")
    print(f"widest relative gap in the SNR: {widest:.2g}")
    print(f"times as fast: {ratio_with_range(ratios)}")
    return not any(outcome.startswith("FAILED") for outcome in tally)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--systems", type=int, default=500)
    release.add_option(parser)
    options = parser.parse_args()
    warnings.simplefilter("ignore", cs.PrecisionWarning)
    sys.exit(not agreement(Release(options.release), options.systems))


if __name__ == "__main__":
    main()
