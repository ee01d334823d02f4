import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, strategies as st
from hypothesis.extra.numpy import mutually_broadcastable_shapes

import cellsense as cs
from support import close, log_uniform

pytestmark = pytest.mark.kernel

BASE = dict(cv=0.1, tau_c=0.01, tau_r=0.1, R_T=1e4, X_T=1e4, p=0.5, f=0.5, q=0.9, tau_L=1.0)


def printed_eq23(cv, tau_c, tau_r, R_T, X_T, p, f, q, tau_L):
    c, r = tau_c / tau_L, tau_r / tau_L
    receptor = 1 / (p * (1 - p) * R_T * (1 + r / c))
    coding = 1 / ((1 - p) ** 2 * q**2 * f * (1 - f) * X_T)
    dynamical = (1 + c) * (1 + r) * (1 + c * r / (c + r)) - 1
    return 1 / (((1 + c) * (1 + r) / cv) ** 2 * (receptor + coding) + dynamical)


@given(
    st.fixed_dictionaries(
        {name: log_uniform(1e-29, 0.99 if name in "pfq" else 1e29) for name in BASE}
    )
)
def test_the_whole_domain_against_exact_arithmetic(values):
    expected = float(printed_eq23(**{name: Fraction(value) for name, value in values.items()}))
    assert cs.snr(**values) == pytest.approx(expected, rel=1e-12, abs=1e-150)
    assert cs.snr(**{**values, "cv": [values["cv"]] * 9})[8] == cs.snr(**values)


@given(
    mutually_broadcastable_shapes(num_shapes=9, max_dims=3, max_side=70, min_side=0), st.randoms()
)
def test_any_broadcast_in_any_layout(shapes, random):
    rng = np.random.default_rng(random.randrange(2**32))
    layouts = [np.asarray, np.asfortranarray, np.flip, lambda a: np.stack([a, a], -1)[..., 0]]
    inputs = {
        name: random.choice(layouts)(value * rng.uniform(0.5, 1, shape)).reshape(shape)
        for (name, value), shape in zip(BASE.items(), shapes.input_shapes, strict=True)
    }
    np.testing.assert_allclose(cs.snr(**inputs), printed_eq23(**inputs), rtol=1e-12)


@pytest.mark.parametrize("name", BASE)
def test_each_argument_alone_and_any_threads(name):
    inputs = {**BASE, name: BASE[name] * np.linspace(0.5, 1, 600_001)}
    single = cs.snr(**inputs, threads=1)
    np.testing.assert_allclose(single, printed_eq23(**inputs), rtol=1e-12)
    assert np.array_equal(single, cs.snr(**inputs, threads=7))


@pytest.mark.parametrize("times", [["tau_r"], ["tau_r", "tau_L"]])
@pytest.mark.parametrize("step", [1, -2])
def test_a_map_whose_rows_share_their_times(times, step):
    # 701 columns make tasks and registers end within a row.
    row = np.geomspace(0.1, 10, 701 * abs(step))
    inputs = {
        **BASE,
        **{name: (BASE[name] * row ** (k + 1))[::step] for k, name in enumerate(times)},
    }
    inputs["R_T"] = np.append(np.geomspace(1, 1e6, 399), math.inf)[:, None]
    inputs["cv"] = np.linspace(0, 1, 400)[:, None]
    expanded = dict(zip(inputs, map(np.array, np.broadcast_arrays(*inputs.values())), strict=True))
    assert np.array_equal(cs.snr(**inputs), cs.snr(**expanded))
    for name, index, element in [("R_T", (2, 0), 1402), ("tau_r", 5, 5)]:
        bad = inputs[name].copy()
        bad[index] = -1e9
        with pytest.raises(ValueError, match=rf"{name} must be .*element {element}\)"):
            cs.snr(**{**inputs, name: bad}, threads=1)


@pytest.mark.parametrize(
    "limit",
    [
        {"tau_r": 0},
        {"R_T": math.inf},
        {"X_T": math.inf},
        {"R_T": math.inf, "X_T": math.inf, "tau_r": 0},
    ],
)
def test_limits(limit):
    expected = printed_eq23(**{**BASE, **limit})
    assert cs.snr(**{**BASE, **limit}) == close(expected, 1e-12)
    mixed = {name: [BASE[name], value] * 5 for name, value in limit.items()}
    assert cs.snr(**{**BASE, **mixed})[-2:] == close([printed_eq23(**BASE), expected], 1e-12)


@pytest.mark.parametrize("nothing", [{"cv": 0}, {"q": 0}])
@pytest.mark.parametrize("count", [1e4, math.inf])
def test_no_signal_or_no_drive_gives_zero(nothing, count):
    assert cs.snr(**{**BASE, **nothing, "R_T": count, "X_T": [count]}) == [0]


def test_inputs_are_not_expanded():
    R_T, X_T = np.linspace(1, 9, 1000)[:, None], np.linspace(1, 9, 1000)
    tracemalloc.start()
    result = cs.snr(**{**BASE, "R_T": R_T, "X_T": X_T})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * result.nbytes


def test_labels_are_kept_and_matched_by_name():
    R_T = xr.DataArray([1e2, 1e3, 1e4], coords={"R_T": [1e2, 1e3, 1e4]})
    tau_r = xr.DataArray([0.1, 0.2], coords={"cell": ["a", "b"]})
    result = cs.snr(**{**BASE, "R_T": R_T, "tau_r": tau_r})
    assert result.name == "snr"
    assert result.sel(R_T=1e3, cell="b") == cs.snr(**{**BASE, "R_T": 1e3, "tau_r": 0.2})


@pytest.mark.parametrize(
    "convert",
    [
        lambda a: a.astype(np.int32),
        lambda a: a.astype(np.float32),
        lambda a: a.astype(">f8"),
        lambda a: a.astype(object),
        lambda a: np.frombuffer(b"." + a.tobytes(), offset=1),
        lambda a: pd.Series(a, index=[7, 5, 3]),
        lambda a: pd.Series(a, dtype="Int64"),
        np.ma.asarray,
        tuple,
    ],
)
def test_odd_arrays(convert):
    R_T = np.array([10.0, 100.0, 1000.0])
    assert np.array_equal(cs.snr(**{**BASE, "R_T": convert(R_T)}), cs.snr(**{**BASE, "R_T": R_T}))


@pytest.mark.parametrize("size", [10, 300_000])
def test_out(size):
    inputs = {**BASE, "R_T": np.linspace(1, 1e4, size)}
    expected = cs.snr(**inputs)
    for out in (np.empty(size), np.empty(2 * size)[::2], inputs["R_T"][::-1]):
        assert cs.snr(**inputs, out=out) is out
        assert np.array_equal(out, expected)


@pytest.mark.parametrize("size", [10, 300_000])
def test_an_error_leaves_no_partial_result_in_out(size):
    out = np.zeros(size)
    with pytest.raises(ValueError, match="R_T"):
        cs.snr(**{**BASE, "R_T": np.linspace(1, 0, size)}, out=out)
    assert np.all(out == 0) or np.all(np.isnan(out))


@pytest.mark.parametrize(
    "out", [np.empty(3), np.empty(2, np.float32), [0, 0], np.broadcast_to(0.0, 2)]
)
def test_bad_out(out):
    with pytest.raises(ValueError, match="out must"):
        cs.snr(**{**BASE, "R_T": [1, 2]}, out=out)


@pytest.mark.parametrize("name", BASE)
@pytest.mark.parametrize("bad", [-2.0, math.nan])
@pytest.mark.parametrize("position", [0, 517, 1002])
def test_one_bad_element_is_named(name, bad, position):
    values = np.full(1003, BASE[name])
    values[position] = bad
    for others in (BASE, {key: np.full(1003, value) for key, value in BASE.items()}):
        with pytest.raises(ValueError, match=rf"^{name} .* got {bad:g} \(element {position}\)"):
            cs.snr(**{**others, name: values})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"p": 1.0, "R_T": [1, 2]}, "p .* got 1"),
        ({"R_T": "many"}, "R_T .* got 'many'"),
        ({"R_T": [1, None]}, r"R_T .* got \[1, None\]"),
        ({"R_T": 1j}, "R_T .* got 1j"),
        ({"R_T": 10**400}, "R_T"),
        ({"R_T": np.ma.array([1, 2], mask=[0, 1])}, "R_T is masked at element 1"),
        ({"R_T": [1, 2], "X_T": [1, 2, 3]}, r"R_T \(2,\), X_T \(3,\)"),
        ({"R_T": np.ones((10**6, 1)), "X_T": np.ones(10**6)}, "needs 8e\\+03 GB"),
        ({"threads": 0}, "threads .* got 0"),
    ],
)
def test_bad_arguments(changes, message):
    with pytest.raises(ValueError, match=message):
        cs.snr(**{**BASE, **changes})


def test_bits():
    assert cs.bits([0, 3, 15, 1e-20]) == close([0, 1, 2, 1e-20 / math.log(4)], 1e-15)
