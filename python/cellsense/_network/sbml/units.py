"""What the units of an SBML model are in molecules, litres and seconds."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Collection
from typing import Any, NamedTuple

from ..._support.arguments import show
from ..._support.summary import number
from ..mathml import AVOGADRO, libsbml

GIVE_MOLECULES = "give molecules_per_unit= or --molecules-per-unit"

# Beyond these a typical count is not a cell's, and a concentration not a solution's.
_MOST_IN_A_CELL = 1e9
MOST_MOLAR = 100

# Each base unit as a factor, a dimension and its power. A length is in decimetres, as in a litre.
_BASES = {
    "mole": (AVOGADRO, "item", 1),
    "item": (1.0, "item", 1),
    "avogadro": (AVOGADRO, "item", 1),
    "litre": (1.0, "length", 3),
    "metre": (10.0, "length", 1),
    "dimensionless": (1.0, "", 0),
}
_LEVEL_2_DEFAULTS = {"substance": "mole", "volume": "litre", "time": "second"}
_PREFIXES = {0: "", -3: "m", -6: "u", -9: "n", -12: "p", -15: "f", -18: "a"}


class Measure(NamedTuple):
    factor: float
    # Empty if the file states no unit.
    powers: dict[str, float]


class Units:
    def __init__(self, model: Any) -> None:
        self._model = model
        self._measures: dict[str, Measure] = {}

    def seconds(self) -> float:
        name = self._default("time", self._model.getTimeUnits())
        measure = self._measure(name)
        if measure.powers not in ({}, {"second": 1}):
            raise ValueError(f"its unit of time, {show(name)}, is not a time")
        return measure.factor if measure.powers else 1.0

    def molecules(self, species: Any) -> float | None:
        """In one unit of the species' amount, or None if the file states no unit."""
        model = self._model
        default = self._default("substance", model.getSubstanceUnits() or model.getExtentUnits())
        name = species.getSubstanceUnits() or default
        measure = self._measure(name)
        if measure.powers not in ({}, {"item": 1}):
            raise ValueError(
                f"the amount of species {species.getId()} is in {show(name)}, which is not a "
                f"number of molecules; {GIVE_MOLECULES}"
            )
        return measure.factor if measure.powers else None

    def litres(self, compartment: Any) -> float | None:
        """In one unit of the compartment's size, or None if that is no volume."""
        if compartment.getSpatialDimensionsAsDouble() in (0, 1, 2):
            return None
        default = self._default("volume", self._model.getVolumeUnits())
        measure = self._measure(compartment.getUnits() or default)
        if not measure.powers:
            return 1.0
        return measure.factor if measure.powers == {"length": 3} else None

    def _default(self, quantity: str, level_3: str) -> str:
        return quantity if self._model.getLevel() == 2 else level_3

    def _measure(self, name: str) -> Measure:
        if name not in self._measures:
            self._measures[name] = self._measured(name)
        return self._measures[name]

    def _measured(self, name: str) -> Measure:
        factor, powers = 1.0, Counter[str]()
        for kind, size, exponent in self._parts(name):
            base, dimension, power = _BASES.get(kind, (1.0, kind, 1))
            try:
                factor *= math.pow(base * size, exponent)
            except (OverflowError, ValueError):
                factor = math.nan
            powers[dimension] += power * exponent
        if not 1e-100 < factor < 1e100:
            raise ValueError(f"the unit {show(name)} has no meaningful size")
        return Measure(factor, {dimension: power for dimension, power in powers.items() if power})

    def _parts(self, name: str) -> list[tuple[str, float, Any]]:
        definition = self._model.getUnitDefinition(name) if name else None
        if definition is not None:
            return [
                (
                    libsbml().UnitKind_toString(unit.getKind()),
                    unit.getMultiplier() * float(f"1e{unit.getScale()}"),
                    unit.getExponentAsDouble(),
                )
                for unit in definition.getListOfUnits()
            ]
        kind = _LEVEL_2_DEFAULTS.get(name, name or "dimensionless")
        if libsbml().UnitKind_forName(kind) == libsbml().UNIT_KIND_INVALID:
            raise ValueError(f"it uses the unit {show(name)}, and does not define it")
        return [(kind, 1.0, 1)]


def label(molecules: float | None, litres: float | None, concentration: bool) -> str:
    """Such as nM, or nmol."""
    if molecules is None or (concentration and litres is None):
        return "units"
    per = litres if concentration and litres else 1.0
    for power, prefix in _PREFIXES.items():
        if math.isclose(molecules / per, AVOGADRO * 10.0**power, rel_tol=1e-6):
            return prefix + ("M" if concentration else "mol")
    if not concentration:
        return "molecules" if molecules == 1 else f"x {number(molecules)} molecules"
    return "molecules/L" if molecules == per else f"x {number(molecules / per / AVOGADRO)} M"


def doubt_about(counts: Collection[float], scales: Collection[float], stated: bool) -> str:
    """What is odd about starting counts, with the units taken literally."""
    present = [count for count in counts if count > 0]
    typical = statistics.median_high(present) if present else 0.0
    if not stated and not all(count.is_integer() for count in present):
        return (
            "the file states no unit of substance, so its amounts are taken as molecules, although "
            f"some are not whole; {GIVE_MOLECULES}"
        )
    if present and not 1 <= typical <= _MOST_IN_A_CELL:
        odd = f"a typical species starts with {number(typical)} molecules"
    elif not present and min(scales, default=1) > _MOST_IN_A_CELL:
        odd = f"one unit of a species is {number(min(scales))} molecules"
    else:
        return ""
    return (
        f"with the file's units taken literally {odd}, which is not the count of a cell, and the "
        f"noise depends on it; give volume= or --volume in litres, or {GIVE_MOLECULES}"
    )
