"""What the results of sampling have in common."""

from typing import Any

import numpy as np

from .arguments import Floats
from .provenance import describe_hardware
from .summary import number, seconds, with_error


def binned(flat: Any, by: str) -> dict[str, Floats]:
    """From the core's four numbers for each bin."""
    return dict(zip((by, "mean", "spread", "samples"), np.reshape(flat, (-1, 4)).T, strict=True))


def shortfall(budget: float, found: str, target: str, value: float) -> str:
    return (
        f"stopped at the budget of {budget:g} core-seconds with {found}, short of "
        f"{target} = {value:g}"
    )


def budget_note(budget: float, target: str, value: float) -> str:
    return f"It stopped at the budget of {budget:g} core-seconds, short of {target} = {value:g}."


def run_rows(result: Any) -> list[tuple[str, str]]:
    run = f"{number(result.simulated_time, 's')} in steps of {seconds(result.step)}"
    return [
        ("method", f"{result.method}, {run}, seed {result.seed}"),
        ("ran on", describe_hardware(result.instruction_set, result.threads)),
    ]


def decoder_rows(result: Any) -> list[tuple[str, str]]:
    return [
        ("information", f"{with_error(result.bits, result.stderr)} bits"),
        ("best decoder", f"SNR {with_error(result.snr, result.snr_stderr)}"),
        ("linear decoder", f"SNR {with_error(result.linear_snr, result.linear_snr_stderr)}"),
    ]
