"""A network's stored results, and JSON reports, as the releases that first wrote them did."""

import json
import shlex
import shutil

import pytest
import xarray as xr

import cellsense as cs
from cellsense._cli import app
from support import DATA, ROOT, close

NETWORK = DATA / "format_1" / "network_runs"
REPORTS = DATA / "format_1" / "reports"
# Each report holds what the command of the same name printed with --json.
COMMANDS = json.loads((REPORTS / "commands.json").read_text())

each_suffix = pytest.mark.parametrize("suffix", [".nc", ".csv"])


@each_suffix
def test_a_networks_simulation_opens(suffix):
    run = cs.load(NETWORK / f"simulation{suffix}")
    assert run.L.values.tolist() == [[1, 2, 1]] * 2
    assert (run.Off + run.On == 20).all()
    assert (run.readout == run.P + 2 * run.On).all()
    assert cs.load(NETWORK / "gene.toml").readout == json.loads(run.attrs["system"])["readout"]
    xr.testing.assert_identical(run, cs.load(NETWORK / "simulation.nc"))
    assert cs.plot(run).axes


@each_suffix
def test_a_networks_sweep_opens(suffix):
    result = cs.load(NETWORK / f"sweep{suffix}")
    network = cs.load(NETWORK / "gene.toml")
    assert result.status.values.tolist() == ["ok", "ok"]
    assert result.snr_theory.values == close(
        [cs.analyze(network.replace(k=k)).snr for k in (5, 10)], 1e-8
    )
    xr.testing.assert_identical(result, cs.load(NETWORK / "sweep.nc"))
    assert cs.plot(result).axes


def test_a_networks_half_finished_checkpoint_resumes(tmp_path):
    checkpoint = shutil.copy(NETWORK / "sweep.checkpoint", tmp_path)
    result = cs.sweep(NETWORK / "plan.toml", checkpoint=checkpoint)
    stored = cs.load(NETWORK / "sweep.nc")
    assert result.attrs["resumed_points"] == 1
    assert result.status.values.tolist() == ["ok", "ok"]
    for name in ("snr_simulated", "bits", "rate_events", "point_seed"):
        assert result[name][0] == stored[name][0]


def kinds(value, path=""):
    """Each key's path, with the kind of its value. The first item stands for a list."""
    if isinstance(value, dict):
        return {pair for key, item in value.items() for pair in kinds(item, f"{path}.{key}")}
    if isinstance(value, list):
        return kinds(value[0], f"{path}[]") if value else set()
    return {(path, float if type(value) is int else type(value))}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_report_keeps_its_keys(name, run, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copy(NETWORK / "gene.toml", tmp_path)
    status, output, error = run(*shlex.split(COMMANDS[name]), "--json")
    assert status == 0, error
    stored, report = json.loads((REPORTS / f"{name}.json").read_text()), json.loads(output)
    assert stored["format_version"] == report["format_version"]
    assert not kinds(stored) - kinds(report)


def test_every_command_that_reports_has_a_stored_report():
    commands = {x.name or x.callback.__name__ for x in app.registered_commands}
    assert {line.split()[0] for line in COMMANDS.values()} == commands - {"figures"}
