"""Stochastic trajectories, as labelled arrays."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._model import Model, Variable
from ._models import model_of
from ._signal import warn_if_clipped
from ._support.arguments import (
    Floats,
    Seed,
    as_choice,
    as_count,
    as_floats,
    as_number,
    as_seed,
    as_threads,
    require_memory,
    show,
)
from ._support.errors import PrecisionWarning, warn
from ._support.ligand import LigandTrace
from ._support.progress import progress_bar
from ._support.provenance import stamp
from ._support.summary import number, seconds

if TYPE_CHECKING:
    import xarray as xr

    from ._network.network import Network
    from ._push_pull.system import System

METHODS = _core.Method.__members__

_NOTABLE_SECONDS = 300
_OWN_NAMES = ("replica", "time", "trace_row", "trace_time", "trace_L")


def simulate(
    system: System | Network,
    *,
    duration: float | None = None,
    interval: float | None = None,
    times: ArrayLike | None = None,
    replicas: int = 1,
    method: str = "gillespie",
    ligand: tuple[ArrayLike, ArrayLike] | None = None,
    start: str | None = None,
    variables: Sequence[str] | None = None,
    seed: Seed = None,
    threads: int | None = None,
    step: float | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Trajectories over (replica, time): L, RL and x_active, or a network's species and rules.

    Args:
        duration, interval: outputs lie at 0, interval, ... up to duration.
        times: increasing times for the outputs, in place of those two. Under a ligand trace they
            are on its clock.
        method: "gillespie" is exact given the signal. "tau_leap" has an SNR within 0.5%, or 1% for
            a network, at a cost that does not grow with the copy numbers.
        ligand: (times, concentrations), in place of the system's random signal. It is linear
            between samples, and a repeated time is a jump. The run starts at its first time, and
            by default covers all of it.
        start: "stationary", or a network's "initial" values. The default is "stationary" where
            there is a signal.
        variables: the names to keep, if not all.
        seed: replica i depends on the seed and on i alone. The result's attributes record it.
        step: the longest step, in place of the one that the timescales call for.
        progress: whether to show a bar. By default, in a terminal or a notebook.

    >>> from cellsense import presets
    >>> dict(simulate(presets.ecoli(), duration=1, interval=0.1, replicas=4, seed=1).sizes)
    {'replica': 4, 'time': 11}
    """
    model = model_of(system)
    trace = None if ligand is None else _as_trace(ligand, model)
    native_trace = None if trace is None else _core.Trace(*trace, [])
    duration, interval, listed = _as_outputs(duration, interval, times, trace)
    replicas, seed = as_count("replicas", replicas), as_seed(seed)
    options = _core.SimulationOptions(
        duration=duration,
        interval=interval,
        times=listed,
        replicas=replicas,
        method=METHODS[as_choice("method", method, METHODS)],
        seed=seed,
        step=None if step is None else as_number("step", step),
        ligand=native_trace,
    )
    thread_count = as_threads(threads)
    start = None if start is None else as_choice("start", start, _core.Start.__members__)
    sampler, read_out = model.recording(options, _as_names(variables), start)
    kept = {name: variable for name, variable in read_out.items() if variable}
    if taken := [name for name in _OWN_NAMES if name in kept]:
        raise ValueError(
            f"the result has a {taken[0]!r} of its own; rename the network's, or leave it out "
            "with variables="
        )
    plan = _core.plan_simulation(sampler, options)
    shape = (replicas, plan.points)
    axes = "(replicas, times)" if listed else "(replicas, duration / interval)"
    require_memory(f"an output {axes}", shape, 8 * len(kept) + 16 // replicas)
    if trace is None:
        warn_if_clipped(model.signal)
    elif usual := model.usual_input():
        _warn_if_other_unit(usual, trace[1])
    told = _warn_of_run(sampler)
    _warn_of_coarseness(plan.step, plan.coarseness, "" if trace is None else "up to ")
    # Threads share out whole blocks of replicas.
    forecast = plan.seconds / min(thread_count, math.ceil(replicas / 8))
    if forecast > _NOTABLE_SECONDS:
        advice = "; method 'tau_leap' may be much faster" if method == "gillespie" else ""
        warn(f"this simulation will take about {_core.describe_seconds(forecast)}{advice}")

    arrays: dict[str, Any] = {
        name: np.empty(shape, variable.dtype) for name, variable in kept.items()
    }
    with progress_bar("simulating", progress) as report:
        _core.simulate(sampler, options, list(map(arrays.get, read_out)), thread_count, report)
    _warn_of_run(sampler, told)
    driven = trace is not None or model.signal is not None
    _warn_of_undefined({n: a for n, a in arrays.items() if not driven or kept[n].role != "input"})

    attributes = {
        **stamp("simulation"),
        "system": json.dumps(system.to_dict()),
        "method": method,
        "step": plan.step,
        "seed": seed,
        "ligand": "signal" if trace is None else "trace",
        "start": "stationary" if plan.warm_up > 0 else "initial",
        "instruction_set": _core.instruction_set(),
        "threads": thread_count,
    }
    data: dict[str, Any] = {
        name: (("replica", "time"), arrays[name], _attributes(variable))
        for name, variable in kept.items()
    }
    if trace is not None:
        # The outputs may be too sparse to show the stimulus, and the run could not be repeated.
        data["trace_time"] = ("trace_row", trace[0].copy())
        data["trace_L"] = ("trace_row", trace[1].copy())
    clock = np.array(listed) if listed else _times(plan.start, interval, plan.points)
    coords = {"replica": np.arange(replicas), "time": ("time", clock, {"units": "s"})}
    import xarray as xr

    return xr.Dataset(data, coords, attributes)


def _warn_of_run(sampler: _core.Model, told: Collection[str] = ()) -> list[str]:
    warnings = sampler.warnings
    for warning in warnings:
        if warning not in told:
            warn(warning)
    return warnings


def _warn_of_undefined(arrays: dict[str, Any]) -> None:
    floats = {name: values for name, values in arrays.items() if values.dtype.kind == "f"}
    if undefined := [name for name, values in floats.items() if math.isnan(values.min())]:
        warn(f"the formula of {', '.join(undefined)} is not a number at some times, as in 0 / 0")


def _attributes(variable: Variable) -> dict[str, str]:
    return {"long_name": variable.long_name} | ({"role": variable.role} if variable.role else {})


def _as_names(variables: Any) -> list[str] | None:
    if variables is None:
        return None
    listed = isinstance(variables, Iterable) and not isinstance(variables, str)
    names = list(variables) if listed else [variables]
    if not (names and all(isinstance(name, str) for name in names)):
        raise ValueError(f"variables must be a list of one or more names, got {show(variables)}")
    return names


def warn_if_coarse(model: Model, method: str, step: float) -> None:
    _warn_of_coarseness(step, step / _core.signal_step(model.sampler(), METHODS[method], None), "")


def _warn_of_coarseness(step: float, ratio: float, qualifier: str) -> None:
    if ratio > 2:
        warn(
            f"steps of {seconds(step)} are {qualifier}{number(ratio)} times the default, so the "
            "result may be biased by more than its error bar",
            PrecisionWarning,
        )


def _warn_if_other_unit(mean: float, values: Floats) -> None:
    ratios = values[values > 0] / mean
    if ratios.size and (ratios.min() > 1e3 or ratios.max() < 1e-3):
        warn(
            f"the ligand trace ({number(values)}) is far from the system's mean of "
            f"{number(mean)}; are both in the same unit?"
        )


def _as_outputs(
    duration: Any, interval: Any, times: Any, trace: tuple[Floats, Floats] | None
) -> tuple[float, float, list[float]]:
    """The duration, interval and times as the core takes them: unused ones are 0 or empty."""
    if times is not None:
        if duration is not None or interval is not None:
            raise ValueError("give either times, or duration and interval, but not both")
        if not (listed := _as_column("times", times).tolist()):
            raise ValueError("times is empty; it needs at least one time")
        return 0, 0, listed
    if interval is None:
        raise ValueError("interval is needed, unless times lists the outputs")
    if duration is None:
        if trace is None:
            raise ValueError("duration is needed, unless a ligand trace sets it")
        duration = trace[0][-1] - trace[0][0]
    return as_number("duration", duration), as_number("interval", interval), []


def _times(start: float, interval: float, points: int) -> Floats:
    """Short decimals stay so, since .sel(time=0.3) would not find 3 * 0.1."""
    times = start + interval * np.arange(points, dtype=np.float64)
    digits = 5 - math.floor(math.log10(interval))
    short = all(round(value, digits) == value for value in (start, interval))
    if short and 0 < digits < 23 and np.abs(times).max() < 10.0 ** (14 - digits):
        return times.round(digits)
    return times


def _as_trace(ligand: Any, model: Model) -> tuple[Floats, Floats]:
    if isinstance(ligand, str | os.PathLike):
        raise ValueError(f"ligand cannot be a file's name; pass load_ligand({show(str(ligand))})")
    if hasattr(ligand, "keys"):
        raise ValueError(
            "ligand must be a pair of columns and not a table, as in (table['time'], table['L'])"
        )
    try:
        times, values = ligand
    except (TypeError, ValueError):
        raise ValueError(
            f"ligand must be a pair (times, concentrations), got {show(ligand)}"
        ) from None
    times, values = _as_column("ligand times", times), _as_column("ligand concentrations", values)
    if isinstance(ligand, LigandTrace) and ligand._unit:
        values = values * model.input_factor(ligand._unit, ligand._unit_was_chosen)
    return times, values


def _as_column(name: str, values: Any) -> Floats:
    # A missing value becomes NaN, which the core refuses by its row.
    if isinstance(values, list | tuple):
        values = [np.nan if value is None else value for value in values]
    column = as_floats(name, values)
    if column.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, got shape {column.shape}")
    return column
