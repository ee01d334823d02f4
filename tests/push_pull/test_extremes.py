"""Saturated or empty receptors, and an extreme f, are named as the limit."""

import pytest

import cellsense as cs

# k1 is per molar per second, but the mean is in nM.
MIXED = dict(cv=0.2, tau_L=300, mean=20, R_T=5000, X_T=10000, k1=2e5, k2=0.01, kf=1e-5, kr=0.02)


def limit(result):
    return next(text for label, text in result._summary().rows if label.endswith("limited by"))


@pytest.mark.parametrize("command", ["analyze", "design", "validate"])
def test_the_commands_name_saturation_and_ask_about_the_units(run, tmp_path, command):
    given = {**MIXED, "kind": "gamma"}
    (tmp_path / "mixed.toml").write_text("\n".join(f"{k} = {v!r}" for k, v in given.items()))
    options = ["--budget", "10ms"] if command == "validate" else []
    status, output, _ = run(command, "mixed.toml", *options)
    assert status == 0
    assert "the receptors are saturated (1 - p = 2.5e-09); are k1 and the mean" in output
    assert "too few" not in output


def test_limiting_keeps_its_values():
    system = cs.System.from_dict(MIXED)
    assert (cs.analyze(system).limiting, cs.diagnose(system).limiting) == ("coding_noise", "X_T")


def test_the_opposite_slip_empties_the_receptors():
    text = limit(cs.analyze(cs.System.from_dict({**MIXED, "mean": 2e-8, "k1": 2e-4})))
    assert "the receptors are nearly empty (p = 4e-10)" in text
    assert "matching units?" in text


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"p": 0.98}, "coding noise: the receptors are saturated (1 - p = 0.02)"),
        ({"p": 0.98, "X_T": 1e9}, "receptor noise: the receptors are saturated (1 - p = 0.02)"),
        ({"p": 0.01, "X_T": 1e9}, "receptor noise: the receptors are nearly empty (p = 0.01)"),
        ({"f": 1e-3}, "coding noise: almost no readout is active (f = 0.001)"),
        ({"f": 0.999}, "coding noise: almost every readout is active (1 - f = 0.001)"),
        # What is extreme here does no harm.
        ({"p": 0.01, "R_T": 1e9, "X_T": 10}, "coding noise: too few readouts, or too weak a drive"),
        ({"f": 0.01, "X_T": 1e9}, "receptor noise: too few independent receptor measurements"),
        ({"p": 0.99, "R_T": 1e12, "X_T": 1e12}, "dynamical error: the response lags"),
    ],
)
def test_an_extreme_is_named_where_it_causes_the_largest_error(ecoli, changes, expected):
    system = ecoli.replace(R_T=100).replace(**changes)
    assert limit(cs.analyze(system)).startswith(expected)
    assert "units" not in limit(cs.analyze(system))
    assert ("(" in limit(cs.diagnose(system))) == ("(" in expected)


def test_an_optimum_names_the_occupancy_that_it_was_held_to():
    budgets = {"cv": 0.1, "tau_c": 0.01, "R_T": 1e4, "X_T": 1e4}
    assert limit(cs.optimize(**budgets, p=0.9999)) == (
        "X_T, since the receptors are saturated (1 - p = 0.0001)"
    )
    assert limit(cs.optimize(**budgets, p=1e-6)).startswith("R_T, since the receptors are nearly")
    assert "saturated" in limit(cs.optimize(**budgets, p=[0.5, 0.9999]))
    assert limit(cs.optimize(**{**budgets, "R_T": 1e9}, p=0.01)) == "X_T"
    assert limit(cs.optimize(**{**budgets, "R_T": 1e9})) == "X_T"
