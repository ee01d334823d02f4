"""A network's diagnosis, against differences of its analysis."""

import json
import math
import pickle

import pytest

import cellsense as cs
from cellsense._network.design.landscape import landscape_of
from cellsense._network.formula import as_formula
from network.test_linear_noise import CASES, reference_network
from support import close


def tangled():
    """Values that are formulas of others, among them the input's unit, and laws of every sort."""
    reactions = {
        "bind": ("L + R <=> RL", "k1 * L * R / V", "k2 * RL"),
        "pair": ("2 X <=> D", "kf * drive * X^2", "kb * D"),
        "split": ("E + D => E + 2 X", "kr * E * D / (K + D)"),
        "never": ("Z => X", "Z"),
    }
    counts = {"L": 0, "R": "400 * V", "RL": 30, "X": 900, "D": 50, "E": 20, "Z": 0}
    rates = {"k1": 0.4, "k2": "50 * k1", "kf": 1e-3, "kb": "kf * V", "kr": 90, "K": "99 * V"}
    with pytest.warns(cs.CellsenseWarning, match="not depleted"):
        return cs.Network(
            reactions,
            values={"V": 2, "n": 1.5, **counts, **rates},
            rules={"drive": "(RL / 300)^n"},
            units={"L": ("nM", "60 * V")},
            signal=cs.Signal(cv=0.1, tau_L=3),
            input="L",
            readout="D / (X + K)",
        )


def ruled_input():
    return reference_network("birth_death").replace(
        values={"a": 0.3}, rules={"T": "S^2 + a * S * X"}, input="T"
    )


NETWORKS = {name: lambda name=name: reference_network(name) for name in CASES}
NETWORKS |= {name: lambda name=name: getattr(cs.motifs, name)(dmu=6) for name in cs.motifs.__all__}
NETWORKS |= {"tangled": tangled, "ruled_input": ruled_input}


def difference(network, name, size):
    up, down = (
        cs.analyze(network.replace(values={name: network.start[name] + step * size})).snr
        for step in (1e-5, -1e-5)
    )
    return math.log(up / down) / 2e-5


@pytest.mark.parametrize("name", NETWORKS)
def test_sensitivities_match_central_differences(name):
    network = NETWORKS[name]()
    constants = {*network.parameters, *network.boundary} - {network.input}
    constants -= {"V"} if name == "tangled" else set()  # A compartment is left out.
    expected = {x: difference(network, x, network.start[x]) for x in constants}
    found = cs.diagnose(network).sensitivities
    for weights, total in cs.analyze(network).conserved:
        first = next(iter(weights))
        (label,) = (x for x in found if x.split()[0] == first)
        expected[label] = difference(network, first, total)
    assert dict(found) == pytest.approx(expected, rel=1e-6, abs=1e-7)
    assert list(found) == sorted(found, key=lambda x: -abs(found[x]))


def test_gradients_of_the_costs_and_by_differences():
    network = cs.motifs.enzymes(dmu=4)
    names = ["kf", "kr_on", "dmu", "X", "P"]
    landscape = landscape_of(
        network, names, quantities=[as_formula("", "C * kf_rev + Y^2 / P")], spread=True
    )
    start = [network.start[name] for name in names]
    _, slopes = landscape.at(start, None, False)
    assert landscape.at(start, None, True)[1][0] == close(slopes[0], 1e-6)
    for k, value in enumerate(start):
        up, down = (
            landscape.at([*start[:k], value * factor, *start[k + 1 :]], None, False)[0]
            for factor in (1 + 1e-5, 1 - 1e-5)
        )
        for row in (1, 2, 3):
            assert slopes[row][k] == close((up[row] - down[row]) / (2e-5 * value), 1e-6)


@pytest.mark.parametrize(
    ("R_T", "X_T", "limiting", "in_excess"),
    [(1e6, 1e3, "X + Y", ("R + RL",)), (100, 1e7, "R + RL", ("X + Y",)), (1e8, 1e8, None, None)],
)
def test_the_scarce_molecule_limits(R_T, X_T, limiting, in_excess):
    network = cs.motifs.bifunctional(R_T=R_T, X_T=X_T)
    if limiting != "R + RL":
        # So that more receptors do not also make the cycle faster.
        laws = {"activate": ("X => Y", "10 * X * RL / (R + RL)"), "deactivate": ("Y => X", "5 * Y")}
        network = network.replace(reactions={**network.reactions, **laws})
    result = cs.diagnose(network)
    assert result.limiting == limiting
    assert set(result.in_excess) == set(in_excess or result.molecules)
    assert dict(result.molecules) == {"R + RL": R_T, "X + Y": X_T}


def test_the_result_prints_plots_and_pickles():
    result = cs.diagnose(cs.motifs.cascade(R_T=10))
    assert "under 10 molecules" in " ".join(repr(result).split())
    (ax,) = cs.plot(result).axes
    assert ax.get_yticklabels()[0].get_text() == next(iter(result.sensitivities))
    copy = pickle.loads(pickle.dumps(result))
    assert json.dumps(copy.to_dict()) == json.dumps(result.to_dict())


def test_without_an_snr():
    with pytest.raises(ValueError, match="no readout"):
        cs.diagnose(cs.motifs.cascade().replace(readout=None))
    with pytest.raises(ValueError, match="SNR of 0 .* never changes"):
        cs.diagnose(cs.motifs.cascade().replace(cv=0))
