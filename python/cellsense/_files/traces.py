"""Ligand traces: which columns they are in, and in which units."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np

from .. import _core
from .._support.arguments import unknown_name
from .._support.errors import warn
from .._support.ligand import LigandTrace
from .labels import fold, is_note
from .quantities import Notation, is_plain, parse_quantity, scaled, split_quantity
from .reader.clocks import is_clock, is_clock_format, is_date, read_clock
from .reader.headers import (
    TIMES,
    Column,
    column_of,
    first_group,
    listed,
    named_column,
    same_unit,
    stated_unit,
    unit_of_time,
)
from .reader.layout import Layout, counts_rows, read_layout
from .reader.rows import starts_as_number
from .reader.unit_rows import mentioned_unit
from .units import CONCENTRATION, TIME, dimension_of, size_of

_LIGANDS = (
    ("l",),
    (
        "ligand",
        "concentration",
        "concentrations",
        "conc",
        "ligandconcentration",
        "dose",
        "stimulus",
    ),
)
_ROW_LABELS = ("index", "row", "x")


def read_trace(
    path: Path,
    *,
    time: str | int | None = None,
    ligand: str | int | None = None,
    time_unit: str | None = None,
    to_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> LigandTrace:
    for name, unit, dimension in (
        ("time_unit", time_unit, TIME),
        ("to_unit", to_unit, CONCENTRATION),
    ):
        size_of("" if unit is None else str(unit), name, dimension)
    named = {fold(choice) for choice in (time, ligand) if isinstance(choice, str)}
    layout = read_layout(path, partial(_score, named), encoding=encoding, sheet=sheet)
    if layout.grid.delimiter:
        layout.require_rows_to_fit()
    columns = [
        column_of(position, label)
        for position, label in enumerate(layout.labels)
        if label or any(layout.cells(position))
    ]
    when, what = _choose(layout, columns, time, ligand)
    clock = is_clock(layout.cells(when.position)[0])
    notation = layout.notation([what.position] if clock else [when.position, what.position])
    unit = unit_of_time(layout, when, time_unit)
    if clock:
        dates = _dates(path, layout, [x for x in columns if x not in (when, what)])
        times = read_clock(path, layout, when.position, unit, dates)
    else:
        times = _read_times(path, layout, when, unit, notation)
    values, unit = _read_values(layout, what, to_unit, notation)
    trace = LigandTrace((np.array(times, dtype=float), np.array(values, dtype=float)))
    trace._unit, trace._unit_was_chosen = unit, bool(to_unit)
    _core.Trace(*trace, [line for line, _ in layout.rows])
    if len(columns) > 2 and times[0] == times[1] and min(Counter(times).values()) > 1:
        warn(f"{path}: every time is repeated, which was read as jumps and not as several traces")
    return trace


def _score(named: Collection[str], cells: list[str]) -> float:
    filled = [cell for cell in cells[:100] if cell]
    if len(cells) > 1 and all(map(starts_as_number, filled)):
        return 0.5 if len(filled) == 2 else 0.25
    names = [column_of(0, cell).name for cell in filled]
    time, ligand = (any(x in group for x in names for group in y) for y in (TIMES, _LIGANDS))
    chosen = sum(x in named or fold(y) in named for x, y in zip(names, filled, strict=True))
    words = sum(not starts_as_number(cell) for cell in filled)
    if not (time or ligand or chosen) or (words < 2 and len(filled) > 1):
        return 0
    return 1 + (words > 1 and time) + 0.5 * (time and ligand) + chosen


def _choose(
    layout: Layout, columns: list[Column], time: str | int | None, ligand: str | int | None
) -> tuple[Column, Column]:
    when = None if time is None else named_column(columns, time)
    what = None if ligand is None else named_column(columns, ligand)
    free = [column for column in columns if column not in (when, what)]
    if when is None:
        candidates = first_group(free, TIMES) if layout.line or len(columns) > 2 else free[:1]
        if len(candidates) != 1:
            if len(columns) < 2 or candidates:
                raise _undecided("it is not plain which column is the time", "time", columns)
            close = str(unknown_name("column", columns[0].label, ["time"]))
            hint = f" ({close})" if "did you mean" in close else ""
            if extended := [x.label for x in columns if x.name.startswith("time")]:
                hint = f" (if it is {extended[0]!r}, give its unit as time_unit= or --time-unit)"
            raise _undecided(f"it has no column named time{hint}", "time", columns)
        when = candidates[0]
    if what is None:
        free = [column for column in free if column != when]
        candidates = first_group(free, _LIGANDS) or [x for x in free if _may_be_ligand(layout, x)]
        if not candidates:
            raise ValueError("a ligand trace needs the columns time and L, but has no L")
        if len(candidates) > 1:
            candidates = [x for x in candidates if _has_numbers(layout, x)]
        if len(candidates) != 1:
            raise _undecided("it is not plain which column is L", "ligand", columns)
        what = candidates[0]
    if when == what:
        raise ValueError(f"the time and the ligand cannot both be the column {when.position + 1}")
    return when, what


def _may_be_ligand(layout: Layout, column: Column) -> bool:
    if not column.label:
        return not layout.line or column.position > 0
    if column.position == 0 and column.name in _ROW_LABELS:
        return not counts_rows(layout.cells(0))
    is_time = any(column.name in names for names in TIMES)
    return not (is_time or is_note(column.label))


def _has_numbers(layout: Layout, column: Column) -> bool:
    """Or should have them: only a column of words or dates is surely something else."""
    cells = layout.cells(column.position)
    should = column.unit or not any(cells) or any(cell.startswith(("=", "#")) for cell in cells)
    return bool(should or (any(map(starts_as_number, cells)) and not is_clock(cells[0])))


def _dates(path: Path, layout: Layout, others: list[Column]) -> int | None:
    """The column that has the day of each clock time."""
    dated = [x for x in others if x.name == "date"] or [
        x for x in others if is_date(layout.cells(x.position)[0])
    ]
    if len(dated) == 1:
        return dated[0].position
    for column in dated + [x for x in others if same_unit(x.unit, "day")]:
        if len(set(layout.cells(column.position))) > 1:
            warn(f"{path}: the clock times were read without the days in {column.label!r}")
    return None


def _undecided(problem: str, option: str, columns: list[Column]) -> ValueError:
    return ValueError(
        f"{problem}; its columns are {listed(columns)}; give one's name or number as {option}= or "
        f"--{option}-column"
    )


def _read_times(
    path: Path, layout: Layout, column: Column, unit: str, notation: Notation
) -> list[float]:
    has_unit = bool(unit) or not layout.cells(column.position)[-1][-1:].isdecimal()
    # A number may count seconds, milliseconds or a spreadsheet's days since some epoch.
    counted = column.name in (*TIMES[2], *TIMES[3]) and not has_unit
    if counted or (unit and dimension_of(unit) != TIME):
        expected = "clock times" if is_clock_format(unit) or counted else "a known unit of time"
        raise ValueError(
            f"line {layout.line}: the column {column.label!r} has numbers, and not {expected}"
            f"{f' in {unit!r}' if unit else ''}; give time_unit= or --time-unit"
        )
    if not has_unit and (mention := mentioned_unit(layout.preamble)):
        warn(
            f"{path}: line {mention[0]} mentions {mention[1]!r}, but the times were read as "
            "seconds; give time_unit= or --time-unit"
        )
    read = partial(parse_quantity, name="time", dimension=TIME, unit=unit, notation=notation)
    return layout.convert(column.position, read)


def _read_values(
    layout: Layout, column: Column, to_unit: str | None, notation: Notation
) -> tuple[list[float], str]:
    """In the file's unit, whatever it is, unless another is asked for."""
    unit = stated_unit(layout, column, "L")
    if dimension_of(unit) not in (None, CONCENTRATION):
        size_of(unit, "L", CONCENTRATION)
    if not to_unit and all(map(is_plain, layout.cells(column.position))):
        return list(map(float, layout.cells(column.position))), unit
    cells = layout.convert(column.position, partial(split_quantity, name="L", notation=notation))
    # Zero is the same in any unit.
    found = list(dict.fromkeys(own or unit for number, own in cells if own or float(number)))
    if "" in found and len(found) > 1:
        row = next(i for i, (_, own) in enumerate(cells) if own)
        raise ValueError(
            f"line {layout.rows[row][0]}: L has the unit {cells[row][1]!r} here, but none elsewhere"
        )
    if "" in found and to_unit:
        raise ValueError(f"L has no unit in the file, so it cannot be converted to {to_unit}")
    target = to_unit or unit or next(iter(found), "")
    if not (to_unit or unit) and not all(same_unit(own, target) for own in found):
        raise ValueError(f"L is in {' and '.join(found)}; choose one with to_unit= or --to-unit")
    if not unit and target and not (dimension_of(target) == CONCENTRATION or "/" in target):
        size_of(target, "L", CONCENTRATION)
    factors = {
        own: size_of(own, "L", CONCENTRATION) / size_of(target, "L", CONCENTRATION)
        for own in found
        if own != target
    }
    return [scaled(number, factors.get(own or unit, 1)) for number, own in cells], target
