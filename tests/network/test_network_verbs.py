"""What a user meets when a network goes through the verbs, the sweeps and the commands."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
import xarray as xr

import cellsense as cs
from support import close, each_method


@pytest.fixture
def network():
    return cs.Network(
        {
            "bind": ("R <=> RL", "k1 * L * R", "k2 * RL"),
            "activate": ("X => Y", "kf * RL * X"),
            "deactivate": ("Y => X", "kr * Y"),
        },
        values={"R": 300, "RL": 0, "X": 500, "Y": 0, "k1": 9, "k2": 9, "kf": 0.02, "kr": 3, "E": 2},
        rules={"bound": "RL / (R + RL)"},
        boundary=["E"],
        names={"Y": "Y$P$"},
        signal=cs.Signal(cv=0.2),
        input="L",
        readout="Y",
    )


def brief(network, **options):
    return cs.simulate(network, **{"duration": 1, "interval": 0.25, "seed": 1, **options})


def test_every_species_and_rule_is_a_variable(network):
    run = brief(network.replace(readout="Y + 2 RL"), replicas=2)
    assert list(run) == ["L", "R", "RL", "X", "Y", "E", "bound", "readout"]
    np.testing.assert_array_equal(run.bound, run.RL / 300)
    np.testing.assert_array_equal(run.readout, run.Y + 2 * run.RL)
    assert (run.E == 2).all()


def test_keeping_some_variables_changes_none(network, ecoli):
    xr.testing.assert_equal(brief(network, variables=["Y", "L"]), brief(network)[["Y", "L"]])
    xr.testing.assert_equal(brief(ecoli, variables="RL"), brief(ecoli)[["RL"]])


@pytest.mark.parametrize("suffix", [".nc", ".csv"])
def test_a_simulation_is_saved_and_drawn(network, tmp_path, suffix):
    run = brief(network, replicas=2)
    cs.save(run, tmp_path / f"run{suffix}")
    xr.testing.assert_identical(cs.load(tmp_path / f"run{suffix}"), run)
    labels = [ax.get_ylabel() for ax in cs.plot(run).axes]
    assert labels[:2] == ["L", "Y$P$"]
    assert len(cs.plot(run[["X", "R"]]).axes) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variables": ["Rl"]}, "unknown variable 'Rl'; did you mean 'RL'"),
        ({"variables": []}, "one or more names"),
        ({"start": "steady"}, "start"),
        ({"duration": None, "interval": None, "times": [-1, 2]}, "starts at time 0"),
    ],
)
def test_bad_arguments(network, options, message):
    with pytest.raises(ValueError, match=message):
        brief(network, **options)


def test_what_is_missing_is_named(network, ecoli):
    plain = cs.Network({"decay": ("X =>", "k * X")}, values={"X": 5, "k": 1})
    with pytest.raises(ValueError, match="needs an input to drive; the candidates are .*k"):
        brief(plain, ligand=([0, 1], [1, 1]))
    for verb in (cs.validate, cs.information):
        with pytest.raises(ValueError, match="no input; the candidates .* no readout"):
            verb(plain)
    with pytest.raises(ValueError, match="no initial counts"):
        brief(ecoli, start="initial")


@each_method
@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("50 - X", r"reaction 'odd' is -1 at t = .*, where X = 51"),
        ("sqrt(50 - X)", r"reaction 'odd' is not a number at t = .*, where X = 51"),
    ],
)
def test_a_bad_propensity_names_its_reaction_and_state(method, law, message):
    network = cs.Network({"grow": ("=> X", "200"), "odd": ("=> Y", law)}, values={"X": 0, "Y": 0})
    with pytest.raises(ValueError, match=message):
        brief(network, method=method)


@each_method
@pytest.mark.parametrize(("law", "count"), [("X", 100), ("X^2", 5), ("X^3", 1000)])
def test_an_explosion_is_refused(method, law, count):
    network = cs.Network({"divide": ("X => 2 X", law)}, values={"X": count})
    with pytest.raises(ValueError, match="the population explodes: X reaches"):
        brief(network, duration=200, interval=1, method=method)


@each_method
def test_an_explosion_in_one_replica_of_many(method):
    reactions = {"divide": ("X => 2 X", "1.1 * X"), "die": ("X =>", "X")}
    with pytest.raises(ValueError, match="the population explodes"):
        brief(cs.Network(reactions, values={"X": 1}), duration=2000, replicas=64, method=method)


def test_a_long_run_says_so_before_it_starts():
    network = cs.Network({"flip": ("A <=> B", "A", "B")}, values={"A": 1e12, "B": 0})
    with pytest.raises(cs.CellsenseWarning, match=r"will take about .* days; method 'tau_leap'"):
        brief(network, duration=100)
    with pytest.raises(ValueError, match="years to simulate; use method 'tau_leap'"):
        brief(network.replace(A=1e20))


def test_what_a_run_had_to_change_is_told():
    reactions = {"swing": ("=> X", "L * (2 + sin(time))")}
    network = cs.Network(reactions, values={"X": 0.4}, signal=cs.Signal(), input="L")
    with pytest.warns(cs.CellsenseWarning) as told:
        assert brief(network).attrs["start"] == "initial"
    assert ["no stable steady state" in str(x.message) for x in told] == [True, False]
    assert "X from 0.4 to 0" in str(told[1].message)
    with pytest.raises(ValueError, match="start cannot be stationary"):
        brief(network, start="stationary")
    with pytest.warns(cs.CellsenseWarning, match="formula of share is not a number"):
        brief(network.replace(X=0, rules={"share": "X / X"}), start="initial")


def test_a_validation_prints_and_pickles(network):
    result = cs.validate(network, rtol=0.05, seed=1)
    assert result.exact is None
    assert str(pickle.loads(pickle.dumps(result))) == str(result)
    assert json.loads(json.dumps(result.to_dict()))["system"]["readout"] == "Y"
    assert result.plot().axes[0].get_ylabel() == r"readout Y\$P\$"


def test_a_sweep_of_values_and_signal(network, tmp_path):
    axes = {"deactivate.kr": [1, 3, -1], "tau_L": ["500ms", 2]}
    with pytest.warns(cs.CellsenseWarning, match="2 of 6 points failed"):
        result = cs.sweep(network, axes=axes, rtol=0.05, seed=1)
    point = result.sel(kr=1, tau_L=0.5)
    member = network.replace(kr=1, tau_L=0.5)
    assert point.snr_theory == cs.analyze(member).snr
    assert point.limiting == cs.analyze(member).limiting
    alone = cs.validate(member, rtol=0.05, budget=5, seed=point.point_seed.item())
    assert point.snr_simulated == alone.snr
    assert "deactivate" in result.reason.sel(kr=-1, tau_L=2).item()
    cs.save(result, tmp_path / "sweep.csv")
    xr.testing.assert_identical(cs.load(tmp_path / "sweep.csv"), result)
    assert cs.plot(result).axes


def test_a_checkpoint_knows_its_network(network, tmp_path):
    options = dict(axes={"X": [100, 200]}, rtol=0.1, seed=1, checkpoint=tmp_path / "points")
    first, again = (cs.sweep(network, **options) for _ in range(2))
    assert (first.attrs["resumed_points"], again.attrs["resumed_points"]) == (0, 2)
    with pytest.raises(ValueError, match="points"):
        cs.sweep(network.replace(kr=4), **options)


def test_a_sweep_in_another_process(network):
    options = dict(table={"kf": [0.01, 0.03], "cv": [0.1, 0.2]}, rtol=0.1, seed=1)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        xr.testing.assert_equal(
            cs.sweep(network, executor=pool, **options), cs.sweep(network, **options)
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"axes": {"kff": [1]}}, "unknown parameter 'kff'; did you mean 'kf'"),
        ({"axes": {"bound": [1]}}, "a rule defines it"),
        ({"axes": {"kf": [1]}, "compute": ["exact"]}, "only for the paper's system"),
    ],
)
def test_bad_sweeps(network, options, message):
    with pytest.raises(ValueError, match=message):
        cs.sweep(network, **options)


def test_a_value_that_shares_its_name_with_the_signals(network):
    clash = network.replace(values={"mean": 2}, rules={"twice": "mean * Y"}, readout="twice")
    result = cs.sweep(clash, axes={"mean": [1, 3], "signal.mean": [1]}, compute="theory")
    assert (result.readout_mean[1] / result.readout_mean[0]).item() == close(3, 1e-12)


def test_the_commands_take_a_file(run, network, tmp_path):
    cs.save(
        network.replace(
            signal=None, values={"L": 1}, input=None, readout=None, rules=network.rules
        ),
        "net.xml",
    )
    sensing = ("net.xml", "--input", "L", "--readout", "Y", "--set", "cv=0.2")
    snr = cs.analyze(network.replace(kr=2, tau_L=0.5)).snr
    status, out, _ = run("analyze", *sensing, "--set", "kr=2", "--set", "tau_L=500ms", "--json")
    assert (status, json.loads(out)["snr"]) == (0, close(snr, 1e-9))
    assert "verdict" in run("validate", *sensing, "--rtol", 0.1, "--seed", 1, "--plot", "v.png")[1]
    assert "best decoder" in run("information", *sensing, "--atol", 0.05, "--seed", 1)[1]
    out = run("simulate", *sensing, "--variables", "Y", "--duration", 1, "-o", "y.nc", "--json")[1]
    assert list(json.loads(out)["variables"]) == list(cs.load("y.nc")) == ["Y"]

    (tmp_path / "plan.toml").write_text(
        'system = "net.xml"\ninput = "L"\nreadout = "Y"\ncompute = ["theory"]\n'
        '[signal]\ncv = 0.2\ntau_L = "500ms"\n[axes]\nkr = [2]'
    )
    (tmp_path / "rows.csv").write_text("name,kr,tau_L (ms)\nslow,2,500\n")
    assert run("sweep", "plan.toml", "-o", "a.nc")[0] == 0
    assert (
        run("sweep", "rows.csv", "--system", *sensing, "--compute", "theory", "-o", "b.nc")[0] == 0
    )
    assert (
        cs.load("a.nc").snr_theory.item() == cs.load("b.nc").snr_theory.item() == close(snr, 1e-9)
    )

    assert "--duration is needed" in run("simulate", "net.xml")[2]
    assert "Give input= or --input, and readout= or --readout" in run("validate", "net.xml")[2]
    assert "ecoli is a preset" in run("analyze", "ecoli", "--input", "L")[2]


def test_a_command_lists_the_reactions_only_until_input_and_readout_are_chosen(run, network):
    cs.save(network.replace(readout=None), "net.toml")
    assert "kf * RL * X" in run("analyze", "net.toml")[1]
    chosen = run("analyze", "net.toml", "--readout", "Y")[1]
    assert ("cv = 0.2" in chosen, "kf * RL * X" in chosen) == (True, False)


def test_a_motif_takes_another_readout(run):
    report = json.loads(run("analyze", "cascade", "--readout", "Y1", "--json")[1])
    assert report["snr"] == cs.analyze(cs.motifs.cascade().replace(readout="Y1")).snr
