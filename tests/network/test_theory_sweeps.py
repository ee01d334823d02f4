"""A sweep compiles a network once, and still gives each point what `analyze` gives it."""

import warnings

import numpy as np
import pytest
import xarray as xr

import cellsense as cs

pytestmark = pytest.mark.filterwarnings("ignore:.*points failed")
FIELDS = ("readout_mean", "readout_variance", "gain", "power", "limiting")


@pytest.fixture
def network():
    """With a Hill law, values that are formulas, a rule, and an input in a unit of its own."""
    return cs.Network(
        {
            "bind": ("R <=> RL", "k1 * L / size * R", "k2 * RL"),
            "activate": ("X <=> Y", "kf * X * RL^n / (K^n + RL^n)", "0.01 * kf * Y"),
            "deactivate": ("Y <=> X", "kr * Y", "leak * X"),
        },
        values={
            **{"R": "100 * size", "RL": 0, "X": 500, "Y": 0, "L": 0, "size": 3, "k1": 9},
            **{"k2": "k1 * Kd", "Kd": 1.5, "kf": 4, "kr": 3, "n": 2, "K": "R / 2", "leak": 0.1},
        },
        rules={"active": "Y / (X + Y)"},
        boundary=["L"],
        units={"L": ("nM", "size")},
        signal=cs.Signal(cv=0.2),
        input="L",
        readout="active",
    )


def assert_as_analyze(network, **options):
    """Returns how many points have an SNR."""
    result = cs.sweep(network, compute="theory", threads=1, **options)
    names = [*options.get("axes", options.get("table"))]
    rows = result.to_dataframe().reset_index().to_dict("records")
    for row in rows:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", cs.CellsenseWarning)
                alone = cs.analyze(network.replace(**{name: row[name] for name in names}))
            expected = {"snr_theory": alone.snr, **{x: getattr(alone, x) for x in FIELDS}}
        except ValueError as error:
            expected = {"status": "failed", "reason": str(error), "limiting": ""}
            assert np.isnan([row[name] for name in ("snr_theory", *FIELDS[:-1])]).all()
        assert {name: row[name] for name in expected} == expected
    return sum(row["status"] == "ok" for row in rows)


@pytest.mark.parametrize(
    ("axes", "valid"),
    [
        ({"k1": [2, 0.3, 1, 7, 0, 5], "kr": [0.5, 3, 1]}, 18),
        ({"n": [1.5, 2, 0.5, 3, 1, 2.5], "kf": [4, 3]}, 12),
        ({"size": [2, 0.4, 1, -1, 0, 9], "mean": [0.5, 1, 2]}, 12),
        ({"k2": [3, 4], "K": [5, 50], "Kd": [2, 3]}, 8),
        ({"X": [30, 0, -5, 70, np.inf, 2], "Y": [0, 8, 9]}, 11),
        ({"leak": [0.2, 0, -9, 0.3]}, 3),
        ({"cv": [0.1, 0, -1, 0.3], "tau_v": [0, 0.2, 1e-12], "kind": ["gaussian", "gamma"]}, 9),
    ],
)
def test_each_point_has_the_bits_of_analyze(network, axes, valid):
    assert assert_as_analyze(network, axes=axes) == valid


def test_a_switch_takes_the_branch_of_each_start():
    switch = cs.Network(
        {"up": ("=> X", "1e-3 * X^2 + 18 * L"), "down": ("X =>", "1e-6 * X^3 + 0.27 * X")},
        values={"X": 0},
        signal=cs.Signal(0.01),
        input="L",
        readout="X",
    )
    axes = {"X": [900, 299, 301, 300, 5, 400]}
    assert assert_as_analyze(switch, axes=axes) == 5
    means = cs.sweep(switch, axes=axes, compute="theory").readout_mean
    np.testing.assert_allclose(means, [600, 100, 600, np.nan, 100, 600])


def test_points_that_oscillate_run_out_or_have_no_input_fail_alone():
    reactions = {
        "supply": (
            "=> S",
            "s",
        ),
        "drain": ("S =>", "S + take"),
        "feed": ("=> X", "S"),
        "convert": ("X => Y", "b * X"),
        "return": ("2 X + Y => 3 X", "1e-4 * X^2 * Y"),
        "lose": ("X =>", "X"),
    }
    values = {"S": 100, "X": 50, "Y": 50, "b": 1, "s": 100, "take": 0}
    network = cs.Network(reactions, values=values, input="S", readout="X")
    table = {
        "b": [1.5, 3, 1.2, 1.2, 0.5, 1.3],
        "take": [2, 2, 200, 3, 0, 4],
        "s": [99, 99, 99, 99, 0, 99],
    }
    assert assert_as_analyze(network, table=table) == 3


def test_threads_and_the_order_of_points_change_nothing(network):
    rng = np.random.default_rng(1)
    table = {name: rng.choice([0, 1, 0.5, 2, 3.3, 7], 300) for name in ("k1", "n", "size", "Y")}
    one, three = (cs.sweep(network, table=table, compute="theory", threads=n) for n in (1, 3))
    xr.testing.assert_equal(one, three)
    some = cs.sweep(network, table={x: table[x][::-7] for x in table}, compute="theory")
    xr.testing.assert_equal(
        some.drop_vars("point"), one.isel(point=slice(None, None, -7)).drop_vars("point")
    )
