"""The estimate command."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

import cellsense as cs

from .._support.arguments import as_choice
from .._support.broadcast import label_of
from .._support.summary import Summary
from . import options as opt
from .options import option
from .output import Shown

if TYPE_CHECKING:
    from xarray import Dataset

# More values than this, of an input that each cell keeps, are taken as a continuous one.
_MOST_DOSES = 50
# A column of more values than this is no strain or condition.
_MOST_GROUPS = 12


def estimate(
    file: Annotated[Path, opt.argument("FILE", "A text, .gz or .xlsx table.")],
    *,
    input: Annotated[str | None, option("COLUMN", "The input or dose, by name or number.")] = None,
    readout: Annotated[
        str | None,
        option("COLUMN", "The response, or a pattern such as 'Cell*' for a column each."),
    ] = None,
    time: Annotated[str | None, option("COLUMN", "The times.")] = None,
    cell: Annotated[
        list[str] | None, option("COLUMN", "What names a cell. May be repeated.")
    ] = None,
    where: Annotated[
        list[str] | None, option("COLUMN=VALUE", "Keep only these rows. May be repeated.")
    ] = None,
    layout: Annotated[
        str | None,
        option(
            "NAME",
            "long (a row for each cell and time), rows or columns (one for each cell), or "
            "snapshots (no time). [default: from the header]",
        ),
    ] = None,
    time_unit: Annotated[
        str | None,
        option("UNIT", "That of the times, if the table gives none, or a frame's interval: 30s."),
    ] = None,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    compute: Annotated[
        str | None,
        option("NAME", "information or capacity. [default: capacity for a few fixed doses]"),
    ] = None,
    lag: Annotated[
        str | None,
        option(
            "TIMES",
            "Take the readout this much later: a time such as 2min, or the best of a list or "
            "FROM:TO:STEP. A bare number is in seconds, if the table's times have a unit.",
        ),
    ] = None,
    seed: opt.Seed = None,
    threads: opt.Threads = None,
    shown: Shown,
) -> None:
    """Estimate the bits in a table of measured cells.

    \b
      cellsense estimate traces.csv --input ligand --readout GFP --cell track --lag 0:5min:30s
      cellsense estimate doses.xlsx --where strain=wt --plot weights.png
    """
    if compute is not None:
        as_choice("--compute", compute, ("information", "capacity"))
    wanted = _conditions(where or [])
    with _recorded_warnings() as doubts:
        data = cs.load_traces(
            file,
            time=time,
            cell=cell or None,
            input=input,
            readout=readout,
            where=wanted,
            layout=layout,
            time_unit=time_unit,
            sheet=sheet,
            encoding=encoding,
        )
        if "input" not in data:
            raise ValueError(
                f"{file}: it is not plain which column is the input; name it with --input"
            )
        compute = compute or ("capacity" if _has_doses(data) else "information")
        result: cs.Capacity | cs.MeasuredInformation
        if compute == "information":
            result = cs.estimate_information(
                data.input, data.readout, lag=0 if lag is None else lag, threads=threads
            )
        elif lag is None:
            result = cs.capacity(data.input, data.readout, seed=seed, threads=threads)
        else:
            raise ValueError("--lag is for an input that changes in time, and not for a capacity")
    read = {
        "file": str(file),
        "layout": data.attrs["layout"],
        "where": wanted,
        "input": label_of(data.input, "input"),
        "readout": label_of(data.readout, "readout"),
        "time": data.attrs.get("time_column"),
        "cell": data.attrs["cell_columns"],
        "cells": data.sizes["cell"],
        "times": data.sizes.get("time", 1),
        "pooled": _pooled(data),
    }
    document = {"compute": compute, "data": read, **result.to_dict(), "warnings": doubts}
    shown.report(document, _summary(read), result._summary(), drawn=result)


@contextmanager
def _recorded_warnings() -> Iterator[list[str]]:
    """They are still shown."""
    messages: list[str] = []
    show = warnings.showwarning

    def record(message: Any, *details: Any, **more: Any) -> None:
        messages.append(str(message))
        show(message, *details, **more)

    with warnings.catch_warnings():
        warnings.showwarning = record
        yield messages


def _pooled(data: "Dataset") -> dict[str, list[Any]]:
    """The unused columns that sort the cells into a few groups."""
    unused = set(data.coords) - {"cell", "time", "header", *data.attrs["cell_columns"]}
    found = {
        str(x): list(dict.fromkeys(data[x].dropna("cell").values.tolist()))
        for x in data.coords
        if x in unused
    }
    most = min(_MOST_GROUPS, data.sizes["cell"] / 2)
    return {name: values for name, values in found.items() if 1 < len(values) <= most}


def _summary(read: dict[str, Any]) -> Summary:
    def groups(columns: dict[str, list[Any]]) -> str:
        return "; ".join(f"{name} = {', '.join(map(str, x))}" for name, x in columns.items())

    pooled = groups(read["pooled"])
    shown = read | {
        "file": "",
        "where": groups(read["where"]),
        "cell": ", ".join(read["cell"]),
        "pooled": pooled and f"{pooled} (keep one with --where COLUMN=VALUE)",
    }
    return Summary("Data", [(name, str(value)) for name, value in shown.items() if value])


def _conditions(where: list[str]) -> dict[str, list[str]]:
    wanted: dict[str, list[str]] = {}
    for condition in where:
        name, value = opt.name_and_value("--where", condition, "COLUMN=VALUE", "strain=wt")
        wanted.setdefault(name.strip(), []).append(value)
    return wanted


def _has_doses(data: "Dataset") -> bool:
    if data.input.dims != ("cell",):
        return False
    if data.input.dtype == object:
        return True
    return len(np.unique(data.input)) <= min(_MOST_DOSES, data.sizes["cell"] / 2)
