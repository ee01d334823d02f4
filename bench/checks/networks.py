"""The simulators of networks, against exact values and each other."""

import argparse
import json
import math
import sys
import warnings

import numpy as np

import cellsense as cs

from ..common import ROOT, print_header, print_row

REFERENCE = ROOT / "tests" / "data" / "networks.json"
MOST_BIAS = 0.01
ECOLI = cs.presets.ecoli()
# Each with the precision that Gillespie's method reaches in about a minute.
SYSTEMS = {
    "25 receptors, gamma, cv 1": (ECOLI.replace(R_T=25, X_T=1000, cv=1, kind="gamma"), 0.006),
    "1e4 receptors": (ECOLI, 0.012),
    "1,000 receptors, tau_c 1e-4": (ECOLI.replace(R_T=1000, tau_c=1e-4), 0.03),
}
# The reference networks that are the paper's system.
BACK_RATES = {"push_pull": {}, "reversible": {"kf_rev": 2e-4, "kr_rev": 0.5}}


def measure(network: cs.Network, method: str, rtol: float) -> cs.Validation:
    return cs.validate(network, method=method, rtol=rtol, budget=1e5, seed=1)


def check_exact() -> bool:
    """Passes if both simulators are within 4 standard errors of the master equation."""
    print_header("system", "Gillespie", "tau-leap")
    passed = True
    for name, (system, rtol) in SYSTEMS.items():
        truth, cells = cs.exact(system).snr, []
        for method, precision in (("gillespie", rtol), ("tau_leap", 0.005)):
            result = measure(system.to_network(), method, precision)
            cells.append(f"{result.snr / truth - 1:+.2%} ± {result.stderr / truth:.2%}")
            passed &= abs(result.snr - truth) < 4 * result.stderr
        print_row(name, *cells)
    return passed


def signal_paths(network: cs.Network, duration: float, step: float, paths: int) -> np.ndarray:
    """Its deviations from a mean of 1."""
    alone = cs.Network(
        {"none": ("Z =>", "Z")}, values={"Z": 0, "L": 1}, signal=network.signal, input="L"
    )
    return cs.simulate(alone, duration=duration, interval=step, replicas=paths, seed=1).L.values - 1


def curved_adapting(network: cs.Network) -> tuple[float, float]:
    """The linear theory, plus what the curvature of the rate equations adds to its moments.

    Gillespie's method would need 1e13 reactions here. The fast species are taken as settled, and
    each path of the signal is also run a thousand times weaker, which is the linear response.
    """
    theory, step, weak = cs.analyze(network), 0.2, 1e-3
    paths = signal_paths(network, 1500, step, 1024)
    M = np.full((2, len(paths)), theory.steady_state["M"])
    readouts = []
    for change in paths.T:
        A = 2000 * M / (M + 5000 * (1 + np.array([change, weak * change])))
        M = M + step * (1000 - A * M / (M + 1))
        readouts.append(5000 * A / (A + 1000))
    x = np.array(readouts[500:]) / np.array([[1], [weak]])
    x -= x.mean(axis=(0, 2), keepdims=True)
    shared, own = (x * paths.T[500:, None]).mean(axis=0), (x * x).mean(axis=0)
    explained = (theory.covariance.loc["L", "Y"] + shared[0] - shared[1]).reshape(32, -1).mean(1)
    explained = explained**2 / theory.input_variance
    snrs = explained / (theory.readout_variance + np.mean(own[0] - own[1]) - explained)
    return snrs.mean(), snrs.std(ddof=1) / math.sqrt(len(snrs))


def curved_layers(network: cs.Network) -> tuple[float, float]:
    """The readout's variance by Gillespie's method, and its gain from the rate equations.

    At so low an SNR, the gain by Gillespie's method would take an hour. As above, the curvature's
    share is added to the linear theory.
    """
    theory, k, step, weak = cs.analyze(network), network.start, 0.005, 1e-3
    paths = signal_paths(network, 40, step, 512)
    stages = {"RL": ("k1", "k2"), **{f"Y{i}": (f"kf{i}", "kr") for i in (1, 2, 3)}}
    counts = {name: np.full((2, len(paths)), theory.steady_state[name]) for name in stages}
    shared = np.zeros((2, len(paths)))
    for change in paths.T:
        drive = 1 + np.array([change, weak * change])
        for name, (on, off) in stages.items():
            # Each stage is half active at the mean.
            total, rate = 2 * theory.steady_state[name], k[on] * drive + k[off]
            counts[name] += (total * k[on] * drive / rate - counts[name]) * -np.expm1(-rate * step)
            drive = counts[name]
        shared += (drive - theory.readout_mean) * change / paths.shape[1]
    excess = shared[0] - shared[1] / weak
    covariance = theory.covariance.loc["L", "Y3"] + excess.mean()
    sampled = measure(network, "gillespie", 0.04)
    snr = 1 / (theory.input_variance * sampled.variance / covariance**2 - 1)
    of_gain = 2 * excess.std() / math.sqrt(len(excess)) / covariance
    return snr, snr * (1 + snr) * math.hypot(of_gain, sampled.variance_stderr / sampled.variance)


def reference(name: str, network: cs.Network, rtol: float) -> tuple[str, float, float]:
    """The source of the best value that is not the leap's, the SNR and its standard error."""
    if name == "birth_death":
        return "closed form", cs.analyze(network).snr, 0
    if name == "three_layers":
        return "Gillespie and the rate equations", *curved_layers(network)
    if name == "adapting":
        return "theory with curvature", *curved_adapting(network)
    if name in BACK_RATES:
        rates = dict(k1=50, k2=50, kf=1e-3, kr=5, **BACK_RATES[name])
        system = cs.System(network.signal, R_T=1e4, X_T=1e4, **rates)
        assert math.isclose(cs.analyze(system).snr, cs.analyze(network).snr)
        return "`exact`", cs.exact(system).snr, 0
    result = measure(network, "gillespie", rtol)
    return "Gillespie", result.snr, result.stderr


def check_bias(names: list[str], rtol: float) -> bool:
    """Passes if each bias is under 1%."""
    print_header("network", "against", "bias of the SNR")
    passed = True
    for name, case in json.loads(REFERENCE.read_text()).items():
        if names and name not in names:
            continue
        kind = cs.SmoothSignal if "tau_v" in (case["signal"] or {}) else cs.Signal
        signal = case["signal"] and kind(**case["signal"])
        parts = {key: case[key] for key in ("values", "input", "readout")}
        network = cs.Network(case["reactions"], signal=signal, **parts)
        source, truth, error = reference(name, network, rtol)
        # The forecast for `adapting` is far too cautious, so that run ends well within its rtol.
        leap = measure(
            network, "tau_leap", {"adapting": 0.01, "three_layers": 0.004}.get(name, 0.002)
        )
        bias = leap.snr / truth - 1
        print_row(name, source, f"{bias:+.2%} ± {math.hypot(error, leap.stderr) / truth:.2%}")
        passed &= abs(bias) < MOST_BIAS
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=["exact", "bias"])
    parser.add_argument("networks", nargs="*", help="by default, all")
    parser.add_argument("--rtol", type=float, default=0.006, help="of a reference by Gillespie")
    options = parser.parse_args()
    warnings.simplefilter("ignore", cs.CellsenseWarning)
    passed = (
        check_exact() if options.check == "exact" else check_bias(options.networks, options.rtol)
    )
    sys.exit(not passed)


if __name__ == "__main__":
    main()
