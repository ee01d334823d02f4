"""The cells of a text table or a workbook, as numbered rows of text."""

from __future__ import annotations

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from .text import MOST_BYTES, decode, read_bytes

MOST_ROWS = 2_000_000
# A title or notes may fill this many rows above the header.
HEAD_ROWS = 200

_DELIMITERS = (";", "\t", ",", "|", " ")

Row = tuple[int, list[str]]
# How much a row looks like the start of the table; 0 if not at all.
Score = Callable[[list[str]], float]


class Grid(NamedTuple):
    rows: list[Row]
    # Empty for a workbook, whose numbers need no guessing.
    delimiter: str


def read_grid(path: Path, encoding: str | None, score: Score) -> Grid:
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return Grid(_workbook_rows(data, score), "")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("it is an old or encrypted Excel file; save it as .xlsx or .csv")
    text = decode(data, encoding)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS + HEAD_ROWS:
        raise _too_many_rows()

    def merit(delimiter: str) -> tuple[float, int]:
        head = _head(_text_rows(text[:200_000], delimiter, strict=False))
        # Where the header fits several delimiters, as one of a single column does, the first wins.
        best = max((score(cells) for _, cells in head), default=0)
        return best, 0 if best else sum(len(cells) > 1 for _, cells in head)

    delimiter = max(_DELIMITERS, key=merit)
    return Grid(list(_text_rows(text, delimiter, strict=True)), delimiter)


def _head(rows: Iterator[Row] | list[Row]) -> list[Row]:
    return list(itertools.islice(rows, HEAD_ROWS))


def _text_rows(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    if delimiter == " ":
        text = re.sub(r"(?m)^# *", "", text.replace("\t", " "))
    # Spaces after a closing quote are harmless, but the strict reader would refuse them.
    text = (
        re.sub(rf'" +(?=[\r\n]|{re.escape(delimiter)}(?=\s*["\d+-])|$)', '"', text)
        if delimiter != " "
        else text
    )
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for cells in reader:
            if stripped := _trim(cells):
                yield line, stripped
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ValueError(f"line {line}: its quotes do not pair up ({error})") from None


def _trim(cells: list[str]) -> list[str]:
    stripped = [cell.strip().strip("\ufeff\u200b\x1a") for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return stripped


def _workbook_rows(data: bytes, score: Score) -> list[Row]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        sheets = {} if unpacked > 5 * MOST_BYTES else _read_sheets(data)
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise
        raise ValueError(f"it is not a readable .xlsx workbook ({error})") from None
    if unpacked > 5 * MOST_BYTES:
        raise ValueError(f"unpacked, it is larger than the limit of {5 * MOST_BYTES / 1e6:g} MB")
    merits = {
        name: max((score(cells) for _, cells in _head(rows)), default=0)
        for name, rows in sheets.items()
        if rows
    }
    best = [name for name, merit in merits.items() if merit >= min(max(merits.values()), 2)]
    if len(best) > 1:
        raise ValueError(f"sheets {best[0]!r} and {best[1]!r} could both be the table; keep one")
    return sheets[best[0]] if best else []


def _read_sheets(data: bytes) -> dict[str, list[Row]]:
    import openpyxl

    def cell_text(value: Any, formula: Any) -> str:
        # A formula that no spreadsheet has calculated has no value, and stays text.
        content = formula if value is None else value
        if isinstance(content, float):
            # With an exponent, no reader can take its decimal point for a thousands separator.
            return repr(content) + (
                "e0" if re.fullmatch(r"-?[1-9]\d*\.\d{3}", repr(content)) else ""
            )
        return "" if content is None else str(content)

    sheets = {}
    with warnings.catch_warnings(action="ignore"):
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=calculated)
            for calculated in (True, False)
        )
        for sheet, twin in zip(values.worksheets, formulas.worksheets, strict=True):
            # The size that a sheet declares is sometimes wrong.
            for each in (sheet, twin):
                each.reset_dimensions()
            pairs = zip(
                sheet.iter_rows(values_only=True), twin.iter_rows(values_only=True), strict=True
            )
            rows = (
                _trim(list(map(cell_text, *pair))) for pair in itertools.islice(pairs, MOST_ROWS)
            )
            sheets[sheet.title] = [(line, cells) for line, cells in enumerate(rows, 1) if cells]
    return sheets


def _too_many_rows() -> ValueError:
    return ValueError(f"it has more than the limit of {MOST_ROWS:,} rows")
