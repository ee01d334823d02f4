"""The time axis of a table of cells."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from ..._support.arguments import Floats
from ..._support.errors import warn
from ..._support.summary import number
from ..quantities import parse_quantity
from ..reader.clocks import is_clock, read_clock
from ..reader.headers import Column, unit_of_time
from ..units import TIME, size_of
from .frames import Frame, Indices, Texts
from .roles import FRAMES


def read_times(path: Path, frame: Frame, column: Column, given: str | None) -> tuple[Floats, str]:
    """Those of the rows, and the file's unit. Unless that is "frames" or none, they are seconds."""
    unit = unit_of_time(frame.layout, column, given)
    if column.name in FRAMES and given:
        raise ValueError(
            f"{column.label!r} counts frames, so time_unit is their interval, such as 2{given}"
        )
    counted = column.name in FRAMES or unit.lower() in FRAMES
    unit = "" if unit.lower() in (*FRAMES, "a.u.", "au") else unit
    cells = frame.columns[column.position]
    if not isinstance(cells, Texts):
        times = cells * float(size_of(unit, "time", TIME))
    elif is_clock(cells.cells[0]):
        lines = frame.lines[np.unique(cells.codes, return_index=True)[1]]
        rows = [(int(line), [cell]) for line, cell in zip(lines, cells.cells, strict=True)]
        seconds = np.array(read_clock(path, replace(frame.layout, rows=rows), 0, unit, None))
        times, unit = (seconds - seconds.min())[cells.codes], "s"
    else:
        read = partial(
            parse_quantity, name="time", dimension=TIME, unit=unit, notation=frame.notation
        )
        times = frame.numbers(column.position, "time", read)
        unit = unit or "s" * any(cell[-1:].isalpha() for cell in cells.cells)
    if not np.isfinite(times).all():
        raise frame.error(np.argmin(np.isfinite(times)), "the time is missing or infinite")
    return times, unit or "frames" * counted


def distinct_times(times: Floats, unit: str) -> tuple[Indices, xr.Variable]:
    """Each one's index among the sorted times. Those that differ by rounding alone are one."""
    codes, distinct = pd.factorize(times, sort=True)
    new = np.diff(distinct, prepend=-np.inf) > 1e-14 * np.abs(distinct).max()
    return (np.cumsum(new) - 1)[codes], xr.Variable("time", distinct[new], _units(unit))


def in_frames(
    path: Path, when: Indices, time: xr.Variable, cell: Indices
) -> tuple[Indices, xr.Variable]:
    """Joins the cells' own timestamps, if they lie in bunches a third of a frame wide at most."""
    times = time.values
    longest = times[np.unique(when[cell == np.bincount(cell).argmax()])]
    if len(longest) < 3:
        return when, time
    step = np.median(np.diff(longest))
    starts = np.diff(times, prepend=-np.inf) > step / 2
    width = (times[np.roll(starts, -1)] - times[starts]).max()
    if starts.all() or width > step / 3:
        return when, time
    frames, count = (np.cumsum(starts) - 1)[when], np.count_nonzero(starts)
    if pd.Index(cell * count + frames).has_duplicates:
        return when, time
    unit = time.attrs.get("units", "")
    warn(
        f"{path}: the cells' times differ by up to {number(width, unit)} within a frame, so they "
        f"were joined into {count:,} frames, each at its mean time"
    )
    means = np.bincount(frames, times[when]) / np.bincount(frames)
    return frames, xr.Variable("time", means, time.attrs)


def with_interval(counts: xr.Variable, interval: float, unit: str) -> xr.Variable:
    if stated := counts.attrs.get("file_units"):
        raise ValueError(
            f"its times are in {stated}, so they take no interval as time_unit; leave it out, or "
            "give a column of frames as time= or --time"
        )
    seconds = interval * float(size_of(unit, "time_unit", TIME))
    return xr.Variable("time", counts.values * seconds, _units(unit))


def _units(unit: str) -> dict[str, str]:
    if unit == "frames":
        return {"units": unit}
    return {"units": "s", "file_units": unit} if unit else {}
