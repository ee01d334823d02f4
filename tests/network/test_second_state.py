"""A network that can switch says so, wherever its precision is reported."""

import json

import numpy as np
import pytest

import cellsense as cs
from cellsense._network import findings


def switch(cv=0.01, mean=1.0):
    """Schlögl's model."""
    return cs.Network(
        {"up": ("=> X", "1e-3 * X^2 + 18 * L"), "down": ("X =>", "1e-6 * X^3 + 0.27 * X")},
        values={"X": 0},
        signal=cs.Signal(cv, mean=mean),
        input="L",
        readout="X",
    )


def stable_states(level):
    roots = np.roots([-1e-6, 1e-3, -0.27, 18 * level])
    return np.sort(roots[np.isreal(roots)].real)[::2]


def second(result):
    return [doubt for doubt in result.doubts if "second stable state" in doubt]


def test_the_theory_names_both_states():
    assert stable_states(1).round().tolist() == [100, 600]
    for start in (0, 700):
        network = switch().replace(X=start)
        for result in (cs.analyze(network), cs.diagnose(network)):
            assert "X can settle at 100 or at 600 molecules" in second(result)[0]
            assert "second stable state" in repr(result)


@pytest.mark.parametrize(("mean", "side"), [(0.4, "above"), (1.5, "below")])
def test_a_second_state_within_the_signals_range_is_found(mean, side):
    assert len(stable_states(mean)) == 1
    assert second(cs.analyze(switch(0.01, mean))) == []
    swings = (x for x in np.arange(0.5, 3.5, 0.5) for sign in (-1, 1)
              if len(stable_states(mean * (1 + 0.2 * sign * x))) == 2)  # fmt: skip
    assert f"{next(swings):g} s.d. {side} its mean" in second(cs.analyze(switch(0.2, mean)))[0]


def test_a_network_without_a_signal_is_searched_too():
    assert second(cs.analyze(switch().replace(signal=None, values={"L": 1}, events={})))


@pytest.mark.parametrize("name", cs.motifs.__all__)
def test_the_motifs_have_one_state(name):
    assert second(cs.analyze(getattr(cs.motifs, name)())) == []


@pytest.mark.filterwarnings("ignore::cellsense.PrecisionWarning")
@pytest.mark.parametrize("verb", [cs.validate, cs.information])
def test_a_measurement_warns(verb):
    with pytest.warns(cs.CellsenseWarning, match="second stable state: X can settle at 100 or"):
        verb(switch().replace(tau_L=10), seed=1, threads=1, budget=0.5)


@pytest.mark.parametrize("compute", ["simulation", "information"])
def test_a_sweep_says_which_measured_points_have_one(compute):
    network, axes = switch().replace(tau_L=10), {"mean": [0.4, 1]}
    reasons = cs.sweep(network, axes=axes, compute=compute, seed=1, budget=0.5).reason.values
    assert ["second stable state" in reason for reason in reasons] == [False, True]


def test_the_report_has_it(run):
    cs.save(switch(), "switch.toml")
    report = json.loads(run("analyze", "switch.toml", "--json")[1])
    assert "second stable state" in report["doubts"][0]


def test_the_numbers_alone_do_not_search(monkeypatch):
    monkeypatch.setattr(findings, "second_state", lambda _: pytest.fail("it searched"))
    assert cs.analyze(switch()).snr == cs.diagnose(switch()).snr
    assert cs.sweep(switch(), axes={"cv": [0.01, 0.02]}, compute="theory").snr_theory.min() > 0
