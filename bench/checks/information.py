"""`information`: its coverage, its bits for few molecules, and its speed."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import eigh_tridiagonal

import cellsense as cs

from ..common import cpu_seconds, print_header, print_row, ratio_with_range, run_check, verdict

ECOLI = cs.presets.ecoli()
SEEDS = 200


def cases() -> Iterator[tuple[str, cs.System, dict[str, Any], float]]:
    """The truths are from the whole master equation, or from the theory where it is exact."""
    small = ECOLI.replace(R_T=10, X_T=20, dmu=math.inf, kind="gamma", cv=0.5, tau_c=0.05)
    wild = small.replace(cv=1, tau_c=0.02, tau_r=0.05)
    yield "30 molecules, cv 0.5", small, {}, 0.147130
    yield "the same, 0.3 s ahead", small, {"horizon": 0.3}, 0.072652
    yield "30 molecules, cv 1", wild, {"atol": 0.01}, 0.49969
    leaps = {"horizon": 0.3, "method": "tau_leap", "atol": 0.01}
    yield "the same, by leaps, 0.3 s ahead", wild, leaps, 0.18985
    for tau_r, atol in ((0.1, 0.005), (0.004, 0.01), (1.5e-4, 0.02)):
        weak = ECOLI.replace(cv=0.001, R_T=1e12, X_T=1e12, tau_r=tau_r, tau_c=tau_r / 10)
        yield f"weak signal, τr = {tau_r} s", weak, {"atol": atol}, cs.analyze(weak).bits


def coverage() -> bool:
    """Passes if each 95% interval covers the truth for 90 to 99% of the seeds."""
    print_header("system", "true bits", "mean error", "mean `stderr`", "covered", "")
    passed = True
    for name, system, options, truth in cases():
        runs = [cs.information(system, seed=seed, **options) for seed in range(SEEDS)]
        errors, stderrs = np.array([(run.bits - truth, run.stderr) for run in runs]).T
        covered = np.mean(np.abs(errors) <= 1.96 * stderrs)
        within = bool(0.9 <= covered <= 0.99)
        error = f"{errors.mean():+.4f} ± {errors.std() / SEEDS**0.5:.4f}"
        cells = f"{truth:.4f}", error, f"{stderrs.mean():.4f}", f"{covered:.1%}"
        print_row(name, *cells, verdict(within))
        passed &= within
    return passed


def switches(total: int) -> tuple[np.ndarray, np.ndarray]:
    """The generators by which each of `total` molecules turns on, and off, at rate 1."""
    count = np.arange(total + 1.0)
    on = np.diag((total - count)[:-1], -1) - np.diag(total - count)
    return on, np.diag(count[1:], 1) - np.diag(count)


def master_equation_bits(system: cs.System, modes: int = 32) -> float:
    """For a gamma signal, with L on its Gauss-Laguerre nodes."""
    signal, n = system.signal, np.arange(modes)
    shape = signal.cv**-2
    nodes, basis = eigh_tridiagonal(2 * n + shape, np.sqrt(n * (n + shape - 1))[1:])
    L = signal.mean * nodes / shape

    bind, unbind = switches(int(system.R_T))
    on, off = switches(int(system.X_T))
    RL, any_RL, any_x = np.diag(np.arange(len(bind))), np.eye(len(bind)), np.eye(len(on))
    resting = system.k2 * np.kron(unbind, any_x)
    resting += np.kron(RL, system.kf * on + system.kf_rev * off)
    resting += np.kron(any_RL, system.kr * off + system.kr_rev * on)
    generator = np.kron((basis.T * -n / signal.tau_L) @ basis, np.eye(len(resting)))
    generator += np.kron(np.eye(modes), resting)
    generator += system.k1 * np.kron(np.diag(L), np.kron(bind, any_x))

    # The unknowns are the chances over the roots of the nodes' weights. The chances sum to 1.
    roots = np.repeat(basis[0], len(resting))
    joint = roots * np.linalg.solve(generator + np.outer(roots, roots), roots)
    joint = np.maximum(joint.reshape(modes, -1, len(on)).sum(axis=1), 1e-100)
    apart = joint.sum(axis=0) * joint.sum(axis=1, keepdims=True)
    return float(np.sum(joint * np.log2(joint / apart)))


def few() -> bool:
    """Passes if `information` is within 4 standard errors of the master equation."""
    print_header("cv", "copies", "true bits", "formula", "linear SNR", "measured")
    passed = True
    for cv, copies in itertools.product((0.1, 0.5, 1), (1, 3, 10)):
        system = ECOLI.replace(kind="gamma", cv=cv, R_T=copies, X_T=copies)
        truth, run = master_equation_bits(system), cs.information(system, atol=0.002, seed=1)
        gaussian = cs.analyze(system).bits, cs.bits(cs.exact(system).snr)
        errors = (f"{bits / truth - 1:+.0%}" for bits in gaussian)
        print_row(cv, copies, f"{truth:.5f}", *errors, f"{run.bits:.4f} ± {run.stderr:.4f}")
        passed &= abs(run.bits - truth) < 4 * run.stderr
    return passed


def speed() -> None:
    """The two verbs take turns on one core, at their defaults. The first round only warms up."""
    verbs = (cs.information, cs.validate)
    times = [[cpu_seconds(f, ECOLI, seed=seed, threads=1)[0] for f in verbs] for seed in range(22)]
    informing, validating = np.transpose(times[1:])
    print(
        f"information(ecoli) takes {np.median(informing):.3f} s, "
        f"{ratio_with_range(informing / validating)} times as long as validate"
    )


if __name__ == "__main__":
    run_check(__doc__, coverage, few, speed)
