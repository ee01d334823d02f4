"""Reads and writes what users keep: systems, traces, tables and results."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._arguments import Floats, show
from .._system import System

if TYPE_CHECKING:
    import xarray as xr

# The readers are imported on first use, to keep `import cellsense` quick.


def load(path: str | Path) -> Any:
    """A System from a .toml file, or the Dataset of a simulation or sweep from .nc or .csv."""
    from . import results, systems
    from .paths import as_path, reading

    path = as_path(path)
    with reading(path):
        if path.suffix.lower() in results.SUFFIXES:
            return results.read_result(path)
        return systems.read_system(path)


def save(item: System | xr.Dataset, path: str | Path) -> None:
    """Write a System to .toml, or the Dataset of a simulation or sweep to .nc or .csv.

    An existing file is replaced only once the new one is complete.
    """
    from . import results, systems
    from .paths import as_path

    if isinstance(item, System):
        systems.write_system(item, as_path(path))
    elif results.kind_of(item):
        results.write_result(item, as_path(path))
    else:
        got = "a design; save its .system" if hasattr(type(item), "system") else show(item)
        raise ValueError(f"save takes a System or the result of simulate or sweep, got {got}")


def load_ligand(path: str | Path, *, encoding: str | None = None) -> tuple[Floats, Floats]:
    """(times, concentrations) for `simulate`, from a text or .xlsx table of time and L."""
    from .paths import as_path, reading
    from .traces import read_trace

    path = as_path(path)
    with reading(path):
        return read_trace(path, encoding)
