"""Systems in TOML files."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._files.tables import Schema
from .._files.toml import write_toml
from .._files.units import BINDING_RATE, CONCENTRATION, ENERGY, RATE
from .._signal import NO_SMOOTH_SYSTEM
from .._support.arguments import show
from .._support.errors import warn
from .parameters import ALIASES, NAMES, RATES, TIMES, kept_concentrations
from .system import System

_DIMENSIONS = {
    **dict.fromkeys(RATES, RATE),
    **dict.fromkeys(("mean", "Kd"), CONCENTRATION),
    **dict.fromkeys(("dmu", "dmu1", "dmu2"), ENERGY),
    "k1": BINDING_RATE,
}


@dataclass(frozen=True)
class _Parameters(Schema):
    base: System | None = None

    def column(self, label: str) -> tuple[str, str]:
        if label.strip() == "tau_v":
            raise ValueError(NO_SMOOTH_SYSTEM)
        return super().column(label)

    def columns(self, labels: Sequence[str]) -> list[tuple[str, str]]:
        found = super().columns(labels)
        for label, (name, unit) in zip(labels, found, strict=True):
            # In binding assays, kd is the off-rate.
            doubtful = name == "Kd" and not unit and label.strip() == label.strip().lower()
            if doubtful and "k2" not in dict(found):
                warn(f"{label!r} was read as the dissociation constant Kd; the off-rate is k_off")
        return found

    def _concentrations(self, columns: Mapping[str, Iterable[Any]]) -> list[tuple[str, bool]]:
        found = super()._concentrations(columns)
        if not found or (self.base and self.base._unit == "molar"):
            return found
        names = [name for name in columns if name != "name"]
        if self.base is None:
            return found if "mean" in names else [*found, ("the default mean", False)]
        kept = kept_concentrations(names, self.base._description)
        return found + [(f"the base system's {name}", bool(self.base._unit)) for name in kept]


def parameters_of(base: System | None) -> Schema:
    """The parameters of a whole system, or the changes to a `base`."""
    return _Parameters(NAMES, TIMES, ("kind",), ALIASES, _DIMENSIONS, base)


def system_from_table(table: Mapping[str, Any], preset: Callable[[Any], System]) -> System:
    """Parameters stand at the top or under [signal] and [system], and may amend a `preset`."""
    entries = list(_flatten(table))
    bases = [value for key, value in entries if key.lower() == "preset"]
    base = preset(bases[0]) if bases else None
    values = parameters_of(base).parse(entry for entry in entries if entry[0].lower() != "preset")
    return base.replace(**values) if base else System.from_dict(values)


def write_system(system: System, path: Path) -> None:
    values = system.to_dict().items()
    lines = [f"{name} = {json.dumps(x) if isinstance(x, str) else x}" for name, x in values]
    write_toml(path, "system", lines)


def _flatten(table: Mapping[str, Any]) -> Iterable[tuple[str, Any]]:
    for key, value in table.items():
        if not isinstance(value, dict):
            yield key, value
        elif key.lower() in ("signal", "system"):
            yield from _flatten(value)
        else:
            raise ValueError(f"unknown section {show(key)}; use [signal] and [system], or none")
