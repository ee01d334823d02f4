import itertools
import math

import numpy as np
import pytest
from scipy import stats

import cellsense as cs
from stimuli import SHAPES, leap_error, random_cases, solve_ode
from support import assert_mean, each_method

pytestmark = pytest.mark.kernel

SINE_TIMES = np.linspace(0, 0.52, 521)
STIMULI = {
    "step": ([0, 0.3, 0.3, 0.312], [1, 1, 4, 4]),
    "sine": (SINE_TIMES, 1 + 0.8 * np.sin(2 * np.pi * 20 * SINE_TIMES)),
    "pulse": ([0, 9.9713, 9.9713, 9.9813, 9.9813, 10], [0.02, 0.02, 30, 30, 0.02, 0.02]),
    "ramp": ([5, 5.07, 5.3], [0, 6, 0.5]),
}


@each_method
@pytest.mark.parametrize("stimulus", STIMULI)
@pytest.mark.parametrize("points", [2, 1001])
@pytest.mark.parametrize(("R_T", "tau_c", "replicas"), [(1, 0.5, 4000), (10_000, 0.01, 256)])
def test_mean_occupancy_follows_the_ode(ecoli, method, stimulus, points, R_T, tau_c, replicas):
    system, trace = ecoli.replace(R_T=R_T, X_T=10, tau_c=tau_c, tau_r=1), STIMULI[stimulus]
    interval = (trace[0][-1] - trace[0][0]) / (points - 1)
    run = cs.simulate(
        system, interval=interval, replicas=replicas, method=method, ligand=trace, seed=1
    )
    assert run.sizes["time"] == points
    # Receptors are independent, so the total over the replicas is binomial at every time.
    occupancy = np.clip(solve_ode(system, trace, run.time.values)[0], 0, 1)
    total, law = run.RL.sum("replica").values, stats.binom(R_T * replicas, occupancy)
    tail = np.minimum(law.cdf(total), law.sf(total - 1))
    assert tail.min() > stats.norm.sf(4) / points


@each_method
def test_the_readout_follows_too(ecoli, method):
    trace = ([0, 0.05, 0.05, 0.2, 0.4], [1, 1, 4, 4, 0.2])
    system = ecoli.replace(R_T=1e5)
    run = cs.simulate(system, interval=0.1, replicas=64, method=method, ligand=trace, seed=2)
    assert_mean(run.x_active, system.X_T * solve_ode(system, trace, run.time.values)[1])


WASHOUT = ([0, 0.1, 0.1, 1], [100, 100, 0, 0])


@pytest.fixture
def sensitive(ecoli):
    return ecoli.replace(R_T=1e9, X_T=1e9, p=0.01, f=0.9)


@pytest.mark.parametrize("points", [11, 51, 201])
def test_the_leap_follows_a_washout(sensitive, points):
    assert leap_error(sensitive, WASHOUT, np.linspace(0, 1, points)) < 0.003


def test_a_coarse_step_under_a_trace_is_noticed(sensitive):
    # It would do for the random signal.
    sensitive = sensitive.replace(tau_r=0.11)
    cs.simulate(sensitive, duration=1, interval=0.02, method="tau_leap", step=0.02)
    with pytest.warns(cs.PrecisionWarning, match="steps of 20 ms are up to .* times the default"):
        assert leap_error(sensitive, WASHOUT, np.linspace(0, 1, 51), step=0.02) > 0.003


@pytest.mark.parametrize("shape", SHAPES)
def test_the_leap_follows_the_ode_of_random_systems(shape):
    """The quick version of bench/checks/push_pull.py."""
    for case in itertools.islice(random_cases(shape), 6):
        assert leap_error(*case) < 0.003


def test_the_output_holds_the_trace_on_its_own_clock(ecoli):
    trace = ([2, 2.3, 2.3, 2.7, 9], [1, 4, 8, 0, 0])
    run = cs.simulate(ecoli, duration=0.6, interval=0.1, ligand=trace, seed=1)
    assert run.time.values == pytest.approx(np.arange(2, 2.65, 0.1))
    assert run.L.values[0] == pytest.approx([1, 2, 3, 8, 6, 4, 2])
    assert (run.trace_time.values.tolist(), run.trace_L.values.tolist()) == trace


@pytest.mark.parametrize(
    ("ligand", "message"),
    [
        (([0, 1, 2], [1, -3, 1]), "row 1: the concentration .* got -3"),
        (([0, 1, 2], [1, 1, math.nan]), "row 2: the concentration .* got nan"),
        (([0, 1, 2], [1, None, 1]), "row 1: the concentration"),
        (([0, math.inf, 2], [1, 1, 1]), "row 1: the time .* got inf"),
        (([0, 3, 2], [1, 1, 1]), "row 2: times are out of order, 2 follows 3"),
        (([0, 1, 1.5], [1, 1, 1]), "shorter than the run: its last row is at time 1.5"),
        (([0, 1, 2], [1, 1]), "3 times but 2 values"),
        (([0], [1]), "at least 2 rows"),
        (([[0, 2]], [[1, 1]]), "one-dimensional"),
        ([1, 2, 3], "must be a pair"),
    ],
)
def test_bad_traces(ecoli, ligand, message):
    with pytest.raises(ValueError, match=message):
        cs.simulate(ecoli, duration=2, interval=1, ligand=ligand)


def test_a_trace_in_another_unit_is_noticed():
    with pytest.warns(cs.CellsenseWarning, match="mean of 5e-09; are both in the same unit"):
        cs.simulate(cs.presets.yeast(), interval=1, ligand=([0, 1], [0, 5]), method="tau_leap")
