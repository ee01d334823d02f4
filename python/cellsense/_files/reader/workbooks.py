"""The sheets of an .xlsx workbook, as numbered rows of text."""

from __future__ import annotations

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..._support.arguments import unknown_name
from ..text import MOST_BYTES
from .rows import HEAD_ROWS, MOST_ROWS, Grid, Merit, Row, column_letter, trim

_MOST_UNPACKED = 5 * MOST_BYTES
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad\s*=\s*["'](1|true)""")
_OVER_A_COLUMN = re.compile(
    r"=(?:_xlfn\.)?(?:SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|STDEV[\w.]*)"
    r"\((?:\d+,)?(?:([A-Z]+)\d+:\1\d+|\w*\[.*\])\)",
    re.IGNORECASE,
)


def read_workbook(data: bytes, merit: Merit, sheet: str | None) -> Grid:
    with _as_workbook(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    if unpacked > _MOST_UNPACKED:
        raise ValueError(f"unpacked, it is larger than the limit of {_MOST_UNPACKED / 1e6:g} MB")
    with _as_workbook():
        book = _Workbook(data)
    title = _find(book, merit) if sheet is None else _named(book, str(sheet))
    return Grid([], "") if title is None else book.grid(title, MOST_ROWS)


class _Workbook:
    def __init__(self, data: bytes) -> None:
        import openpyxl

        self._values, self._formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=calculated)
            for calculated in (True, False)
        )
        self.titles = [sheet.title for sheet in self._values.worksheets]
        self.hidden = [x.title for x in self._values.worksheets if x.sheet_state != "visible"]
        # A program that cannot calculate stores 0 or nothing for a formula, and sets this flag.
        # openpyxl reports the flag as set where it is absent.
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = [name for name in archive.namelist() if name.endswith("workbook.xml")]
            self._uncalculated = any(_NEVER_CALCULATED.search(archive.read(x)) for x in parts)

    def grid(self, title: str, most_rows: int) -> Grid:
        rows: list[Row] = []
        totals: set[int] = set()
        zeros: list[tuple[list[str], int, str]] = []
        calculated: set[int] = set()
        with _as_workbook():
            filled = (row for row in self._cells(title) if any(x is not None for _, x in row[1]))
            for line, pairs in itertools.islice(filled, most_rows):
                cells = [self._text(cell.value) for cell, _ in pairs]
                formulas = {i: text for i, (_, x) in enumerate(pairs) if (text := _formula(x))}
                for position, formula in formulas.items():
                    cell = pairs[position][0]
                    if cell.value is None and cell.data_type != "str":
                        cells[position] = formula
                    elif self._uncalculated and cells[position] in ("", "0", "0.0", "0:00:00"):
                        zeros.append((cells, position, formula))
                    else:
                        calculated.add(position)
                if formulas and _sums_up(pairs, formulas):
                    totals.add(line)
                rows.append((line, cells))
        # Among other results in its column, a zero is a result too.
        for cells, position, formula in zeros:
            if position not in calculated:
                cells[position] = formula
        trimmed = [(line, kept) for line, cells in rows if (kept := trim(cells))]
        return Grid(trimmed, "", totals=frozenset(totals))

    def _cells(self, title: str) -> Iterator[tuple[int, list[tuple[Any, Any]]]]:
        """For each cell, its stored result and what was typed into it."""
        sheets: list[Any] = [self._values[title], self._formulas[title]]
        # The size that a sheet declares is sometimes wrong.
        for sheet in sheets:
            sheet.reset_dimensions()
        rows = zip(sheets[0].iter_rows(), sheets[1].iter_rows(values_only=True), strict=True)
        for line, (cells, typed) in enumerate(rows, 1):
            yield line, list(zip(cells, typed, strict=True))

    def _text(self, value: Any) -> str:
        if isinstance(value, float):
            # With an exponent, no reader can take its decimal point for a thousands separator.
            return repr(value) + ("e0" if re.fullmatch(r"-?[1-9]\d*\.\d{3}", repr(value)) else "")
        if isinstance(value, datetime.time):
            value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
        elif isinstance(value, datetime.datetime) and value.year < 1905:
            from openpyxl.utils.datetime import to_excel

            # A clock that has run past 24 hours.
            convert: Callable[..., float] = to_excel
            value = datetime.timedelta(seconds=round(86400 * convert(value, self._values.epoch), 3))
        return "" if value is None else str(value)


def _formula(typed: Any) -> str:
    # An array formula is an object.
    text = getattr(typed, "text", typed)
    return text if isinstance(text, str) and text.startswith("=") else ""


def _sums_up(pairs: list[tuple[Any, Any]], formulas: dict[int, str]) -> bool:
    """Whether a row has no number of its own, and a formula over the column that it stands in."""
    matches = {i: _OVER_A_COLUMN.fullmatch(text.replace("$", "")) for i, text in formulas.items()}
    others = (cell.value for i, (cell, _) in enumerate(pairs) if not matches.get(i))
    return not any(isinstance(value, int | float | datetime.time) for value in others) and any(
        match and (match[1] or column_letter(i)).upper() == column_letter(i)
        for i, match in matches.items()
    )


def _named(book: _Workbook, sheet: str) -> str:
    alike = [title for title in book.titles if title.strip().lower() == sheet.strip().lower()]
    if sheet not in book.titles and len(alike) != 1:
        raise unknown_name("sheet", sheet, book.titles)
    return sheet if sheet in book.titles else alike[0]


def _find(book: _Workbook, merit: Merit) -> str | None:
    heads = {title: book.grid(title, HEAD_ROWS) for title in book.titles}
    merits = {title: merit(grid) for title, grid in heads.items() if grid.rows}
    visible = {title: value for title, value in merits.items() if title not in book.hidden}
    if not any(visible.values()) and (hidden := [title for title in merits if merits[title]]):
        raise ValueError(
            f"only the hidden sheet {hidden[0]!r} has a table; to read it, give sheet= or --sheet"
        )
    best = [title for title, value in visible.items() if value >= min(max(visible.values()), 2)]
    if len(best) > 1:
        raise ValueError(
            f"sheets {', '.join(map(repr, best[:-1]))} and {best[-1]!r} could each be the table; "
            "choose one with sheet= or --sheet"
        )
    return best[0] if best else None


@contextmanager
def _as_workbook() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise
        raise ValueError(f"it is not a readable .xlsx workbook ({error})") from None
