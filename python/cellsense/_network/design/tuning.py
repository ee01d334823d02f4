"""The best values of a network, within bounds and under limits."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import _core
from ..._support.arguments import as_choice, as_number, as_positive, show
from ..._support.homes import public
from ..._support.summary import Summarised, Summary, number, seconds
from .. import naming
from ..analysis import NetworkAnalysis, analyze, warn_of_events
from ..formula import Formula, as_formula
from ..network import Network
from ..parts import Frozen, as_table
from .landscape import OBJECTIVES, all_molecules, landscape_of
from .search import Box, Climb, Point, Problem, search

# Starts agree within the first of these, and within the second the earlier one is preferred.
_AGREEMENT, _TIE = 1e-3, 1e-8
_BINDING = 1 - 1e-5
# Near an instability the relaxation time goes as 1 / distance, so this step changes it a lot.
_NUDGE, _SLOWING = 0.02, 1.25
_LARGEST = 1e30

Bounds = Mapping[str, tuple[float, float]]


@public
@dataclass(frozen=True, repr=False, eq=False)
class Tuning(Summarised):
    """The best design that `tune` found.

    Attributes:
        network: that design. Its counts are real numbers, which a simulation rounds.
        value, value_before: the `objective` there, and in the network that was given.
        horizon: how many seconds ahead a future SNR looks.
        values: what each varied name has become.
        at_bounds: "lower" or "upper", for those that ended at a bound.
        limits, usage: each limit, and how much of it the design uses.
        binding: the limits that it reaches.
        start_values: where each start ended, or NaN if it found no design within the limits.
        agreed: whether all that found one came within 0.1% of the best.
        doubts: why the linear theory may be off at this design.
        evaluations: the designs that were analysed.
    """

    network: Network
    objective: str
    horizon: float | None
    value: float
    value_before: float
    values: Mapping[str, float]
    at_bounds: Mapping[str, str]
    limits: Mapping[str, float]
    usage: Mapping[str, float]
    binding: tuple[str, ...]
    start_values: tuple[float, ...]
    agreed: bool
    doubts: tuple[str, ...]
    evaluations: int
    seed: int
    _values_before: Mapping[str, float]

    def _summary(self) -> Summary:
        label, unit = OBJECTIVES[self.objective]
        label += "" if self.horizon is None else f", {seconds(self.horizon)} ahead"
        rows = [(label, f"{number(self.value, unit)}, from {number(self.value_before)}")]
        for name, value in self.values.items():
            bound = f", at its {self.at_bounds[name]} bound" if name in self.at_bounds else ""
            text = f"{number(value)}, from {number(self._values_before[name])}{bound}"
            rows.append((naming.labelled(self.network, name), text))
        for name, limit in self.limits.items():
            used = f"{number(self.usage[name])} of {number(limit, 'kT/s' * (name == 'power'))}"
            rows.append((f"limit on {name}", used + ", which binds" * (name in self.binding)))
        starts, reached = len(self.start_values), _reached(self.start_values)
        rows.append(("starts", f"{reached} of {starts} reached it, with seed {self.seed}"))
        alone = "No other start reached this design, so a better one may exist; try more starts."
        return Summary("Tuned network", rows, self.doubts + (alone,) * (reached == 1))


def tune(
    given: Network,
    *,
    vary: Any,
    maximize: Any,
    horizon: Any,
    limits: Any,
    starts: int,
    seed: int,
    threads: int,
    progress: Callable[[float], None] | None,
) -> Tuning:
    objective = as_choice("maximize", maximize, OBJECTIVES)
    ahead = _as_horizon(objective, horizon)
    bounds = _as_bounds(given, vary)
    ceilings = as_table("limits", limits, _as_limit)
    ceilings = Frozen({name: limit for name, limit in ceilings.items() if limit < math.inf})
    before = {name: given.start[name] for name in bounds}
    warn_of_events(given)
    base = (given.replace(events={}) if given.events else given).replace(values=before)
    analysis = analyze(base)
    analysis.snr  # noqa: B018 (it says what is missing)
    if objective == "slope_snr":
        analysis.slope_snr  # noqa: B018

    formulas = {x: _as_cost(analysis, bounds, x) for x in ceilings if x not in ("power", "spread")}
    rows = {name: row for row, name in enumerate(["power", *formulas, "spread"], 1)}
    quantities, spread = list(formulas.values()), "spread" in ceilings
    landscape = landscape_of(
        base, list(bounds), objective, quantities, horizon=ahead or 0.0, spread=spread
    )
    box = Box(*np.array(list(bounds.values())).T)
    problem = Problem(landscape, box, {rows[name]: limit for name, limit in ceilings.items()})
    first = np.array(list(before.values()))
    climbs = search(problem, first, starts=starts, seed=seed, threads=threads, progress=progress)
    found = [climb.best for climb in climbs]
    if not any(found):
        raise ValueError(_why_no_design(analysis, climbs[0], objective, list(rows)))
    best = _best_of([point for point in found if point], ceilings)

    values = dict(zip(bounds, best.values.tolist(), strict=True))
    usage = dict(zip(ceilings, best.costs.tolist(), strict=True))
    ends = tuple(x.objective if x and x.excess == 0 else math.nan for x in found)
    tuned = analyze(base.replace(values=values))
    return Tuning(
        given.replace(values=values),
        objective=objective,
        horizon=ahead,
        value=best.objective,
        value_before=landscape.at(first.tolist(), None, False)[0][0],
        values=Frozen(values),
        at_bounds=Frozen(_at_bounds(values, bounds)),
        limits=ceilings,
        usage=Frozen(usage),
        binding=tuple(name for name in ceilings if usage[name] >= _BINDING * ceilings[name]),
        start_values=ends,
        agreed=_reached(ends) == sum(not math.isnan(end) for end in ends),
        doubts=(*tuned.doubts, *_instability(tuned, values)),
        evaluations=sum(climb.evaluations for climb in climbs),
        seed=seed,
        _values_before=Frozen(before),
    )


def _as_horizon(objective: str, horizon: Any) -> float | None:
    if objective == "future_snr" and horizon is None:
        raise ValueError("maximizing future_snr needs a horizon, in seconds")
    if objective != "future_snr" and horizon is not None:
        raise ValueError(f"a horizon goes with maximizing future_snr, and not {objective}")
    if horizon is None:
        return None
    return 0.0 if as_number("horizon", horizon) == 0 else as_positive("horizon", horizon)


def _as_bounds(network: Network, vary: Any) -> Bounds:
    bounds: dict[str, tuple[float, float]] = {}
    for label, pair in as_table("vary", vary, lambda _, pair: pair).items():
        name = network._value_name(label, ())
        if name in bounds:
            raise ValueError(f"vary names {name} twice")
        if not isinstance(pair, tuple | list | np.ndarray) or np.shape(pair)[:1] != (2,):
            raise ValueError(f"the bounds of {name} must be a pair (low, high), got {show(pair)}")
        low, high = bounds[name] = (
            as_number(f"the lower bound of {name}", pair[0]),
            as_number(f"the upper bound of {name}", pair[1]),
        )
        shown = f"({low:g}, {high:g})"
        if not (abs(low) <= _LARGEST and abs(high) <= _LARGEST):
            raise ValueError(f"the bounds of {name} must be finite, and within 1e30; got {shown}")
        if low > high:
            raise ValueError(f"the bounds of {name} are reversed, {shown}; give the lower first")
        if low < 0 and name in (*network.species, *network.boundary):
            raise ValueError(f"{name} is a count, so its bounds cannot be negative; got {shown}")
    if not bounds:
        raise ValueError("vary must name a value and its bounds, as in {'kr': (0.1, 100)}")
    return bounds


def _as_limit(name: str, limit: Any) -> float:
    what = f"the limit on {name}"
    return math.inf if as_number(what, limit) == math.inf else as_positive(what, limit)


def _as_cost(analysis: NetworkAnalysis, bounds: Bounds, text: str) -> Formula:
    network = analysis.network
    if text == "molecules":
        # A value of 0 may stop reactions, and so hide which species are complexes.
        if woken := {x: max(bounds[x]) for x in bounds if network.start[x] == 0}:
            with contextlib.suppress(ValueError):
                analysis = analyze(network.replace(values=woken))
        return all_molecules(analysis)
    cost = as_formula("the limit on a formula", text, coefficients=True)
    for name in cost.names:
        if name not in network.start:
            known = ["power", "molecules", "spread"] * (cost == name) + list(network.start)
            raise naming.unknown(network, "name in a limit,", name, known)
    return cost


def _why_no_design(
    analysis: NetworkAnalysis, climb: Climb, objective: str, costs: Sequence[str]
) -> str:
    opening = "no design within the bounds"
    if isinstance(climb.failure, str):
        return f"{opening} has an answer. At one of them, {climb.failure}"
    if climb.failure == 0:
        return f"{opening} has a positive {OBJECTIVES[objective].label}"
    if climb.failure > 1:
        return f"{opening} has a finite {costs[climb.failure - 1]}"
    network = analysis.network
    one_way = [name for name, each in network.reactions.items() if each.backward is None]
    cause = f"reactions run one way only ({naming.listed(network, one_way)}); give each a reverse"
    if not one_way:
        cause = "a reverse rate is 0; vary it or, in a motif, dmu"
    return f"the limit on power cannot be met: the power is infinite, since {cause}"


def _best_of(points: Sequence[Point], limits: Mapping[str, float]) -> Point:
    best = min(points, key=lambda point: point.rank)
    if best.excess > 0:
        over = [
            f"{name} = {cost:.6g}, over its limit of {limit:.6g}"
            for (name, limit), cost in zip(limits.items(), best.costs, strict=True)
            if cost > limit
        ]
        raise ValueError(
            "the limits cannot be met within the bounds: the nearest design that was found has "
            + ", and ".join(over)
        )
    # Along a flat direction any place is as good, and the first start is the user's own.
    return next(x for x in points if x.excess == 0 and x.objective >= (1 - _TIE) * best.objective)


def _reached(ends: Sequence[float]) -> int:
    return int(np.sum(np.array(ends) >= (1 - _AGREEMENT) * np.nanmax(ends)))


def _at_bounds(values: Mapping[str, float], bounds: Bounds) -> dict[str, str]:
    return {
        name: side
        for name, value in values.items()
        for side, bound in zip(("lower", "upper"), bounds[name], strict=True)
        if math.isclose(value, bound, rel_tol=1e-6)
    }


def _instability(analysis: NetworkAnalysis, values: Mapping[str, float]) -> list[str]:
    """Whether a small change of a varied value, or a usual one of the signal, upsets the state."""
    network, time = analysis.network, analysis.relaxation_time

    def upsets(slowing: float, **changes: Any) -> bool:
        try:
            there = _core.NetworkAnalysis(network.replace(**changes)._native).fields()
        except ValueError:
            return True
        return not time / slowing <= there["relaxation_time"] <= time * slowing

    causes = [
        f"a change of {_NUDGE:.0%} in {naming.labelled(network, name)}"
        for name, value in values.items()
        if any(upsets(_SLOWING, values={name: value * (1 + x)}) for x in (-_NUDGE, _NUDGE))
    ]
    if (signal := network.signal) is not None:
        swing = 1 + signal.cv
        # Mass action alone makes the time go as a low power of the input.
        slowing = max(_SLOWING, swing**10)
        if any(upsets(slowing, **{"signal.mean": signal.mean * x}) for x in (swing, 1 / swing)):
            causes.append("a usual swing of the signal")
    if not causes:
        return []
    return [
        f"The design is near an instability or a sharp switch: {causes[0]} upsets its steady "
        "state; check the result with validate."
    ]
