"""Lags as people write them, and the samples that lie so far apart."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._files.quantities import scaled, split_quantity
from .._files.units import TIME, dimension_of, size_of
from .._support.arguments import Floats, as_floats, show
from .._support.errors import warn
from .._support.summary import number

_MOST_STEPS = 1000
_DECIMAL_COMMA = re.compile(r"\s*(-?\d+),(\d+\s*[^\W\d]*)\s*")


class Clock(NamedTuple):
    """The unit of the times, and the one that they are shown in."""

    unit: str
    shown_unit: str

    def in_shown_unit(self, times: Any) -> Any:
        if self.shown_unit == self.unit:
            return times
        return times * float(size_of(self.unit, "", TIME) / size_of(self.shown_unit, "", TIME))

    def show(self, times: Any) -> str:
        text = number(self.in_shown_unit(times), self.shown_unit)
        return text[:-1] if text in ("1 frames", "1 samples") else text

    def read(self, text: str) -> float:
        digits, unit = split_quantity(text, "lag")
        if unit in ("", self.unit):
            return float(digits)
        if dimension_of(self.unit) != TIME:
            raise ValueError(
                f"the lag {text!r} has a unit, but the times are {self.unit or 'bare numbers'}; "
                "leave it out, or load them with time_unit= or --time-unit, such as 30s"
            )
        return scaled(digits, size_of(unit, "lag", TIME) / size_of(self.unit, "time", TIME))


def as_lags(lag: Any, clock: Clock) -> Floats:
    if isinstance(lag, str):
        lag = _range(lag, clock) if ":" in lag else _list(lag)
    if isinstance(lag, list | tuple):
        lag = [clock.read(x) if isinstance(x, str) else x for x in lag]
    lags = np.atleast_1d(as_floats("lag", lag))
    if lags.ndim > 1 or not lags.size or not np.isfinite(lags).all():
        raise ValueError(f"lag must be a finite number or a list of them, got {show(lag)}")
    return lags


def _list(text: str) -> list[str]:
    if match := _DECIMAL_COMMA.fullmatch(text):
        first, second = match.groups()
        warn(
            f"{text!r} was read as two lags, {first} and {second}; for one, write {first}.{second}"
        )
    return text.split(",")


def _range(text: str, clock: Clock) -> Floats:
    values = [clock.read(x) for x in text.split(":")]
    if len(values) == 3 and values[2] > 0:
        steps = (values[1] - values[0]) / values[2] + 1e-6
        if 1 <= steps < _MOST_STEPS + 1:
            return values[0] + values[2] * np.arange(int(steps) + 1.0)
    raise ValueError(
        f"a range of lags is FROM:TO:STEP with 1 to {_MOST_STEPS} steps, as in 0:5min:30s, "
        f"got {text!r}"
    )


class Lagged(NamedTuple):
    L: Floats
    x: Floats
    # What the times made of the lag.
    lag: float
    # The pairs, as a share of the samples that a cell's record is long enough to pair.
    share: float


class Traces(NamedTuple):
    # Over (cell, time).
    L: Floats
    x: Floats
    times: Floats
    clock: Clock

    def lagged(self, lag: float) -> Lagged:
        """L, and x that much later, to a tenth of a frame."""
        times = self.times
        if lag == 0:
            return Lagged(self.L, self.x, 0.0, 1.0)
        if len(times) < 2 or (np.diff(times) <= 0).any():
            raise ValueError("a lag needs traces over increasing times")
        slack = float(np.median(np.diff(times))) / 10
        later = np.searchsorted(times, times + lag - slack).clip(max=len(times) - 1)
        apart = times[later] - times
        found = (np.abs(apart - lag) <= slack) & (apart != 0)
        has_L, has_x = ~np.isnan(self.L), ~np.isnan(self.x)
        pairs = int(np.count_nonzero(has_L[:, found] & has_x[:, later[found]]))
        if not pairs:
            raise self._unpaired(lag, has_x)
        possible = min(_within(has_L, has_x, times, lag), _within(has_x, has_L, times, -lag))
        actual = float(apart[found].mean())
        return Lagged(
            self.L[:, found],
            self.x[:, later[found]],
            float(lag) if abs(actual - lag) < slack / 20 else actual,
            pairs / max(possible, pairs),
        )

    def _unpaired(self, lag: float, known: NDArray[np.bool_]) -> ValueError:
        clock, longest = self.clock, self.times[known[known.sum(axis=1).argmax()]]
        times = longest if len(longest) > 1 else self.times
        hint = f". A bare number is in {clock.unit}, so add any other unit, as in {lag:g}"
        return ValueError(
            f"no two times of a cell lie a lag of {number(lag, clock.unit)} apart; they are "
            f"{clock.show(np.median(np.diff(times)))} apart, and span {clock.show(np.ptp(times))}"
            + (hint + clock.shown_unit)
            * (clock.shown_unit != clock.unit)
        )


def _within(one: NDArray[np.bool_], other: NDArray[np.bool_], times: Floats, lag: float) -> int:
    """How many samples of one fall, that much later, in their cell's record of the other."""
    first, last = times[other.argmax(axis=1)], times[::-1][other[:, ::-1].argmax(axis=1)]
    inside = (times >= first[:, None] - lag) & (times <= last[:, None] - lag)
    return int(np.count_nonzero((one & inside)[other.any(axis=1)]))
