"""A table of any length, held by columns: from a file, through the one reader, or a DataFrame."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._support.arguments import Floats
from ..._support.errors import warn
from ..quantities import Notation, split_quantity
from ..reader.asides import is_summary
from ..reader.grids import read_unpacked
from ..reader.layout import Layout, Score, read_layout
from ..reader.rows import HEAD_ROWS, Grid, is_fence, starts_as_number
from ..reader.unit_rows import known_units

Indices: TypeAlias = NDArray[np.intp]

# What stands for a missing number. Among names, only an empty cell does.
_MISSING = frozenset(
    spelling
    for word in (
        "",
        "NA",
        "N/A",
        "#N/A",
        "<NA>",
        "NaN",
        "None",
        "NULL",
        "-",
        "--",
        "\u2013",
        "\u2014",
    )
    for spelling in (word, word.lower(), word.upper())
)
# From this size on, pandas reads the rows below the head.
_LARGE = 300_000
_HEAD = re.compile(rb"(?:[^\n]*\n){%d}" % (HEAD_ROWS + 50))
_NUMBER = re.compile(r"(?a)[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?").fullmatch


class Texts(NamedTuple):
    """A column as its distinct cells, and which of them each row has."""

    codes: Indices
    cells: list[str]

    @classmethod
    def of(cls, column: Any) -> Texts:
        codes, distinct = pd.factorize(column)
        # The code of a missing value is -1.
        cells = np.array([*(str(cell).strip() for cell in distinct.tolist()), ""], dtype=object)
        merged, kept = pd.factorize(cells)
        return cls(merged[codes], kept.tolist()).at(slice(None))

    def at(self, rows: Any) -> Texts:
        codes, used = pd.factorize(self.codes[rows])
        return Texts(codes, [self.cells[i] for i in used])


@dataclass(frozen=True)
class Frame:
    # For its labels, units and remarks. Its rows may be only the first ones.
    layout: Layout
    notation: Notation
    columns: list[Floats | Texts]
    # Where each row stands, and the word for that.
    lines: Indices
    place: str = "line"

    def at(self, rows: Any) -> Frame:
        columns = [x.at(rows) if isinstance(x, Texts) else x[rows] for x in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def error(self, row: Any, problem: Any) -> ValueError:
        return ValueError(f"{self.place} {self.lines[row]}: {problem}")

    def has_numbers(self, position: int) -> bool:
        """Whether most of what it holds are numbers."""
        column = self.columns[position]
        if not isinstance(column, Texts):
            return not np.isnan(column).all()
        filled = [
            cell
            for i in column.codes[:: 1 + len(column.codes) // 1000]
            if (cell := column.cells[i]) not in _MISSING
        ]
        return 2 * sum(map(bool, map(starts_as_number, filled))) > len(filled)

    def is_empty(self, position: int) -> bool:
        column = self.columns[position]
        return not any(column.cells) if isinstance(column, Texts) else bool(np.isnan(column).all())

    def numbers(
        self, position: int, name: str, read: Callable[[str], float] | None = None
    ) -> Floats:
        """With NaN for what is missing. `read` takes the place of the reader of bare numbers."""
        column = self.columns[position]
        if not isinstance(column, Texts):
            return column
        values: list[float] = []
        try:
            for cell in column.cells:
                missing = cell in _MISSING
                values.append(np.nan if missing else read(cell) if read else self._bare(cell, name))
        except ValueError as error:
            raise self.error(np.argmax(column.codes == len(values)), error) from None
        return np.array(values)[column.codes]

    def values(self, position: int) -> tuple[Indices, NDArray[Any]]:
        """Each row's index among the distinct values: numbers if all are, and otherwise text."""
        column = self.columns[position]
        if isinstance(column, Texts):
            try:
                column = self.numbers(position, "")
            except ValueError:
                return self.names(position)
        codes, distinct = pd.factorize(column, use_na_sentinel=False)
        whole = (np.abs(distinct) < 2**53).all() and (distinct == distinct.round()).all()
        return codes, distinct.astype(np.int64) if whole else distinct

    def names(self, position: int) -> tuple[Indices, NDArray[Any]]:
        """The same, but 007 and 1.10 stay text."""
        column = self.columns[position]
        if not isinstance(column, Texts):
            return self.values(position)
        if all(re.fullmatch(r"0|-?[1-9][0-9]{0,17}", cell) for cell in column.cells):
            return column.codes, np.array(column.cells, dtype=np.int64)
        return column.codes, np.array(column.cells, dtype=object)

    def _bare(self, cell: str, name: str) -> float:
        number, unit = split_quantity(cell, name, self.notation)
        if unit:
            raise ValueError(f"{name} must be a number, with any unit in the header, got {cell!r}")
        return float(number)


def read_frame(
    path: Path,
    score: Score,
    is_text: Callable[[str], bool],
    sheet: str | None,
    encoding: str | None,
) -> Frame:
    """`is_text` tells the labels of columns that hold names, even where these look like numbers."""
    data = read_unpacked(path)

    def read(part: bytes) -> tuple[Layout, Notation]:
        layout = read_layout(
            path, score, is_text=is_text, encoding=encoding, sheet=sheet, data=part
        )
        if layout.grid.delimiter:
            layout.require_rows_to_fit()
        layout = _without_more_headers(path, layout)
        return layout, layout.notation(i for i, x in enumerate(layout.labels) if not is_text(x))

    # A workbook and UTF-16 have zeros.
    if len(data) > _LARGE and (head := _HEAD.match(data)) and b"\0" not in head[0]:
        try:
            return _read_in_bulk(data, *read(head[0]), is_text, encoding)
        except ValueError:
            pass  # the reader of every row will make sense of it, or say what is wrong
    layout, notation = read(data)
    columns = [np.array(layout.cells(i), dtype=object) for i in range(len(layout.labels))]
    lines = np.array([line for line, _ in layout.rows])
    return Frame(layout, notation, list(map(Texts.of, columns)), lines)


def frame_of(table: pd.DataFrame, is_text: Callable[[str], bool]) -> Frame:
    if table.columns.nlevels > 1:
        raise ValueError("the DataFrame's columns have several levels; stack or flatten them")
    if table.empty:
        raise ValueError("the DataFrame is empty")
    named: list[tuple[Any, Any]] = list(table.items())
    if any(table.index.names) or not table.index.equals(pd.RangeIndex(len(table))):
        levels = enumerate(table.index.names)
        named += [
            (name or "", pd.Series(table.index.get_level_values(i)))
            for i, name in levels
            if name not in table.columns
        ]
    labels = [str(label).strip() for label, _ in named]
    units, columns = [""] * len(named), list[Floats | Texts]()
    for position, (_, column) in enumerate(named):
        if column.dtype.kind in "mM":
            elapsed = column - column.min() if column.dtype.kind == "M" else column
            column, units[position] = elapsed.dt.total_seconds(), "s"
        numeric = column.dtype.kind in ("f" if is_text(labels[position]) else "fiu")
        columns.append(column.to_numpy(float, na_value=np.nan) if numeric else Texts.of(column))
    layout = Layout(Grid([], ""), 1, labels, units, [], [])
    return Frame(layout, Notation(), columns, np.arange(len(table)), "row")


def _without_more_headers(path: Path, layout: Layout) -> Layout:
    """TrackMate names its columns three times, and then gives their units."""
    rows = [cells for _, cells in layout.rows[:4]]
    count = next((i for i, cells in enumerate(rows) if any(map(starts_as_number, cells))), 0)
    for cells in rows[:count]:
        above_numbers = (x for x, y in zip(cells, rows[count], strict=False) if starts_as_number(y))
        if sum(cell not in _MISSING for cell in above_numbers) < 2:
            return layout
    if not count:
        return layout
    warn(f"{path}: rows above line {layout.rows[count][0]} have no number, and count as headers")
    units = known_units(rows[count - 1], len(layout.labels)) or layout.units
    return replace(layout, rows=layout.rows[count:], units=units)


def _read_in_bulk(
    data: bytes,
    head: Layout,
    notation: Notation,
    is_text: Callable[[str], bool],
    encoding: str | None,
) -> Frame:
    """Raises ValueError unless each line below the head's header is a plain row of data."""
    first, width = head.rows[0][0], len(head.labels)
    source = io.BytesIO(data)
    skipped = b"".join(source.readline() for _ in range(first - 1))
    if len(skipped.splitlines()) != first - 1:
        raise ValueError
    numeric = [
        i
        for i, label in enumerate(head.labels)
        if notation.mark and not is_text(label) and _are_plain(head.cells(i), notation.mark)
    ]

    def parse(floats: list[int]) -> pd.DataFrame:
        source.seek(len(skipped))
        missing: dict[Any, Any] = dict.fromkeys(floats, sorted(_MISSING))
        return pd.read_csv(
            source,
            sep=r"\s+" if head.grid.delimiter == " " else head.grid.delimiter,
            header=None,
            dtype=dict.fromkeys(range(width), "object") | dict.fromkeys(floats, "float64"),
            decimal=notation.mark or ".",
            na_values=missing,
            keep_default_na=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            encoding=encoding,
        )

    try:
        table = parse(numeric)
    except ValueError:
        table = parse([])
    columns = [x.to_numpy() if x.dtype.kind == "f" else Texts.of(x) for _, x in table.items()]
    filled = [
        np.array([bool(cell) for cell in x.cells])[x.codes]
        if isinstance(x, Texts)
        else ~np.isnan(x)
        for x in columns
    ]
    words = (
        cell
        for x in columns
        if isinstance(x, Texts)
        for cell in x.cells
        if not starts_as_number(cell)
    )
    if (
        len(table) != data.count(b"\n", len(skipped)) + (not data.endswith(b"\n"))
        or len(columns) < width
        or any(rows.any() for rows in filled[width:])
        or any(
            (x.startswith("#") and x not in _MISSING) or is_summary(x) or is_fence(x) for x in words
        )
    ):
        raise ValueError
    frame = Frame(head, notation, columns[:width], np.arange(first, first + len(table)))
    kept = np.logical_or.reduce(filled)
    return frame if kept.all() else frame.at(kept)


def _are_plain(cells: Iterable[str], mark: str) -> bool:
    return all(x in _MISSING or _NUMBER(x.replace(mark, ".")) for x in cells)
