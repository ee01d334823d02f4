"""The columns of a table, by the names and units in its header."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

from ..._support.arguments import show
from ..labels import fold, readings, split_unit
from ..units import CONCENTRATION, TIME, dimension_of, size_of
from .layout import Layout

# A name of an earlier group is taken before one of a later group.
TIMES = (
    ("time", "t", "times"),
    ("elapsedtime", "timeelapsed", "elapsed", "timepoint"),
    ("datetime", "date/time", "timestamp", "clock", "clocktime", "timeofday"),
    ("date",),
)
_TIME_AND_UNIT = re.compile(r"time[\W_]*(?:in[\W_]*)?([a-z]{2,}|h)", re.IGNORECASE)


class Column(NamedTuple):
    position: int
    label: str
    # Folded, and without the unit.
    name: str
    unit: str


def column_of(position: int, label: str) -> Column:
    # COPASI and Tellurium put a concentration's name in brackets; people, a unit.
    bare = re.sub(r"^\[([^\[\]]*)\]|^\(([^()]*)\)$", r"\1\2", label)
    if dimension_of(bare) == CONCENTRATION and bare not in ("m", "M"):
        return Column(position, label, "", bare)
    if dimension_of(bare) == TIME and len(bare) > 1 and not label.startswith("["):
        return Column(position, label, "elapsed", bare)
    if (joined := _TIME_AND_UNIT.fullmatch(bare)) and dimension_of(joined[1]) == TIME:
        return Column(position, label, "time", joined[1])
    known = (pair for pair in readings(bare) if dimension_of(pair[1]) in (TIME, CONCENTRATION))
    text, unit = next(known, split_unit(bare))
    if fold(bare) in TIMES[2]:
        text, unit = bare, ""
    return Column(position, label, fold(text).replace(".", ""), unit.removeprefix("/").strip())


def first_group(columns: list[Column], groups: Collection[Collection[str]]) -> list[Column]:
    return next(filter(None, ([x for x in columns if x.name in names] for names in groups)), [])


def named_column(columns: list[Column], choice: str | int) -> Column:
    """By its label, with or without the unit, or else by its number from 1."""
    text = str(choice).strip()
    for matching in (
        [x for x in columns if x.label == choice],
        [x for x in columns if text in (split_unit(x.label)[0], x.label.strip("[]"))],
        [x for x in columns if x.label and fold(text) in (fold(x.label), x.name)],
        [x for x in columns if text == str(x.position + 1)],
    )[3 if isinstance(choice, int) else 0 :]:
        if len(matching) == 1:
            return matching[0]
        if matching:
            raise ValueError(f"{show(choice)} could be any of the columns {listed(matching)}")
    raise ValueError(f"it has no column {show(choice)}; its columns are {listed(columns)}")


def listed(columns: list[Column]) -> str:
    shown = [f"{x.position + 1} {x.label!r}" if x.label else str(x.position + 1) for x in columns]
    return ", ".join(shown[:30]) + (", ..." if len(shown) > 30 else "")


def stated_unit(layout: Layout, column: Column, name: str) -> str:
    units = [unit for unit in (column.unit, layout.units[column.position]) if unit]
    if len(units) == 2 and not same_unit(*units):
        raise ValueError(f"line {layout.line}: {name} has two units, {units[0]!r} and {units[1]!r}")
    return units[0] if units else ""


def same_unit(unit: str, other: str) -> bool:
    dimension = dimension_of(unit)
    if dimension is None or dimension != dimension_of(other):
        return unit == other
    return size_of(unit, "", dimension) == size_of(other, "", dimension)


def unit_of_time(layout: Layout, column: Column, given: str | None) -> str:
    unit = stated_unit(layout, column, "time")
    if given and dimension_of(unit) and not same_unit(unit, given):
        raise ValueError(f"its times are in {unit}, but time_unit is {given!r}")
    return given or unit
