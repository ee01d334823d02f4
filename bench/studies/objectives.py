"""Tunes a sensor for each objective, and adaptation against push-pull: docs/objectives.md."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import cellsense as cs

MOLECULES, POWER, HORIZON = 2e4, 1e5, 1.0
SMOOTH = cs.SmoothSignal(tau_v=1)
# By label: the signal, and what to maximise.
GOALS: dict[str, tuple[Any, dict[str, Any]]] = {
    "SNR": (cs.Signal(), {}),
    "future SNR": (cs.Signal(), {"maximize": "future_snr", "horizon": HORIZON}),
    "Gaussian rate": (cs.Signal(), {"maximize": "gaussian_rate"}),
    "event rate": (cs.Signal(), {"maximize": "rate"}),
    "SNR, smooth": (SMOOTH, {}),
    "future SNR, smooth": (SMOOTH, {"maximize": "future_snr", "horizon": HORIZON}),
    "slope SNR, smooth": (SMOOTH, {"maximize": "slope_snr"}),
}
BOUNDS = {"tau_r": (1e-3, 10), "p": (1e-3, 0.99), "dmu": (1e-3, 40), "R": (1, 2e4), "X1": (1, 2e4)}
SMOOTHNESS = [0.1, 0.3, 1, 3, 10]
COPIES = [1e2, 1e3, 1e4, 1e5, 1e6]


def push_pull(signal: Any) -> cs.Network:
    """The paper's system by its timescales, with tau_c = 10 ms, f = 1/2 and an even drive."""
    cycle = cs.motifs.cascade(1, signal=signal, dmu=4)
    rates = {"k1": "100 * p", "k2": "100 * (1 - p)", "kf1": "kr1 / (p * R)"}
    rates["kr1"] = "1 / (2 * tau_r * (1 + exp(-dmu / 2)))"
    return cycle.replace(reactions=cycle.reactions, values={"p": 0.5, "tau_r": 0.1, **rates})


def best_for(label: str, tau_r: float | None = None) -> Any:
    signal, goal = GOALS[label]
    vary = BOUNDS | ({"tau_r": (tau_r, tau_r)} if tau_r else {})
    limits = {"molecules": MOLECULES, "power": POWER}
    return cs.tune(push_pull(signal), vary=vary, limits=limits, starts=3, seed=1, **goal)


def best_predictor(adapts: bool, tau_v: float, copies: float, horizon: float = HORIZON) -> Any:
    """With these many receptors and readouts, 10 kT/s for each, and tau_c at least 10 ms."""
    cell: Any = {"signal": cs.SmoothSignal(tau_v=tau_v), "R_T": copies, "X_T": copies, "dmu": 2}
    if adapts:
        network, speed = cs.motifs.adapting(3, **cell), "k1 * L + k2 * M / M0"
        vary = {"km": (1e-3, 1e3), "kd": (1e-3, 1e3), "kf": (1e-9, 1e2), "kr": (1e-2, 1e3)}
    else:
        network, speed = cs.motifs.cascade(1, **cell), "k1 * L + k2"
        vary = {"k2": (0.1, 100), "kf1": (1e-9, 1e2), "kr1": (1e-2, 1e3)}
    return cs.tune(
        network,
        vary={**vary, "k1": (0.1, 100), "dmu": (0.01, 40)},
        maximize="future_snr",
        horizon=horizon,
        limits={"power": 10 * copies, speed: 100},
        starts=6,
        seed=1,
    )


def compare_objectives(ax: Axes) -> None:
    print("| objective | best | τr (ms) | p | Δμ | X_T / R_T | SNR |\n|---" + "|---" * 6 + "|")
    for label, (signal, _) in GOALS.items():
        best = best_for(label)
        at, snr = best.values, cs.analyze(best.network).snr
        row = (best.value, 1e3 * at["tau_r"], at["p"], at["dmu"], at["X1"] / at["R"], snr)
        print(f"| {label} |", " | ".join(f"{x:.3g}" for x in row), "|", flush=True)
        if signal != SMOOTH:
            times = np.geomspace(1e-3, 1, 22)
            shares = [best_for(label, time).value / best.value for time in times]
            ax.semilogx(times, shares, "--" if label == "future SNR" else "-", label=label)
    ax.set(xlabel="integration time $\\tau_r$ (s)", ylabel="share of its best", ylim=(0, 1.04))
    ax.legend(loc="lower center", bbox_to_anchor=(0.56, 0), frameon=False, fontsize=8.5)
    ax.set_title("a  Each objective, all else tuned", loc="left")


def compare_motifs(gains: Axes, plane: Axes) -> None:
    print("\n| τv | bits ahead, adapting : push-pull, at", *(f"{n:g} |" for n in COPIES))
    colours = colormaps["viridis"](np.linspace(0.9, 0, len(SMOOTHNESS)))
    for tau_v, colour in zip(SMOOTHNESS, colours, strict=True):
        tuned = [[best_predictor(adapts, tau_v, n) for n in COPIES] for adapts in (True, False)]
        bits = np.array([[cs.bits(each.value) for each in row] for row in tuned])
        print(f"| {tau_v:g} |", " | ".join(f"{a:.3g} : {b:.3g}" for a, b in bits.T), flush=True)
        gains.semilogx(COPIES, bits[0] / bits[1], "o-", ms=3, c=colour, label=f"{tau_v:g} s")
        if tau_v == SMOOTH.tau_v:
            designs = [[each.network for each in row] for row in tuned]
            curves = dict(zip(("adapting", "push-pull"), designs, strict=True))
            cs.plot_prediction(curves, horizon=HORIZON, ax=plane)
    gains.axhline(1, color="0.45", linestyle=":")
    gains.set(xlabel="copies, $R_T = X_T$", ylabel="bits ahead, adapting / push-pull")
    gains.legend(title="$\\tau_v$", frameon=False, ncols=2, fontsize=8.5, columnspacing=1)
    gains.set_title("b  Prediction at equal resources", loc="left")
    plane.set_title("c  The same designs, $\\tau_v$ = 1 s", loc="left")


def compare_horizons() -> None:
    print("\n| horizon | bits ahead at 1e5 copies, adapting | push-pull |")
    for horizon in (0, 0.3, 1, 2, 3):
        tuned = [best_predictor(adapts, SMOOTH.tau_v, 1e5, horizon) for adapts in (True, False)]
        print(f"| {horizon:g} |", *(f"{cs.bits(each.value):.3g} |" for each in tuned))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", type=Path, help="such as docs/figures/objectives.png")
    path = parser.parse_args().figure
    warnings.simplefilter("ignore", cs.CellsenseWarning)
    figure = Figure(figsize=(11.5, 3.6), layout="constrained")
    axes = figure.subplots(1, 3)
    compare_objectives(axes[0])
    compare_motifs(axes[1], axes[2])
    compare_horizons()
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=130)


if __name__ == "__main__":
    main()
