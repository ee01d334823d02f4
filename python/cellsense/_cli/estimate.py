"""The estimate command."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

import cellsense as cs

from .._files.quantities import parse_quantity
from .._files.units import NUMBER, TIME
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
_MOST_LAGS = 1000


def estimate(
    file: Annotated[Path, opt.argument("FILE", "A text, .gz or .xlsx table.")],
    *,
    input: Annotated[str | None, option("COLUMN", "The input or dose, by name or number.")] = None,
    readout: Annotated[str | None, option("COLUMN", "The response.")] = None,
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
    time_unit: opt.TimeUnit = None,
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
            "Take the readout this much later: a time, or the best of a list or FROM:TO:STEP.",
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
    data = cs.load_traces(
        file,
        time=time,
        cell=cell or None,
        input=input,
        readout=readout,
        where=_conditions(where or []),
        layout=layout,
        time_unit=time_unit,
        sheet=sheet,
        encoding=encoding,
    )
    if "input" not in data:
        raise ValueError(f"{file}: it is not plain which column is the input; name it with --input")
    compute = compute or ("capacity" if _has_doses(data) else "information")
    result: cs.Capacity | cs.MeasuredInformation
    if compute == "information":
        result = cs.estimate_information(
            data.input, data.readout, lag=_lags(lag, data), threads=threads
        )
    elif lag is None:
        result = cs.capacity(data.input, data.readout, seed=seed, threads=threads)
    else:
        raise ValueError("--lag is for an input that changes in time, and not for a capacity")
    read = {
        "layout": data.attrs["layout"],
        "input": label_of(data.input, "input"),
        "readout": label_of(data.readout, "readout"),
        "cells": data.sizes["cell"],
        "times": data.sizes.get("time", 1),
    }
    rows = [(name, str(value)) for name, value in read.items()]
    document = {"compute": compute, "data": {"file": str(file), **read}, **result.to_dict()}
    shown.report(document, Summary("Data", rows), result._summary(), drawn=result)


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


def _lags(text: str | None, data: "Dataset") -> Any:
    """They can have a unit only if the file's times have one."""
    if text is None:
        return 0.0
    dimension = TIME if "time" in data.coords and data.time.attrs.get("units") else NUMBER
    name = "--lag" if dimension == TIME else "--lag, as the file's times have no unit,"
    values = [parse_quantity(x, name, dimension) for x in text.split(":" if ":" in text else ",")]
    if ":" not in text:
        return values
    if len(values) != 3 or not (
        values[2] > 0 and 0 <= (values[1] - values[0]) / values[2] < _MOST_LAGS
    ):
        raise ValueError(f"--lag takes FROM:TO:STEP with up to {_MOST_LAGS} steps, got {text!r}")
    return np.arange(values[0], values[1] + 1e-6 * values[2], values[2])
