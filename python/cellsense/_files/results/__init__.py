"""The datasets of simulations and sweeps, in netCDF or CSV."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..._support.provenance import check_format_version
from ..paths import replacing, require_writable
from .result_csv import read_csv, write_csv

if TYPE_CHECKING:
    import xarray as xr

SUFFIXES = (".nc", ".csv")
_KINDS = ("simulation", "sweep")


def kind_of(item: Any) -> str | None:
    """ "simulation" or "sweep" for a dataset that this package made."""
    import xarray as xr

    name = item.attrs.get("format") if isinstance(item, xr.Dataset) else None
    return next((kind for kind in _KINDS if name == f"cellsense {kind}"), None)


def write_result(dataset: xr.Dataset, path: Path) -> None:
    require_writable(path, SUFFIXES)
    with replacing(path) as temporary:
        if path.suffix.lower() == ".csv":
            write_csv(dataset, temporary)
        else:
            _write_netcdf(dataset, temporary)


def read_result(path: Path, descriptions: Sequence[Sequence[str]] = ()) -> xr.Dataset:
    """`descriptions` are the sets of parameters from which a rounded seed can be made again."""
    path.open("rb").close()  # a missing file is not a damaged one
    dataset = read_csv(path, descriptions) if path.suffix.lower() == ".csv" else _read_netcdf(path)
    kind = kind_of(dataset)
    if kind is None:
        raise ValueError("it was not saved from a cellsense simulation or sweep")
    check_format_version(kind, dataset.attrs.get("format_version"))
    return dataset


def _write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    # HDF5 cannot recover from a failed write, and may crash. So it writes to memory, and Python
    # meets the full disk.
    image = io.BytesIO()
    dataset.drop_encoding().to_netcdf(image, engine="h5netcdf")
    path.write_bytes(image.getbuffer())


def _read_netcdf(path: Path) -> xr.Dataset:
    import xarray as xr

    try:
        dataset = xr.load_dataset(
            path, engine="h5netcdf", decode_times=False, decode_timedelta=False
        )
    except (OSError, KeyError, RuntimeError, ValueError) as error:
        raise ValueError(f"it is cut short, damaged or not a netCDF-4 file ({error})") from None
    dataset.attrs = {
        key: value.item() if getattr(value, "shape", None) == () else value
        for key, value in dataset.attrs.items()
    }
    texts = {name: data.astype(object) for name, data in dataset.items() if data.dtype.kind == "U"}
    return dataset.assign(texts).drop_encoding()
