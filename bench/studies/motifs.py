"""Tunes every motif at equal resources, for docs/motifs.md: its figure and its tables.

    python -m bench.studies.motifs [FOLDER]      # build/bench by default; a few minutes

The designs are kept in the folder, so a second run only draws and validates.
"""

import argparse
import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import cellsense as cs
from cellsense._plots import style

SIGNAL, R_T, TAU_C = cs.Signal(cv=0.03), 3000, 0.01
PAPER = "push-pull"
MOTIFS: dict[str, Callable[..., cs.Network]] = {
    PAPER: partial(cs.motifs.cascade, 1),
    "2 layers": partial(cs.motifs.cascade, 2),
    "3 layers": partial(cs.motifs.cascade, 3),
    "negative feedback": cs.motifs.negative_feedback,
    "positive feedback": cs.motifs.positive_feedback,
    "cooperative": cs.motifs.cooperative,
    "bifunctional": cs.motifs.bifunctional,
    "enzymes": cs.motifs.enzymes,
    "reporter": cs.motifs.reporter,
}
# Readouts, each with this many kT/s.
BUDGETS, POWER_EACH, MIDDLE = np.logspace(2.5, 5.5, 7), 10, 3
CEILING = cs.limits.receptors(SIGNAL.cv, tau_c=TAU_C, R_T=R_T)

Designs = dict[str, list[cs.Tuning]]


class Task(NamedTuple):
    network: cs.Network
    vary: dict[str, tuple[float, float]]
    limits: dict[str, float]


def task_of(name: str, X_T: float, power: float) -> Task:
    """All rates are free but for tau_c, and each cycle has its own drive and split of it."""
    network = MOTIFS[name](signal=SIGNAL, R_T=R_T, X_T=X_T, tau_c=TAU_C, dmu=4)
    values: dict[str, float | str] = {"k2": f"{1 / TAU_C} - k1"}
    vary = {"k1": (1e-3 / TAU_C, 0.999 / TAU_C)}
    for rate in (x for x in network.parameters if x[:2] in ("kf", "kr")):
        if not rate.endswith("_rev"):
            vary[rate] = (1e-5 * network.start[rate], 1e5 * network.start[rate])
            continue
        cycle = rate[2:-4]
        tilted = f"(dmu{cycle}_ {'+' if rate[1] == 'f' else '-'} 2 * ln(tilt{cycle}))"
        values |= {f"dmu{cycle}_": 4, f"tilt{cycle}": 1}
        values[rate] = str(network.values[rate]).replace("dmu", tilted)
        vary |= {f"dmu{cycle}_": (1e-3, 60), f"tilt{cycle}": (1e-3, 1e3)}
    limits = {"power": power, "spread": 0.25}
    if name == "reporter":
        limits["P"] = X_T
    else:
        readouts = [x for x in network.species if x[0] in "XYCD"]
        limits[" + ".join(readouts)] = X_T
        vary |= {x: (10, X_T) for x in readouts if x[0] == "X"}
    if "K" in network.values:
        vary["K"] = (1e-3 * X_T, 1e3 * X_T)
    if name == "enzymes":
        vary["P"] = (10, 1e7)  # Free, as the push-pull's phosphatase is.
        # Faster docking makes the network too stiff to validate.
        vary |= {f"k{x}_off": (1e-3, 1e3) for x in "fr"}
    return Task(network.replace(values=values, rules={}), vary, limits)


def fresh(name: str, X_T: float, power: float) -> cs.Tuning:
    network, vary, limits = task_of(name, X_T, power)
    return cs.tune(network, vary=vary, limits=limits, starts=3, seed=1)


def onward(name: str, X_T: float, power: float, last: cs.Tuning) -> cs.Tuning:
    network, vary, limits = task_of(name, X_T, power)
    return cs.tune(network.replace(values=last.values), vary=vary, limits=limits, starts=1, seed=1)


def curve(name: str, folder: Path) -> list[cs.Tuning]:
    """From weak budgets to strong ones, each starting also from the design before."""
    kept = folder / f"motif {name}.pickle"
    if not kept.exists():
        designs: list[cs.Tuning] = []
        for X_T in BUDGETS:
            found = [fresh(name, X_T, POWER_EACH * X_T)]
            found += [onward(name, X_T, POWER_EACH * X_T, last) for last in designs[-1:]]
            designs.append(max(found, key=lambda design: design.value))
        kept.write_bytes(pickle.dumps(designs))
    return pickle.loads(kept.read_bytes())


def snrs(designs: list[cs.Tuning]) -> np.ndarray:
    return np.array([design.value for design in designs])


def draw(designs: Designs, path: Path) -> None:
    colours = ["k", style.SKY, style.BLUE, "0.75", style.RED, style.GREEN, style.ORANGE]
    colours += [style.PURPLE, "#7F4F24"]
    with style.house_style():
        figure = style.new_figure(8.6, 4.3)
        left, right = figure.subplots(1, 2)
        for name, colour in zip(MOTIFS, colours, strict=True):
            values = snrs(designs[name])
            look = {"color": colour, "linewidth": 3 if name == PAPER else 1.3, "label": name}
            dashes = "--" if name in ("negative feedback", "reporter") else "-"
            doubted = np.array([bool(design.doubts) for design in designs[name]])
            for ax, shown in ((left, values), (right, values / snrs(designs[PAPER]))):
                ax.loglog(BUDGETS, shown, dashes, **look)
                ax.plot(BUDGETS[doubted], shown[doubted], "o", color=colour, mfc="w", ms=4)
                ax.set_xlabel(f"readouts $X_T$, with {POWER_EACH} kT/s each")
        left.axhline(CEILING, color=style.GREY, linestyle=":", linewidth=1)
        left.set(ylabel="best SNR", title="Dotted: what the push-pull's receptors allow")
        right.set(ylabel="over that of the push-pull", title="Circles: the theory is doubtful")
        right.set_yticks([0.1, 0.25, 0.5, 1, 2, 4], ["0.1", "0.25", "0.5", "1", "2", "4"])
        figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=5)
        style.save_figure(figure, path)


def row(name: str, designs: list[cs.Tuning]) -> str:
    """Its SNR over the paper's; its half-way budget; and what more of each resource gains."""
    values, budgets = snrs(designs), dict(X_T=BUDGETS, power=POWER_EACH * BUDGETS)
    ratios = values / cs.optimize(SIGNAL.cv, tau_c=TAU_C, R_T=R_T, **budgets).snr
    half = np.exp(np.interp(np.log(CEILING / 2), np.log(values), np.log(BUDGETS), np.nan, np.nan))
    X_T, weak = BUDGETS[1], designs[1]
    gains = [onward(name, x * X_T, w * POWER_EACH * X_T, weak).value for x, w in ((10, 1), (1, 10))]
    gains = [gain / weak.value for gain in (*gains, values[3])]
    cells = [f"{x:.2f}" for x in ratios[[0, MIDDLE, -1]]] + [f"{half:.2g}"]
    return " | ".join([name, *cells, *(f"{gain:.1f}" for gain in gains)])


def confirm(name: str, design: cs.Tuning) -> None:
    check = cs.validate(design.network, rtol=0.02, seed=1)
    print(f"{name} | {design.value:.3f} | {check.snr:.3f} +/- {check.stderr:.3f} | {check.verdict}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("build/bench"))
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    designs = {name: curve(name, folder) for name in MOTIFS}
    draw(designs, folder / "motifs.png")
    print(f"The receptors allow {CEILING:.3f}. {cs.allocate(SIGNAL.cv, tau_c=TAU_C, R_T=R_T)}")
    print("motif | weak | middle | strong | half-way X_T | 10 x readouts | 10 x power | both")
    for name in MOTIFS:
        print(row(name, designs[name]))
    print("motif | theory | simulated | verdict")
    for name in MOTIFS:
        confirm(name, designs[name][MIDDLE])


if __name__ == "__main__":
    main()
