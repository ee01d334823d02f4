"""Which layout a table of cells has, and what each of its columns holds."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._support.arguments import as_choice, show
from ..._support.errors import warn
from ..labels import fold, is_note
from ..quantities import parse_quantity, split_quantity
from ..reader.headers import TIMES, Column, column_of, first_group, listed, named_column
from ..reader.rows import starts_as_number
from ..reader.unit_rows import known_units
from ..units import TIME, dimension_of, size_of
from .families import cell_columns, how_to_choose, matching, numbered_cells
from .frames import Frame

LAYOUTS = ("long", "rows", "columns", "snapshots")

FRAMES = ("frame", "frames", "framenumber", "slice")
# What tracks are numbered within.
FIELDS = ("field", "fov", "position", "pos", "site", "well", "movie", "experiment", "replicate")
# A name of an earlier group is taken before one of a later group.
_TIMES = (*TIMES[:2], ("positiont",), FRAMES, TIMES[2])
_CELLS = (
    ("cell", "cellid", "cellnumber", "track", "trackid", "particle", "trace", "replica"),
    ("id", "roi", "object", "objectid", "label"),
)
_INPUTS = (("input",), ("l", "ligand", "dose", "stimulus"), ("condition", "treatment"))
_READOUTS = (("readout",), ("response", "output", "xactive"))
_KNOWN = {name for groups in (_TIMES, _CELLS, _INPUTS, _READOUTS) for x in groups for name in x}
_ROW_NUMBERS = ("", "index", "row", "no", "event", "n")

_NUMBERED = re.compile(
    r"(?P<stem>\D*?)[\s_=:#]*(?P<number>-?\d[\d.,]*(?:[eE][+-]?\d+)?)\s*(?P<unit>\D*)"
)
# R puts an X before a header that is a number.
_TIME_STEMS = ("", "t", "time", "tp", "frame", "x")

Choice = str | int


@dataclass(frozen=True)
class Request:
    """What the caller has said about the table."""

    time: Choice | None
    cell: list[Choice]
    input: Choice | None
    readout: Choice | None
    where: dict[Choice, list[Any]]
    layout: str | None
    time_unit: str | None
    # How many of that unit one count of the times is, if it was given as in "30s".
    interval: float | None

    @classmethod
    def of(
        cls, time: Any, cell: Any, input: Any, readout: Any, where: Any, layout: Any, time_unit: Any
    ) -> Request:
        cells = [] if cell is None else _as_list(cell)
        given = [("time", time), ("input", input), ("readout", readout)]
        for name, choice in given + [("cell", x) for x in cells]:
            if not isinstance(choice, Choice | None) or isinstance(choice, bool):
                raise ValueError(f"{name} must be a column's name or number, got {show(choice)}")
        if not isinstance(where, Mapping | None):
            raise ValueError(f"where must map columns to values, got {show(where)}")
        wanted = {name: _as_list(values) for name, values in (where or {}).items()}
        if not all(wanted.values()):
            raise ValueError(f"where must have a value for each column, got {show(where)}")
        if layout is not None:
            as_choice("layout", layout, LAYOUTS)
        return cls(time, cells, input, readout, wanted, layout, *_unit_and_interval(time_unit))

    def is_text(self, label: str) -> bool:
        names = _folded(self.cell) or {*_CELLS[0], *_CELLS[1]}
        return fold(label) in names

    def score(self, cells: list[str]) -> float:
        """How much a row looks like the header."""
        filled = [cell for cell in cells if cell]
        filled = filled[:50] + filled[50:][-50:]
        if len(filled) < 2:
            return 0
        words = [cell for cell in filled if not starts_as_number(cell)]
        # A bare unit, such as min, may stand in a row of units.
        plain = [word for word in words if not dimension_of(word.strip("()[]"))]
        names = {*map(fold, words), *(column_of(0, word).name for word in plain)}
        chosen = _folded([self.time, self.input, self.readout, *self.cell, *self.where])
        if known := bool(names & _KNOWN) + bool(names & chosen):
            return 1 + known + 0.25 * (len(words) == len(filled))
        if len(words) == len(filled):
            return 0 if known_units(cells, len(cells)) else 1.25
        try:
            times = [float(x.replace(",", ".")) for x in filled[:50] if x not in words]
        except ValueError:
            times = [
                float(x)
                for cell in filled[:50]
                for x in re.findall(r"^\d+\.?\d*(?= ?[a-z]+$)", cell)
            ]
        rising = len(times) > 2 and all(a < b for a, b in pairwise(times))
        return 1 if rising and (_is_even(times) or self.layout == "rows") else 0.25


class Roles(NamedTuple):
    layout: str
    time: Column | None
    cell: list[Column]
    input: Column | None
    # One, or in a wide table one for each time or each cell.
    readouts: list[Column]
    others: list[Column]


def assign_roles(path: Path, frame: Frame, columns: list[Column], request: Request) -> Roles:
    pattern = _pattern(columns, request.readout)
    time, input, readout = (
        None if choice is None else named_column(columns, choice)
        for choice in (request.time, request.input, None if pattern else request.readout)
    )
    cell = [named_column(columns, choice) for choice in request.cell]
    taken = [x for x in (time, input, readout, *cell) if x]
    if twice := [x for x in taken if taken.count(x) > 1]:
        raise ValueError(f"the column {listed(twice[:1])} cannot serve twice")
    if not (frame.layout.line or readout or request.layout == "columns"):
        raise ValueError(
            "it has no header; give the columns' numbers, as in readout=2 or --readout 2, or "
            f"{_option('layout', 'columns')} if each is a cell"
        )
    free = [x for x in columns if x not in taken]
    if request.layout not in ("rows", "snapshots"):
        time = time or _by_name(free, _TIMES, "time")
    elif time:
        raise ValueError(f"the layout {request.layout!r} has no column of times")
    if not cell and request.layout != "columns":
        cell = [x for x in [_by_name(free, _CELLS, "cell")] if x]
    input = input or _by_name(free, _INPUTS, "input")
    filters = {named_column(columns, name) for name in request.where}
    free = [x for x in free if x not in (time, input, *cell)]
    data = [x for x in free if x not in filters and _may_be_data(frame, x)]
    if pattern and not (data := matching([x for x in free if x.label], pattern)):
        raise ValueError(f"no free column matches {pattern!r}; its columns are {listed(columns)}")

    layout = request.layout
    if layout in (None, "long", "snapshots"):
        readout = readout or _by_name(data if pattern else free, _READOUTS, "readout")
    elif readout or (cell and layout == "columns"):
        raise ValueError(
            f"the layout {layout!r} has no column of {'readouts' if readout else 'cells'}"
        )
    if not layout and not readout:
        if not time:
            layout = _rows_layout(frame, data)
        elif not cell and (len(data) > 1 if pattern else numbered_cells(data)):
            layout = "columns"
    # A DataFrame's index has no header, also once it is saved.
    index = [x for x in free if not x.label and frame.layout.line][:1]
    if layout == "rows":
        readouts = _time_columns(data)
        cell = cell or [x for x in index if not frame.has_numbers(x.position)]
    elif layout == "columns":
        readouts = cell_columns(path, data, chosen=bool(pattern))
        time = time or next(iter(index), None)
    else:
        measured = [x for x in data if frame.has_numbers(x.position)] if len(data) > 1 else data
        readouts = [readout] if readout else measured
        layout = layout or ("long" if time else "snapshots")
    if not readouts or (len(readouts) > 1 and layout in ("long", "snapshots")):
        wide = f", or {_option('layout', 'columns')} if each is a cell, or {how_to_choose(data)}"
        wide *= bool(readouts and not cell)
        raise ValueError(f"{_undecided('readout', columns)}{wide}")
    if layout == "long" and not time:
        raise _undecided("time", columns)
    used = {*readouts, *cell, time}
    others = [x for x in free if x not in used]
    if layout == "snapshots" and not request.layout:
        _refuse_hidden_time(frame, others)
    clocks = [x for x in others if dimension_of(x.unit) == TIME]
    if time and clocks and time.name in FRAMES and request.time is None:
        warn(
            f"{path}: the time is taken from {listed([time])}, so it counts frames; if it is "
            f"{listed(clocks[:1])}, give that as time= or --time"
        )
    return Roles(layout, time, cell, input, readouts, others)


def time_in_header(column: Column) -> tuple[str, str]:
    """The number and the unit in "5", "t = 5 min" or "t5 (min)"."""
    match = _NUMBERED.fullmatch(column.label)
    assert match
    return match["number"], match["unit"].strip("()[]_ ")


def _unit_and_interval(time_unit: Any) -> tuple[str | None, float | None]:
    if time_unit is None:
        return None, None
    unit, interval = str(time_unit), None
    if starts_as_number(unit):
        number, unit = split_quantity(unit, "time_unit")
        if not (unit and 0 < (interval := float(number)) < np.inf):
            raise ValueError(
                f"time_unit is a unit, or a frame's interval such as 30s, got {show(time_unit)}"
            )
    size_of(unit, "time_unit", TIME)
    return unit, interval


def _pattern(columns: list[Column], choice: Choice | None) -> str:
    """A star may also be part of a name, as in X*."""
    if not isinstance(choice, str) or "*" not in choice:
        return ""
    named = (x for x in columns if fold(choice) in (fold(x.label), x.name))
    return "" if any(named) else choice


def _option(name: str, value: str) -> str:
    return f"{name}={value!r} or --{name} {value}"


def _undecided(role: str, columns: list[Column]) -> ValueError:
    return ValueError(
        f"it is not plain which column is the {role}, of {listed(columns)}; give its name or "
        f"number as {role}= or --{role}"
    )


def _by_name(
    columns: list[Column], groups: Collection[Collection[str]], role: str
) -> Column | None:
    found = first_group(columns, groups)
    if len(found) > 1:
        raise _undecided(role, found)
    return found[0] if found else None


def _may_be_data(frame: Frame, column: Column) -> bool:
    if not column.label:
        return not frame.layout.line
    described = column.name in (*_KNOWN, *FIELDS) or is_note(column.label)
    return not (described or (column.name in _ROW_NUMBERS and column.position == 0))


def _stem(column: Column) -> str | None:
    match = _NUMBERED.fullmatch(column.label)
    return fold(match["stem"]) if match else None


def _time_columns(columns: list[Column]) -> list[Column]:
    found = [x for x in columns if _stem(x) in _TIME_STEMS]
    found = found or [x for x in columns if _stem(x) is not None]
    if len(found) < 2 or len(set(map(_stem, found))) > 1:
        raise ValueError(f"the header needs one series of times, but has {listed(columns)}")
    among = range(found[0].position, found[-1].position)
    if strays := [x for x in columns if x.position in among and _stem(x) != _stem(found[0])]:
        raise ValueError(f"the header {listed(strays[:1])} stands among the times, but is none")
    return found


def _rows_layout(frame: Frame, data: list[Column]) -> str | None:
    times = [x for x in data if _stem(x) in _TIME_STEMS]
    if len(times) < 3:
        return None
    numbers, units = zip(*map(time_in_header, times), strict=True)
    stated = any(_stem(x) not in ("", "x") for x in times) or dimension_of(units[-1]) == TIME
    described = sum(map(bool, frame.layout.labels)) > len(times)
    values = [parse_quantity(x, "time", notation=frame.notation) for x in numbers]
    if stated or (described and not any(units) and _is_even(values)):
        return "rows"
    raise ValueError(
        f"the headers {listed(times[:3])} could be times, cells or doses; give "
        f"{_option('layout', 'rows')} if each row is a cell, or 'columns' if each column is"
    )


def _refuse_hidden_time(frame: Frame, others: list[Column]) -> None:
    """Rows of one trace must not pass for independent cells."""
    for column in others:
        if column.name in _ROW_NUMBERS or not frame.has_numbers(column.position):
            continue
        codes, values = frame.values(column.position)
        counts_up = values.dtype != object and len(values) > 4 and _is_even(values[codes[:5]])
        if counts_up or dimension_of(column.unit) == TIME:
            raise ValueError(
                f"the column {listed([column])} looks like a time; give it as time= or --time, or "
                f"{_option('layout', 'snapshots')} if each row is another cell"
            )


def _is_even(values: Any) -> bool:
    steps = np.diff(values)
    return bool(np.isfinite(steps).all() and steps[0] > 0 and np.allclose(steps, steps[0], 0.02, 0))


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _folded(choices: Iterable[Choice | None]) -> set[str]:
    return {fold(choice) for choice in choices if isinstance(choice, str)}
