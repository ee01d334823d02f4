"""Lays a table's values out over cells and times."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._support.arguments import Floats, require_memory
from ..._support.errors import warn
from ..labels import split_unit
from ..quantities import parse_quantity
from ..reader.headers import Column, listed, stated_unit, unit_of_time
from ..units import TIME
from .frames import Frame, Indices
from .roles import FIELDS, Request, Roles, time_in_header
from .times import distinct_times, in_frames, read_times, with_interval

_OWN_NAMES = ("cell", "time", "input", "readout")


def to_dataset(path: Path, frame: Frame, roles: Roles, request: Request) -> xr.Dataset:
    time_unit = None if request.interval else request.time_unit
    if roles.layout == "columns":
        data = _from_columns(path, frame, roles, time_unit)
    else:
        cells = _Cells(frame, roles.cell, one_trace=roles.layout == "long")
        if roles.layout == "long":
            data = _from_long(path, frame, roles, cells, time_unit)
        else:
            data = _from_rows(frame, roles, cells, time_unit)
        if roles.input and "input" not in data:
            data["input"] = "cell", _input_by_cell(path, frame, roles.input, cells)
        data = data.assign_coords(cells.coordinates(path, roles.others))
    described = {"input": roles.input}
    if roles.layout in ("long", "snapshots"):
        described["readout"] = roles.readouts[0]
    for name, column in described.items():
        if column and column.label:
            data[name].attrs = _description(frame, column, name)
    if data.readout.isnull().all():
        raise ValueError(f"all values of the readout are missing, in {listed(roles.readouts[:3])}")
    if request.interval and "time" in data.coords:
        data["time"] = with_interval(data.time.variable, request.interval, request.time_unit or "")
    if roles.time and roles.time.label:
        data.attrs["time_column"] = roles.time.label
    return data.assign_attrs(layout=roles.layout, cell_columns=[x.label for x in roles.cell])


class _Cells:
    """Which cell each row belongs to. They are numbered as they first appear."""

    def __init__(self, frame: Frame, columns: list[Column], one_trace: bool) -> None:
        self._frame, self.columns = frame, columns
        rows = len(frame.lines)
        self.of_row: Indices = np.zeros(rows, int) if columns or one_trace else np.arange(rows)
        for column in columns:
            codes, names = frame.names(column.position)
            if (empty := pd.isna(names) | (names == "")).any():
                raise frame.error(np.argmax(empty[codes]), f"{column.label or 'the cell'} is empty")
            self.of_row = pd.factorize(self.of_row * len(names) + codes)[0]
        self.first_row = np.flatnonzero(np.diff(np.maximum.accumulate(self.of_row), prepend=-1))

    def __len__(self) -> int:
        return len(self.first_row)

    def are_constant(self, codes: Indices) -> bool:
        return bool((codes[self.first_row][self.of_row] == codes).all())

    def name(self, row: Any) -> str:
        names = (self._frame.names(column.position) for column in self.columns)
        return "/".join(str(values[codes[row]]) for codes, values in names)

    def coordinates(self, path: Path, others: list[Column]) -> dict[str, Any]:
        found: dict[str, Any] = {"cell": np.arange(len(self))}
        parts = []
        for column in self.columns + [x for x in others if x.label]:
            read = self._frame.names if column in self.columns else self._frame.values
            codes, values = read(column.position)
            if column in self.columns:
                parts.append(values[codes[self.first_row]])
            if not self.are_constant(codes):
                if column.name in FIELDS:
                    warn(
                        f"{path}: some cells have rows in more than one {column.label}; if these "
                        "are different cells, add that column to cell= or --cell"
                    )
            elif self.columns != [column]:
                name = column.label or f"column_{column.position + 1}"
                while name in _OWN_NAMES or name in found:
                    name += "_"
                found[name] = "cell", values[codes[self.first_row]]
        if len(parts) > 1:
            parts = [np.array(["/".join(map(str, x)) for x in zip(*parts, strict=True)], object)]
        return found | ({"cell": parts[0]} if parts else {})


def _from_long(
    path: Path, frame: Frame, roles: Roles, cells: _Cells, time_unit: str | None
) -> xr.Dataset:
    assert roles.time
    when, time = distinct_times(*read_times(path, frame, roles.time, time_unit))
    when, time = in_frames(path, when, time, cells.of_row)
    shape = len(cells), len(time)
    try:
        require_memory("a table of cells and times", shape, 25)
    except ValueError as error:
        raise ValueError(
            f"{error}; if cells have times of their own, give a column of frames"
        ) from None
    slots = cells.of_row * len(time) + when
    if repeat := _first_repeat(slots, len(cells) * len(time)):
        raise _repeated(frame, roles, cells, repeat)

    def spread(values: Floats) -> Floats:
        grid = np.full(shape, np.nan)
        grid.reshape(-1)[slots] = values
        return grid

    readout = spread(_numbers(frame, roles.readouts[0]))
    data = xr.Dataset({"readout": (("cell", "time"), readout)}, {"time": time})
    if roles.input and not cells.are_constant(frame.values(roles.input.position)[0]):
        inputs = spread(_numbers(frame, roles.input))
        data["input"] = ("cell", "time"), inputs
        # A dose with gaps, or one that stands in a cell's first row only, is still one dose.
        low, high = np.fmin.reduce(inputs, axis=1), np.fmax.reduce(inputs, axis=1)
        if np.array_equal(low, high, equal_nan=True):
            data["input"] = "cell", low
    return data


def _from_rows(frame: Frame, roles: Roles, cells: _Cells, time_unit: str | None) -> xr.Dataset:
    if repeat := _first_repeat(cells.of_row, len(cells)):
        raise _repeated(frame, roles, cells, repeat)
    values = np.column_stack([_numbers(frame, column) for column in roles.readouts])
    if roles.layout == "snapshots":
        return xr.Dataset({"readout": ("cell", values[:, 0])})
    headers = [time_in_header(column) for column in roles.readouts]
    units = [
        unit_of_time(frame.layout, column._replace(unit=unit), time_unit) if unit else time_unit
        for column, (_, unit) in zip(roles.readouts, headers, strict=True)
    ]
    times = [
        parse_quantity(
            number, f"the time {column.label!r}", TIME, unit=unit or "", notation=frame.notation
        )
        for column, (number, _), unit in zip(roles.readouts, headers, units, strict=True)
    ]
    if any(units) and any(time and not unit for time, unit in zip(times, units, strict=True)):
        raise ValueError(
            "only some times in the header have a unit; give time_unit= or --time-unit"
        )
    when, time = distinct_times(np.array(times), units[-1] or units[0] or "")
    if repeat := _first_repeat(when, len(time)):
        raise ValueError(f"the columns {listed([roles.readouts[i] for i in repeat])} have one time")
    return xr.Dataset({"readout": (("cell", "time"), values[:, np.argsort(when)])}, {"time": time})


def _from_columns(path: Path, frame: Frame, roles: Roles, time_unit: str | None) -> xr.Dataset:
    times = np.arange(len(frame.lines), dtype=float), ""
    when, time = distinct_times(
        *(read_times(path, frame, roles.time, time_unit) if roles.time else times)
    )
    if repeat := _first_repeat(when, len(time)):
        raise ValueError(
            f"{_both(frame, repeat)} have the same time; keep one with where= or --where, or give "
            "the column that tells them apart as cell= or --cell"
        )
    columns = roles.readouts
    order = np.argsort(when)
    values = np.array([_numbers(frame, column)[order] for column in columns])
    names = np.array([x.label for x in columns], dtype=object)
    distinct = all(names) and len(set(names)) == len(names)
    cells = (
        {"cell": names} if distinct else {"cell": np.arange(len(names)), "header": ("cell", names)}
    )
    data = xr.Dataset({"readout": (("cell", "time"), values)}, {"time": time, **cells})
    if roles.input:
        data["input"] = "time", _numbers(frame, roles.input)[order]
    return data


def _numbers(frame: Frame, column: Column) -> Floats:
    return frame.numbers(column.position, f"column {listed([column])}")


def _input_by_cell(path: Path, frame: Frame, column: Column, cells: _Cells) -> Any:
    codes, values = frame.values(column.position)
    if values.dtype == object:
        bare = [x for x in values if x[-1:].isdecimal() and x[0] in "+-.0123456789"]
        words = [x for x in values if x and x not in bare]
        if words and len(bare) >= len(words):
            row = np.argmax(values[codes] == words[0])
            warn(
                f"{path}: {frame.place} {frame.lines[row]}: {column.label} is {words[0]!r}, so its "
                "numbers were read as labels too"
            )
    return values[codes[cells.first_row]]


def _first_repeat(slots: Indices, count: int) -> tuple[int, int] | None:
    taken = np.zeros(count, dtype=bool)
    taken[slots] = True
    if np.count_nonzero(taken) == len(slots):
        return None
    second = int(np.argmax(pd.Index(slots).duplicated()))
    return int(np.argmax(slots == slots[second])), second


def _both(frame: Frame, rows: tuple[int, int]) -> str:
    return f"{frame.place}s {frame.lines[rows[0]]} and {frame.lines[rows[1]]}"


def _repeated(frame: Frame, roles: Roles, cells: _Cells, rows: tuple[int, int]) -> ValueError:
    same = [f"cell, {cells.name(rows[0])}"] * bool(roles.cell) + ["time"] * bool(roles.time)
    differing = []
    for column in [roles.input, *roles.others] if roles.input else roles.others:
        codes, values = frame.values(column.position)
        could_name = len(values) <= min(len(codes) / 2, 50 if values.dtype == float else np.inf)
        if column.label and could_name and codes[rows[0]] != codes[rows[1]]:
            differing.append(column)
    options = [
        "give all columns that name a cell as cell= or --cell"
        + (f" (they differ in {listed(differing)})" if differing else "")
    ]
    if roles.layout == "snapshots":
        options.append("give the column of times as time= or --time")
    elif not roles.cell:
        options.append("give layout='snapshots' or --layout snapshots if each row is another cell")
    return ValueError(
        f"{_both(frame, rows)} have the same {', and the same '.join(same)}; {', '.join(options)}, "
        "or keep fewer rows with where= or --where"
    )


def _description(frame: Frame, column: Column, name: str) -> dict[str, str]:
    label, unit = split_unit(column.label)
    if unit.startswith("/"):  # a ratio, as in YFP/CFP
        return {"long_name": column.label}
    unit = unit or stated_unit(frame.layout, column._replace(unit=""), name)
    return {"long_name": label} | ({"units": unit} if unit else {})
