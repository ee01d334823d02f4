"""A sweep's columns while they fill, and its dataset."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from .._signal import Signal, SmoothSignal, warn_if_clipped
from .._support.errors import warn
from .._validate import standard_errors_apart
from .points import Points

if TYPE_CHECKING:
    import xarray as xr

# The columns that each computation fills, and what they hold until then.
_BLANKS: dict[str, dict[str, Any]] = {
    "exact": {"snr_exact": np.nan},
    "simulation": {
        "snr_simulated": np.nan,
        "stderr": np.nan,
        "verdict": "",
        "method": "",
        "point_seed": -1,
    },
    "information": {"bits": np.nan, "bits_stderr": np.nan, "snr_best": np.nan, "point_seed": -1},
    "rate": {"rate_events": np.nan, "rate_gaussian": np.nan},
}


class Results:
    def __init__(self, points: Points, compute: list[str], threads: int) -> None:
        self.points, self.compute = points, compute
        self.theory, self.valid = points.family.describe(points.columns, threads)
        self.pending = self.valid.flatten()
        blanks = {name: blank for key in compute for name, blank in _BLANKS.get(key, {}).items()}
        blanks |= {"status": "ok", "reason": ""}
        self.columns = {name: points.spread(blank).copy() for name, blank in blanks.items()}
        for position in np.flatnonzero(~self.valid).tolist():
            self.keep([(position, {"status": "failed", "reason": _refusal(points, position)})])

    def keep(self, records: Iterable[tuple[int, dict[str, Any]]]) -> int:
        count = 0
        for position, record in records:
            for name, value in record.items():
                self.columns[name].flat[position] = value
            self.pending[position] = False
            count += 1
        return count

    def dataset(self, attributes: dict[str, Any]) -> xr.Dataset:
        import xarray as xr

        points, theory, computed = self.points, dict(self.theory), dict(self.columns)
        predicted = {name: theory.pop(name) for name in ("snr_theory", *points.family.predictions)}
        if "theory" not in self.compute:
            predicted = {"snr_theory": None}
        if "snr_exact" in computed and "stderr" in computed:
            computed["deviation"] = standard_errors_apart(
                computed["snr_simulated"], computed["snr_exact"], computed["stderr"]
            )
        leading = {"name": points.names, "snr_theory": predicted.pop("snr_theory")}
        inputs = {name: theory.pop(name) for name in points.parameters}
        columns = {**leading, **computed, **predicted, **inputs, **theory}
        variables = {
            # As a Variable, xarray leaves text alone and does not scan it for dates.
            name: xr.Variable(tuple(points.sizes), values, fastpath=True)
            for name, values in columns.items()
            if values is not None and name not in points.coords
        }
        coords = {
            name: values.astype(str) if name in points.texts else values
            for name, values in points.coords.items()
        }
        return xr.Dataset(variables, coords, attributes)

    def warn_if_clipped(self) -> None:
        schema = self.points.family.schema
        cv, kind = (self.theory.get(schema.aliases.get(f"signal.{x}", x)) for x in ("cv", "kind"))
        if cv is not None and kind is None:
            warn_if_clipped(SmoothSignal(cv[self.valid].max(initial=0), tau_v=1))
        elif cv is not None:
            warn_if_clipped(Signal(cv[self.valid & (kind == "gaussian")].max(initial=0)))

    def warn_if_failed(self) -> None:
        reasons = self.columns["reason"][self.columns["status"] == "failed"]
        if reasons.size:
            warn(
                f"{reasons.size:,} of {self.points.count:,} points failed; the first: {reasons[0]}"
            )


def require_own_names(points: Points) -> None:
    results = {name for blanks in _BLANKS.values() for name in blanks}
    results |= {"point", "snr_theory", "status", "reason", "deviation", *points.family.predictions}
    if taken := results.intersection(points.parameters):
        raise ValueError(f"a sweep's result has a {min(taken)!r} of its own; rename the network's")


def _refusal(points: Points, position: int) -> str:
    try:
        points.family.member(points.row(position)).analyze().snr  # noqa: B018
    except ValueError as error:
        return str(error)
    raise AssertionError(f"the core refused a system that it builds: {points.row(position)}")
