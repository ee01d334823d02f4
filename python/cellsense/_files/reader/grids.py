"""The cells of a text table or a workbook, as numbered rows of text."""

from __future__ import annotations

import csv
import gzip
import io
import itertools
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from ..text import MOST_BYTES, decode, read_bytes
from ..units import dimension_of
from .rows import HEAD_ROWS, MOST_ROWS, Grid, Merit, Row, is_fence, trim
from .workbooks import read_workbook

_DELIMITERS = (";", "\t", ",", "|", " ")
_SAMPLE = 200_000


def read_unpacked(path: Path) -> bytes:
    data = read_bytes(path)
    return _unpack(data) if data.startswith(b"\x1f\x8b") else data


def parse_grid(data: bytes, merit: Merit, encoding: str | None, sheet: str | None) -> Grid:
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, merit, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("it is an old or encrypted Excel file; save it as .xlsx or .csv")
    if sheet is not None:
        raise ValueError(f"it is not a workbook, so it has no sheet {sheet!r}")
    text = decode(data, encoding)
    if max(text.count("\n"), text.count("\r")) > MOST_ROWS + HEAD_ROWS:
        raise ValueError(f"it has more than the limit of {MOST_ROWS:,} rows")

    def fit(delimiter: str) -> tuple[float, int]:
        rows = _text_rows(text[:_SAMPLE], delimiter, strict=False)
        head = list(itertools.islice(rows, HEAD_ROWS))
        # Where the header fits several delimiters, as one of a single column does, the first wins.
        best = merit(Grid(head, delimiter))
        return best, 0 if best else sum(len(cells) > 1 for _, cells in head)

    delimiter = max(_DELIMITERS, key=fit)
    last_line = "".join(text[-_SAMPLE:].strip().splitlines()[-1:])
    quoted = last_line.startswith('"') and re.search(r"\d", re.sub('"[^"]*"', "", last_line))
    return Grid(list(_text_rows(text, delimiter, strict=True)), delimiter, bool(quoted))


def _unpack(data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"it is a gzip file that is cut short or damaged ({error})") from None
    if len(data) > MOST_BYTES:
        raise ValueError(f"unpacked, it is larger than the limit of {MOST_BYTES / 1e6:g} MB")
    return data


def _text_rows(text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    else:
        # Spaces after a closing quote are harmless, but the strict reader would refuse them.
        text = re.sub(rf'" +(?=[\r\n]|{re.escape(delimiter)}(?=\s*["\d+-])|$)', '"', text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for cells in reader:
            if (stripped := trim(cells)) and not (len(stripped) == 1 and is_fence(stripped[0])):
                yield line, _rejoin(stripped) if delimiter == " " else stripped
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ValueError(f"line {line}: its quotes do not pair up ({error})") from None


def _rejoin(words: list[str]) -> list[str]:
    """A space ends no cell after the # of a comment, or before a unit in brackets."""
    cells = words[:1]
    for word in words[1:]:
        is_unit = word.startswith("(") or (word.startswith("[") and dimension_of(word[1:-1]))
        if (is_unit and not dimension_of(cells[-1].strip("# ()[]"))) or (
            len(cells) == 1 and set(cells[0]) == {"#"}
        ):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
