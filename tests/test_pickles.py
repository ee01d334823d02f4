"""Pickles made by earlier releases load, though the modules that they name may have moved."""

import io
import pickle
import typing

import pytest

import cellsense as cs
from support import DATA, close, run_python

FOLDER = DATA / "format_1" / "pickles"
ECOLI = cs.presets.ecoli()


def stored(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize(
    ("name", "kind", "snr"),
    [
        ("analysis", cs.Analysis, 3.094866947579634),
        ("optimum", cs.Optimum, 8.200407522549654),
        ("design", cs.Design, 8.81367318361465),
        ("priced_design", cs.PricedDesign, 3.0),
        ("diagnosis", cs.Diagnosis, 3.094866947579634),
        ("exact", cs.Exact, 3.0376854716063115),
        ("validation", cs.Validation, 3.0359164663611478),
        ("estimate", cs.Estimate, 2.933107420128286),
        ("gradient", cs.chemotaxis.Gradient, 21.931623526395168),
    ],
)
def test_results(name, kind, snr):
    result = stored(name)
    assert type(result) is kind
    assert result.snr == result.to_dict()["snr"] == snr
    assert "SNR" in repr(result)


def test_what_was_loaded_still_works():
    assert stored("signal") == cs.Signal(0.3, tau_L=2, kind="gamma")
    assert stored("system").replace(R_T=10).tau_r == ECOLI.tau_r
    assert stored("system_by_rates") == cs.presets.yeast()
    assert stored("validation").analysis.snr == stored("analysis").snr
    assert stored("analysis").plot().axes
    assert cs.analyze(stored("optimum").system).snr == close(8.2004, 1e-4)
    assert stored("readouts_for_power").irreversible == 1e4
    assert isinstance(stored("error"), cs.NoExactAnswerError)


def test_they_load_before_the_package_is_imported():
    code = f"import pickle; print(pickle.load(open({str(FOLDER / 'exact.pickle')!r}, 'rb')).modes)"
    assert int(run_python(code)) == stored("exact").modes


def assert_holds(found, expected):
    """All that `expected` has is in `found`, which may have gained keys."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value)
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair)
    else:
        assert found == (close(expected, 1e-8) if isinstance(expected, float) else expected)


# Each of these was made by 1.1.0, and holds a result with what its `to_dict` gave then.
@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("information", cs.Information),
        ("information_rate", cs.InformationRate),
        ("measured_information", cs.MeasuredInformation),
        ("capacity", cs.Capacity),
        ("network_analysis", cs.NetworkAnalysis),
        ("network_validation", cs.Validation),
        ("network_diagnosis", cs.NetworkDiagnosis),
        ("tuning", cs.Tuning),
    ],
)
def test_results_of_1_1_0(name, kind):
    result, data = stored(name)
    assert type(result) is kind
    assert_holds(result.to_dict(), data)
    assert len(repr(result).splitlines()) > 2
    assert not hasattr(result, "plot") or result.plot().axes


def test_what_was_loaded_from_1_1_0_still_works():
    analysis, tuning = stored("network_analysis")[0], stored("tuning")[0]
    assert analysis.future_snr(0.1) == close(cs.analyze(analysis.network).future_snr(0.1), 1e-8)
    assert cs.analyze(tuning.network).snr == close(tuning.value, 1e-8)
    assert stored("smooth_signal") == cs.SmoothSignal(0.2, tau_L=2, tau_v=0.5)
    assert stored("no_steady_state").cause == "grows"


def test_every_public_class_has_a_stored_pickle():
    items = [stored(path.stem) for path in FOLDER.iterdir()]
    kept = {type(item[0] if type(item) is tuple else item) for item in items}
    classes = {x for name in cs.__all__ if isinstance(x := getattr(cs, name), type)}
    assert {x for x in classes if not issubclass(x, Warning)} <= kept


def test_a_new_pickle_names_no_module_that_could_move():
    network = cs.load(DATA / "format_1" / "network.toml")
    cascade = cs.motifs.cascade(1)
    classes = [x for name in cs.__all__ if isinstance(x := getattr(cs, name), type)]
    results = [(analysis := cs.analyze(cascade)), analysis.conserved]
    results += [cs.diagnose(cascade), cs.diagnose(ECOLI)]
    modules = set()

    class Watcher(pickle.Unpickler):
        def find_class(self, module, name):
            modules.add(module)
            return super().find_class(module, name)

    assert Watcher(io.BytesIO(pickle.dumps([network, *classes, *results]))).load()[0] == network
    assert {x for x in modules if "cellsense" in x} == {"cellsense", "cellsense._parts"}


def test_a_class_keeps_its_type_hints_at_its_public_home():
    classes = [x for name in cs.__all__ if isinstance(x := getattr(cs, name), type)]
    hints = {x: typing.get_type_hints(x) for x in (*classes, cs.analyze, cs.diagnose, cs.validate)}
    assert hints[cs.Analysis]["system"] is cs.System
    assert hints[cs.Signal]["cv"] is float
    assert hints[cs.Validation]["system"] == hints[cs.analyze]["system"] == cs.System | cs.Network


def test_a_function_that_1_0_0_pickled_loads():
    homes = {
        "analysis": "analyze",
        "design": "allocate cheapest cost_front optimize",
        "diagnosis": "diagnose",
        "files": "load load_ligand save",
        "formula": "bits snr",
        "plots": "plot",
        "provenance": "build_info",
        **{name: name for name in ("estimate", "exact", "simulate", "sweep", "validate")},
    }
    for home, names in homes.items():
        for name in names.split():
            assert pickle.loads(f"ccellsense._{home}\n{name}\n.".encode()) is getattr(cs, name)
