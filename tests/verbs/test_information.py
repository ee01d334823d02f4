"""The true information, against answers that involve no sampling."""

import itertools
import json
import math
import pickle

import numpy as np
import pytest

import cellsense as cs
from support import close, each_method, posix_only, run_python

ECOLI = cs.presets.ecoli()
STRONG = ECOLI.replace(R_T=1000, cv=0.5, kind="gamma")
SMALL = ECOLI.replace(R_T=10, X_T=20, dmu=math.inf, kind="gamma", cv=0.5, tau_c=0.05)
WILD = SMALL.replace(cv=1, tau_c=0.02, tau_r=0.05)


def assert_bits(result, expected, uncertainty=0):
    assert result.converged
    assert result.stderr <= result.atol
    assert abs(result.bits - expected) < 4 * math.hypot(result.stderr, uncertainty)


@each_method
@pytest.mark.parametrize(
    ("system", "horizon", "bits", "snr"),
    [
        (SMALL, 0, 0.147130, 0.190688),
        (SMALL, 0.3, 0.072652, 0.096361),
        (WILD, 0, 0.49969, 0.55809),
        (WILD, 0.3, 0.18985, 0.24468),
    ],
)
def test_master_equation_values(system, horizon, bits, snr, method):
    result = cs.information(system, horizon=horizon, method=method, seed=1)
    assert_bits(result, bits)
    assert abs(result.snr - snr) < 4 * result.snr_stderr < 0.2 * snr


@pytest.mark.parametrize(
    ("system", "bits", "snr", "linear_snr"),
    [
        (STRONG, 1.50, 7.2, 2.58),
        (cs.cheapest(cv=0.5, tau_c=0.01, bits=2).system.replace(kind="gamma"), 1.96, 11.7, 4.31),
        (STRONG.replace(cv=1, tau_r=0.02), 2.06, 19, 1.34),
    ],
)
def test_strong_signals(system, bits, snr, linear_snr):
    result = cs.information(system, atol=0.01, method="tau_leap", seed=1)
    # The references were sampled too, and their best SNRs come without an error.
    assert_bits(result, bits, uncertainty=0.01)
    assert result.snr == close(snr, 0.1)
    assert abs(result.linear_snr - linear_snr) < 4 * result.linear_snr_stderr


# From the master equation in bench/checks/information.py.
@pytest.mark.parametrize(("copies", "bits"), [(1, 0.05049), (3, 0.12930)])
def test_single_molecules(copies, bits):
    system = ECOLI.replace(R_T=copies, X_T=copies, cv=1, kind="gamma")
    assert_bits(cs.information(system, atol=0.003, seed=1), bits)


# The last two horizons are shorter than the time between samples, and far longer.
@pytest.mark.parametrize(
    ("tau_r", "horizon"), [(0.1, 0), (0.004, 0), (0.1, 0.5), (0.1, 0.013), (0.004, 0.8)]
)
def test_a_weak_signal_and_many_molecules_are_gaussian(tau_r, horizon):
    system = ECOLI.replace(cv=0.003, R_T=1e9, X_T=1e9, tau_r=tau_r, tau_c=tau_r / 10)
    result = cs.information(system, horizon=horizon, atol=0.005 if tau_r > 0.01 else 0.02, seed=1)
    assert_bits(result, cs.analyze(system).future_bits(horizon))


def test_six_bits():
    system = ECOLI.replace(cv=0.001, R_T=1e12, X_T=1e12, tau_r=1.5e-4, tau_c=1.5e-5)
    assert cs.analyze(system).bits > 6
    assert_bits(cs.information(system, atol=0.02, seed=1), cs.analyze(system).bits)


def test_equilibrium_tells_nothing():
    result = cs.information(ECOLI.replace(dmu=0), method="tau_leap", seed=1)
    assert_bits(result, 0)
    assert result.bits >= 0
    assert 0 <= result.snr < 4 * result.snr_stderr


def test_the_error_bar_matches_the_scatter():
    runs = [cs.information(SMALL, atol=0.015, seed=seed, threads=1) for seed in range(60)]
    z = np.array([(run.bits - 0.147130) / run.stderr for run in runs])
    assert abs(z.mean()) < 4 / math.sqrt(len(z))
    assert abs(z.std() - 1) < 4 / math.sqrt(2 * len(z))


def test_a_short_run_of_a_sharp_readout_is_not_biased():
    system = ECOLI.replace(cv=0.001, R_T=1e12, X_T=1e12, tau_r=0.01, tau_c=0.001)
    runs = [cs.information(system, atol=0.05, seed=seed, threads=1) for seed in range(60)]
    errors = np.array([run.bits for run in runs]) - cs.analyze(system).bits
    assert abs(errors.mean()) < 4 * errors.std() / math.sqrt(len(runs))


def test_bits_fall_with_the_horizon():
    runs = [
        cs.information(STRONG, horizon=horizon, atol=0.02, method="tau_leap", seed=1)
        for horizon in (0, 1e-9, 0.02, 0.2, 1, 20)
    ]
    for near, far in itertools.pairwise(runs):
        assert far.bits - near.bits < 4 * math.hypot(near.stderr, far.stderr)
    assert_bits(runs[-1], 0)


@pytest.mark.parametrize("horizon", [0.01, 0.3])
def test_threads_change_nothing(horizon):
    one, three = (
        cs.information(WILD, horizon=horizon, atol=0.02, seed=5, threads=threads).to_dict()
        for threads in (1, 3)
    )
    assert {**one, "threads": 0} == {**three, "threads": 0}


@pytest.mark.parametrize(
    ("system", "options", "message"),
    [
        (ECOLI, {"horizon": -1}, "horizon must be finite and not negative, got -1"),
        (ECOLI, {"horizon": math.inf}, "horizon must be finite and not negative, got inf"),
        (ECOLI, {"horizon": math.nan}, "horizon"),
        (ECOLI, {"horizon": 1e9}, "horizon of 1000000000 s, .* more than the budget"),
        (ECOLI, {"atol": 0}, "atol must be positive"),
        (ECOLI, {"method": "knn"}, "method"),
        (ECOLI, {"budget": 1e-6}, "more than the budget"),
        (ECOLI.replace(cv=0), {}, "no signal to track at cv = 0"),
        (ECOLI.replace(X_T=1, f=1e-12), {}, "x_active hardly changed"),
        (cs.optimize(0.1, tau_c=0.01, R_T=1e4), {}, "this design has no System"),
        ("ecoli", {}, "got 'ecoli'"),
    ],
)
def test_refusals(system, options, message):
    with pytest.raises(ValueError, match=message):
        cs.information(system, seed=1, **options)


def test_an_atol_out_of_reach_ends_at_the_budget():
    with pytest.warns(cs.PrecisionWarning, match="short of atol = 1e-09"):
        result = cs.information(SMALL, atol=1e-9, budget=0.1, seed=1)
    assert not result.converged
    assert "stopped at the budget" in repr(result)
    assert abs(result.bits - 0.147130) < 4 * result.stderr < 0.04


@posix_only
def test_memory_does_not_grow_with_the_run():
    output = run_python("""
        import resource, cellsense as cs
        for atol in (0.005, 0.0015):
            run = cs.information(cs.presets.ecoli(), atol=atol, method="tau_leap", seed=1)
            print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, run.simulated_time)
    """)
    memory, time = np.array(output.split(), dtype=float).reshape(2, 2).T
    # The longer run's samples alone would take 50 MB.
    assert time[1] > 8 * time[0]
    assert memory[1] < 1.15 * memory[0]


def test_the_result():
    result = cs.information(STRONG, method="tau_leap", seed=1)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()
    assert "SNR 7.645, 1.556 bits" in repr(result)

    # Averaged over the readout, either decoder gives the signal's mean, and its error the SNR.
    curve, line = result.decoder, result.linear_decoder
    straight = line["intercept"] + line["slope"] * curve["readout"]
    for decoded in (curve["mean"], straight):
        assert np.average(decoded, weights=curve["samples"]) == close(1, 0.05)
    error = np.average(curve["spread"] ** 2, weights=curve["samples"])
    assert 0.25 / error - 1 == close(result.snr, 0.15)
    assert 0.25 / line["spread"] ** 2 - 1 == close(result.linear_snr, 0.15)

    linear, best = cs.plot(result).axes[0].lines
    assert (linear.get_ydata() == straight).all()
    assert (best.get_ydata() == curve["mean"]).all()


def test_a_design_stands_for_its_system(run):
    design = cs.cheapest(cv=0.01, tau_c=0.01, bits=1.5)
    result = cs.information(design, seed=1)
    assert result.system == design.system
    options = ("--cv", 0.01, "--tau_c", "10ms", "--bits", 1.5, "--information", "--seed", 1)
    assert json.loads(run("design", *options, "--json")[1])["information"]["bits"] == result.bits


def test_the_command(run, tmp_path):
    options = ("--horizon", "200ms", "--atol", 0.02, "--method", "tau_leap", "--seed", 2)
    status, output, _ = run("information", "ecoli", *options, "--json", "--plot", "decoder.png")
    expected = cs.information(ECOLI, horizon=0.2, atol=0.02, method="tau_leap", seed=2)
    assert (status, json.loads(output)["bits"]) == (0, expected.bits)
    assert (tmp_path / "decoder.png").stat().st_size > 0


@pytest.mark.parametrize("suffix", [".nc", ".csv"])
def test_a_sweep(tmp_path, suffix):
    settings = {"horizon": 0.3, "atol": 0.02, "budget": 5}
    options = {"axes": {"cv": [0, 0.5]}, "compute": "information", "seed": 1}
    options["checkpoint"] = tmp_path / "points"
    with pytest.warns(cs.CellsenseWarning, match="no signal"):
        result = cs.sweep(SMALL, **options, **settings)
    assert result.status.values.tolist() == ["failed", "ok"]
    point = result.sel(cv=0.5)
    alone = cs.information(SMALL, seed=point.point_seed.item(), **settings)
    assert (point.bits, point.bits_stderr, point.snr_best) == (alone.bits, alone.stderr, alone.snr)
    cs.save(result, tmp_path / f"sweep{suffix}")
    assert cs.load(tmp_path / f"sweep{suffix}").identical(result)
    assert cs.plot(result).axes
    with pytest.raises(ValueError, match=r"different sweep, with horizon = 0\.3"):
        cs.sweep(SMALL, **options, **{**settings, "horizon": 0})


def test_a_sweep_file_sets_bits_beside_the_theory(run, tmp_path):
    plan = 'system = "ecoli"\ncompute = ["theory", "exact", "information"]\natol = 0.02\n'
    (tmp_path / "plan.toml").write_text(f'{plan}method = "tau_leap"\n[axes]\nR_T = [100, 1000]')
    status, output, _ = run("sweep", "plan.toml", "-o", "out.nc", "--seed", 1)
    result = cs.load("out.nc")
    assert (status, "information" in output, result.atol) == (0, True, 0.02)
    # As rows of a table, which have no axis to be drawn along.
    assert len(cs.plot(result.rename(R_T="point")).axes[0].containers) == 2
    with pytest.warns(cs.CellsenseWarning, match="atol will have no effect"):
        cs.sweep("plan.toml", compute="theory")
