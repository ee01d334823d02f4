"""What a number means when it is given to a network: its unit, and the input's level."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import cellsense as cs
from support import ROOT, close

ANTIMONY = ROOT / "examples" / "two_component.ant"

TOML = """
input = "L"
readout = "P"
[signal]
cv = 0.1
mean = {mean}
[reactions]
bind = ["R <=> RL", "kon * L * R", "koff * RL"]
make = ["=> P", "k * RL * E"]
lose = ["P =>", "P / tau"]
[values]
R = 1000
RL = 0
P = 0
E = 30
kon = {kon}
koff = {koff}
k = 0.1
tau = 2
[units]
{units}
"""
IN_NANOMOLAR = 'L = ["nM", 1]\nR = ["nM", 600]'


def written(mean="50", kon="0.01", koff="0.5", units=IN_NANOMOLAR):
    Path("net.toml").write_text(TOML.format(mean=mean, kon=kon, koff=koff, units=units))
    return "net.toml"


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def network_after(run, *options):
    status, out, err = run("analyze", written(), "--json", *options)
    assert status == 0, err
    return json.loads(out)["network"], " ".join(err.split())


@pytest.mark.parametrize(
    ("change", "section", "name", "value"),
    [
        ("mean=0.02uM", "signal", "mean", 20),
        ("mean (uM)=0.02", "signal", "mean", 20),
        ("R=2nM", "values", "R", 1200),
        ("R=2molecules", "values", "R", 2),
        ("koff=18/min", "values", "koff", 0.3),
        ("koff / min=18", "values", "koff", 0.3),
    ],
)
def test_set_takes_a_unit_whose_meaning_is_certain(run, change, section, name, value):
    network, err = network_after(run, "--set", change)
    assert (network[section][name], err) == (value, "")


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ("kon=6/nM/min", "in seconds and molar, this is 100000000)"),
        ("kon=6/min", "does not record that parameter's unit"),
        ("tau=6/min", "does not record that parameter's unit"),
        ("tau=2min", "in seconds, this is 120)"),
        ("P=2nM", "no volume for it; write the number of molecules"),
        ("R=2s", "R is a count"),
        ("mean=2s", "mean is a concentration"),
        ("volume=1e-13", "give it to load_network, or as --volume"),
    ],
)
def test_set_says_why_it_refuses_another(run, change, reason):
    status, _, err = run("analyze", written(), "--set", change)
    assert status != 0
    assert reason in " ".join(err.split())


def test_a_bare_count_is_made_plain_where_it_could_be_a_concentration(run):
    network, err = network_after(run, "--set", "R=300", "--set", "P=5")
    assert network["values"]["R"] == 300
    assert "R=300 is a count of molecules, which is 0.5 nM; write 300nM" in err
    assert "P=5" not in err


def test_a_file_takes_the_same_units():
    network = cs.load_network(written(mean='"0.1 uM"', koff='"18 /min"'))
    assert (network.signal.mean, network.values["koff"]) == (100, 0.3)
    assert cs.load_network(written(koff='"2 /tau"')).start["koff"] == 1
    with pytest.raises(ValueError, match=r"for its input L; write a bare .* this is 1e-07"):
        cs.load_network(written(mean='"100 nM"', units=""))
    with pytest.raises(ValueError, match=r"kon cannot be in '/M/s'.* this is 2000000"):
        cs.load_network(written(kon='"2e6 /M/s"'))
    with pytest.raises(ValueError, match="if that is a unit, write a bare number"):
        network.replace(kon="2e6 /M/s")


@pytest.mark.parametrize("volume", ["2fL", "0.002 pl", "2 µm³", "2e-15"])
def test_a_volume_takes_a_unit(run, volume):
    pytest.importorskip("antimony")
    report = json.loads(run("analyze", ANTIMONY, "--volume", volume, "--json")[1])
    assert report["network"]["values"]["K"] == close(2 * 602.214, 1e-6)
    assert "is a volume" in run("analyze", ANTIMONY, "--volume", "2nM")[2]


def test_vary_takes_a_systems_other_names(run):
    status, out, _ = run("design", "ecoli", "--vary", "kon=10:100", "--starts", "1", "--json")
    assert (status, list(json.loads(out)["values"])) == (0, ["k1"])


def simulated(run, header, *options, **file):
    Path("pulse.csv").write_text(f"time (min),{header}\n0,0.05\n1,0.08\n")
    status, _, err = run(
        "simulate", written(**file), "--ligand", "pulse.csv", "-o", "run.nc", "--interval", "30",
        *options,
    )  # fmt: skip
    return cs.load("run.nc") if status == 0 else None, " ".join(err.split())


@pytest.mark.parametrize("options", [(), ("--to-unit", "M")])
def test_a_trace_is_converted_to_the_inputs_unit(run, options):
    result, err = simulated(run, "L (uM)", *options)
    np.testing.assert_allclose(result.L[0], [50, 65, 80])
    assert err == ""
    assert cs.plot(result).axes[0].get_ylabel() == "L (nM)"


def test_a_trace_that_cannot_be_converted_is_not_taken_in_silence(run):
    result, err = simulated(run, "L (uM)", units="", mean="0.1")
    assert result.trace_L.values.tolist() == [0.05, 0.08]
    assert "the ligand trace stays in uM" in err
    assert simulated(run, "L (uM)", "--to-unit", "nM", units="")[1] == ""
    result, err = simulated(run, "L (ng/ml)")
    assert result is None
    assert "the input L is a concentration" in err


def test_python_converts_a_loaded_trace_as_the_command_does():
    Path("pulse.csv").write_text("time (min),L (uM)\n0,0.05\n1,0.08\n")
    trace, network = cs.load_ligand("pulse.csv"), cs.load_network(written())

    def levels(model, ligand):
        return cs.simulate(model, ligand=ligand, interval=30, seed=1).L[0]

    # As a worker would get it, and twice, since a run may not change it.
    for each in (pickle.loads(pickle.dumps(trace)), trace, trace):
        np.testing.assert_allclose(levels(network, each), [50, 65, 80])
    times, values = trace
    np.testing.assert_allclose(levels(network, (times, 1000 * values)), [50, 65, 80])
    with pytest.warns(cs.CellsenseWarning, match="the ligand trace stays in uM"):
        levels(cs.load_network(written(units="", mean="0.1")), trace)


def test_a_sweeps_picture_has_the_inputs_unit():
    scan = cs.sweep(cs.load_network(written()), axes={"mean": [10, 20]}, compute="theory")
    assert cs.plot(scan).axes[0].get_xlabel() == "mean input (nM)"


def test_a_new_input_brings_its_own_level():
    base = cs.load_network(written()).replace(values={"L": 50}, events={}, signal=None)
    network = base.replace(cv=0.2)
    assert network.replace(input="E").signal == cs.Signal(0.2, mean=30)
    assert network.replace(input="E", E=40).signal.mean == 40
    assert network.replace(input="E", mean=7).signal.mean == 7
    assert network.replace(input="E", signal=cs.Signal(mean=7)).signal.mean == 7
    assert network.replace(mean=7).replace(input="L").signal.mean == 7
    for path in ("saved.toml", "saved.xml"):
        cs.save(network.replace(mean=7), path)
        assert cs.load_network(path, input="E").signal.mean == 30
        assert cs.load_network(path, input="L").signal.mean == 7
    with pytest.warns(cs.CellsenseWarning, match="E starts at 0, so give the signal's mean"):
        assert network.replace(input="E", E=0).signal.mean == 50
    assert cs.sweep(base, axes={"cv": [0.2]}, compute="theory")["mean"].item() == 50


def test_an_input_that_binds_is_told_its_free_level():
    # K S = 100 KS, with K + KS = 100 and S + KS = 180, is a quadratic in K.
    network = cs.Network(
        {"bind": ("K + S <=> KS", "K * S", "100 * KS")},
        values={"K": 100, "S": 180, "KS": 0},
        input="K",
        readout="KS",
    )
    free = max(np.roots([1, 180, -1e4]))
    with pytest.warns(cs.CellsenseWarning, match=f"stays free, so try mean={free:.3g}$"):
        network.replace(cv=0.1)
    with pytest.warns(cs.CellsenseWarning, match="is not depleted$"):
        network.replace(cv=0.1, mean=free)
