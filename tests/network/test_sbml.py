"""What an SBML file's mathematics means, against rates that are worked out by hand."""

import functools
import math as m

import pytest
from sbml_models import (
    AVOGADRO,
    compartment,
    decay,
    evaluate,
    event,
    function,
    initially,
    load_text,
    math,
    parameter,
    rates,
    reaction,
    rule,
    sbml,
    species,
    tag,
    unit,
)

import cellsense as cs
from support import close


@pytest.fixture
def load(tmp_path):
    return functools.partial(load_text, tmp_path)


def test_functions_rules_and_initial_assignments(load):
    network = load(
        decay(
            function("hill", "x, k, x^2 / (k^2 + x^2)"),
            function("twice", "k, x, 2 * hill(k, x)"),
            parameter("total"),
            parameter("half", 1),
            rule("total", "A + B"),
            initially("half", "total / k"),
            law="twice(A, half) * total",
        )
    )
    assert network.start["half"] == 50
    assert rates(network, "turn") == close([2 * 0.8 * 100], 1e-14)
    assert network.replace(k=4).start["half"] == 25


def test_rules_and_assignments_of_a_species_give_its_concentration(load):
    network = load(
        sbml(
            compartment(size=5),
            species("A", 1),
            species("seen"),
            initially("A", "4"),
            rule("seen", "3 * A"),
            reaction("lose", "A ->", "A"),
            event("dose", "A < 2", {"A": "A + 1"}),
        )
    )
    assert (network.start["A"], network.start["seen"]) == (20, 60)
    dose = network.events["dose"]
    assert [evaluate(network, dose.when, A=count) for count in (9, 10)] == [1, 0]
    assert evaluate(network, dose.set["A"], A=9) == close(14, 1e-14)


def test_a_local_parameter_goes_by_its_id_if_that_is_unique_and_by_its_reaction_always(load):
    network = load(
        decay(
            reaction("back", "B -> A", "k * own * B", {"k": 5, "own": 7}),
            reaction("one", "-> A", "v", {"v": 1}),
            reaction("two", "-> B", "v", {"v": 3}),
        )
    )
    assert network.parameters == ("k", "back.k", "own", "one.v", "two.v", "cell")
    assert rates(network, "back", B=1) + rates(network, "turn") == [35, 200]
    assert network.replace(**{"back.own": 9}) == network.replace(own=9) != network
    assert network.replace(signal=cs.Signal(), input="back.own").input == "own"
    with pytest.raises(ValueError, match="local to a reaction, so write one of one.v, two.v"):
        network.replace(v=2)


@pytest.mark.parametrize("flag", ["boundaryCondition", "constant"])
def test_no_reaction_changes_a_held_species(load, flag):
    network = load(decay(species("S", 7, **{flag: True}), reaction("feed", "0.5 S -> A", "S")))
    assert (network.species, network.boundary) == (("A", "B"), ("S",))
    assert rates(network, "feed") == [7]


def test_a_species_that_is_listed_twice_counts_twice(load):
    network = load(decay(reaction("pair", "A + A -> B", "A * (A - 1) / 2", reversible=True)))
    assert network.reactions["pair"].equation == "2 A => B"


def test_a_reaction_id_stands_for_its_rate_in_the_units_of_the_file(load):
    minutes = unit("minute", "second", multiplier=60)
    network = load(decay(minutes, parameter("flux"), rule("flux", "turn"), timeUnits="minute"))
    assert network.start["flux"] == 200
    assert rates(network, "turn") == close([200 / 60], 1e-14)


def test_events_keep_their_flags_and_their_moments(load):
    priority = tag("priority", math("k + 1"))
    flags = {"initialValue": True, "persistent": False, "early": False}
    network = load(
        decay(
            unit("hour", "second", multiplier=3600),
            event("dose", "time >= 2", {"k": "time", "A": "B"}, priority, **flags),
            event(None, "B > 5", {"B": "0"}, tag("delay", math("0"))),
            timeUnits="hour",
        )
    )
    assert network.to_dict()["events"] == {
        "dose": {
            "when": "time >= 7200",
            "set": {"k": "time / 3600", "A": "cell * (B / cell)"},
            "priority": "k + 1",
            "initial_value": True,
            "persistent": False,
            "use_values_from_trigger_time": False,
        },
        "event 2": {"when": "B / cell > 5", "set": {"B": "0"}},
    }


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("log(2, 8) + log10(100) + ln(exponentiale)", 6),
        ("root(3, 27) + sqrt(4)", 5),
        ("piecewise(1, k < 1, 2, 1 < k < 3, 3)", 2),
        ("piecewise(1, implies(true, false), 2, xor(true, false))", 2),
        ("sec(k) + coth(k) + arccot(k)", 1 / m.cos(2) + 1 / m.tanh(2) + m.atan(0.5)),
        ("arcsinh(k) + arccosh(k) + arctanh(1 / k)", m.asinh(2) + m.acosh(2) + m.atanh(0.5)),
        ("avogadro * pi", AVOGADRO * m.pi),
        ('<cn type="rational">1<sep/>4</cn>', 0.25),
        ('<cn type="e-notation">1.1<sep/>-30</cn>', 1.1e-30),
        ('<cn type="integer">6000000000</cn>', 6e9),
        ("<apply><log/><cn>1000</cn></apply>", 3),
        ("<apply><plus/><apply><times/></apply><apply><plus/></apply></apply>", 1),
    ],
)
def test_mathml(load, formula, expected):
    assert load(decay(parameter("y"), rule("y", formula))).start["y"] == close(expected, 1e-14)


def test_ids_are_kept_and_names_are_shown(load):
    network = load(decay(species("s7", 0, name="ERK-PP &lt;b&gt;"), reaction("r", "-> s7", "1")))
    assert "s7 (ERK-PP <b>) = 0" in repr(network)
    assert "<b>" not in network._repr_html_()
    with pytest.raises(ValueError, match="goes by its id; write s7"):
        network.replace(readout="ERK-PP <b>")
    with pytest.raises(ValueError, match="did you mean 's7'"):
        network.replace(input="erk-pp")


def test_ids_that_a_network_reserves_get_an_underscore(load):
    law = "<apply><times/><ci>time</ci><ci>A</ci></apply>"
    network = load(decay(parameter("time", 3), reaction("signal", "A ->", law)))
    assert rates(network, "signal_") == [300]
    assert network.start["time_"] == 3


def test_a_driven_input_needs_no_value(load):
    text = decay(parameter("L"), law="L * A")
    assert load(text, signal=cs.Signal(mean=3), input="L").start["L"] == 3
    with pytest.raises(ValueError, match=r"parameter L \(line \d+\): it has no value"):
        load(text)


@pytest.mark.parametrize("flagged", [True, False])
def test_the_flag_does_not_decide_what_is_a_net_law(load, flagged):
    network = load(
        decay(
            function("net", "a, b, 3 * a - 5 * b"),
            parameter("flux"),
            rule("flux", "3 * A - 5 * B"),
            reaction("called", "A -> B", "cell * net(A, B)", reversible=flagged),
            reaction("ruled", "A -> B", "cell * flux", reversible=flagged),
            reaction("plain", "A -> B", "3 * A", reversible=flagged),
        )
    )
    assert rates(network, "called", B=7) == rates(network, "ruled", B=7) == [300, 35]
    assert rates(network, "plain") == [300]


def test_only_the_flag_tells_a_pool_from_a_net_law(load):
    def pool(flagged):
        return load(decay(reaction("fill", "-> B", "k * (50 - B)", reversible=flagged)))

    assert rates(pool(False), "fill", B=10) == [80]
    with pytest.warns(cs.CellsenseWarning, match="fill is marked reversible, so"):
        assert rates(pool(True), "fill", B=10) == [100, 20]


def test_a_reversible_law_that_does_not_split_gives_a_warning(load):
    with pytest.warns(cs.CellsenseWarning, match="odd is marked reversible.*noise may be too low"):
        load(decay(reaction("odd", "A -> B", "tanh(A - B)", reversible=True)))
