"""The comparison's heading, tables and chart."""

import platform
import re
from importlib.metadata import version
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import cellsense as cs

from ..common import ratio_with_range
from .timing import Outcome

PEERS = (
    "rebop",
    "gillespy2",
    "bngsim",
    "python-copasi",
    "libroadrunner",
    "numba",
    "numpy",
    "scipy",
)
HEADER = ["| work | timed | against | times as fast |", "|---|---|---|---|"]


def processor() -> str:
    """With its family and model, since a virtual machine may give only a brand."""
    path = Path("/proc/cpuinfo")
    fields = dict(re.findall(r"^(.+?)\s*: (.*)", path.read_text() if path.exists() else "", re.M))
    name = fields.get("model name") or platform.processor() or platform.machine()
    if "cpu family" in fields:
        name += f" (family {fields['cpu family']}, model {fields['model']})"
    return f"{name}, {cs.build_info()['instruction_set'].upper()}"


def heading(rounds: int) -> str:
    return (
        f"{processor()}; {rounds} rounds; cellsense {cs.build_info()['version']}, Python "
        f"{platform.python_version()}, {', '.join(f'{name} {version(name)}' for name in PEERS)}."
    )


def line(outcome: Outcome) -> str:
    ours = outcome.ours.removeprefix("cellsense: ")
    return f"| {outcome.work} | {ours} | {outcome.rival} | {ratio_with_range(outcome.ratios)} |"


def summaries(outcomes: list[Outcome]) -> list[Outcome]:
    found = []
    for name in dict.fromkeys(each.summary for each in outcomes if each.summary):
        logs = np.log([each.ratios for each in outcomes if each.summary == name])
        found.append(Outcome("geometric mean", name, "", name, np.exp(logs.mean(axis=0))))
    return found


def draw(groups: dict[str, list[Outcome]], path: Path) -> None:
    rows = [row for title, outcomes in groups.items() for row in (title, *outcomes)]
    figure = Figure(figsize=(8.5, 0.165 * len(rows) + 0.9), layout="constrained")
    ax = figure.subplots()
    for y, row in enumerate(rows):
        if isinstance(row, Outcome):
            ax.plot([row.ratios.min(), row.ratios.max()], [y, y], color="#0072B2")
            ax.plot(np.median(row.ratios), y, "o", color="#0072B2", markersize=3.5)
    labels = [row if isinstance(row, str) else f"{row.work} / {row.rival_name}" for row in rows]
    ax.set_yticks(range(len(rows)), [label.replace("`", "") for label in labels], fontsize=7.5)
    for label, row in zip(ax.get_yticklabels(), rows, strict=True):
        label.set_fontweight("bold" if isinstance(row, str) else "normal")
    ax.axvline(1, color="0.5", linewidth=0.8)
    ax.set(xscale="log", xlabel="times as fast: median and range", ylim=(len(rows) - 0.5, -0.5))
    ax.set_title(processor(), fontsize=9)
    ax.tick_params(axis="y", length=0)
    ax.grid(color="0.92")
    figure.savefig(path, dpi=120)
