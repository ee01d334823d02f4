import dataclasses
import math

import pytest
from hypothesis import given

import cellsense as cs
from support import SYSTEMS, close, reference_system, systems

RATES = ("k1", "k2", "kf", "kr", "kf_rev", "kr_rev")
TIMESCALES = ("tau_c", "tau_r", "p", "f", "dmu1", "dmu2")


def pick(system, names):
    return {name: getattr(system, name) for name in names}


@pytest.mark.parametrize("name", SYSTEMS)
def test_rates_match_the_reference(name):
    assert pick(reference_system(name), RATES) == close(SYSTEMS[name]["rates"], 1e-10)


@given(systems())
def test_rates_to_timescales_to_rates(system):
    counts = pick(system, ("R_T", "X_T"))
    by_rates = cs.System(system.signal, **counts, **pick(system, RATES))
    assert pick(by_rates, TIMESCALES) == close(pick(system, TIMESCALES), 1e-10)
    again = cs.System.from_timescales(system.signal, **counts, **pick(by_rates, TIMESCALES))
    assert pick(again, RATES) == close(pick(system, RATES), 1e-10)


@given(systems())
def test_flux_is_the_net_rate_of_both_steps(s):
    active, inactive, RL = s.f * s.X_T, (1 - s.f) * s.X_T, s.p * s.R_T
    assert s.flux == close(s.kf * RL * inactive - s.kf_rev * RL * active, 1e-9)
    assert s.flux == close(s.kr * active - s.kr_rev * inactive, 1e-9)
    assert s.power == s.flux * s.dmu > 0


@pytest.mark.parametrize("dmu", [1e-12, 0.5, 4, 2000, math.inf, -3, -math.inf, 0])
def test_quality_of_an_even_drive(ecoli, dmu):
    assert ecoli.replace(dmu=dmu).q == close(math.tanh(dmu / 4), 1e-14)


def test_equilibrium_from_either_description(ecoli):
    by_timescales = ecoli.replace(dmu=0, f=0.3)
    for system in (by_timescales, by_timescales.replace(**pick(by_timescales, RATES))):
        assert (system.dmu, system.q, system.flux, system.power) == (0, 0, 0, 0)
        assert (system.tau_r, system.f) == close((0.1, 0.3), 1e-14)
        assert cs.analyze(system).snr == 0


def test_presets():
    assert cs.presets.ecoli() == reference_system("ecoli")
    yeast = cs.presets.yeast()
    assert (yeast.tau_c, yeast.tau_r, yeast.p, yeast.f) == close((50, 6.25, 0.5, 0.3125), 1e-14)


def test_replace_keeps_the_description_that_it_changes(ecoli):
    assert pick(ecoli.replace(tau_r=0.05), TIMESCALES) == {**pick(ecoli, TIMESCALES), "tau_r": 0.05}
    assert pick(ecoli.replace(kr=9), RATES) == {**pick(ecoli, RATES), "kr": 9}
    assert ecoli.replace(signal=cs.Signal(0.3), tau_L=2).signal == cs.Signal(0.3, tau_L=2)


def test_other_changes_keep_what_the_system_was_built_from(ecoli):
    assert pick(ecoli.replace(R_T=5, mean=3), TIMESCALES) == pick(ecoli, TIMESCALES)
    yeast = cs.presets.yeast()
    assert pick(yeast.replace(R_T=5, mean=1e-8), RATES) == pick(yeast, RATES)


def test_a_system_is_frozen_and_hashable(ecoli):
    with pytest.raises(dataclasses.FrozenInstanceError):
        ecoli.R_T = 5
    assert len({ecoli, cs.presets.ecoli(), ecoli.replace(cv=0.2)}) == 2


def test_counts_forgive_rounding(ecoli):
    system = ecoli.replace(R_T=24.999999999999996, X_T=1e4)
    assert repr((system.R_T, system.X_T)) == "(25, 10000)"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"R_T": -5}, "R_T .* got -5"),
        ({"R_T": math.nan}, "R_T .* got nan"),
        ({"X_T": 2.5}, "X_T must be a whole number .* got 2.5"),
        ({"X_T": 1e9 + 0.5}, "X_T .* got 1000000000.5"),
        ({"X_T": math.inf}, "X_T .* got inf"),
        ({"p": 1}, "p must be strictly between 0 and 1, got 1"),
        ({"f": 0}, "f .* got 0"),
        ({"tau_c": -0.01}, "tau_c .* got -0.01"),
        ({"tau_r": 0}, "tau_r .* got 0"),
        ({"tau_L": 1e40}, r"tau_L must be at most 1e\+30"),
        ({"cv": "0.1"}, "cv must be a number, got '0.1'"),
        ({"R_T": True}, "R_T must be a number, got True"),
        ({"kind": "normal"}, "kind .* got 'normal'"),
        ({"dmu1": -1}, "same sign"),
        ({"dmu": math.nan}, "dmu1 .* got nan"),
        ({"kf": -1}, "kf .* got -1"),
        ({"kf": 0, "kr_rev": 0}, "never activated"),
        ({"kf": 1, "tau_r": 1}, "kf and tau_r cannot be set together"),
        ({"dmu": 1, "dmu1": 1}, "dmu sets both"),
        ({"taur": 1}, "unknown parameter 'taur'; did you mean 'tau_r'"),
    ],
)
def test_bad_values_are_named(ecoli, changes, message):
    with pytest.raises(ValueError, match=message):
        ecoli.replace(**changes)


def test_what_only_files_take_is_explained(ecoli):
    with pytest.raises(TypeError, match="no 'kon'; write k1, or use System.from_dict"):
        cs.System(cs.Signal(), R_T=1, X_T=1, kon=1, k2=1, kf=1, kr=1)
    for make in (lambda: ecoli.replace(mean="50 nM"), lambda: cs.Signal(tau_L="1h")):
        with pytest.raises(ValueError, match="only files and commands read units"):
            make()
