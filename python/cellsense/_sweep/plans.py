"""Sweep files: a TOML plan, or just a table of systems."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._files.paths import reading
from .._files.tables import read_table
from .._files.toml import read_toml
from .._files.units import Molar
from .._model import Family
from .._models import NETWORK_OPTIONS, family_of, find_model, from_document
from .._support.arguments import as_choice, as_count, as_number, show, unknown_name

SETTINGS = ("compute", "rtol", "method", "tolerance", "budget", "horizon", "atol", "seed")
_KEYS = ("system", "signal", *NETWORK_OPTIONS, "axes", "table", "sheet", "encoding", *SETTINGS)
_RANGE_KEYS = ("start", "stop", "points", "spacing")
_LONGEST_AXIS = 10_000_000


class Plan(NamedTuple):
    base: Any
    axes: Any
    table: Any
    settings: dict[str, Any]


def read_plan(path: Path, encoding: str | None, sheet: str | None) -> Plan:
    if path.suffix.lower() != ".toml":
        return Plan(None, None, read_systems(path, None, encoding, sheet), {})
    with reading(path):
        document = read_toml(path, "sweep_plan")
        if "axes" not in document and "table" not in document:
            raise ValueError("a sweep file needs [axes] or a table")
        for key in document:
            if key not in _KEYS:
                raise unknown_name("key", key, _KEYS)
        base, table = _base(document, path.parent), None
        sheet = document.get("sheet") if sheet is None else sheet
        if sheet is not None and "table" not in document:
            raise ValueError(f"sheet {show(sheet)} was given, but no table")
        if "table" in document:
            table = read_systems(
                path.parent / str(document["table"]),
                base,
                encoding or document.get("encoding"),
                sheet,
            )
        settings = {key: document[key] for key in SETTINGS if key in document}
        return Plan(base, _axes(document.get("axes"), family_of(base)), table, settings)


def input_files(path: Path) -> list[Path]:
    """This file, and the table that it names."""
    with reading(path):
        table = (
            read_toml(path, "sweep_plan").get("table") if path.suffix.lower() == ".toml" else None
        )
    return [path, path.parent / str(table)] if table else [path]


def read_systems(path: Path, base: Any, encoding: str | None, sheet: str | None) -> dict[str, Any]:
    with reading(path):
        return read_table(path, family_of(base).schema.with_name_column(), encoding, sheet).columns


def _base(document: dict[str, Any], folder: Path) -> Any:
    sections: dict[str, Any] = {
        key: document[key] for key in ("signal", "system") if key in document
    }
    options = {key: document[key] for key in NETWORK_OPTIONS if key in document}
    if isinstance(sections.get("system"), str):
        base, signal = find_model(sections["system"], folder, options), sections.get("signal", {})
        if not isinstance(signal, dict):
            raise ValueError(f"signal must be a section, [signal], got {show(signal)}")
        family = family_of(base)
        labels = (family.schema.aliases.get(f"signal.{key}", key) for key in signal)
        return family.changed(family.schema.parse(zip(labels, signal.values(), strict=True)))
    if options:
        raise ValueError(f'{min(options)} goes with a network, as in system = "model.xml"')
    return from_document(sections) if sections else None


def _axes(section: Any, family: Family) -> dict[str, Any] | None:
    if section is None:
        return None
    if not isinstance(section, dict):
        raise ValueError(f"axes must be a section, [axes], got {show(section)}")
    columns = family.schema.columns(list(section))
    return {
        name: _range(family, name, unit, values)
        if isinstance(values, dict)
        else _list(family, name, unit, values)
        for (name, unit), values in zip(columns, section.values(), strict=True)
    }


def _list(family: Family, name: str, unit: str, values: Any) -> Any:
    if not isinstance(values, list):
        raise ValueError(f"the axis {name} must be a list or a range, got {show(values)}")
    return [family.schema.value(name, unit, value) for value in values]


def _range(family: Family, name: str, unit: str, spec: dict[str, Any]) -> Any:
    for key in spec:
        if key not in _RANGE_KEYS:
            raise unknown_name(f"key in the range of {name},", key, _RANGE_KEYS)
    if missing := [key for key in _RANGE_KEYS[:3] if key not in spec]:
        raise ValueError(f"the range of {name} lacks {', '.join(missing)}")
    given = [family.schema.value(name, unit, spec[key]) for key in ("start", "stop")]
    if isinstance(given[0], Molar) != isinstance(given[1], Molar):
        raise ValueError(f"one end of the range of {name} has a unit, but the other has none")
    ends = [as_number(name, end) for end in given]
    points = as_count(f"points of {name}", spec["points"])
    if points > _LONGEST_AXIS:
        raise ValueError(f"the axis {name} has {points:,} points; the limit is {_LONGEST_AXIS:,}")
    log = as_choice("spacing", spec.get("spacing", "linear"), ("linear", "log")) == "log"
    if not np.all(np.isfinite(ends)) or (log and min(ends) <= 0):
        wanted = "positive and finite" if log else "finite"
        raise ValueError(f"the ends of the range of {name} must be {wanted}, got {ends}")
    values = (np.geomspace if log else np.linspace)(ends[0], ends[1], points)
    if isinstance(given[0], Molar):
        return list(map(Molar, values))
    if name not in family.counts:
        return values
    # Rounding can make neighbours equal.
    return list(dict.fromkeys(np.round(values).tolist()))
