"""Pictures of what was estimated from measured cells. Users' names are never read as formulas."""

from __future__ import annotations

from collections.abc import Mapping

from matplotlib.axes import Axes

from .._support.arguments import Floats
from .style import BLUE, GREY, RED


def samples(ax: Axes, L: Floats, x: Floats, input_name: str, readout_name: str) -> None:
    ax.plot(x, L, ".", color=GREY, markersize=2, alpha=0.4, rasterized=True)
    ax.set_xlabel(readout_name, parse_math=False)
    ax.set_ylabel(input_name, parse_math=False)


def lags(ax: Axes, scan: Mapping[str, Floats], best: float, unit: str) -> None:
    lag, bits, stderr = (scan[key][scan["lag"].argsort()] for key in ("lag", "bits", "stderr"))
    ax.errorbar(lag, bits, stderr, fmt="o-", markersize=3, color=BLUE, elinewidth=0.9)
    ax.axvline(best, color=RED, linestyle=":")
    ax.set_xlabel(f"lag ({unit})" if unit else "lag", parse_math=False)
    ax.set(ylabel="information (bits)", ylim=(0, None))


def weights(ax: Axes, doses: list[str], shares: Floats, name: str) -> None:
    ax.bar(range(len(doses)), shares, color=BLUE, label="best input")
    ax.axhline(1 / len(doses), color=GREY, linestyle="--", label="equal weights")
    crowded = len(doses) * (max(map(len, doses)) + 1) > 50
    ax.set_xticks(range(len(doses)), doses, parse_math=False, rotation=90 if crowded else 0)
    ax.set_xlabel(name, parse_math=False)
    ax.set_ylabel("probability")
    ax.legend()
