"""Every public function, with extreme and odd values: a sound answer or a clear ValueError."""

import contextlib
import copy
import inspect
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import cellsense as cs
from support import each_method

pytestmark = pytest.mark.filterwarnings("ignore::cellsense.CellsenseWarning")

USUAL = dict(
    cv=0.1, tau_c=0.01, tau_r=0.1, tau_L=1, R_T=1e4, X_T=1e4, p=0.5, f=0.5, q=1, power=1e5, dmu=4
)
USUAL |= dict(snr=1, cost=1e4, c_X=1, c_power=0.1, length=500, run_length=50)
EXTREME = [0, 1e-30, 1e-12, 1, 1 - 1e-15, 1e12, 1e30, math.inf]
BAD = [-1, math.nan, 1e-300, 1e300, None, "1", 1j, [[1], [1, 2]]]
ELEMENTWISE = [
    cs.snr,
    cs.bits,
    cs.optimize,
    cs.allocate,
    cs.cheapest,
    cs.cost_front,
    cs.chemotaxis.gradient,
    cs.chemotaxis.signal_strength,
    *(getattr(cs.limits, name) for name in cs.limits.__all__ if name.islower()),
]
each_elementwise = pytest.mark.parametrize("function", ELEMENTWISE)


def usual_arguments(function):
    return {name: USUAL[name] for name in inspect.signature(function).parameters if name in USUAL}


def numbers_in(result):
    if hasattr(result, "to_dict"):
        repr(result), result._repr_html_()
        result = result.to_dict()
    if isinstance(result, dict | list | tuple):
        items = result.values() if isinstance(result, dict) else result
        return [number for item in items for number in numbers_in(item)]
    return [] if isinstance(result, str | None) else np.ravel(result).tolist()


def assert_sound(result):
    assert not np.isnan(numbers_in(result)).any(), result
    assert np.all(np.asarray(getattr(result, "snr", 0)) >= 0)


@contextlib.contextmanager
def clear_refusal_allowed(names):
    try:
        yield
    except ValueError as error:
        message = str(error)
        assert any(name in message for name in names), message


@each_elementwise
@given(st.data())
def test_elementwise_functions_with_extreme_values(function, data):
    arguments = usual_arguments(function)
    odd = st.sampled_from(EXTREME * 3 + BAD)
    arguments |= data.draw(st.dictionaries(st.sampled_from(list(arguments)), odd, max_size=4))
    with clear_refusal_allowed(USUAL):
        assert_sound(function(**arguments))


@each_elementwise
@pytest.mark.parametrize(
    "convert",
    [
        lambda a: a.astype(np.float32),
        lambda a: np.broadcast_to(a, a.shape),
        lambda a: np.repeat(a, 2)[::2],
        lambda a: pd.Series(a, index=[5, 3, 1]),
        lambda a: a[:0],
        np.ndarray.tolist,
    ],
)
def test_elementwise_functions_with_odd_arrays(function, convert):
    arguments = usual_arguments(function)
    for name, usual in arguments.items():
        column = convert(np.array([1, 0.5, 0.25]) * usual)
        result = function(**{**arguments, name: column})
        assert_sound(result)
        one_by_one = [function(**{**arguments, name: float(value)}) for value in column]

        def main(value):
            return getattr(value, "snr", getattr(value, "exact", value))

        assert np.array_equal(main(result), [main(value) for value in one_by_one])


@st.composite
def extreme_systems(draw):
    rate, count = st.sampled_from([1e-6, 1, 1e6]), st.sampled_from([1, 50, 1e12])
    signal = cs.Signal(
        draw(st.sampled_from([0, 1e-9, 0.1, 3])),
        tau_L=draw(rate),
        mean=draw(st.sampled_from([1e-9, 1])),
        kind=draw(st.sampled_from(["gaussian", "gamma"])),
    )
    forward = {name: draw(rate) for name in ("k1", "k2", "kf", "kr")}
    reverse = {name: draw(rate | st.just(0)) for name in ("kf_rev", "kr_rev")}
    return {"signal": signal, "R_T": draw(count), "X_T": draw(count), **forward, **reverse}


CAUSES = ["too far apart", "cv", "R_T", "budget", "tau_leap", "power"]


@pytest.mark.parametrize(
    "function",
    [cs.analyze, cs.diagnose, lambda system: cs.validate(system, budget=0.02, seed=1), cs.exact],
)
@settings(max_examples=40)
@given(extreme_systems())
def test_extreme_systems(function, parameters):
    with clear_refusal_allowed(CAUSES):
        assert_sound(function(cs.System(**parameters)))


@each_method
@settings(max_examples=25)
@given(extreme_systems())
def test_simulating_extreme_systems(method, parameters):
    with clear_refusal_allowed(CAUSES):
        s = cs.System(**parameters)
        interval = 1e-3 * min(s.tau_c, s.tau_r, s.signal.tau_L)
        run = cs.simulate(s, duration=3 * interval, interval=interval, method=method, seed=1)
        assert np.isfinite(run.L).all()
        assert 0 <= run.RL.min() <= run.RL.max() <= s.R_T
        assert 0 <= run.x_active.min() <= run.x_active.max() <= s.X_T


def test_a_trillion_molecules_give_the_linear_noise_value(ecoli):
    system = ecoli.replace(R_T=1e12, X_T=1e12, cv=1e-5)
    result = cs.validate(system, rtol=0.01, seed=1)
    assert abs(result.snr - result.theory) < 4 * result.stderr


@pytest.mark.parametrize("function", [cs.analyze, cs.exact, cs.validate, cs.diagnose])
def test_something_else_in_place_of_a_system(function):
    with pytest.raises(ValueError, match=r"system must be a cellsense\.System.* got 'ecoli'"):
        function("ecoli")


def test_what_may_be_mistaken_for_a_model(ecoli):
    with pytest.raises(ValueError, match="got 'm.xml'; read a file with load"):
        cs.analyze("m.xml")
    with pytest.raises(ValueError, match="got an object of the class Network"):
        cs.exact(ecoli.to_network())
    with pytest.raises(ValueError, match=r"got a design; pass its \.system"):
        cs.validate(cs.allocate(0.01, tau_c=0.01, R_T=1e4))


def test_systems_and_results_pickle(ecoli):
    run = cs.simulate(ecoli, duration=1, interval=0.1, replicas=64, method="tau_leap", seed=1)
    results = [
        ecoli,
        cs.presets.yeast(),
        cs.analyze(ecoli),
        cs.exact(ecoli),
        cs.validate(ecoli, rtol=0.1, method="tau_leap", seed=1),
        cs.estimate(run.L, run.x_active),
        cs.optimize(0.1, tau_c=0.01, R_T=[1, 2]),
        cs.allocate(0.01, tau_c=0.01, R_T=1e4),
        cs.cheapest(0.1, tau_c=0.01, snr=1),
        cs.diagnose(ecoli),
        cs.chemotaxis.gradient(500, R_T=1e4),
    ]
    for result in results:
        for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
            assert (repr(twin), twin.to_dict()) == (repr(result), result.to_dict())
    assert pickle.loads(pickle.dumps(run)).identical(run)


def test_a_warning_points_at_the_callers_line(ecoli):
    with pytest.warns(cs.PrecisionWarning) as caught:
        cs.simulate(ecoli, duration=1, interval=1, step=1, method="tau_leap")
    assert caught[0].filename == __file__
