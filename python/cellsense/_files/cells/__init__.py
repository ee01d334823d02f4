"""Tables of measured cells: `roles` tells what each column is, and `arrays` lays the values out."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..._support.arguments import show
from ..paths import as_path, reading
from ..quantities import parse_quantity
from ..reader.headers import Column, column_of, named_column
from .arrays import to_dataset
from .frames import Frame, frame_of, read_frame
from .roles import Request as Request, assign_roles


def read_cells(
    source: Any, request: Request, sheet: str | None, encoding: str | None
) -> xr.Dataset:
    if isinstance(source, pd.DataFrame):
        if sheet is not None or encoding is not None:
            raise ValueError("a DataFrame has no sheet and no encoding")
        return _cells_in(frame_of(source, request.is_text), request, Path("DataFrame"))
    path = as_path(source)
    with reading(path):
        frame = read_frame(path, request.score, request.is_text, sheet, encoding)
        return _cells_in(frame, request, path)


def _cells_in(frame: Frame, request: Request, path: Path) -> xr.Dataset:
    columns = [
        column_of(position, label)
        for position, label in enumerate(frame.layout.labels)
        if label or not frame.is_empty(position)
    ]
    for name, wanted in request.where.items():
        frame = _rows_with(frame, named_column(columns, name), wanted)
    return to_dataset(path, frame, assign_roles(path, frame, columns, request), request)


def _rows_with(frame: Frame, column: Column, wanted: list[Any]) -> Frame:
    codes, values = frame.names(column.position)
    kept = np.zeros(len(values), dtype=bool)
    for value in wanted:
        matching = np.array([str(x) == str(value).strip() for x in values])
        if not matching.any():
            # 10 is 10.0, unless the column tells them apart.
            number = _as_number(frame, value)
            matching = np.array([_as_number(frame, x) == number for x in values])
        if not matching.any():
            found = ", ".join(map(repr, values[:12].tolist())) + ", ..." * (len(values) > 12)
            raise ValueError(f"no row has {column.label} = {show(value)}; its values are {found}")
        kept |= matching
    return frame.at(kept[codes])


def _as_number(frame: Frame, value: Any) -> float:
    try:
        if isinstance(value, str):
            return parse_quantity(value, "", notation=frame.notation)
        return float(value)
    except (ValueError, TypeError):
        return np.nan
