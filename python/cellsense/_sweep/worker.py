"""What runs on a worker: the exact value and the simulation of a few points, on one core."""

from __future__ import annotations

import itertools
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._information import InformationProtocol
from .._model import ExactSnr, Family
from .._rate import linear_rates
from .._support.provenance import VERSION
from .._support.seeds import point_seed
from .._validate import Protocol

# A batch that turns out slow hands back what it has, so that finished work reaches the checkpoint.
_BATCH_SECONDS = 1.0
_GRAVITY = ("ok", "no_exact", "over_budget", "failed")
# For each column, the field of a measurement that fills it.
_OF_SIMULATION = {"snr_simulated": "snr", **{x: x for x in ("stderr", "verdict", "method")}}
_OF_INFORMATION = {"bits": "bits", "bits_stderr": "stderr", "snr_best": "snr"}


class Point(NamedTuple):
    position: int
    parameters: dict[str, Any]
    # Rows that repeat one another are replicates, and need seeds of their own.
    repeat: int


class Outcome(NamedTuple):
    records: list[tuple[int, dict[str, Any]]]
    seconds: float


@dataclass(frozen=True)
class Task:
    """What to do at every point."""

    family: Family
    exact: bool
    protocol: Protocol | None
    seed: int
    version: str = VERSION
    information: InformationProtocol | None = None
    rate: bool = False

    @property
    def needs_models(self) -> bool:
        """For more than the exact values, which a family may find in bulk."""
        return bool(self.protocol or self.information or self.rate)


def run_batch(task: Task, points: list[Point], stop: threading.Event | None = None) -> Outcome:
    """Evaluate the first of `points` and as many more as there is time for."""
    if task.version != VERSION:
        raise RuntimeError(f"a worker has cellsense {VERSION}, but this run has {task.version}")

    def check_stop(_fraction: float = 0) -> None:
        if stop is not None and stop.is_set():
            raise CancelledError

    start = time.monotonic()
    rows = [point.parameters for point in points]
    try:
        known = task.family.exact_snrs(rows, _BATCH_SECONDS, check_stop) if task.exact else []
    except CancelledError:
        return Outcome([], time.monotonic() - start)
    # Points that need nothing more are kept, however late it is.
    finished = 0 if task.needs_models else len(known)
    records = []
    for point, exact in itertools.zip_longest(points, known):
        try:
            check_stop()
            records.append((point.position, _evaluate(task, point, exact, check_stop)))
        except CancelledError:
            break
        # Dask cannot send the traceback of a RecursionError, and would never end the task.
        except (ValueError, RecursionError) as error:
            records.append((point.position, {"status": "failed", "reason": str(error)}))
        except MemoryError:
            records.append((point.position, {"status": "failed", "reason": "out of memory"}))
        if len(records) >= finished and time.monotonic() - start > _BATCH_SECONDS:
            break
    return Outcome(records, time.monotonic() - start)


def _evaluate(
    task: Task, point: Point, known: ExactSnr | None, check_stop: Callable[[float], None]
) -> dict[str, Any]:
    if known is None or task.needs_models:
        model = task.family.member(point.parameters)
    record: dict[str, Any] = {}
    problems = []
    if task.exact:
        exact, reason = known or model.exact_snr()
        if exact is not None:
            record["snr_exact"] = exact
        if reason:
            problems.append(("no_exact" if exact is None else "ok", reason))
    for protocol, columns in ((task.protocol, _OF_SIMULATION), (task.information, _OF_INFORMATION)):
        if protocol is None:
            continue
        seed = point_seed(task.seed, point.parameters, point.repeat)
        try:
            measured = protocol.measure(model, seed, 1, check_stop)
        except ValueError as error:
            problems.append(("failed", str(error)))
            continue
        record |= {column: measured[name] for column, name in columns.items()}
        record["point_seed"] = seed
        if not measured["converged"]:
            problems.append(("over_budget", protocol.shortfall(measured)))
    if task.rate:
        try:
            record |= {f"rate_{x}": rate for x, rate in linear_rates(model).items()}
        except ValueError as error:
            problems.append(("failed", str(error)))
    if "point_seed" in record:
        problems += [("ok", doubt) for doubt in model.measurement_doubts()]
    status = max((status for status, _ in problems), key=_GRAVITY.index, default="ok")
    reasons = dict.fromkeys(reason for _, reason in problems)
    return {**record, "status": status, "reason": "; ".join(reasons)}
