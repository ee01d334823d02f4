"""Finds a table's header, its units and the rows that hold data."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import chain, takewhile
from pathlib import Path
from typing import Any

from ..._support.errors import warn
from ..labels import readings
from ..quantities import Notation
from ..units import dimension_of
from .asides import is_comment, uncommented, without_comments, without_totals
from .grids import parse_grid, read_unpacked
from .rows import HEAD_ROWS, Grid, Row, column_letter, is_spreadsheet_error, starts_as_number
from .unit_rows import known_units, take_units

# How much a row looks like the header: 1 or more if it has known names, a fraction if it could be
# the first row of a table that has no header, and otherwise 0.
Score = Callable[[list[str]], float]

_DATE = re.compile(r"\d+[-/:]\d")
# What pandas and R call a column of row labels that they have read back.
_UNNAMED = re.compile(r"#*|Unnamed: 0(\.\d+)?|\.\.\.1")


@dataclass(frozen=True)
class Layout:
    """A table whose cells are still text. Positions count the file's columns from 0."""

    grid: Grid
    # The header's line, or 0 if there is none.
    line: int
    # One for each column; empty where it has no header, or nothing in the row of units.
    labels: list[str]
    units: list[str]
    rows: list[Row]
    # The title and the comments above the data.
    preamble: list[Row]
    _columns: dict[int, list[str]] = field(default_factory=dict, init=False)

    def cells(self, position: int) -> list[str]:
        if position not in self._columns:
            cells = [row[position] if position < len(row) else "" for _, row in self.rows]
            self._columns[position] = cells
        return self._columns[position]

    def notation(self, positions: Iterable[int]) -> Notation:
        """The decimal mark that these columns show."""
        return Notation.of(chain.from_iterable(map(self.cells, positions)), self.grid.delimiter)

    def convert(self, position: int, read: Callable[[str], Any]) -> list[Any]:
        """What `read` makes of each cell of a column. Its error is told with the cell's place."""
        cells = self.cells(position)
        values: list[Any] = []
        try:
            values.extend(map(read, cells))
        except ValueError as error:
            cell, place = cells[len(values)], f"line {self.rows[len(values)][0]}"
            cause = ""
            if not self.grid.delimiter:
                place += f", cell {column_letter(position)}{self.rows[len(values)][0]}"
                if cell.startswith("="):
                    cause = (
                        ", a formula that was never calculated; recalculate the workbook in a "
                        "spreadsheet, and save it"
                    )
            if is_spreadsheet_error(cell):
                cause = ", which is a spreadsheet's error in this row"
            raise ValueError(f"{place}: {error}{cause}") from None
        return values

    def require_rows_to_fit(self) -> None:
        for line, cells in self.rows:
            if len(cells) > len(self.labels):
                raise ValueError(
                    f"line {line}: it has {len(cells)} cells under {len(self.labels)} headers; a "
                    "file with decimal commas needs semicolons or tabs between its cells"
                )


def read_layout(
    path: Path,
    score: Score,
    *,
    is_text: Callable[[str], bool] = lambda label: False,
    encoding: str | None = None,
    sheet: str | None = None,
    data: bytes | None = None,
) -> Layout:
    """`is_text` tells the labels of columns that hold names, which may start with #.

    `data` is the file's content, or the start of it, if that has been read already.
    """
    data = read_unpacked(path) if data is None else data
    grid = parse_grid(data, lambda head: _best_header(head, score)[0], encoding, sheet)
    if not grid.rows:
        raise ValueError("it is empty")
    preamble, (line, labels), body = _split(grid, score)
    start = next((i for i, label in enumerate(labels) if label), 0)
    texts = {i for i, label in enumerate(labels) if is_text(label)}
    units = take_units(path, preamble, body, len(labels), texts)
    leading = list(takewhile(lambda row: is_comment(row[1]), body))
    body = without_comments(path, body, start, start in texts)
    preamble += [row for row in leading if not body or row[0] < body[0][0]]
    body = without_totals(path, body, texts, grid.totals)
    if not body:
        raise ValueError(f"there are no rows under the header on line {line}")
    if line and _has_unheaded_labels(path, grid, len(labels), body):
        labels, units = ["", *labels], ["", *units]
    elif labels[0] == "#" and all(len(cells) == len(labels) - 1 for _, cells in body):
        del labels[0], units[0]
    labels = ["" if _UNNAMED.fullmatch(label) else label for label in labels]
    return Layout(grid, line, labels, units, body, preamble)


def counts_rows(cells: list[str]) -> bool:
    """Whether these are the numbers of the rows, from 0 or 1 and in any order."""
    return any(set(cells) == set(map(str, range(i, i + len(cells)))) for i in (0, 1))


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    numbers = sum(bool(starts_as_number(cell)) for cell in filled)
    return not is_comment(cells) and 2 * numbers >= len(filled)


def _best_header(grid: Grid, score: Score) -> tuple[float, int | None]:
    """The merit of the table, and which row names its columns, if any has a known name."""
    head = [cells for _, cells in grid.rows[:HEAD_ROWS]]
    numbers = next(
        (i for i, x in enumerate(head) if len(x) > 1 and all(map(starts_as_number, x))), len(head)
    )
    last_wide = max((i for i, cells in enumerate(head) if len(cells) > 1), default=-1)
    best, index = (0.0, False, False), None
    for i, cells in enumerate(head):
        commented = is_comment(cells)
        known = merit = score(uncommented(cells))
        below = next((x for x in head[i + 1 :] if not is_comment(x)), None) if known else None
        # Between spaces, any sentence has cells.
        loose = grid.delimiter == " " or len(cells) == 1
        prose = loose and below is not None and len(below) != len(cells)
        if commented and (known < 1 or i > numbers or prose):
            continue
        alone = commented if len(cells) == 1 else below is not None and last_wide <= i
        if known >= 1 and alone:
            merit /= 10
        rank = (merit, not commented, below is not None and _is_data(below))
        if merit and rank > best:
            best, index = rank, i if known >= 1 else None
    return best[0], index


def _split(grid: Grid, score: Score) -> tuple[list[Row], Row, list[Row]]:
    """The rows above the header, the header, and the rows below."""
    rows, head = grid.rows, grid.rows[:HEAD_ROWS]
    index = _best_header(grid, score)[1]
    if index is None:
        first = next((i for i, (_, cells) in enumerate(head) if _is_data(cells)), None)
        index = 0 if first is None else _unknown_header(head[:first], grid.delimiter)
        if index is None:
            width = max(len(cells) for _, cells in head[first:] if not is_comment(cells))
            return rows[:first], (0, [""] * width), rows[first:]
    line, labels = head[index]
    below = next((x for _, x in head[index + 1 :] if _is_data(x)), [])
    for above, cells in head[:index]:
        values = len(cells) >= max(len(labels), 2) and all(map(starts_as_number, cells[1:]))
        if values and not is_comment(cells) and _is_like(cells, below):
            raise ValueError(f"line {above}: there are values above the header on line {line}")
    return (
        rows[:index],
        (line, labels if labels[0] == "#" else uncommented(labels)),
        rows[index + 1 :],
    )


def _is_like(cells: list[str], data: list[str]) -> bool:
    """Whether it has numbers and dates where a row of data does, unlike "Temperature,37"."""
    return all(
        starts_as_number(cell) and bool(_DATE.match(cell)) == bool(_DATE.match(datum))
        for cell, datum in zip(cells, data, strict=False)
        if starts_as_number(datum)
    )


def _unknown_header(above: list[Row], delimiter: str) -> int | None:
    """No name is known, so what stands above the first numbers has other names, or is a title."""
    for index in reversed(range(len(above))):
        cells = above[index][1]
        if known_units(cells, len(cells)):
            continue
        if not is_comment(cells):
            return index if len(cells) > 1 else None
        with_unit = any(dimension_of(unit) for cell in cells for _, unit in readings(cell))
        if len(cells) > 1 and (delimiter != " " or with_unit):
            return index
    return None


def _has_unheaded_labels(path: Path, grid: Grid, width: int, body: list[Row]) -> bool:
    """R's write.table and a printed DataFrame start each row with a label that has no header."""
    if not grid.delimiter or any(len(cells) != width + 1 for _, cells in body):
        return False
    if grid.quoted_labels:
        return True
    # Between commas, a cell too many may come from a decimal comma.
    if grid.delimiter == "," or not counts_rows([cells[0] for _, cells in body]):
        return False
    warn(f"{path}: each row has one cell more than the header; the first was taken as its number")
    return True
