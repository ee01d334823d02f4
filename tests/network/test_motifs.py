"""The motifs are what their docstrings say."""

import json
import math

import pytest

import cellsense as cs
from support import close

CELL = dict(R_T=3000, X_T=1200, tau_c=0.02, tau_r=0.3)
SIGNAL = cs.Signal(cv=0.05, tau_L=2, mean=3e-6)
PAPER = cs.System.from_timescales(SIGNAL, **CELL, dmu1=2, dmu2=2)


def coding_noise(network):
    noise = cs.analyze(network).noise
    return noise["activate"] + noise["deactivate"]


def test_one_layer_is_the_papers_system():
    ours = cs.analyze(cs.motifs.cascade(1, signal=SIGNAL, **CELL, dmu=4))
    assert (ours.snr, ours.power) == close((cs.analyze(PAPER).snr, PAPER.power), 1e-9)


@pytest.mark.parametrize("dmu", [3, math.inf])
@pytest.mark.parametrize("p", [0.1, 0.5, 0.8])
def test_a_bifunctional_kinase_drops_a_factor_of_the_coding_noise(p, dmu):
    system = PAPER.replace(p=p, dmu1=dmu / 2, dmu2=dmu / 2)
    network = cs.motifs.bifunctional(signal=SIGNAL, **CELL, dmu=dmu).replace(
        k1=system.k1, k2=system.k2, kf=system.kf, kr=system.kr / ((1 - p) * system.R_T)
    )
    assert coding_noise(network) == close(cs.analyze(system).coding_noise * (1 - p) ** 2, 1e-9)


def test_cooperative_receptors_multiply_the_gain():
    network, theirs = cs.motifs.cooperative(3, signal=SIGNAL, **CELL, dmu=4), cs.analyze(PAPER)
    assert coding_noise(network) == close(theirs.coding_noise / 9, 1e-9)
    assert cs.analyze(network).noise["bind"] == close(theirs.receptor_noise / 3, 1e-9)


def test_feedback_changes_the_relaxation_time():
    motifs = (cs.motifs.negative_feedback, cs.motifs.positive_feedback)
    assert [cs.analyze(x()).relaxation_time for x in motifs] == close([0.1 / 1.5, 0.1 / 0.5], 1e-9)


def test_bursts_widen_the_reporter():
    result = cs.analyze(cs.motifs.reporter(5, signal=cs.Signal(cv=0), R_T=1e12, X_T=200))
    assert (result.readout_mean, result.readout_variance) == close((200, 200 * (5 + 1) / 2), 1e-6)


@pytest.mark.parametrize("dmu", [3, math.inf])
def test_adaptation_is_perfect_and_takes_tau_m(dmu):
    smooth = cs.SmoothSignal(0.05, tau_L=2, tau_v=1, mean=3e-6)
    result = cs.analyze(cs.motifs.adapting(500, signal=smooth, **CELL, dmu=dmu))
    assert result.static_response([1e-6, 3e-6, 2e-5]).tolist() == close([600] * 3, 1e-9)
    assert result.relaxation_time == close(500, 1e-3)
    plain = cs.analyze(cs.motifs.cascade(1, signal=smooth, **CELL, dmu=dmu))
    assert result.gain == close(plain.gain, 0.01)
    # Each of the 12,000 methyl groups turns over once in tau_m.
    assert result.power == close(plain.power + dmu * 12_000 / 500, 1e-9)


@pytest.mark.parametrize("name", [x for x in cs.motifs.__all__ if x != "adapting"])
def test_each_turn_of_a_cycle_costs_dmu(name):
    motif = getattr(cs.motifs, name)
    assert cs.analyze(motif()).power == math.inf
    network = motif(signal=SIGNAL, **CELL).replace(dmu=3)
    result = cs.analyze(network)
    at = {**network.start, **result.steady_state}
    removals = [x for x in network.reactions if x.startswith(("deact", "convert_Y", "decay"))]
    laws = [network.reactions[x].laws for x in removals]
    flux = sum(eval(f"{forward} - {backward}", {}, at) for forward, backward in laws)
    # Taking back a burst of three goes with P (P - 1) (P - 2), and not with P^3.
    picking = math.log((1 - 1 / at["P"]) * (1 - 2 / at["P"])) / 3 if name == "reporter" else 0
    assert result.power == close((3 - picking) * flux, 1e-9)
    # At equilibrium only an enzyme that holds on to its substrate can tell anything.
    if name != "enzymes" and not picking:
        assert cs.analyze(network.replace(dmu=0)).snr < 1e-20


@pytest.mark.parametrize("name", cs.motifs.__all__)
def test_a_motif_is_a_preset_and_can_be_saved_and_simulated(name, run, tmp_path):
    network = getattr(cs.motifs, name)()
    status, output, error = run("analyze", name, "--json")
    assert status == 0, error
    assert json.loads(output)["snr"] == cs.analyze(network).snr
    for file in ("motif.toml", "motif.xml"):
        cs.save(network, tmp_path / file)
        assert cs.analyze(cs.load(tmp_path / file)).snr == close(cs.analyze(network).snr, 1e-9)
    assert cs.simulate(network, duration=1e-3, interval=1e-3, seed=1).sizes["time"] == 2


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: cs.motifs.cascade(0), "layers must be"),
        (lambda: cs.motifs.cascade(10**9), "layers must be at most 1,000"),
        (lambda: cs.motifs.cascade(3, X_T=2), "X_T is too small"),
        (lambda: cs.motifs.adapting(0), "tau_m must be"),
        (lambda: cs.motifs.adapting(dmu=0), "cannot adapt"),
        (lambda: cs.motifs.reporter(2.5), "burst must be"),
        (lambda: cs.motifs.enzymes(tau_r=-1), "tau_r must be"),
        (lambda: cs.motifs.enzymes(dmu=math.nan), "dmu must be 0 or more"),
        (lambda: cs.motifs.cascade(cv=0.2), "unknown keyword 'cv'; use signal, R_T"),
        (lambda: cs.motifs.bifunctional(signal=0.1), "signal must be"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises(ValueError, match=message):
        make()
