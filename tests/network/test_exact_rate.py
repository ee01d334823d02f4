"""Path Weight Sampling, against filters that have no particles and against the linear theory."""

import json
import math
import pickle

import numpy as np
import pytest

import cellsense as cs
from path_cases import (
    BENCHMARK,
    SMALL,
    STRONG,
    birth_death,
    network,
    reporter,
    telegraph,
    telegraph_rate,
)
from support import close

LN_2 = math.log(2)


def exact(model, rtol=0.03, **options):
    return cs.information_rate(model, method="exact", rtol=rtol, **{"seed": 1} | options)


def assert_meets(result, nats, error=0.0):
    assert abs(LN_2 * result.bits_per_second - nats) < 3 * math.hypot(LN_2 * result.stderr, error)


@pytest.mark.parametrize("made", BENCHMARK)
def test_the_benchmark_is_met_at_one_percent(made):
    result = exact(birth_death(made), rtol=0.01)
    assert result.converged
    assert result.stderr <= 0.01 * result.bits_per_second
    assert_meets(result, *BENCHMARK[made])


@pytest.mark.parametrize("name", SMALL)
def test_hidden_species_agree_with_the_master_equation(name):
    reactions, values, reference = SMALL[name]
    assert_meets(exact(network(reactions, values), rtol=0.05), *reference)


def test_the_interval_covers_the_truth_and_the_bias_is_gone():
    truth = telegraph_rate(1, 1, 10)[0] / LN_2
    runs = [exact(telegraph(1, 1, 10), seed=seed) for seed in range(25)]
    errors, stated, bias = np.array([(x.bits_per_second - truth, x.stderr, x.bias) for x in runs]).T
    assert np.sum(np.abs(errors) > 1.96 * stated) <= 4
    assert 0.5 < np.std(errors / stated) < 1.4
    assert abs(errors.mean()) < 3 * errors.std() / 5 < -bias.mean()


def test_a_bystander_changes_nothing():
    alone = exact(birth_death(1))
    # It has no steady state, and a billion reactions a second.
    downstream = birth_death(1, copy=("=> Z", "1e9 * (X + S)"), values={"Z": 0})
    assert exact(downstream).bits_per_second == alone.bits_per_second
    # This one seems to matter, so both filters must follow it.
    entangled = birth_death(
        1,
        make_X=("=> X", "5 * S * (A + B)"),
        flip=("A <=> B", "(1 + X) * A", "3 * B"),
        values={"A": 2, "B": 0},
    )
    assert_meets(exact(entangled), *BENCHMARK[1])


@pytest.mark.parametrize("clock", [2.0**-20, 1000])
def test_the_rate_scales_with_the_clock(clock):
    slow, fast = exact(birth_death(1)), exact(birth_death(1, clock))
    assert_meets(fast, clock * BENCHMARK[1][0], clock * BENCHMARK[1][1])
    assert fast.burn_in * clock == close(slow.burn_in, 0.1)


@pytest.mark.parametrize(
    "signal", [cs.Signal(0.1), cs.Signal(0.1, kind="gamma"), cs.SmoothSignal(0.1, tau_v=0.3)]
)
def test_a_weak_signal_has_the_event_rate(signal):
    model = reporter(signal, 200)
    assert_meets(exact(model), LN_2 * cs.information_rate(model).bits_per_second)


@pytest.mark.parametrize(("kind", "cv"), STRONG)
def test_a_strong_signal_agrees_with_a_filter_on_a_grid(kind, cv):
    assert_meets(exact(reporter(cs.Signal(cv, kind=kind), 30)), *STRONG[kind, cv])


def test_a_system_is_run_as_its_network(ecoli):
    few = ecoli.replace(R_T=2, X_T=3, tau_c=0.5, tau_r=0.5, cv=0.5, kind="gamma")
    results = [exact(few, rtol=0.5, threads=1), exact(few.to_network(), rtol=0.5, threads=3)]
    assert results[0].system is few
    assert results[0].to_dict() | {"system": 0} == results[1].to_dict() | {"system": 0}
    assert exact(few, rtol=0.5, seed=2).bits_per_second != results[0].bits_per_second


def test_jumps_of_the_readout_are_told_apart_only_by_size():
    def split(readout):
        more = {"make_Y": ("=> Y", "10"), "lose_Y": ("Y =>", "10 * Y"), "values": {"Y": 0}}
        return exact(birth_death(1, **more).replace(readout=readout))

    assert_meets(split("X + 0.3 Y"), *BENCHMARK[1])
    assert LN_2 * split("X + Y").bits_per_second < 0.6 * BENCHMARK[1][0]


def test_an_unlinked_readout_has_a_rate_of_zero():
    result = exact(birth_death(1, make_X=("=> X", "10")))
    assert (result.bits_per_second, result.stderr) == (0, 0)
    assert "no reaction links" in repr(result)


def test_a_run_that_ends_at_its_budget_warns_and_stays_true():
    with pytest.warns(cs.PrecisionWarning, match="budget of 0.3 core-seconds"):
        result = exact(birth_death(1), rtol=1e-4, budget=0.3)
    assert not result.converged
    assert "stopped at its budget" in repr(pickle.loads(pickle.dumps(result)))
    assert_meets(result, *BENCHMARK[1])


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (cs.presets.ecoli(), {}, "too many reactions.*method 'events'"),
        (telegraph(1, 1, 1000), {"budget": 1, "rtol": 0.5}, "particles can follow.*'events'"),
        (telegraph(0.002, 1, 50), {"budget": 1, "rtol": 0.5}, "particles can follow"),
        (birth_death(1).replace(input="c"), {}, "the input c does not vary"),
        (telegraph(1e-4, 1, 1), {"budget": 0.1}, "hardly ever changes.*'events'"),
        (birth_death(1).replace(readout="X / (1 + X)"), {}, "weighted sum.*'events'"),
        (birth_death(1, make_X=("S => X", "S")), {}, "'make_X' changes the input and the readout"),
        (birth_death(1, make_S=("=> S", "0")), {}, "does not change"),
        (birth_death(1, make_X=("=> X", "2.5 - S")), {}, "cannot be negative"),
        (birth_death(1).replace(readout=None), {}, "readout"),
        (cs.presets.ecoli().replace(cv=0), {}, "no signal to track"),
        (birth_death(1), {"rtol": 0}, "rtol must be positive"),
        (birth_death(1), {"budget": math.nan}, "budget must be"),
    ],
)
def test_what_it_cannot_do_is_refused(model, options, message):
    with pytest.raises(ValueError, match=message):
        exact(model, **options)


def test_the_command_gives_the_same_rate(run):
    cs.save(birth_death(1), "net.toml")
    arguments = ("information", "net.toml", "--rtol", "0.03", "--seed", "1")
    status, out, _ = run(*arguments, "--rate", "exact", "--json")
    assert status == 0
    assert json.loads(out)["bits_per_second"] == exact(birth_death(1)).bits_per_second
    assert "--rtol needs --rate exact" in run(*arguments)[2]
    assert "--rtol would have no effect" in run(*arguments, "--rate", "events")[2]


def test_a_second_stable_state_is_warned_of():
    switch = cs.Network(
        {"up": ("=> X", "1e-3 * X^2 + 18 * L"), "down": ("X =>", "1e-6 * X^3 + 0.27 * X")},
        values={"X": 0},
        signal=cs.Signal(0.05),
        input="L",
        readout="X",
    )
    with pytest.warns(cs.CellsenseWarning, match="second stable state, with X = 600 in place of"):
        exact(switch, rtol=0.5)
