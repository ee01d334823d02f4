"""The rows of a table that hold no data: comments and totals. A doubtful one gets a warning."""

from __future__ import annotations

import math
import re
import statistics
from collections.abc import Callable, Collection
from pathlib import Path
from typing import NamedTuple

from ..._support.errors import warn
from .rows import Row, is_spreadsheet_error, starts_as_number

_NUMBERED = re.compile(r"#\d\S*")
_STATISTICS: dict[str, Callable[[list[float]], float]] = {
    "(?:(?:grand|sub)[ -]?)?totals?|sums?|summe|gesamt|somme|suma|totale|totaal|"
    "\u03a3|\u2211|\u0438\u0442\u043e\u0433\u043e|\u5408[\u8ba1\u8a08]": math.fsum,
    "mean|average|avg|mittelwert|moyenne": statistics.fmean,
    "median": statistics.median,
    "min|minimum": min,
    "max|maximum": max,
    r"sd|std|st(?:d|andard)?\.? ?dev(?:iation)?": statistics.stdev,
    r"sem?|s\.e\.m|std\.? ?err(?:or)?": lambda x: statistics.stdev(x) / math.sqrt(len(x)),
    "n|count": len,
}
_SUMMARY = re.compile("(?:" + "|".join(f"({x})" for x in _STATISTICS) + ")[:.]?", re.IGNORECASE)
_WITH_TOTAL = re.compile(r"\b(?:sub)?total\b", re.IGNORECASE)
_MOST_SUMMARIES = 100


class _SummaryName(NamedTuple):
    position: int
    statistic: Callable[[list[float]], float]
    # Whether the cell is that word alone, unlike "Total (n = 2)" or "total lysate".
    is_whole: bool


def is_comment(cells: list[str]) -> bool:
    first = _first(cells)
    return first.startswith("#") and not is_spreadsheet_error(first)


def is_summary(cell: str) -> bool:
    """Whether it is named like a total, a mean or another statistic."""
    return bool(_SUMMARY.fullmatch(cell) or _WITH_TOTAL.search(cell))


def uncommented(cells: list[str]) -> list[str]:
    if not is_comment(cells):
        return cells
    start = cells.index(_first(cells))
    return [*cells[:start], cells[start].lstrip("#").strip(), *cells[start + 1 :]]


def without_comments(path: Path, rows: list[Row], start: int, named: bool) -> list[Row]:
    """`start` is the first column with a header, and `named` says that it holds names."""
    marked = [row for row in rows if row[1][0][:1] in ("#", "") and is_comment(row[1])]
    if not marked:
        return rows
    plain = [_first(cells) for _, cells in rows if not is_comment(cells)]
    numeric = bool(plain) and all(map(starts_as_number, plain))
    comments, skipped, kept = set(), [], []
    for line, cells in marked:
        first = _first(cells)
        position = cells.index(first)
        values = any(starts_as_number(x) or is_spreadsheet_error(x) for x in cells[position + 1 :])
        if position > start:
            continue
        if (numeric and not (named and position == start)) or not (
            values or _NUMBERED.fullmatch(first)
        ):
            comments.add(line)
        elif re.match(r"#+(\s|$)", first) and plain:
            comments.add(line)
            skipped.append((line, first))
        elif numeric or not _NUMBERED.match(first):
            kept.append((line, first))
    _tell(path, skipped, "was skipped as a comment; in a name, put no space after the #")
    _tell(path, kept, "was read as a name; to comment a row out, put a space after the #")
    return [row for row in rows if row[0] not in comments]


def without_totals(
    path: Path, rows: list[Row], texts: Collection[int], by_formula: Collection[int]
) -> list[Row]:
    """A total is told by its formulas, or by its values together with its name or its lack of one.

    `texts` are the columns that hold names.
    """
    rows = _without_bare_total(path, rows, texts, by_formula)
    worded = (row for row in rows if texts or not row[1][0][-1:].isdecimal())
    names = {line: name for line, cells in worded if (name := _summary_name(cells, texts))}
    if not (names or by_formula):
        return rows
    data: list[Row] = []
    skipped, kept, block = [], [], 0
    for line, cells in rows:
        name = names.get(line)
        # So many are the names of groups, and to check each would take too long.
        checked = name if len(names) <= _MOST_SUMMARIES else None
        if line in by_formula or (
            checked and any(_sums_up(cells, above, checked) for above in (data, data[block:]))
        ):
            skipped.append((line, cells[name.position] if name else _first(cells)))
            block = len(data)
            continue
        if name and name.statistic is math.fsum and name.is_whole:
            kept.append((line, cells[name.position]))
        data.append((line, cells))
    _tell(path, skipped, "sums up the rows above, and was skipped; if it is data, rename it")
    _tell(path, kept, "is named like a total, but was read as data")
    return data


def _without_bare_total(
    path: Path, rows: list[Row], texts: Collection[int], by_formula: Collection[int]
) -> list[Row]:
    """A last row with no name, whose numbers are all the sums of their columns."""
    if len(rows) < 3 or rows[-1][0] in by_formula:
        return rows
    line, last = rows[-1]
    is_blank = any(
        not any(last[i : i + 1]) and all(any(cells[i : i + 1]) for _, cells in rows[:-1])
        for i in (0, *texts)
    )
    # Without that gap, 1, 2, 3 is more likely to be data.
    if not is_blank and (len(rows) < 4 or len(last) < 2):
        return rows
    for position in (i for i, cell in enumerate(last) if cell):
        try:
            *nearest, total = (abs(_number(cells[position])) for _, cells in rows[-3:])
            # This rules out most tables without reading their columns.
            if not max(nearest) < total < math.inf or sum(nearest) > 1.01 * total:
                return rows
            *column, total = (_number(cells[position]) for _, cells in rows)
            if not math.isclose(total, math.fsum(column), rel_tol=5e-3 if is_blank else 1e-9):
                return rows
        except (ValueError, IndexError, OverflowError):
            return rows
    if not is_blank:
        warn(f"{path}: line {line} is the sum of the rows above, but was read as data")
        return rows
    warn(f"{path}: line {line} has no name and sums up the rows above, so it was skipped")
    return rows[:-1]


def _number(cell: str) -> float:
    return float(cell.replace(",", "."))


def _summary_name(cells: list[str], texts: Collection[int]) -> _SummaryName | None:
    for position in (0 if cells[0] else cells.index(_first(cells)), *texts):
        cell = cells[position] if position < len(cells) else ""
        if match := _SUMMARY.fullmatch(cell):
            statistic = list(_STATISTICS.values())[(match.lastindex or 1) - 1]
            return _SummaryName(position, statistic, is_whole=True)
        if _WITH_TOTAL.search(cell):
            return _SummaryName(position, math.fsum, is_whole=False)
    return None


def _sums_up(cells: list[str], above: list[Row], name: _SummaryName) -> bool:
    """Whether the name stands under numbers, or the row holds that statistic of its columns."""
    if len(above) < (1 if name.is_whole else 2):
        return False
    if all(starts_as_number(cell) for _, row in above for cell in row[name.position :][:1]):
        return not starts_as_number(cells[name.position])
    is_sum = name.statistic is math.fsum
    fits = []
    for position, cell in enumerate(cells):
        try:
            value = _number(cell)
            column = [_number(row[position]) for _, row in above]
            # Any of equal numbers is their mean, and zeros are their sum, so they show nothing.
            if any(column) if is_sum else len(set(column)) > 1:
                fits.append(math.isclose(value, name.statistic(column), rel_tol=5e-3))
        except (ValueError, IndexError, OverflowError, AttributeError):
            continue
    return any(fits) if is_sum and name.is_whole else bool(fits) and all(fits)


def _first(cells: list[str]) -> str:
    return cells[0] or next(filter(None, cells))


def _tell(path: Path, rows: list[tuple[int, str]], outcome: str) -> None:
    if rows:
        others = f" (like {len(rows) - 1:,} more)" if len(rows) > 1 else ""
        warn(f"{path}: line {rows[0][0]}: {rows[0][1]!r}{others} {outcome}")
