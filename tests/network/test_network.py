"""A network as it is written in Python."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from hypothesis import given
from sbml_models import evaluate, rates

import cellsense as cs
from cellsense._network import formula, network as network_module
from support import close, systems

REACTIONS = {
    "bind": ("R <=> RL", "k1 * L * R", "k2 * RL"),
    "activate": ("X => Y", "kf * RL * X"),
    "deactivate": ("Y => X", "kr * Y"),
}
VALUES = {"R": 1e4, "RL": 0, "X": 1e4, "Y": 0, "k1": 50, "k2": 50, "kf": 1e-3, "kr": 5}
SENSING = {"signal": cs.Signal(cv=0.1), "input": "L", "readout": "Y"}


def cycle(**changes):
    return cs.Network(**{"reactions": REACTIONS, "values": VALUES, **SENSING, **changes})


def test_what_a_reaction_changes_is_a_species_and_the_rest_are_parameters():
    assert cycle().species == ("R", "RL", "X", "Y")
    assert cycle().parameters == ("k1", "k2", "kf", "kr")
    held = cycle(boundary=["X"])
    assert (held.species, held.parameters) == (("R", "RL", "Y"), cycle().parameters)


def test_a_catalyst_in_an_equation_is_held():
    network = cs.Network({"cut": ("E + S => E", "E * S")}, values={"E": 2, "S": 9})
    assert (network.species, network.boundary, network.parameters) == (("S",), ("E",), ())


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("X + X => Y", "2 X => Y"),
        ("2X->3*Y", "2 X => 3 Y"),
        ("=> 3 X", "=> 3 X"),
        ("0 \u2192 X", "=> X"),
        ("X + 2.0 Y => \u2205", "X + 2 Y =>"),
    ],
)
def test_equations(written, meant):
    network = cs.Network({"r": (written, 1)}, values={"X": 1, "Y": 1})
    assert network.reactions["r"].equation == meant


def test_it_prints_as_reactions():
    assert repr(cycle()).splitlines() == [
        "Network of 4 species and 3 reactions",
        "  bind        R <=> RL   k1 * L * R; k2 * RL",
        "  activate    X => Y     kf * RL * X",
        "  deactivate  Y => X     kr * Y",
        "  species     R = 10,000, RL = 0, X = 10,000, Y = 0",
        "  parameters  k1 = 50, k2 = 50, kf = 0.001, kr = 5",
        "  signal      gaussian, cv = 0.1, tau_L = 1 s, mean = 1",
        "  input       L",
        "  readout     Y",
    ]


def test_it_is_frozen_and_keeps_no_hold_on_its_arguments():
    values = dict(VALUES)
    network = cycle(values=values)
    values["kr"] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        network.input = "R"
    with pytest.raises(TypeError):
        network.values["kr"] = 0
    assert network == cycle() != cycle(readout="X")
    assert len({network, cycle()}) == 1


def test_replace():
    network = cycle()
    changed = network.replace(kr=np.float32(2), cv=0.2, X="2 * R", readout="Y + 2 RL")
    assert (changed.start["kr"], changed.start["X"], changed.signal.cv) == (2, 2e4, 0.2)
    assert evaluate(changed, changed.readout, Y=1, RL=10) == 21
    assert changed.replace(R=7).start["X"] == 14
    assert network == cycle()
    grown = network.replace(reactions={**REACTIONS, "lose": ("Y =>", "d * Y")}, values={"d": 3})
    assert rates(grown, "lose", Y=2) == [6]


def test_a_value_may_share_its_name_with_the_signal_or_an_argument():
    network = cycle(values={**VALUES, "mean": 1, "input": 2})
    with pytest.raises(ValueError, match="both a value of the network and a parameter of its sig"):
        network.replace(mean=3)
    changed = network.replace(**{"signal.mean": 3}, values={"mean": 4}, input=5)
    assert (changed.start["L"], changed.start["mean"], changed.start["input"]) == (3, 4, 5)


def test_a_copy_or_a_change_of_numbers_parses_and_checks_no_formula_again(monkeypatch):
    network = cycle(rules={"total": "X + Y"}, events={"e": ("time > 1", {"X": "2 * X"})})
    monkeypatch.delattr(formula, "_parse")
    monkeypatch.delattr(network_module, "check_names")
    for twin in (pickle.loads(pickle.dumps(network)), copy.deepcopy(network)):
        assert twin == network
        assert twin.replace(X=5, cv=0.2).start["total"] == 5


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"krr": 1}, "unknown parameter 'krr'; did you mean 'kr'"),
        ({"tau_l": 1}, "did you mean 'tau_L'\\? Its own parameters are k1, k2, kf, kr"),
        ({"kr": np.nan}, "kr must be a number"),
        ({"kr": True}, "kr must be a number"),
        ({"X": -1}, "starting count of X"),
        ({"X": np.inf}, "starting count of X"),
        ({"kr": "k3"}, "the value of kr uses the unknown name 'k3'"),
        ({"kr": "kf", "kf": "2 * kr"}, "circular: kf -> kr -> kf"),
        ({"L": 2}, "change the signal's mean"),
        ({"signal": None}, "the input L needs a signal"),
        ({"signal": 0.1}, "must be a cellsense.Signal"),
        ({"input": None}, "needs an input to drive; the candidates are the species R, X, RL, Y"),
        ({"input": "l"}, "unknown input 'l'; did you mean 'L'"),
        ({"readout": "y"}, "did you mean 'Y'"),
        ({"readout": "product"}, "the candidates are RL, Y, R, X"),
        ({"readout": "3"}, "names no species"),
        ({"reactions": {}}, "at least one reaction"),
        ({"reactions": [1]}, "must be a dictionary"),
        ({"reactions": {"signal": ("X => Y", "L")}}, "no reaction can be called 'signal'"),
        ({"reactions": {"r": "X => Y"}}, "must be an equation and its law"),
        ({"reactions": {"r": ("X = Y", "L")}}, "one arrow"),
        ({"reactions": {"r": ("X => Y", "L", "Y")}}, "its arrow must be <=>"),
        ({"reactions": {"r": ("0.5 X => Y", "L")}}, "stoichiometry of X is 0.5"),
        ({"reactions": {"r": ("X - R => Y", "L")}}, "'X - R' is not a species"),
        ({"reactions": {"r": ("X => Q", "L")}}, "reaction r uses the unknown name 'Q'; give its"),
        ({"reactions": {"r": ("X => Y", "L * kff")}}, "reaction r .* 'kff'; did you mean 'kf'"),
        ({"rules": {"a": "b", "b": "a + X"}}, "circular: a -> b -> a"),
        ({"rules": {"X": "Y"}}, "both a value and a rule"),
        ({"rules": {"time": "Y"}}, "stands for the time"),
        ({"events": {"e": {"when": "time > 1"}}}, "must say when and what to set"),
        ({"events": {"e": {"when": "X", "set": {}, "delay": 1}}}, "unknown key of event e"),
        ({"events": {"e": ("X > 1", {"x": 0})}}, "event e uses the unknown name 'x'"),
        ({"boundary": "X"}, "must be a list of names"),
        ({"units": {"X": ("nM", 0)}}, "must be positive"),
    ],
)
def test_a_mistake_is_named(changes, words):
    with pytest.raises(ValueError, match=words):
        cycle().replace(**changes)


def test_a_missing_input_or_readout_gets_candidates():
    bare = cs.Network(REACTIONS, values={**VALUES, "L": 1}, rules={"active": "Y / (X + Y)"})
    with pytest.raises(ValueError, match=r"no input; .* kr, L\. .*no readout; .* are active, RL"):
        cs.information_rate(bare, method="exact")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"input": "R", "values": {**VALUES, "L": 1}}, "free amount of R follows the signal"),
        ({"rules": {"L": "time"}}, "in place of its rule"),
        ({"events": {"wash": ("time > 1", {"L": 0})}}, r"no event sets it \(wash\)"),
    ],
)
def test_the_user_is_told_once_what_the_signal_overrides(changes, words):
    with pytest.warns(cs.CellsenseWarning, match=words):
        network = cycle(**changes)
    assert network.replace(mean=2).start[network.input] == 2


def test_the_limits_on_species_and_reactions():
    names = [f"X{index}" for index in range(5001)]
    values = dict.fromkeys(names, 1)
    largest = cs.Network({name: (f"{name} =>", name) for name in names[:-1]}, values=values)
    assert len(largest.species) == len(largest.reactions) == 5000
    assert len(repr(largest).splitlines()) < 80
    with pytest.raises(ValueError, match="5,001 reactions, and the limit is 5,000"):
        cs.Network(dict.fromkeys(names, "not even read"))
    with pytest.raises(ValueError, match="5,001 species, and the limit is 5,000"):
        cs.Network({"all": (f"=> {' + '.join(names)}", 1)}, values=values)


@given(systems())
def test_a_system_as_a_network_is_at_rest_in_the_steady_state_of_the_system(system):
    network = system.to_network()
    bound, active = system.p * system.R_T, system.f * system.X_T
    state = {"R": system.R_T - bound, "RL": bound, "x": system.X_T - active, "x_active": active}
    binding, unbinding = rates(network, "bind", **state)
    assert binding == close(unbinding, 1e-12)
    for name in ("activate", "deactivate"):
        there, back = [*rates(network, name, **state), 0][:2]
        assert there - back == pytest.approx(system.flux, abs=1e-9 * (there + back))
    assert (network.signal, network.input, network.readout) == (system.signal, "L", "x_active")
