"""What SBML has and a network lacks is refused by name and place."""

import functools

import pytest
from sbml_models import (
    compartment,
    decay,
    event,
    load_text,
    math,
    parameter,
    reaction,
    rule,
    sbml,
    species,
    tag,
)


@pytest.fixture
def load(tmp_path):
    return functools.partial(load_text, tmp_path)


RATE_OF = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/rateOf">rateOf</csymbol>'


@pytest.mark.parametrize(
    ("part", "place", "cause"),
    [
        (tag("rateRule", math("1"), variable="k"), "the rate rule for k", "rate rules"),
        (tag("algebraicRule", math("k - 1")), "an algebraic rule", "algebraic rules"),
        (tag("constraint", math("A > 1")), "a constraint", "constraints"),
        (event("e", "A < 1", {"A": "1"}, tag("delay", math("2"))), "event e", "delays"),
        (event("e", "A < 1", {"Z": "1"}), "event e", "'Z' is not a species"),
        (reaction("r", "A ->", "delay(A, 1)"), "the law of reaction r", "uses delay"),
        (rule("k", f"<apply>{RATE_OF}<ci>A</ci></apply>"), "the rule for k", "uses rateOf"),
        (reaction("r", "A ->", None), "reaction r", "without a kinetic law"),
        (reaction("r", "1.5 A ->", "A"), "reaction r", "stoichiometry of A is 1.5"),
        (reaction("r", "Z ->", "A"), "reaction r", "species 'Z' is not defined"),
        (reaction("r", "A ->", "z * A"), "the law of reaction r", "'z', which the file does not"),
        (reaction("r", "A ->", "f(A)"), "the law of reaction r", "function 'f'"),
        (reaction("r", "A ->", "A * NaN"), "the law of reaction r", "NaN"),
        (species("C", 1, conversionFactor="k"), "species C", "conversion factors"),
        (species("C", 1, compartment="nowhere"), "species C", "'nowhere' is not defined"),
        (species("C"), "species C", "it has no value"),
        (parameter("A", 1), "parameter A", "used twice"),
    ],
)
def test_what_is_not_supported_is_refused_by_name_and_place(load, part, place, cause):
    text = decay(part)
    line = text.splitlines().index(part) + 1
    with pytest.raises(ValueError, match=rf"model.xml: {place} \(line {line}\): .*{cause}"):
        load(text)


def test_fast_reactions_and_computed_stoichiometries_are_refused(load):
    parts = (compartment(), species("A", 1))
    with pytest.raises(ValueError, match="reaction r .* fast reactions"):
        load(sbml(*parts, reaction("r", "A ->", "A", fast=True), version=1))
    named = decay(rule("n", "k")).replace('species="B"', 'id="n" species="B"')
    with pytest.raises(ValueError, match="rule for n .* stoichiometry that is computed"):
        load(named)
    computed = sbml(*parts, reaction("r", "A ->", "A", level=2), level=2, version=4).replace(
        ' stoichiometry="1">', f">{tag('stoichiometryMath', math('A'))}"
    )
    with pytest.raises(ValueError, match="reaction r .* stoichiometryMath"):
        load(computed)


def test_a_package_is_refused_unless_it_leaves_the_mathematics_alone(load):
    def using(package, required):
        space = f'xmlns:p="http://www.sbml.org/sbml/level3/version1/{package}/version1"'
        text = decay().replace("<sbml ", f'<sbml {space} p:required="{required}" ')
        return text.replace("</model>", "<p:listOfThings/></model>")

    assert load(using("layout", "false")) == load(decay())
    with pytest.raises(ValueError, match=r"line \d+ uses <listOfThings> of the SBML package 'qual"):
        load(using("qual", "true"))
