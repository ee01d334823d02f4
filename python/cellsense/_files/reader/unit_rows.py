"""Units that stand beside a table's header: in a row of their own, or in a remark."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

from ..._support.errors import warn
from ..units import TIME, dimension_of, size_of
from .asides import is_comment, uncommented
from .rows import Row, starts_as_number

_DASH = re.compile(r"[-\u2013\u2014]+")
_NO_UNIT = re.compile(rf"{_DASH.pattern}||none|n/?a|units?:?", re.IGNORECASE)
# "time: h" and "all in minutes", but not "every 5 min" or "min. 3".
_MENTIONS = re.compile(
    r"\b(?:times?|t|units?)\b\W*(?:(?:is|are|in)\W+)*(?=([a-z]+))|"
    r"(?<!\d)(?<!\d[ -])\b(mins?|minutes|h(?:ou)?rs|days|ms(?:ec)?|m[a-z]+seconds)\b(?![.:= ]*\d)",
    re.IGNORECASE,
)


def take_units(
    path: Path, above: list[Row], below: list[Row], width: int, texts: Collection[int]
) -> list[str]:
    """Takes out a row of units that is next to the header, or among the comments there."""
    for rows, order in ((below, range(len(below))), (above, reversed(range(len(above))))):
        for index in order:
            cells = rows[index][1]
            units = known_units(cells, width, texts)
            if rows is above:
                # "Time unit,min" is a remark, and does not line up with the columns.
                fits = all(dimension_of(x) or re.search("^$|[/.%]", x) for x in units or ())
                units = units if fits else None
            elif not (units or is_comment(cells)):
                units = _any_units(cells, width, texts)
            if units:
                del rows[index]
                return units
            if not is_comment(cells):
                break
    if below and is_comment(cells := below[0][1]) and len(cells) == width > 1:
        words = _any_units(uncommented(cells), width, texts)
        if words and not any(" " in word for word in words):
            warn(f"{path}: line {below[0][0]} has no known unit, and was skipped as a comment")
    return [""] * width


def known_units(cells: list[str], width: int, texts: Collection[int] = ()) -> list[str] | None:
    """One for each column, if any is known and none is a number."""
    units = _as_units(cells, width, texts)
    numbers = any(starts_as_number(unit) and not dimension_of(unit) for unit in units)
    return units if not numbers and len(units) == width and any(map(dimension_of, units)) else None


def mentioned_unit(remarks: list[Row]) -> tuple[int, str] | None:
    """The line and the word, if they speak of a unit of time other than the second."""
    for line, cells in remarks:
        for word in map("".join, _MENTIONS.findall(" ".join(cells))):
            if dimension_of(word) == TIME and size_of(word, "", TIME) != 1:
                return line, word
    return None


def _any_units(cells: list[str], width: int, texts: Collection[int]) -> list[str] | None:
    """Words or dashes where numbers belong, in a row that has no name."""
    units = _as_units(cells, width, texts)
    named = any(i in texts and not _NO_UNIT.fullmatch(cell) for i, cell in enumerate(cells))
    values = any(starts_as_number(x) or re.search(r"^[#=]|\d\d", x) for x in cells)
    filled = any(units) or any(map(_DASH.fullmatch, cells))
    return units if filled and len(units) == width and not (named or values) else None


def _as_units(cells: list[str], width: int, texts: Collection[int]) -> list[str]:
    cells = uncommented(cells)
    if len(cells) == width + 1 and _NO_UNIT.fullmatch(cells[0]):
        cells = cells[1:]
    cells = [re.sub(r"(?i)^units?\s*[:=]\s*", "", cell) for cell in cells]
    cells = [re.sub(r"^\((.*)\)$|^\[(.*)\]$", r"\1\2", cell).strip() for cell in cells]
    units = ["" if i in texts or _NO_UNIT.fullmatch(x) else x for i, x in enumerate(cells)]
    return units + [""] * (width - len(units))
