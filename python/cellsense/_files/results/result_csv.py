"""A dataset as plain CSV: a header, and a row for each point.

Any CSV reader opens it. All that a table cannot hold is JSON in the `provenance` column of the
first rows. `format_version` closes every row, which also shows whether the last one is whole.
"""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support.provenance import check_format_version
from ..._support.summary import plain
from ..quantities import Notation, split_quantity
from ..text import decode
from .saved_seeds import whole_seeds

if TYPE_CHECKING:
    import xarray as xr

# A spreadsheet would run text that starts with one of these as a formula. An apostrophe before it
# keeps it text, so text that starts with an apostrophe gets one as well.
_NEEDS_APOSTROPHE = ("=", "+", "-", "@", "\t", "\r", "\n", "'")
_CELL_LENGTH = 30_000  # spreadsheets hold 32,767 characters in a cell
_CHUNK_ROWS = 20_000


def write_csv(dataset: xr.Dataset, path: Path) -> None:
    dims = max((data.dims for data in dataset.data_vars.values()), key=len)
    sizes = {str(dim): dataset.sizes[dim] for dim in dims}
    variables = {
        str(name): data
        for name, data in (*dataset.coords.variables.items(), *dataset.data_vars.variables.items())
    }
    if taken := variables.keys() & {"row", "provenance", "format_version"}:
        raise ValueError(f"a CSV file has a column {min(taken)!r} of its own; save it as .nc")
    layout: dict[str, Any] = {}
    columns = {}
    for name, data in variables.items():
        layout[name] = {
            "dims": data.dims,
            "dtype": "object" if data.dtype.kind == "O" else data.dtype.str,
            "attrs": plain(data.attrs),
        }
        if set(data.dims) <= set(dims):
            # Masking a dataset leaves NaN among its text.
            filled = data.fillna("") if data.dtype.kind == "O" else data  # type: ignore[no-untyped-call]
            columns[name] = filled.set_dims(sizes).values
        else:
            layout[name]["values"] = data.values.tolist()
    provenance = {
        "attrs": plain(dataset.attrs),
        "sizes": sizes,
        "coords": list(dataset.coords),
        "variables": layout,
    }

    if "point_seed" in columns:
        # Within text, they are safe from a spreadsheet's rounding.
        seeds = np.nan_to_num(columns["point_seed"], nan=-1)
        provenance["point_seeds"] = seeds.astype(np.int64).ravel().tolist()

    rows = math.prod(sizes.values())
    if rows == 0:
        raise ValueError("the dataset has no points, so it cannot be saved as CSV")
    text = json.dumps(provenance)
    length = max(_CELL_LENGTH, -(-len(text) // rows))
    # The bars keep a piece from starting like a formula, or from losing its spaces.
    pieces = [f"|{text[start : start + length]}|" for start in range(0, len(text), length)]
    # The byte-order mark tells spreadsheets that names are UTF-8; other readers need none.
    is_ascii = all(
        "".join(data.flat).isascii() for data in columns.values() if data.dtype.kind in "OU"
    )
    with path.open("w", newline="", encoding="utf-8" if is_ascii else "utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow([*columns, "row", "provenance", "format_version"])
        for start in range(0, rows, _CHUNK_ROWS):
            index = range(start, min(start + _CHUNK_ROWS, rows))
            cells = [_cells(data.flat[index.start : index.stop]) for data in columns.values()]
            notes = [pieces[i] if i < len(pieces) else "" for i in index]
            versions = [dataset.attrs["format_version"]] * len(index)
            writer.writerows(zip(*cells, index, notes, versions, strict=True))


def read_csv(path: Path, descriptions: Sequence[Sequence[str]]) -> xr.Dataset:
    import xarray as xr

    columns = _read_columns(path)
    try:
        provenance = json.loads("".join(piece[1:-1] for piece in columns["provenance"]))
        sizes = provenance["sizes"]
        expected = math.prod(sizes.values())
    except (ValueError, KeyError, TypeError):
        raise ValueError("it is cut short, or its provenance column is damaged") from None
    if columns["row"] != tuple(map(str, range(expected))):
        raise ValueError(
            f"it is cut short or edited: it has {len(columns['row'])} rows of {expected}"
        )
    numeric = [
        name
        for name, spec in provenance["variables"].items()
        if name in columns and name != "point_seed" and np.dtype(spec["dtype"]).kind in "fiu"
    ]
    columns |= _without_commas({name: columns[name] for name in numeric})
    if "point_seed" in columns:
        columns["point_seed"] = tuple(whole_seeds(columns, provenance, descriptions))
    variables = {}
    for name, spec in provenance["variables"].items():
        if "values" in spec:
            values = np.array(spec["values"], dtype=spec["dtype"])
        elif name not in columns:
            raise ValueError(f"the column {name} is missing")
        else:
            table = _values(name, columns[name], spec["dtype"]).reshape(list(sizes.values()))
            spread = xr.Variable(tuple(sizes), table)
            values = (
                spread.isel({dim: 0 for dim in sizes if dim not in spec["dims"]})
                .transpose(*spec["dims"])
                .values
            )
        variables[name] = (spec["dims"], values, spec["attrs"])
    coords = {name: variables.pop(name) for name in provenance["coords"]}
    return xr.Dataset(variables, coords, provenance["attrs"])


def _read_columns(path: Path) -> dict[str, tuple[str, ...]]:
    """The cells by column, with the rows back in their first order if they were sorted."""
    text = decode(path.read_bytes())
    previous_limit = csv.field_size_limit(max(len(text), csv.field_size_limit()))
    try:
        first_line = text.partition("\n")[0]
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=max(",;\t", key=first_line.count)
        )
        header, *rows = [row for row in reader if any(map(str.strip, row))] or [[]]
    finally:
        csv.field_size_limit(previous_limit)
    if not {"row", "provenance", "format_version"} <= set(header):
        raise ValueError(
            "it is cut short, or not a saved simulation or sweep; a table of systems goes to "
            "sweep, a ligand trace to load_ligand, and measured cells to load_traces"
        )
    position, version = header.index("row"), header.index("format_version")
    for number, row in enumerate(rows, 1):
        if len(row) != len(header) or not row[version] or not row[position].isdecimal():
            raise ValueError(f"it is cut short or damaged at row {number}")
    if not rows:
        raise ValueError("it is cut short after the header")
    check_format_version("simulation" if "replica" in header else "sweep", rows[0][version])
    rows.sort(key=lambda row: int(row[position]))
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def _without_commas(columns: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """A comma may be a decimal mark or group thousands; the whole file tells which."""
    if not any("," in "".join(cells) for cells in columns.values()):
        return columns
    notation = Notation.of(chain.from_iterable(columns.values()), ";")

    def number(name: str, cell: str) -> str:
        if "," not in cell and "." not in cell:
            return cell
        return "".join(split_quantity(cell, name, notation)).removesuffix(".")

    return {name: tuple(number(name, x) for x in cells) for name, cells in columns.items()}


def _cells(values: Any) -> list[Any]:
    if values.dtype.kind in "OU":
        return [
            f"'{text}" if text.lstrip(" ").startswith(_NEEDS_APOSTROPHE) else text
            for text in values.tolist()
        ]
    return [value if value == value else "" for value in values.tolist()]


def _values(name: str, cells: tuple[str, ...], dtype: str) -> Any:
    if np.dtype(dtype).kind in "OU":
        return np.array([cell.removeprefix("'") for cell in cells], dtype=dtype)
    if np.dtype(dtype).kind == "b":
        return np.array([cell.lower() == "true" for cell in cells])
    try:
        return np.array([cell or "nan" for cell in cells], dtype=dtype)
    except (ValueError, OverflowError) as error:
        rounded = "; a spreadsheet may have rounded it" if "E+" in str(error) else ""
        raise ValueError(f"the column {name} is damaged ({error}){rounded}") from None
