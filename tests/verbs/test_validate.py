import numpy as np
import pytest

import cellsense as cs
from support import SYSTEMS, each_method, reference_system

pytestmark = pytest.mark.kernel

# Gillespie's cost is in the reactions, so the busiest systems get the widest error bars.
RTOL = {"shallow": 0.1, "ecoli": 0.025, "irreversible": 0.025, "gamma_mild": 0.025}


@each_method
@pytest.mark.parametrize("name", SYSTEMS)
def test_both_simulators_match_the_exact_moments(method, name):
    rtol = RTOL.get(name, 0.02) if method == "gillespie" else 0.02
    result = cs.validate(reference_system(name), method=method, rtol=rtol, seed=1)
    exact = SYSTEMS[name]["exact"]
    assert result.converged
    assert result.stderr <= rtol * result.snr
    assert abs(result.snr - exact["snr"]) < 4 * result.stderr
    assert abs(result.mean - exact["mean"]) < 4 * result.mean_stderr
    assert abs(result.variance - exact["variance"]) < 4 * result.variance_stderr


@pytest.mark.parametrize(
    ("name", "rtol"), [("ecoli", 0.002), ("yeast", 0.002), ("gamma_reversible", 0.005)]
)
def test_the_default_leap_is_within_half_a_percent(name, rtol):
    """The quick version of bench/checks/push_pull.py."""
    result = cs.validate(reference_system(name), method="tau_leap", rtol=rtol, seed=2)
    truth = SYSTEMS[name]["exact"]["snr"]
    # A strong signal runs for longer than its rtol needs.
    assert result.stderr <= 0.002 * result.snr
    assert abs(result.snr - truth) < 0.005 * truth


def test_a_long_leap_is_seen_to_be_biased(ecoli):
    with pytest.warns(cs.PrecisionWarning, match="steps of 200 ms are 19.* times the default"):
        result = cs.validate(ecoli, method="tau_leap", step=0.2, rtol=0.005, seed=2)
    assert result.step == 0.2
    assert abs(result.deviation) > 10


@pytest.mark.parametrize(("method", "rtol"), [("tau_leap", 0.05), ("gillespie", 0.1)])
def test_intervals_cover_the_truth(method, rtol):
    system, truth = reference_system("small"), SYSTEMS["small"]["exact"]["snr"]
    results = [cs.validate(system, rtol=rtol, method=method, seed=seed) for seed in range(400)]
    assert 0.92 <= np.mean([abs(r.snr - truth) < 1.96 * r.stderr for r in results]) <= 0.98


@each_method
def test_threads_change_no_bit(method):
    def run(threads):
        arguments = dict(rtol=0.05, method=method, seed=3, threads=threads)
        return {**cs.validate(reference_system("small"), **arguments).to_dict(), "threads": None}

    assert run(1) == run(2) == run(7)


def test_verdicts(ecoli):
    assert cs.validate(ecoli, method="tau_leap", seed=4).verdict == "agrees"
    assert cs.validate(reference_system("few_molecules"), rtol=0.03, seed=4).verdict == "differs"
    assert cs.validate(ecoli, method="tau_leap", rtol=0.2, seed=4).verdict == "inconclusive"
    strict = cs.validate(ecoli, method="tau_leap", rtol=0.003, tolerance=0.005, seed=4)
    assert strict.verdict == "differs"


def test_auto_takes_gillespie_where_it_is_affordable(ecoli):
    assert cs.validate(reference_system("small"), rtol=0.05, seed=5).method == "gillespie"
    assert cs.validate(ecoli.replace(X_T=1e9), rtol=0.05, seed=5).method == "tau_leap"


def test_a_drawn_seed_repeats_the_run(ecoli):
    first = cs.validate(ecoli, method="tau_leap", rtol=0.05)
    assert cs.validate(ecoli, method="tau_leap", rtol=0.05, seed=first.seed).snr == first.snr


def test_a_hopeless_target_ends_at_the_budget(ecoli):
    with pytest.warns(cs.PrecisionWarning, match="budget of 0.2 core-seconds"):
        result = cs.validate(ecoli.replace(dmu=0), budget=0.2, seed=6)
    assert (result.converged, result.verdict, result.theory) == (False, "inconclusive", 0)
    assert "stopped at the budget" in repr(result)


def test_without_an_exact_value_it_says_why_and_carries_on(ecoli):
    with pytest.warns(cs.ClippedSignalWarning):
        result = cs.validate(ecoli.replace(cv=0.5), method="tau_leap", rtol=0.05, seed=7)
    assert (result.exact, result.deviation, result.verdict) == (None, None, "differs")
    assert "gamma" in result.exact_note


def test_the_binned_response_lies_on_the_dynamic_relation(ecoli):
    # So weak a signal is linear, and so slow a readout parts the dynamic relation from the static.
    system = ecoli.replace(cv=0.002, tau_r=1, X_T=1e8, R_T=1e6)
    result = cs.validate(system, method="tau_leap", rtol=0.01, seed=8)
    analysis, bins = result.analysis, result.response
    independent = bins["samples"] / bins["samples"].sum() * result.simulated_time / 4
    stderr = analysis.readout_spread / np.sqrt(independent)
    assert np.all(np.abs(bins["mean"] - analysis.dynamic_response(bins["L"])) < 4 * stderr)
    assert np.all(np.abs(bins["spread"] - analysis.readout_spread) < 4 * stderr)
    assert np.max(np.abs(bins["mean"] - analysis.static_response(bins["L"])) / stderr) > 20


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({}, {"rtol": 0}, "rtol .* got 0"),
        ({}, {"tolerance": -1}, "tolerance .* got -1"),
        ({}, {"budget": float("nan")}, "budget .* got nan"),
        ({}, {"method": "ssa"}, "method .* got 'ssa'"),
        ({"cv": 0}, {}, "no signal to track"),
        ({"R_T": 1e12}, {"method": "gillespie"}, "more than the budget .* 'tau_leap'"),
    ],
)
def test_bad_arguments(ecoli, changes, arguments, message):
    with pytest.raises(ValueError, match=message):
        cs.validate(ecoli.replace(**changes), **arguments)
