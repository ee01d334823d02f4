"""Information from measured traces, against known answers."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import cellsense as cs
from channels import gaussian_pair, slow
from support import ROOT

few = pytest.mark.filterwarnings("ignore:the data are worth only")


def rng(seed=1):
    return np.random.default_rng(seed)


def estimate(L, x, **options):
    return cs.estimate_information(L, x, threads=1, **options)


def assert_near(result, bits):
    assert abs(result.bits - bits) < 3 * result.stderr


@pytest.mark.parametrize("bits", [0, 0.5, 2, 4])
def test_intervals_cover_the_truth_from_200_samples(bits):
    results = [estimate(*gaussian_pair(rng(seed), 200, bits)) for seed in range(100)]
    errors, stderrs = np.array([(x.bits - bits, x.stderr) for x in results]).T
    assert np.mean(np.abs(errors) <= 1.96 * stderrs) >= 0.9
    # Half as much again as the least that 200 samples allow for a tight relation.
    assert stderrs.mean() < 1.5 / np.log(2) / np.sqrt(200)


@pytest.mark.parametrize("bits", [0.2, 3])
def test_many_samples(bits):
    result = estimate(*gaussian_pair(rng(), 100_000, bits))
    assert_near(result, bits)
    assert result.stderr < 0.01
    assert abs(result.snr - (4**bits - 1)) < 3 * result.snr_stderr
    assert result.independent_samples == pytest.approx(100_000, rel=0.03)


@few
@pytest.mark.parametrize("interval", [1e-3, 1e-2, 0.1, 1, 10])
def test_unrelated_traces_give_nothing(interval):
    results = [estimate(*slow(rng(seed), (2, 5000), interval)) for seed in range(10)]
    for result in results:
        assert_near(result, 0)
    worth = 5000 * np.tanh(interval / 2)
    assert worth / 2 < np.median([x.independent_samples for x in results]) < 2 * worth


def test_too_few_independent_samples_warn():
    with pytest.warns(cs.PrecisionWarning, match=r"are rough\. Record"):
        estimate(*gaussian_pair(rng(), 60, 1))
    with pytest.warns(cs.PrecisionWarning, match=r"worth only about \d independent samples"):
        estimate(*slow(rng(), (2, 5000), 1e-3))
    with pytest.warns(cs.PrecisionWarning, match="the most that 500 samples can show"):
        estimate(*[rng().normal(size=500)] * 2)


@pytest.mark.parametrize("samples", [500, 30_000])
def test_a_monotonic_transform_changes_nothing(samples):
    L, x = gaussian_pair(rng(), samples, 2)
    plain, bent = estimate(L, x), estimate(np.exp(2 * L), -(x**3))
    assert abs(bent.bits - plain.bits) < bent.stderr


@pytest.mark.parametrize("samples", [1000, 30_000])
def test_counts_and_a_relation_that_turns(samples):
    level = rng().integers(4, size=samples)
    means = np.array([6, 0.5, 2, 12])
    laws = stats.poisson.pmf(np.arange(60), means[:, None])
    bits = stats.entropy(laws.mean(axis=0), base=2) - stats.entropy(laws, base=2, axis=1).mean()
    assert_near(estimate(level, rng(2).poisson(means[level])), bits)


def test_a_continuous_relation_that_turns():
    L, x = gaussian_pair(rng(), 2000, 1)
    # A random sign tells nothing, and without it L is the rising function exp(L).
    assert_near(estimate(np.exp(L / 2) * rng(2).choice([-1, 1], 2000), x), 1)


def test_cells_that_keep_their_values_count_once():
    L, x = (v[:, None] + 0.01 * rng(3).normal(size=(150, 40)) for v in rng().normal(size=(2, 150)))
    result = estimate(L, x)
    assert_near(result, 0)
    assert result.independent_samples == pytest.approx(150, rel=0.05)


def test_one_long_track_among_many_short_ones():
    L, x = gaussian_pair(rng(), (70, 5000), 1, interval=0.5)
    x[1:, 1:] = np.nan
    result = estimate(L, x)
    assert_near(result, 1)
    assert result.stderr < 0.06


def test_cells_under_one_input_count_its_time_course():
    L, drift = slow(rng(), (2, 400), 0.02)
    with pytest.warns(cs.PrecisionWarning, match="likely too low. All cells follow one input"):
        result = estimate(L, drift + 0.3 * rng(2).normal(size=(100, 400)))
    assert_near(result, 0)
    assert result.shared_input
    assert result.independent_samples < 15


def test_gaps_and_the_lag():
    L, x = gaussian_pair(rng(), (60, 103), 1, interval=0.3)
    L, x = L[:, 3:], x[:, :-3]
    x[rng(2).random(x.shape) < 0.3] = np.nan
    coords = {"time": ("time", 0.1 * np.arange(100), {"units": "s"})}
    labelled = [xr.DataArray(v, coords, ("cell", "time")) for v in (L, x)]
    result = estimate(labelled[0], labelled[1].T, lag=np.arange(-2, 7) / 10)
    assert result.lag == 0.3
    assert_near(result, 1)
    assert result.samples == np.isfinite(x[:, 3:]).sum()
    assert result.bits == estimate(L, np.ma.masked_invalid(x), lag=3).bits
    assert result.plot().axes[0].get_xlabel() == "lag (s)"


def test_sorted_snapshots_are_independent_cells():
    L, x = gaussian_pair(rng(), 1000, 1)
    result = estimate(*(xr.DataArray(v[L.argsort()], dims="cell") for v in (L, x)))
    assert_near(result, 1)
    assert (result.independent_samples, result.stderr < 0.08) == (1000, True)


def test_a_transposed_table_warns():
    with pytest.warns(cs.PrecisionWarning, match=r"\(time, cell\)"):
        estimate(*(v.T for v in gaussian_pair(rng(), (3, 500), 1, interval=0.1)))


def test_a_simulation_gives_the_models_information():
    system = cs.System.from_timescales(
        cs.Signal(1, kind="gamma"), R_T=10, X_T=20, tau_c=0.02, tau_r=0.05
    )
    run = cs.simulate(system, duration=200, interval=0.5, replicas=64, seed=1)
    result = estimate(run.L, run.x_active)
    # From the whole master equation.
    assert_near(result, 0.49969)
    assert abs(result.snr - 0.55809) < 3 * result.snr_stderr


def test_threads_change_nothing_and_results_pickle():
    pair = gaussian_pair(rng(), (7, 500), 1, interval=0.5)
    result = pickle.loads(pickle.dumps(cs.estimate_information(*pair, threads=2)))
    assert result.to_dict() == estimate(*pair).to_dict()


VARIED = np.random.default_rng(0).normal(size=40)


@pytest.mark.parametrize(
    ("L", "x", "options", "message"),
    [
        (np.full(40, 2), VARIED, {}, "L is always 2"),
        (VARIED, VARIED[1:], {}, r"got \(40,\) and \(39,\)"),
        ([[1, 2], [3]], [[1, 2], [3]], {}, "rows of L have unequal lengths"),
        (VARIED, np.full(40, np.nan), {}, "at least 16 samples with both L and x, got 0"),
        (VARIED, [*VARIED[1:], "n.d."], {}, "element 39 is 'n.d.'"),
        (VARIED, [np.inf, *VARIED[1:]], {}, "x at cell 0, point 0"),
        (pd.Series(VARIED), pd.Series(VARIED)[::-1], {}, "different pandas indexes"),
        (VARIED, VARIED, {"lag": 0.5}, "a lag of 0.5 samples apart; they are 1 sample apart"),
        (VARIED, VARIED, {"lag": []}, "lag must be a finite number"),
    ],
)
def test_bad_input(L, x, options, message):
    with pytest.raises(ValueError, match=message):
        estimate(L, x, **options)


def test_the_command_says_what_it_read(run):
    L, x = gaussian_pair(rng(), (12, 5), 1)
    cell, frame = np.indices(L.shape).reshape(2, -1)
    columns = {"track": cell, "frame": frame, "L": L.ravel(), "gfp": x.ravel()}
    table = pd.DataFrame(columns | {"strain": np.array(["wt", "a", "b"])[cell % 3]})
    table.to_csv("t.csv", index=False)
    assert "strain = wt, a, b (keep one with --where" in run("estimate", "t.csv")[1]
    text = run("estimate", "t.csv", "--where", "strain=wt")[1]
    assert ("pooled" in text, "time frame" in " ".join(text.split())) == (False, True)

    options = ["--where", "strain=a", "--where", "strain=b", "--time-unit", "30s", "--lag", "30"]
    _, output, error = run("estimate", "t.csv", *options, "--json")
    report = json.loads(output)
    read = report["data"]
    assert read["where"] == read["pooled"] == {"strain": ["a", "b"]}
    assert (read["time"], read["cell"], report["lag_unit"]) == ("frame", ["track"], "s")
    assert error == f"warning: {report['warnings'][0]}\n"


def test_the_command(run, tmp_path):
    path = ROOT / "examples" / "cells.csv"
    options = ["--cell", "field", "--cell", "track", "--lag", "0:300ms:100ms"]
    status, output, error = run("estimate", path, *options, "--json", "--plot", "lags.svg")
    assert (status, error) == (0, "")
    data = cs.load_traces(path, cell=["field", "track"])
    assert json.loads(output)["bits"] == estimate(data.input, data.readout, lag=0.1).bits
    assert (tmp_path / "lags.svg").stat().st_size

    status, _, error = run("estimate", path)
    assert status == 2
    assert "--cell (they differ in 1 'field')" in error
