"""Run cellsense and its peers in turn, and write a table and a chart of the speed ratios."""

import argparse
import platform
import re
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

import cellsense as cs
from contests import GROUPS, Contest

PEERS = ("rebop", "gillespy2", "libroadrunner", "python-copasi", "numpy", "numba", "scipy")
CAVEAT = (
    "Peers simulate a birth-death ligand with the same mean, variance and correlation time. They "
    "take any network; our kernels are specialised to this one."
)


class Outcome(NamedTuple):
    work: str
    ours: str
    other: str
    # The median, least and greatest of the other's time over ours.
    ratios: tuple[float, float, float]
    target: float | None


def hold(contest: Contest, rounds: int) -> Outcome:
    # Taking turns lets both sides meet the same noise. Round 0 only warms up.
    times = np.array(
        [
            [side.time(seed + 1) for side in (contest.ours, contest.other)]
            for seed in range(rounds + 1)
        ]
    )[1:]
    ratios = times[:, 1] / times[:, 0]
    ours, other = np.median(times, axis=0)
    narrow = contest.vector and cs.build_info()["instruction_set"] != "avx512"
    return Outcome(
        contest.work,
        contest.ours.describe(ours),
        contest.other.describe(other),
        (float(np.median(ratios)), ratios.min(), ratios.max()),
        contest.target and contest.target / (2 if narrow else 1),
    )


def show(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 100 else f"{ratio:.3g}"


def table_row(outcome: Outcome) -> str:
    median, least, greatest = map(show, outcome.ratios)
    missed = " (missed)" if outcome.target and outcome.ratios[0] < outcome.target else ""
    target = show(outcome.target) + missed if outcome.target else ""
    ratio = f"**{median}** ({least} to {greatest})"
    return f"| {outcome.work} | {outcome.ours} | {outcome.other} | {ratio} | {target} |"


def describe_machine() -> str:
    cpu_info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpu_info.read_text() if cpu_info.exists() else "")
    info = cs.build_info()
    return (
        f"{model[1] if model else platform.machine()}, {info['instruction_set']}, Python "
        f"{platform.python_version()}, cellsense {info['version']}, "
        + ", ".join(f"{name} {version(name)}" for name in PEERS)
    )


def draw(outcomes: list[Outcome], path: Path) -> None:
    figure = Figure(figsize=(8, 0.27 * len(outcomes) + 1.2), layout="constrained")
    ax, rows = figure.subplots(), np.arange(len(outcomes))
    median, least, greatest = np.array([outcome.ratios for outcome in outcomes]).T
    spread = [median - least, greatest - median]
    ax.errorbar(median, rows, xerr=spread, fmt="o", markersize=4, label="median and range")
    ax.plot(
        [outcome.target or np.nan for outcome in outcomes],
        rows,
        "|",
        color="#D55E00",
        markersize=10,
        label="target",
    )
    ax.axvline(1, color="0.5", linewidth=0.8)
    ax.set_yticks(rows, [f"{o.work} / {o.other.partition(':')[0]}" for o in outcomes], fontsize=8)
    isa = cs.build_info()["instruction_set"]
    ax.set(xscale="log", xlabel=f"times as fast ({isa})", ylim=(len(outcomes) - 0.5, -0.5))
    ax.grid(axis="x", color="0.9")
    ax.legend(loc="upper right")
    figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("build/bench"), help="for the results")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=list(GROUPS))
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)

    lines = [
        describe_machine(),
        "",
        CAVEAT,
        "",
        "| work | timed | against | times as fast | target |",
        "|---" * 5 + "|",
    ]
    print(*lines, sep="\n")
    outcomes = []
    for group in arguments.only:
        for contest in GROUPS[group]():
            outcomes.append(hold(contest, arguments.rounds))
            lines.append(table_row(outcomes[-1]))
            print(lines[-1], flush=True)
    (arguments.out / "speed.md").write_text("\n".join([*lines, ""]), encoding="utf-8")
    draw(outcomes, arguments.out / "speed.png")


if __name__ == "__main__":
    main()
