"""Reads and writes what users keep: systems, traces, tables and results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from ._files import results
from ._files.paths import as_path, reading
from ._files.traces import read_trace
from ._models import is_model, model_of, read_model
from ._push_pull.parameters import DESCRIPTIONS
from ._support.arguments import Floats, show

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    from ._network.network import Network
    from ._push_pull.system import System


def load(path: str | Path) -> Any:
    """A System or Network from .toml, a Network from .xml or .ant, or a result from .nc or .csv."""

    path = as_path(path)
    with reading(path):
        if path.suffix.lower() in results.SUFFIXES:
            return results.read_result(path, DESCRIPTIONS)
        return read_model(path)


def save(item: System | Network | xr.Dataset, path: str | Path) -> None:
    """Write a System to .toml, a Network to .toml or .xml, or a result to .nc or .csv.

    An existing file is replaced only once the new one is complete.
    """

    if is_model(item):
        model_of(item).write(as_path(path))
    elif results.kind_of(item):
        results.write_result(cast("xr.Dataset", item), as_path(path))
    else:
        got = "a design; save its .system" if hasattr(type(item), "system") else show(item)
        raise ValueError(
            f"save takes a System, a Network or the result of simulate or sweep, got {got}"
        )


def load_ligand(
    path: str | Path,
    *,
    time: str | int | None = None,
    ligand: str | int | None = None,
    time_unit: str | None = None,
    to_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> tuple[Floats, Floats]:
    """(times in seconds, concentrations) for `simulate`, from a text, .gz or .xlsx table.

    The pair remembers the unit of L. Pass it whole, and `simulate` converts it to the unit of a
    network's input, or warns where the units may differ.

    Args:
        time, ligand: the columns, by name or by number from 1, where the header leaves a doubt.
        time_unit: that of the file's times, if it does not say. By default, seconds.
        to_unit: the unit to convert L to, such as "M". By default it stays in the file's unit.
        sheet: the name of a workbook's sheet. By default, the visible one that has a trace.
        encoding: that of a text table which is in a code page.
    """

    path = as_path(path)
    with reading(path):
        return read_trace(
            path,
            time=time,
            ligand=ligand,
            time_unit=time_unit,
            to_unit=to_unit,
            sheet=sheet,
            encoding=encoding,
        )


def load_traces(
    path: str | Path | pd.DataFrame,
    *,
    time: str | int | None = None,
    cell: str | int | Sequence[str | int] | None = None,
    input: str | int | None = None,
    readout: str | int | None = None,
    where: Mapping[str, Any] | None = None,
    layout: str | None = None,
    time_unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> xr.Dataset:
    """Measured cells from a text, .gz or .xlsx table, or from a DataFrame.

    The result has `readout` over (cell, time), with NaN for a gap, and `input` over what it varies
    with. Snapshots have no time. Any other column with one value for each cell is a coordinate.

    Args:
        time, cell, input, readout: the columns, by name or by number from 1, where the header
            leaves a doubt. A cell may take several, such as ["field", "track"]. A pattern
            such as readout="Cell*" chooses the columns of a wide table.
        where: keeps the rows that have this value, or one of these values, in each named column.
        layout: "long" has a row for each cell and time, "rows" a row for each cell with the times
            in the header, "columns" a column for each cell, and "snapshots" a row for each cell
            that was measured once. By default it is told from the header.
        time_unit: that of the file's times, if it does not say, or the interval of its frames,
            such as "30s". Times with a unit become seconds.
        sheet, encoding: as for `load_ligand`.
    """
    from ._files.cells import Request, read_cells

    request = Request.of(time, cell, input, readout, where, layout, time_unit)
    return read_cells(path, request, sheet, encoding)
