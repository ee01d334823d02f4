"""Rows of a comparison, and how their sides are timed."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

# From a seed to the seconds taken and the result.
Run = Callable[[int], tuple[float, Any]]

# A rival this many times slower than its row's best is not timed again.
_HOPELESS = 2


def timed(work: Callable[[int], Any]) -> Run:
    """By the wall clock, which also counts other processes and threads."""

    def run(seed: int) -> tuple[float, Any]:
        start = time.perf_counter()
        result = work(seed)
        return time.perf_counter() - start, result

    return run


@dataclass(eq=False)
class Side:
    name: str
    run: Run
    # Describes the results of all rounds.
    statistic: Callable[[list[Any]], str]
    # The work in a run. With a unit the speed is given as a rate, and without one as a time.
    amount: float = 1
    unit: str = ""
    # For each unit of work, by round.
    seconds: list[float] = field(default_factory=list)
    results: list[Any] = field(default_factory=list)

    def take_turn(self, seed: int) -> None:
        seconds, result = self.run(seed)
        self.seconds.append(seconds / self.amount)
        self.results.append(result)

    @property
    def counted(self) -> Any:
        """The first round only warms up."""
        return np.array(self.seconds[1:])

    def describe(self) -> str:
        seconds = float(np.median(self.counted))
        speed = f"{_rate(1 / seconds)} {self.unit}/s" if self.unit else _duration(seconds)
        return f"{self.name}: {speed}; {self.statistic(self.results)}"


class Row(NamedTuple):
    work: str
    ours: Side
    # Only the fastest is shown.
    rivals: Sequence[Side]
    # Rows that share it are summed up by their geometric mean, under this name.
    summary: str = ""


class Outcome(NamedTuple):
    work: str
    rival_name: str
    ours: str
    rival: str
    # The rival's time over ours, by round.
    ratios: Any
    summary: str = ""


def hold(rows: Sequence[Row], rounds: int) -> list[Outcome]:
    """All sides take turns, so that they meet the same noise. One in many rows is run once."""
    for round_ in range(rounds + 1):
        for side in dict.fromkeys(side for row in rows for side in (row.ours, *row.rivals)):
            side.take_turn(seed=round_ + 1)
        if round_ == 1:
            rows = [row._replace(rivals=_contenders(row.rivals)) for row in rows]
    best = [min(row.rivals, key=lambda side: np.median(side.counted)) for row in rows]
    text = {side: side.describe() for side in {*best, *(row.ours for row in rows)}}
    return [
        Outcome(work, rival.name, text[ours], text[rival], rival.counted / ours.counted, summary)
        for (work, ours, _, summary), rival in zip(rows, best, strict=True)
    ]


def _contenders(rivals: Sequence[Side]) -> list[Side]:
    best = min(min(side.seconds) for side in rivals)
    return [side for side in rivals if min(side.seconds) < _HOPELESS * best]


def with_error(value: float, error: float) -> str:
    """To the error's second digit."""
    digits = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{value:,.{digits}f} ± {error:,.{digits}f}"


def _rate(value: float) -> str:
    if value >= 1e6:
        return f"{_rate(value / 1e6)}M"
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def _duration(seconds: float) -> str:
    scales = {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
    unit = next((unit for unit, scale in scales.items() if seconds >= scale), "ns")
    return f"{_rate(seconds / scales[unit])} {unit}"
