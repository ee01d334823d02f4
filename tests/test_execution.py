"""Interrupts, threads, forks and instruction sets."""

import threading
import time

import pytest

import cellsense as cs
from support import posix_only, run_python

RING = (
    "cs.Network({f'r{i}': (f'S{i} => S{(i + 1) % 1500}', f'S{i}') for i in range(1500)}, "
    "values={f'S{i}': 9 for i in range(1500)})"
)
LONG_CALLS = {
    "analyze": f"cs.analyze({RING})",
    "network sweep": f"cs.sweep({RING}.replace(input='S0', readout='S1'), axes={{'S2': [1, 2]}})",
    "many networks": "cs.sweep(s.to_network(), axes={'R': range(10**6)}, compute='theory')",
    "static_response": "cs.analyze(s.to_network()).static_response(np.linspace(0, 9, 10**7))",
    "gillespie": "cs.simulate(s.replace(R_T=1e8), duration=9, interval=9, replicas=32)",
    "tau_leap": "cs.simulate(s, duration=1e8, interval=1e8, method='tau_leap', threads=1)",
    "trace": "cs.simulate(s, interval=1e5, ligand=([0, 1e5], [1, 2]))",
    "network gillespie": "cs.simulate(s.to_network(), duration=200, interval=200, replicas=32)",
    "network tau_leap": "cs.validate(s.replace(R_T=9).to_network(), rtol=1e-5, method='tau_leap')",
    "validate": "cs.validate(s, rtol=1e-5)",
    "information": "cs.information(s, atol=1e-5)",
    "exact rate": "cs.information_rate(s, method='exact', budget=1e6)",
    "optimize": "cs.optimize(0.1, tau_c=0.01, R_T=np.arange(1, 1e7), X_T=9, power=9, threads=1)",
    "cheapest": "cs.cheapest(0.1, tau_c=0.01, snr=np.linspace(1, 2, 10**6), c_power=1)",
    "exact": "cs.exact(s.replace(kind='gamma', cv=1.6, tau_c=8e-4, tau_r=1e-4, p=0.01, f=0.9))",
    "sweep": "cs.sweep(s, axes={'cv': [0.01, 0.02, 0.03]}, rtol=1e-5, budget=600)",
}


@posix_only
@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_ends_a_call_within_a_second(name):
    delay = run_python(f"""
        import os, signal, threading, time
        import numpy as np, cellsense as cs
        signal.signal(signal.SIGINT, signal.default_int_handler)
        s = cs.presets.ecoli()
        cs.sweep(s, axes={{"cv": [0.1]}}, rtol=0.5)
        if {"network" in LONG_CALLS[name].lower()}:
            s.to_network()  # loads libSBML, which holds Ctrl-C back
        due = time.monotonic() + 1
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {LONG_CALLS[name]}
        except KeyboardInterrupt:
            print(time.monotonic() - due)
    """)
    assert 0 <= float(delay) < 1


def test_ctrl_c_is_not_lost_while_libsbml_loads():
    output = run_python("""
        import contextlib, signal, sys
        import cellsense as cs

        class Swallower:
            def find_spec(name, *_):
                if name == "libsbml":
                    with contextlib.suppress(BaseException):
                        signal.raise_signal(signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        sys.meta_path.insert(0, Swallower)
        try:
            cs.presets.ecoli().to_network()
        except KeyboardInterrupt:
            print("interrupted", signal.getsignal(signal.SIGINT) is signal.default_int_handler)
        print(cs.analyze(cs.presets.ecoli().to_network()).snr > 0)
    """)
    assert output.split() == ["interrupted", "True", "True"]


def test_a_first_network_can_be_made_in_a_thread():
    output = run_python("""
        from concurrent.futures import ThreadPoolExecutor
        import cellsense as cs
        print(type(ThreadPoolExecutor().submit(cs.presets.ecoli().to_network).result()).__name__)
    """)
    assert output.strip() == "Network"


def test_a_call_from_a_thread_leaves_python_free(ecoli):
    arguments = dict(duration=300, interval=1, replicas=2, seed=1)
    expected, results = cs.simulate(ecoli, **{**arguments, "duration": 3}), []
    thread = threading.Thread(target=lambda: results.append(cs.simulate(ecoli, **arguments)))
    thread.start()
    wakings = 0
    while thread.is_alive():
        time.sleep(0.001)
        wakings += 1
    assert wakings > 20
    assert results[0].isel(time=slice(4)).equals(expected)


@posix_only
def test_a_forked_child_can_use_threads_after_its_parent():
    output = run_python("""
        import multiprocessing
        import numpy as np, cellsense as cs

        def work(_=None):
            formula = cs.snr(0.1, tau_c=0.01, tau_r=0.1, R_T=np.arange(1, 1e6), X_T=9, threads=2)
            check = cs.validate(cs.presets.ecoli(), method="tau_leap", seed=1, threads=2)
            return formula.sum(), check.snr

        expected = work()
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(pool.map_async(work, range(2)).get(60) == [expected] * 2)
    """)
    assert output == "True\n"


FINGERPRINT = """
    import hashlib
    import numpy as np, cellsense as cs
    s, values = cs.presets.ecoli(), np.geomspace(1, 1e9, 999)
    results = [
        cs.snr(0.1, tau_c=0.01, tau_r=0.1, R_T=values, X_T=values[::-1]),
        cs.optimize(0.1, tau_c=0.01, R_T=values, X_T=values[::-1], power=1e5).tau_r,
        np.array(cs.validate(s, method="tau_leap", rtol=0.05, seed=1).snr),
        np.array(cs.information(s, horizon=0.2, atol=0.03, method="tau_leap", seed=1).bits),
    ]
    for system in (s, s.replace(R_T=5, X_T=70, kind="gamma", cv=2)):
        for method in ("gillespie", "tau_leap"):
            run = cs.simulate(system, duration=1, interval=0.1, replicas=21, method=method, seed=1)
            results.append(run.to_dataarray().values)
    mixed = cs.Network(
        {"switch": ("A <=> B", "L * A", "B"), "make": ("=> P", "400 * B^1.5 * exp(-time / 9)"),
         "pair": ("2 P <=> D", "P * (P - 1)", "300 * D"), "decay": ("P =>", "5 * P")},
        values={"A": 3, "B": 0, "P": 0, "D": 0},
        events={"cut": {"when": "D > 50", "set": {"D": 9}}},
        signal=cs.Signal(cv=0.5, kind="gamma"), input="L")
    for method in ("gillespie", "tau_leap"):
        options = dict(duration=2, interval=0.5, method=method, start="initial", seed=1)
        runs = [cs.simulate(mixed, replicas=n, threads=t, **options) for n, t in ((37, 1), (3, 2))]
        assert runs[0].isel(replica=slice(3)).equals(runs[1])
        results.append(runs[0].to_dataarray().values)
    checked = cs.validate(s.to_network(), method="tau_leap", rtol=0.05, seed=1)
    results.append(np.array(checked.snr))
    for kind in ("gaussian", "gamma"):
        few = s.replace(R_T=2, X_T=3, tau_c=0.5, tau_r=0.5, cv=0.3, kind=kind)
        rate = cs.information_rate(few, method="exact", rtol=0.9, seed=1)
        results.append(np.array([rate.bits_per_second, rate.stderr]))
    digest = hashlib.sha256(b"".join(result.tobytes() for result in results))
    print(cs.build_info()["instruction_set"], digest.hexdigest())
"""


def test_every_instruction_set_gives_the_same_bits():
    names = cs.build_info()["instruction_sets"]
    used, digests = zip(
        *(run_python(FINGERPRINT, CELLSENSE_ISA=name).split() for name in names), strict=True
    )
    assert list(used) == names
    assert len(set(digests)) == 1


def test_an_unknown_instruction_set_is_refused():
    with pytest.raises(AssertionError, match="CELLSENSE_ISA must be one .*portable.* got 'mmx'"):
        run_python("import cellsense; cellsense.build_info()", CELLSENSE_ISA="mmx")


def test_the_formula_imports_nothing_heavy():
    output = run_python("""
        import sys, cellsense as cs
        cs.snr(0.1, tau_c=0.01, tau_r=0.1, R_T=[1, 2], X_T=9), cs.analyze(cs.presets.ecoli())
        cs.exact(cs.presets.ecoli())
        print({"scipy", "xarray", "pandas", "matplotlib", "rich", "typer"} & set(sys.modules))
    """)
    assert output == "set()\n"
