"""Climbs a landscape from several starts, within bounds and under limits, by SciPy's SLSQP."""

from __future__ import annotations

import math
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, ThreadPoolExecutor, as_completed
from typing import Any, NamedTuple

import numpy as np

from ... import _core
from ..._support.arguments import Floats

# A cost this close to its limit is at it, but for rounding.
_ROUNDING = 1e-12
# The loss of a design with no answer, above that of any other: the line search backs away from it.
_NO_ANSWER = 1e4
# Gains in the objective's logarithm at which each start stops, and then the best of them.
_ROUGH, _FINE = 1e-7, 1e-11
_MOST_STEPS, _MOST_ROUNDS, _MOST_DRAWS = 200, 6, 20


class Box:
    """The bounds. A positive range is searched on a log scale, and any other on that of asinh."""

    def __init__(self, low: Floats, high: Floats) -> None:
        self._low, self._high, self._positive = low, high, low > 0
        self._unit = np.maximum(1e-3 * np.maximum(abs(low), abs(high)), 1e-300)
        self.lower, self.upper = self.place_of(low), self.place_of(high)

    def place_of(self, values: Floats) -> Floats:
        inside = np.clip(values, self._low, self._high)
        logs = np.log(np.where(self._positive, inside, 1))
        return np.where(self._positive, logs, np.arcsinh(inside / self._unit))

    def values_at(self, place: Floats) -> Floats:
        values = np.where(self._positive, np.exp(place), self._unit * np.sinh(place))
        values = np.where(place <= self.lower + 1e-10, self._low, values)
        return np.where(place >= self.upper - 1e-10, self._high, values)

    def stretch(self, values: Floats) -> Floats:
        """The derivative of each value by its place."""
        return np.where(self._positive, values, np.hypot(values, self._unit))


class Point(NamedTuple):
    """A design that has an answer. The slopes are by its place in the box."""

    place: Floats
    values: Floats
    objective: float
    costs: Floats
    loss_slopes: Floats
    # For each limit, about the logarithm of limit / cost.
    room: Floats
    room_slopes: Floats
    # How far it is over its limits, in those terms.
    excess: float

    @property
    def rank(self) -> tuple[float, float]:
        """The lower the better."""
        return self.excess, -self.objective


class Problem(NamedTuple):
    landscape: _core.Landscape
    box: Box
    # The limit on each of the landscape's rows that has one.
    limits: Mapping[int, float]


class Climb:
    """The search from one start. It keeps the best design that it has seen."""

    def __init__(self, problem: Problem, stop: threading.Event) -> None:
        self._landscape, self._box, self._stop = problem.landscape, problem.box, stop
        self._rows = list(problem.limits)
        self._limits = np.array(list(problem.limits.values()))
        self._bounds = list(zip(self._box.lower, self._box.upper, strict=True))
        self._last: tuple[bytes, Point | None] = (b"", None)
        self.best: Point | None = None
        self.evaluations = 0
        # Why the last design with no answer had none: a message, or the row that was not finite.
        self.failure: str | int = ""

    def run(self, first: Floats | None, random: np.random.Generator) -> None:
        if first is not None:
            self._look(first)
        for _ in range(_MOST_DRAWS):
            if self.best is None:
                self._look(random.uniform(self._box.lower, self._box.upper))
        if self.best is not None and self.best.excess > 0:
            self._descend_excess(self.best.place)
        self.ascend(_ROUGH)

    def ascend(self, tolerance: float) -> None:
        """SLSQP's model of the curvature goes stale on a plateau, so it starts afresh."""
        for _ in range(_MOST_ROUNDS):
            if (before := self.best) is None or before.excess > 0:
                return
            end = self._descend_loss(before.place, tolerance)
            if end is not None and end.excess > 0:
                self._descend_excess(end.place)
            if math.log((self.best or before).objective / before.objective) < 100 * tolerance:
                return

    def _descend_loss(self, start: Floats, tolerance: float) -> Point | None:
        size, limits = len(start), len(self._rows)

        def loss(place: Floats) -> float:
            point = self._look(place)
            return _NO_ANSWER if point is None else -math.log(point.objective)

        def part(name: str, *shape: int) -> Callable[[Floats], Any]:
            # A copy, since the optimiser may write to what it is given.
            return lambda x: np.array(getattr(self._look(x), name, np.zeros(shape)))

        def room(place: Floats) -> Any:
            # SLSQP may overstep by its tolerance, so it aims inside. A cost that cannot move may
            # be just at its limit, and can leave no such margin.
            whole = part("room", limits)(place)
            return np.where(abs(whole) <= _ROUNDING, 0, whole - 10 * tolerance)

        within = {"type": "ineq", "fun": room, "jac": part("room_slopes", limits, size)}
        slopes = part("loss_slopes", size)
        return self._minimize(loss, slopes, start, [within] if limits else [], tolerance)

    def _descend_excess(self, start: Floats) -> None:
        """Looks for any design within the limits, or else for the nearest."""

        def shortfall(place: Floats) -> float:
            point = self._look(place)
            return _NO_ANSWER**2 if point is None else float(np.sum(over(point) ** 2) / 2)

        def slopes(place: Floats) -> Floats:
            point = self._look(place)
            return np.zeros(len(place)) if point is None else over(point) @ point.room_slopes

        def over(point: Point) -> Floats:
            return np.minimum(point.room - 1e-3, 0)

        self._minimize(shortfall, slopes, start, [], _FINE)

    def _minimize(
        self, loss: Any, slopes: Any, start: Floats, room: Any, tolerance: float
    ) -> Point | None:
        from scipy.optimize import minimize

        options: Any = {"ftol": tolerance, "maxiter": _MOST_STEPS}
        fixed: Any = {"method": "SLSQP", "bounds": self._bounds, "constraints": room}
        return self._look(minimize(loss, start, jac=slopes, options=options, **fixed).x)

    def _look(self, place: Floats) -> Point | None:
        if (key := place.tobytes()) != self._last[0]:
            point = self._survey(np.clip(place, self._box.lower, self._box.upper))
            self._last = key, point
            if point is not None and (self.best is None or point.rank < self.best.rank):
                self.best = point
        return self._last[1]

    def _poll(self, _: float = 0) -> None:
        if self._stop.is_set():
            raise CancelledError

    def _survey(self, place: Floats) -> Point | None:
        self._poll()
        self.evaluations += 1
        values = self._box.values_at(place)
        try:
            found, rises = self._landscape.at(values.tolist(), self._poll, False)
        except ValueError as error:
            self.failure = str(error)
            return None
        for row in (0, *self._rows):
            if not math.isfinite(found[row]) or (row == 0 and found[row] <= 0):
                self.failure = row
                return None
        slopes = np.array(rises) * self._box.stretch(values)
        slopes[~np.isfinite(slopes)] = 0
        costs = np.array([found[row] for row in self._rows])
        # Like a logarithm, but a cost may be 0 or less.
        shares = costs / self._limits
        room = np.arcsinh(1e3) - np.arcsinh(1e3 * shares)
        room_slopes = -slopes[self._rows] / (self._limits * np.hypot(shares, 1e-3))[:, None]
        excess = -float(room[room < -_ROUNDING].sum())
        return Point(place, values, found[0], costs, -slopes[0], room, room_slopes, excess)


def search(
    problem: Problem,
    first: Floats,
    *,
    starts: int,
    seed: int,
    threads: int,
    progress: Callable[[float], None] | None,
) -> list[Climb]:
    """One climb from the values `first`, and the rest from random ones. The best is refined."""
    stop = threading.Event()
    climbs = [Climb(problem, stop) for _ in range(starts)]
    places = [problem.box.place_of(first), *[None] * (starts - 1)]
    streams = np.random.default_rng(seed).spawn(starts)
    with warnings.catch_warnings(), ThreadPoolExecutor(min(threads, starts)) as pool:
        # SLSQP may overstep a bound by a rounding, and some releases say so.
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        try:
            runs = [pool.submit(Climb.run, *x) for x in zip(climbs, places, streams, strict=True)]
            for done, run in enumerate(as_completed(runs), 1):
                run.result()
                if progress is not None:
                    progress(done / starts)
            # The user's own start is refined too, as it is preferred among equals.
            ranked = sorted(
                (x for x in climbs if x.best), key=lambda x: (x.best and x.best.rank) or ()
            )
            for run in [pool.submit(x.ascend, _FINE) for x in {climbs[0], *ranked[:1]}]:
                run.result()
        finally:
            stop.set()
    return climbs
