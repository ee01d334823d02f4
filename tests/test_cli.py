import json
import re
import subprocess

import pandas as pd
import pytest
from matplotlib.image import imread

import cellsense as cs
from cellsense._network.design.landscape import OBJECTIVES
from support import COMMAND, ROOT, SYSTEMS, close, run_python

EXAMPLES = ROOT / "examples"
BUDGET = ("--cv", 0.01, "--tau_c", "10ms", "--R_T", "1e4")


@pytest.fixture
def run_json(run):
    def run_command(*arguments):
        status, output, _ = run(*arguments, "--json")
        assert status == 0
        return json.loads(output, parse_constant=pytest.fail)

    return run_command


def test_validate_as_a_user_runs_it():
    output = subprocess.check_output([*COMMAND, "validate", "ecoli", "--seed", "1"], text=True)
    hardware = f"ran on      {cs.build_info()['instruction_set']}, "
    for text in (
        "SNR 3.095, 1.017 bits",
        "coding noise",
        "SNR 3.038",
        "+/-",
        "agrees",
        hardware,
        "thread",
    ):
        assert text in output


def test_help_imports_no_model_and_yet_lists_their_names():
    text = run_python("""
        import contextlib, sys
        from cellsense._cli import main
        with contextlib.suppress(SystemExit):
            main(["design", "--help"])
        assert not {"cellsense._models", "cellsense._files.reader", "scipy"} & set(sys.modules)
    """)
    assert {*cs.presets.__all__, *cs.motifs.__all__, *OBJECTIVES} <= set(re.findall(r"\w+", text))


def test_an_instantaneous_design_has_true_bits(run_json):
    report = run_json("design", "yeast", "--information", "--threads", 1, "--seed", 1)
    measured = report["information"]
    assert (report["best"]["tau_r"], report["best"]["system"], measured["threads"]) == (0, None, 1)
    assert measured["system"]["tau_r"] > 0


def test_a_cv_that_may_be_a_percentage(run):
    assert "for 25%, write 0.25" in run("analyze", "cascade", "--set", "cv=25")[2]
    assert "0.25 for 25%" in run("analyze", "ecoli", "--set", "cv=25%")[2]


def test_a_fraction_is_not_rounded_to_1(run):
    assert "p = 0.9999999975\n" in run("analyze", "ecoli", "--set", "p=0.9999999975")[1]


def test_analyze(run_json, ecoli):
    report = run_json("analyze", "ecoli", "--set", "tau_r=50ms", "--set", "DMU = inf")
    system = ecoli.replace(tau_r=0.05, dmu=float("inf"))
    assert (report["snr"], report["exact"]) == (cs.analyze(system).snr, cs.exact(system).snr)
    assert (report["power"], report["format_version"]) == ("inf", 1)


@pytest.mark.parametrize(
    "command", [("analyze",), ("validate", "--seed", 1, "--rtol", 0.05, "--method", "tau_leap")]
)
def test_a_strong_signal_is_sent_to_information(run, command):
    strong = ("ecoli", "--set", "cv=0.5", "--set", "R_T=1000", "--set", "kind=gamma")
    output = run(*command, *strong)[1]
    assert "SNR 2.583 for a linear decoder, 66.2% below the theory" in output
    assert "`information`" in output
    assert ("theory is off; simulation and exact value agree" in output) == (len(command) > 1)
    assert "`information`" not in run(*command, "ecoli")[1]


def test_analyze_without_an_exact_value(run):
    strong = ("analyze", "ecoli", "--set", "cv=0.5", "--set", "R_T=1000")
    status, output, _ = run(*strong)
    assert (status, "7.645" in output, "No exact value" in output) == (0, True, True)


def test_validate_as_json(run_json):
    report = run_json("validate", "yeast", "--rtol", 0.05, "--method", "tau_leap", "--seed", 3)
    assert (
        report["snr"] == cs.validate(cs.presets.yeast(), rtol=0.05, method="tau_leap", seed=3).snr
    )
    assert report["exact"] == close(SYSTEMS["yeast"]["exact"]["snr"], 1e-6)


def test_simulate_with_a_stimulus(run_json, ecoli):
    stimulus = EXAMPLES / "stimulus.csv"
    report = run_json(
        "simulate", "ecoli", "--ligand", stimulus, "--interval", "10ms", "-o", "run.nc"
    )
    expected = cs.simulate(
        ecoli, interval=0.01, ligand=cs.load_ligand(stimulus), seed=report["seed"]
    )
    assert cs.load("run.nc").identical(expected)


def test_a_warning_is_one_line(run):
    status, _, error = run("simulate", "ecoli", "--set", "cv=0.6", "--duration", "1s")
    assert (status, error.count("\n")) == (0, 1)
    assert error.startswith("warning: a gaussian signal")


def test_design_for_a_budget_a_target_and_a_system(run_json, ecoli):
    assert run_json("design", *BUDGET, "--x-t", 1e4)["snr"] == close(0.134426344, 1e-7)
    assert run_json("design", *BUDGET)["system_note"].startswith("it takes unlimited readout")
    assert run_json("design", "ecoli", "--bits", 2)["snr"] == close(15, 1e-9)
    assert run_json("design", "ecoli", "--cost", 1e4)["cost"] == 1e4
    assert run_json("design", "ecoli")["efficiency"] == cs.diagnose(ecoli).efficiency
    allocated = run_json("design", *BUDGET, "--allocate", "-o", "best.toml")
    assert cs.analyze(cs.load("best.toml")).snr == close(allocated["snr"], 1e-5)


def test_a_system_supplies_the_budgets_that_are_not_given(run, run_json, ecoli):
    given = run_json("design", "ecoli", "--R_T", 1000)["given"]
    assert (given["R_T"], given["X_T"], given["power"]) == (1000, ecoli.X_T, ecoli.power)
    status, output, error = run("design", "yeast", "-o", "best.toml")
    best, saved = cs.diagnose(cs.presets.yeast()).best, cs.load("best.toml")
    assert (status, "Diagnosis" in output, "the best tau_r is 0" in error) == (0, True, True)
    assert 0.99 < cs.analyze(saved).snr / best.snr < 0.998
    assert saved.signal == cs.presets.yeast().signal
    with pytest.raises(ValueError, match=f"--tau_r {saved.tau_r:g} gives p = {saved.p:.4g}"):
        cs.save(best.system, "best.toml")
    assert run("design", "yeast", "--tau_r", "5s", "-o", "best.toml")[0] == 0
    assert cs.load("best.toml").signal == cs.presets.yeast().signal


def test_sweep_reports_failures_and_keeps_names_as_text(run, tmp_path):
    (tmp_path / "rows.csv").write_text("name,R_T\n[bold]good[/x],10\nbad\x1b[2J,-4\n")
    status, output, _ = run(
        "sweep", "rows.csv", "--system", "ecoli", "-o", "out.csv", "--compute", "theory,exact"
    )
    assert status == 1
    assert "1 ok, 1 failed" in output
    assert "worst disagreements  [bold]good[/x]: theory" in output
    assert "got -4" in output
    assert "\x1b" not in output
    assert cs.load("out.csv").status.values.tolist() == ["ok", "failed"]


def test_an_unwritable_output_is_found_before_the_work(run, monkeypatch):
    monkeypatch.setattr(cs, "sweep", pytest.fail)
    status, _, error = run("sweep", EXAMPLES / "strains.csv", "-o", "missing/out.nc")
    assert (status, error) == (
        2,
        "error: cannot write missing/out.nc: the folder missing does not exist\n",
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("analyze", "ecoli"),
        ("analyze", "ecoli", "--set", "dmu=0"),
        ("validate", "ecoli", "--rtol", 0.1, "--method", "tau_leap"),
        ("simulate", "ecoli", "--duration", 2),
        ("simulate", "ecoli", "--ligand", EXAMPLES / "stimulus.csv", "--replicas", 4),
        ("sweep", EXAMPLES / "strains.csv", "-o", "out.nc", "--rtol", 0.2),
        ("sweep", EXAMPLES / "integration_time.toml", "-o", "out.nc"),
    ],
)
def test_plots_are_written(run, arguments):
    assert run(*arguments, "--plot", "plot.png")[0] == 0
    assert imread("plot.png").std() > 0.05


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("analyze", "ecolli"), "did you mean 'ecoli'"),
        (("analyze", "missing.toml"), "missing.toml: No such file"),
        (("analyze", "ecoli", "--set", "R_T=-3"), "R_T must be a whole number"),
        (("analyze", "ecoli", "--set", "tau_r"), "NAME=VALUE"),
        (("analyze", "ecoli", "--set", "tau_r=5 kg"), "got 'kg'"),
        (("analyze", "ecoli", "--plot", "plot.gif"), "must end in .png"),
        (("analyze",), "Missing argument"),
        (("analyse", "ecoli"), "No such command"),
        (("validate", "ecoli", "--rtol", "fine"), "'fine'"),
        (("information", "ecoli", "--atol", "fine"), "must be a number, got 'fine'."),
        (("information", "ecoli", "--rate", "fast"), "--rate must be one of"),
        (("simulate", "ecoli", "--duration", "1kg"), "'--duration': it is a time"),
        (("simulate", "ecoli", "--to-unit", "M"), "--to-unit goes with --ligand"),
        (("simulate", "ecoli", "--duration", "-1"), "duration must be positive"),
        (("simulate", "ecoli", "--interval", "1ns"), "GB of memory"),
        (("simulate", "ecoli", "--ligand", EXAMPLES / "stimulus.csv", "--duration", 9), "shorter"),
        (("design", "--R_T", 5), "--cv and --tau_c"),
        (("design", "ecoli", "--snr", 1, "--X_T", 5), "--X_T does not go with a target"),
        (("design", "ecoli", "--snr", 500), "no finite resources"),
        (("design", EXAMPLES / "biosensor.toml", "-o", EXAMPLES / "biosensor.toml"), "overwrite"),
        (
            ("sweep", EXAMPLES / "strains.csv", "-o", "o.nc", "--system", "ecoli", "--set", "cv=1"),
            "--set cv would have no effect",
        ),
        (("sweep", EXAMPLES / "strains.csv", "-o", EXAMPLES / "strains.csv"), "overwrite an input"),
    ],
)
def test_an_error_is_one_clear_line(run, arguments, message):
    status, output, error = run(*arguments)
    assert (status, output, error.count("\n")) == (2, "", 1)
    assert error.startswith("error: ")
    assert message in error


def test_figures(run, tmp_path):
    status, output, _ = run("figures", "figures")
    names = [
        *(f"fig3{panel}" for panel in "abcdef"),
        "fig4a",
        "fig4b",
        "figS1",
        "cost_front",
        "validity",
    ]
    assert (status, len(output.splitlines())) == (0, len(names))
    assert all(imread(f"figures/{name}.png").std() > 0.05 for name in names)
    data = {name: pd.read_csv(f"figures/{name}.csv") for name in names}

    point = data["fig3e"].query("R_T == 1e4 and X_T == 1e4")
    assert point.tau_r.item() == close(0.087611, 1e-3)
    assert data["fig3a"].eval("bits <= receptor_limit_bits and bits <= readout_limit_bits").all()
    assert data["fig3b"].eval("bits <= receptor_limit_bits and bits <= power_limit_bits").all()
    assert sorted(set(data["fig4b"].shallowest_length_um)) == close([4596.8, 14537.0], 1e-3)
    errors = data["validity"].set_index(["cv", "copies"]).relative_error
    assert errors[0.01, 1] < -0.05 < errors[0.01, 1e4] < 0.01 < 0.2 < errors.iloc[-1]
    strong = data["validity"].dropna().query("0.5 < cv < 0.51 and copies == 1e4").squeeze()
    assert cs.bits(strong.snr_exact) + 0.5 < strong.bits < cs.bits(strong.snr_theory)
