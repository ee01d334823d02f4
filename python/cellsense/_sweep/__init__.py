"""Theory, exact value and simulation for many systems."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Collection, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._files.paths import as_path
from .._information import InformationProtocol
from .._model import Family
from .._models import family_of, is_model, model_of
from .._support.arguments import Seed, as_choice, as_seed, as_threads, require_memory, show
from .._support.errors import warn
from .._support.progress import progress_bar
from .._support.provenance import stamp
from .._validate import Protocol
from .checkpoint import Checkpoint
from .executors import Executor, as_executor
from .plans import SETTINGS, Plan, read_plan, read_systems
from .points import Points
from .results import Results, require_own_names
from .schedule import run_points
from .worker import Point, Task

if TYPE_CHECKING:
    import xarray as xr

_USUAL = ("theory", "exact", "simulation")
COMPUTATIONS = (*_USUAL, "information", "rate")
_PROTOCOL = {"rtol": 0.02, "method": "auto", "tolerance": 0.05, "budget": 5.0}
_INFORMATION = {"horizon": 0.0, "atol": 0.01}
_BYTES_PER_POINT = 400


def sweep(
    system: Any = None,
    *,
    axes: Mapping[str, Any] | None = None,
    table: Any = None,
    compute: Collection[str] | None = None,
    checkpoint: str | Path | None = None,
    executor: Any = None,
    seed: Seed = None,
    rtol: float | None = None,
    method: str | None = None,
    tolerance: float | None = None,
    budget: float | None = None,
    horizon: float | None = None,
    atol: float | None = None,
    threads: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    progress: bool | None = None,
) -> xr.Dataset:
    """Evaluate a grid or a table of systems. A point that fails is recorded, and the rest go on.

    Args:
        system: the base System or Network; or, with no base, a table; or the path of a TOML sweep
            file, whose settings apply unless they are given here.
        axes: values for any parameters of its `replace`. Every combination is a point.
        table: a point for each row, from a DataFrame, a mapping of columns, a list of Systems, or
            the path of a text table or .xlsx. A `name` column is carried through.
        compute: any of "theory", "exact", "simulation", "information" and "rate". By default the
            first three, or for a network the first and third.
        checkpoint: a file that keeps finished points, so that the same call carries on.
        executor: a Dask client or a concurrent.futures executor. By default, `threads` threads.
        seed: a point's seed comes from this and its parameters, never from its order or worker.
        rtol, method, tolerance, budget: as for `validate`, for each point. They default to 0.02,
            "auto", 0.05 and 5 core-seconds.
        horizon, atol: as for `information`, which also takes `method` and `budget`. They default
            to 0 and 0.01 bits.
        sheet: the name of a workbook's sheet. By default, the visible one that has a table.
        encoding: that of a text table which is in a code page.
        progress: whether to show a bar. By default, in a terminal or a notebook.

    >>> from cellsense import presets
    >>> result = sweep(presets.ecoli(), axes={"R_T": [100, 1000], "cv": [0.05, 0.1]}, seed=1)
    >>> result.verdict.shape, result.snr_exact.sel(R_T=1000, cv=0.1).round(3).item()
    ((2, 2), 2.712)
    """
    plan = _gather(system, axes, table, encoding, sheet)
    family = family_of(plan.base)
    usual = [name for name in _USUAL if name != "exact" or family.has_exact]
    arguments = (compute, rtol, method, tolerance, budget, horizon, atol, seed)
    given = {name: x for name, x in zip(SETTINGS, arguments, strict=True) if x is not None}
    settings: dict[str, Any] = {**_PROTOCOL, "compute": usual, "seed": None} | plan.settings | given
    compute = _computations(settings["compute"])
    if "exact" in compute and not family.has_exact:
        raise ValueError(f"compute cannot list exact: {model_of(plan.base).exact_snr()[1]}")
    protocol = Protocol(**{name: settings[name] for name in _PROTOCOL})
    information = _information(settings, compute)
    thread_count = as_threads(threads)
    workers = as_executor(executor, thread_count)
    points = _points(plan, family)
    require_own_names(points)
    require_memory("a sweep", points.shape, _BYTES_PER_POINT)
    seed = None if settings["seed"] is None else as_seed(settings["seed"])

    # All that decides the numbers, and so all that a checkpoint must share with this run.
    recipe = {"compute": " ".join(compute)}
    if "simulation" in compute:
        recipe |= dataclasses.asdict(protocol)
    if information:
        recipe |= dataclasses.asdict(information)
    with ExitStack() as stack:
        store = None
        if checkpoint is not None:
            identity = {"points": points.fingerprint(), **recipe, "seed": seed}
            store = Checkpoint(as_path(checkpoint), identity, lambda: as_seed(None))
            stack.callback(store.close)
        seed = store.seed if store else as_seed(seed)
        results = Results(points, compute, thread_count)
        resumed = results.keep(store.finished()) if store else 0
        if "simulation" in compute or information:
            results.warn_if_clipped()
        if compute != ["theory"]:
            simulated = protocol if "simulation" in compute else None
            task = Task(
                points.family,
                "exact" in compute,
                simulated,
                seed,
                information=information,
                rate="rate" in compute,
            )
            _evaluate(task, results, workers, store, progress)

    results.warn_if_failed()
    provenance = {
        "seed": seed,
        "resumed_points": resumed,
        "instruction_set": _core.instruction_set(),
        "parameters": " ".join(points.parameters),
        **family.attributes,
    }
    return results.dataset({**stamp("sweep"), **recipe, **provenance})


def _gather(source: Any, axes: Any, table: Any, encoding: str | None, sheet: str | None) -> Plan:
    if sheet is not None and not any(isinstance(x, str | os.PathLike) for x in (source, table)):
        raise ValueError(f"sheet {show(sheet)} was given, but no workbook")
    if source is None or is_model(source):
        if isinstance(table, str | os.PathLike):
            table = read_systems(as_path(table), source, encoding, sheet)
        return Plan(source, axes, table, {})
    if axes is not None or table is not None:
        raise ValueError(
            f"axes and table need a System or a Network as their base, got {show(source)}"
        )
    if isinstance(source, str | os.PathLike):
        return read_plan(as_path(source), encoding, sheet)
    return Plan(None, None, source, {})


def _points(plan: Plan, family: Family) -> Points:
    if (plan.axes is None) == (plan.table is None):
        raise ValueError("a sweep needs either axes or a table, and not both")
    if plan.table is not None:
        return Points.in_table(family, plan.table)
    if plan.base is None:
        raise ValueError('axes need a system to vary, such as system = "ecoli"')
    return Points.on_grid(family, plan.axes)


def _computations(compute: Any) -> list[str]:
    names = compute.replace(",", " ").split() if isinstance(compute, str) else compute
    if not isinstance(names, list | tuple | set | frozenset) or not names:
        raise ValueError(
            f"compute must list some of {', '.join(COMPUTATIONS)}, got {show(compute)}"
        )
    chosen = {as_choice("compute", name, COMPUTATIONS) for name in names}
    return [name for name in COMPUTATIONS if name in chosen]


def _information(settings: dict[str, Any], compute: list[str]) -> InformationProtocol | None:
    given = {name: settings[name] for name in _INFORMATION if name in settings}
    protocol = InformationProtocol(
        **{**_INFORMATION, **given}, method=settings["method"], budget=settings["budget"]
    )
    if given and "information" not in compute:
        warn(f"{' and '.join(given)} will have no effect, since compute does not list information")
    return protocol if "information" in compute else None


def _evaluate(
    task: Task,
    results: Results,
    workers: Executor,
    store: Checkpoint | None,
    progress: bool | None,
) -> None:
    points, repeats = results.points, results.points.repeats()
    waiting = np.flatnonzero(results.pending)
    queue = (Point(i, points.row(i), repeats.item(i)) for i in map(int, waiting))
    done = points.count - len(waiting)
    with progress_bar(f"{points.count:,} points", progress) as report:

        def keep(records: list[tuple[int, dict[str, Any]]]) -> None:
            nonlocal done
            if store and records:
                store.add(records)
            done += results.keep(records)
            if report:
                report(done / points.count)

        run_points(task, queue, len(waiting), workers, keep)
