"""Networks saved and loaded: TOML, SBML and Antimony."""

import importlib.util
import pickle
import sys

import libsbml
import pytest
from hypothesis import given, strategies as st
from sbml_models import AVOGADRO, decay, evaluate, load_text, rates

import cellsense as cs
from cellsense._models import find_model
from cellsense._network.sbml import antimony
from support import DATA, close

needs_antimony = pytest.mark.skipif(
    importlib.util.find_spec("antimony") is None, reason="it has no wheel for Linux on ARM"
)
each_format = pytest.mark.parametrize("suffix", [".toml", ".xml"])

# It uses every argument, and names that neither format takes as they are.
RICH = cs.Network(
    {
        "bind": ("R <=> RL", "k1 * L * R", "bind.k * RL"),
        'pair "up"': ("2 \u03b1 + E => D + E", "k1 * RL * \u03b1 * (\u03b1 - 1) / 3e-07"),
        "cell": ("D => 2 \u03b1", "piecewise(D, time < 10 && total > 1, min(D, 2, E))"),
    },
    values={"R": 100, "RL": 0, "\u03b1": "3 * R", "D": 0, "E": 2, "k1": 0.1 + 0.2, "bind.k": 5e-30},
    rules={"total": "\u03b1 + 2 * D"},
    events={
        "dose": {"when": "time >= 5", "set": {"R": "R + 1", "k1": 1}, "priority": 2},
        "reset": {"when": "D > 9", "set": {"D": 0}, "initial_value": True, "persistent": False},
    },
    signal=cs.Signal(0.3, tau_L=2, mean=4, kind="gamma"),
    input="L",
    readout="RL + 2 D",
    names={"R": '<receptor> & "co" \\ \U0001f9ec', "bind": "# binding"},
    units={"R": ("nM", 602.2)},
)


def saved_and_loaded(network, path):
    cs.save(network, path)
    return cs.load(path)


def assert_same(loaded, network):
    """SBML holds a driven input at its mean, so that has gained a value."""
    assert loaded.start == network.start
    assert {**loaded.values, "L": None} == {**network.values, "L": None}
    assert {**loaded.to_dict(), "values": None} == {**network.to_dict(), "values": None}


@each_format
def test_a_saved_network_comes_back_whole(tmp_path, suffix):
    path = tmp_path / f"network{suffix}"
    assert_same(saved_and_loaded(RICH, path), RICH)
    other = cs.load_network(path, signal=cs.Signal(0.05), readout="total")
    assert (other.signal.cv, other.input, other.readout) == (0.05, "L", "total")


@pytest.mark.parametrize("name", ["network.toml", "network.xml", "pickles/network.pickle"])
def test_format_1_still_opens(name):
    path = DATA / "format_1" / name
    assert_same(pickle.loads(path.read_bytes()) if "pickle" in name else cs.load(path), RICH)


@each_format
def test_a_newer_or_cut_file_is_refused(tmp_path, suffix):
    text = (DATA / "format_1" / f"network{suffix}").read_text("utf-8")
    newer = text.replace("format_version = 1", "format_version = 2").replace('on": 1', 'on": 2')
    with pytest.raises(ValueError, match="format version 2, which is newer"):
        load_text(tmp_path, newer, f"newer{suffix}")
    lines = text.splitlines(keepends=True)
    for count in range(1, len(lines), 1 + len(lines) // 40):
        with pytest.raises(ValueError, match="cut short|not an SBML file"):
            load_text(tmp_path, "".join(lines[:count]), f"cut{suffix}")


@each_format
@given(
    value=st.floats(allow_nan=False, allow_subnormal=False),
    number=st.floats(1e-300, 1e300),
    shown=st.text(max_size=8),
)
def test_numbers_keep_every_bit_and_text_stays_text(tmp_path_factory, suffix, value, number, shown):
    network = cs.Network(
        {"make": ("=> P", f"k / {number!r}")}, values={"P": 0, "k": value}, names={"P": f"={shown}"}
    )
    loaded = saved_and_loaded(network, tmp_path_factory.getbasetemp() / f"bits{suffix}")
    assert (loaded.values, loaded.names) == (network.values, network.names)
    assert loaded.reactions["make"].forward.tree == ("divide", "k", number)


def test_a_number_too_small_for_libsbml_is_exported_as_0(tmp_path):
    assert saved_and_loaded(RICH.replace(D=1e-310), tmp_path / "tiny.xml").values["D"] == 0


def test_the_export_spells_out_what_copasi_reads_otherwise(tmp_path):
    network = cs.Network({"r": ("=> P", "(k % 2.5) * (k > 1)")}, values={"P": 0, "k": 7})
    law = saved_and_loaded(network, tmp_path / "rem.xml").reactions["r"].forward
    assert law == "(k - 2.5 * quotient(k, 2.5)) * piecewise(1, k > 1, 0)"


def test_the_export_is_valid_sbml_with_a_reaction_for_each_direction(tmp_path):
    cs.save(RICH, tmp_path / "rich.sbml")
    document = libsbml.readSBMLFromFile(str(tmp_path / "rich.sbml"))
    document.checkConsistency()
    assert document.getNumErrors(libsbml.LIBSBML_SEV_ERROR) == 0, document.getErrorLog().toString()
    model = document.getModel()
    assert [each.getReversible() for each in model.getListOfReactions()] == [False] * 4
    law = model.getReaction("bind").getKineticLaw().getMath()
    assert libsbml.SBMLTransforms.evaluateASTNode(law, model) == close(0.3 * 4 * 100, 1e-14)


def test_an_export_keeps_the_edits_of_another_tool(tmp_path):
    cs.save(RICH, path := tmp_path / "rich.xml")
    document = libsbml.readSBMLFromFile(str(path))
    document.getModel().getParameter("k1").setValue(7)
    document.getModel().removeReaction("bind_reverse")
    law = document.getModel().getReaction("cell").getKineticLaw()
    law.setMath(libsbml.parseL3Formula("3 * D - k1 * _"))
    libsbml.writeSBMLToFile(document, str(path))
    edited = cs.load(path)
    assert rates(edited, "bind") == [7 * 4 * 100]
    assert rates(edited, "cell", D=1) == [3, 7 * 300]


TOML = """
input = "L"
readout = "B"

[signal]
cv = 0.2
tau_L = "2 min"

[reactions]
turn = ["A <=> B", "k * L * A - turn.k * B"]

[values]
A = 100
B = 0
k = 2
turn.k = 3
"""


def test_toml_as_people_write_it(tmp_path):
    network = load_text(tmp_path, TOML, "mine.toml")
    assert rates(network, "turn", B=5) == [200, 15]
    assert network.signal == cs.Signal(0.2, tau_L=120)
    with pytest.raises(ValueError, match="in molecules already"):
        load_text(tmp_path, TOML, "mine.toml", volume=1e-15)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[values]", "[value]", "did you mean 'values'"),
        ("[reactions]", "[reaction]", "did you mean 'reactions'"),
        ("cv =", "CV =", "did you mean 'cv'"),
        ("cv = 0.2", "", "lacks its cv"),
        ("k = 2", "k = nan", "k must be a number"),
        ("k = 2", 'k = "2 min"', "k cannot be in 'min'"),
        ("k = 2", "k = 2020-01-01", "k must be a number"),
        ("k = 2", 'k = 2\n"turn.k" = 1', "turn.k is given twice"),
        ("k = 2", "k = 2,5", "not valid TOML"),
    ],
)
def test_a_mistake_in_toml_is_named(tmp_path, old, new, words):
    (path := tmp_path / "mine.toml").write_text(TOML.replace(old, new))
    for load in (cs.load, cs.load_network):
        with pytest.raises(ValueError, match=f"mine.toml: .*{words}"):
            load(path)


def test_a_system_is_not_a_network_file(tmp_path):
    cs.save(cs.presets.ecoli(), tmp_path / "system.toml")
    with pytest.raises(ValueError, match="a system opens with load"):
        cs.load_network(tmp_path / "system.toml")
    with pytest.raises(ValueError, match="must end in .toml or .xml or .sbml"):
        cs.save(RICH, tmp_path / "network.ant")


ANTIMONY = """
function saturation(x, K)
  x / (K + x)
end
model importer()
  unit substance = 1e-21 mole
  unit time_unit = 60 second
  compartment cell = 2
  species A in cell = 5, B in cell = 0, $S in cell = 3
  turn: A -> B; cell * (kf * A - kr * B)
  import_S: S => A; 60 * saturation(S, 1)
  total := A + B
  kf = 6; kr = 2 * kf
  wash: at time > 2: A = 0
  A is "PKC\u03b1"  # 5 \xb5M
end
"""


@needs_antimony
def test_antimony(tmp_path):
    network = load_text(tmp_path, ANTIMONY.replace("\n", "\r\n").encode("utf-16"), "model.ant")
    per_unit = AVOGADRO * 1e-21
    assert (network.species, network.boundary) == (("A", "B"), ("S",))
    assert network.start["A"] == close(10 * per_unit, 1e-14)
    assert rates(network, "turn", A=10, B=20) == close([1, 4], 1e-14)
    assert rates(network, "import_S") == close([0.75 * per_unit], 1e-14)
    assert evaluate(network, "total") == close(5, 1e-14)
    assert (network.events["wash"].when, network.names["A"]) == ("time > 120", "PKC\u03b1")


@needs_antimony
def test_antimony_modules_are_flattened_and_files_share_nothing(tmp_path):
    modules = "model step(X, Y)\n J: X => Y; k * X; k = 2\nend\n"
    main = "model main()\n a: step(A, B); b: step(B, C); A = 9; B = 4; C = 0\nend\n"
    network = load_text(tmp_path, modules + main, "model.ant")
    assert [rates(network, name) for name in network.reactions] == [[18], [8]]
    with pytest.raises(ValueError, match="not valid Antimony: line 2"):
        load_text(tmp_path, main, "model.ant")


@needs_antimony
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A = 1\nJ: A => ; 2 \xd7 A", "line 2.*only ASCII"),
        ("J: A => ; k * A; A = 1", "parameter k: it has no value"),
        ("J: A => ; k * A; A = 1; k = 1; k' = 2", "the rate rule for k: rate rules are not"),
    ],
)
def test_what_antimony_leaves_unset_or_we_lack_is_named(tmp_path, text, words):
    with pytest.raises(ValueError, match=words):
        load_text(tmp_path, text, "model.ant")


@needs_antimony
@pytest.mark.parametrize(
    ("code", "words"), [("import sys; sys.exit(139)", "exit status 139"), ("while 1: 0", "within")]
)
def test_a_crash_or_hang_of_antimony_is_an_error(tmp_path, monkeypatch, code, words):
    monkeypatch.setattr(antimony, "_TRANSLATE", code)
    monkeypatch.setattr(antimony, "_MOST_SECONDS", 0.2 if "while" in code else 60)
    with pytest.raises(ValueError, match=words):
        load_text(tmp_path, ANTIMONY, "model.ant")


def test_without_antimony_the_message_says_so(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "antimony", None)
    with pytest.raises(ValueError, match="needs the package antimony"):
        load_text(tmp_path, ANTIMONY, "model.ant")


@pytest.mark.parametrize(
    "name", ["m.xml", "M.SBML", "m.toml", pytest.param("m.ant", marks=needs_antimony)]
)
def test_load_and_the_commands_read_every_kind(run, tmp_path, name):
    text = {
        "m.toml": '[reactions]\nturn = ["A => B", "k * A"]\n[values]\nA = 100\nB = 0\nk = 2',
        "m.ant": "turn: A => B; k * A; A = 100; B = 0; k = 2",
    }
    (tmp_path / name).write_text(text.get(name, decay()))
    assert rates(cs.load(name), "turn") == [200]
    assert find_model(name, tmp_path, {}) == cs.load_network(name)
