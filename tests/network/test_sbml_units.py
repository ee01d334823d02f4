"""From an SBML file's amounts, sizes and units to molecules and seconds."""

import functools
import warnings

import pytest
from sbml_models import (
    AVOGADRO,
    compartment,
    decay,
    load_text,
    parameter,
    rates,
    reaction,
    rule,
    sbml,
    species,
    unit,
)

import cellsense as cs
from support import close


@pytest.fixture
def load(tmp_path):
    return functools.partial(load_text, tmp_path)


def binding(size=1e-15, concentration=2, **units):
    """A + B -> C at 0.5 / (uM s), from 2 uM and 3 uM."""
    return sbml(
        unit("umol", "mole", scale=-6),
        unit("fL", "litre", scale=-15),
        compartment(size=size),
        species("A", initialConcentration=concentration),
        species("B", initialConcentration=3),
        species("C", 0),
        reaction("bind", "A + B -> C", "cell * k * A * B", {"k": 0.5}),
        **{"substanceUnits": "umol", **units},
    )


def test_concentrations_become_counts(load):
    network = load(binding())
    per_micromolar = AVOGADRO * 1e-21
    assert network.start["A"] == close(2 * per_micromolar, 1e-14)
    assert rates(network, "bind") == close([0.5 * 2 * 3 * per_micromolar], 1e-14)
    assert rates(network, "bind", A=1, B=1) == close([0.5 / per_micromolar], 1e-14)
    assert network.units["A"].label == "uM"
    assert "k * [A] * [B]" in repr(network)


@pytest.mark.parametrize("version", [2, 3, 4, 5])
def test_level_2_has_default_units_that_a_file_may_redefine(load, version):
    network = load(
        sbml(
            unit("substance", "mole", scale=-21),
            unit("time", "second", multiplier=60),
            compartment(size=2),
            species("A", initialConcentration=3),
            reaction("lose", "A ->", "cell * k * A", {"k": 6}, level=2),
            level=2,
            version=version,
        )
    )
    assert network.start["A"] == close(6e-21 * AVOGADRO, 1e-14)
    assert rates(network, "lose", A=50) == close([5], 1e-14)


def test_amounts_and_concentrations_in_several_compartments(load):
    network = load(
        sbml(
            compartment(size=4),
            compartment("nucleus", 0.5),
            compartment("membrane", 10, spatialDimensions=2),
            species("out", initialConcentration=25),
            species("inside", 8, compartment="nucleus"),
            species("pore", initialConcentration=3, compartment="membrane"),
            species("gene", initialConcentration=0.5, hasOnlySubstanceUnits=True),
            reaction("enter", "out -> inside", "gene * pore * (3 * out - inside)"),
        )
    )
    assert [network.start[x] for x in ("out", "inside", "pore", "gene")] == [100, 8, 30, 2]
    assert rates(network, "enter") == close([2 * 3 * 3 * 25, 2 * 3 * 16], 1e-14)
    assert network.boundary == ("pore", "gene")


def test_a_compartment_that_changes_size_dilutes_what_it_holds(load):
    network = load(
        sbml(
            compartment(size=None, constant=False),
            species("A", initialConcentration=10),
            species("B", 0),
            rule("cell", "2 + amount / 10"),
            rule("amount", "P"),
            parameter("amount"),
            species("P", 0, hasOnlySubstanceUnits=True),
            reaction("turn", "A -> B + P", "A"),
        )
    )
    assert network.start["A"] == 20
    assert rates(network, "turn", A=20, P=30) == [4]


def test_the_signal_is_in_the_unit_that_the_laws_see(load):
    with pytest.warns(cs.CellsenseWarning, match="free amount of A follows the signal"):
        network = load(binding(), signal=cs.Signal(mean=20), input="A", readout="C")
    assert network.start["A"] == close(20 * AVOGADRO * 1e-21, 1e-14)
    assert "mean = 20 uM" in repr(network)


@pytest.mark.filterwarnings("ignore:the free amount")
def test_a_new_signal_fluctuates_about_the_level_in_the_file(load):
    network = load(binding())
    assert network.replace(input="B", cv=0.2).signal.mean == close(3, 1e-14)
    assert network.replace(input="k", k=4, cv=0.2).signal.mean == 4
    assert network.replace(input="C", mean=5).signal.mean == 5
    with pytest.raises(ValueError, match="C starts at 0, so give the signal's mean"):
        network.replace(input="C", cv=0.2)
    with pytest.raises(ValueError, match="unknown input 'b'"):
        network.replace(input="b", cv=0.2)


def test_a_volume_keeps_concentrations_and_the_ratio_of_compartments(load):
    text = sbml(
        unit("nmol", "mole", scale=-9),
        compartment(size=1),
        compartment("nucleus", 0.25),
        species("A", initialConcentration=100),
        species("N", initialConcentration=100, compartment="nucleus"),
        reaction("enter", "A -> N", "0.5 * A"),
        substanceUnits="nmol",
    )
    with pytest.warns(cs.CellsenseWarning, match=r"6.022e\+16 molecules.*give volume"):
        load(text)
    network = load(text, volume=2e-15)
    count = 100e-9 * AVOGADRO * 2e-15
    assert [network.start[name] for name in "AN"] == close([count, count / 4], 1e-14)
    assert rates(network, "enter") == close([count / 2], 1e-14)


def test_molecules_per_unit_overrides_the_unit_of_substance(load):
    network = load(binding(size=1), molecules_per_unit=1000)
    assert network.start["A"] == 2000
    assert rates(network, "bind") == close([3000], 1e-14)


def test_concentrations_that_no_solution_holds_are_taken_per_litre(load):
    with pytest.warns(cs.CellsenseWarning, match="taken to be per litre"):
        network = load(binding(size=1.4, volumeUnits="fL"), volume=1e-15)
    assert network.start["A"] == close(2e-21 * AVOGADRO, 1e-14)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (binding(size=1e-21), "0.001807 molecules, which is not the count of a cell"),
        (binding(size=0.1, substanceUnits=None), "states no unit of substance"),
    ],
)
def test_counts_that_are_not_those_of_a_cell_give_a_warning(load, text, words):
    with pytest.warns(cs.CellsenseWarning, match=words):
        load(text)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (binding(), {"volume": 1, "molecules_per_unit": 1}, "not both"),
        (binding(), {"volume": -1}, "volume must be"),
        (binding(substanceUnits=None), {"volume": 1}, "states no unit of substance"),
        (binding(substanceUnits="gram"), {}, "is in 'gram'.*give molecules_per_unit"),
        (binding(substanceUnits="mol"), {}, "uses the unit 'mol', and does not define it"),
        (binding(timeUnits="litre"), {}, "is not a time"),
        (binding(concentration=-1), {}, "starting count of A"),
        (
            decay(species("M", 1, substanceUnits="mole"), reaction("mix", "A -> M", "A")),
            {},
            "reaction mix .* different units of substance",
        ),
    ],
)
def test_sizes_and_units_that_give_no_counts_are_refused(load, text, options, words):
    with pytest.raises(ValueError, match=words):
        load(text, **options)


def test_a_warning_points_at_the_caller(tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load_text(tmp_path, binding(size=1))
    assert [each.filename.endswith("sbml_models.py") for each in caught] == [True]
