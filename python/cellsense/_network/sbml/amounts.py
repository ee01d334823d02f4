"""How many molecules an SBML model's amounts and concentrations stand for."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ..formula import Formula
from ..mathml import AVOGADRO
from ..parts import Unit
from ..trees import Tree, product
from .symbols import Symbols
from .units import GIVE_MOLECULES, MOST_MOLAR, Units, label
from .unsupported import at


class Amounts:
    def __init__(self, symbols: Symbols, units: Units, molecules_per_unit: float | None) -> None:
        self._symbols = symbols
        self._litres = {name: units.litres(each) for name, each in symbols.compartments.items()}
        self._homes: dict[str, str] = {}
        self._stated: dict[str, float | None] = {}
        for name, species in symbols.species.items():
            with at(species, f"species {name}"):
                self._homes[name] = symbols.compartment_of(species)
            self._stated[name] = None if molecules_per_unit else units.molecules(species)
        stated = {each for each in self._stated.values() if each is not None}
        self.are_stated = bool(stated)
        unstated = molecules_per_unit or (stated.pop() if len(stated) == 1 else 1.0)
        # In one unit of each species' amount.
        self.molecules = {name: each or unstated for name, each in self._stated.items()}

    def scale(self, name: str) -> Tree:
        """The molecules in one unit of the species, as formulas see it."""
        return product(self.molecules[name], self.size_under(name) or 1.0)

    def size_under(self, name: str) -> str | None:
        """The compartment of a species that formulas see as a concentration."""
        home = self._homes[name]
        is_point = self._symbols.compartments[home].getSpatialDimensionsAsDouble() == 0
        return None if self._symbols.species[name].getHasOnlySubstanceUnits() or is_point else home

    def start(self, name: str) -> Tree | None:
        """The count that the species' own attributes give."""
        species, home = self._symbols.species[name], self._homes[name]
        if species.isSetInitialAmount():
            return _snapped(species.getInitialAmount() * self.molecules[name])
        if not species.isSetInitialConcentration():
            return None
        per_size = float(species.getInitialConcentration() * self.molecules[name])
        if (size := self.fixed_size(home)) is not None:
            return _snapped(per_size * size)
        return product(per_size, home) if per_size else 0.0

    def fixed_size(self, name: str) -> float | None:
        compartment = self._symbols.compartments[name]
        computed = name in self._symbols.rules or name in self._symbols.initial
        return float(compartment.getSize()) if compartment.isSetSize() and not computed else None

    def units(self) -> dict[str, Unit]:
        units = {}
        for name, stated in self._stated.items():
            if (scale := self.scale(name)) != 1:
                text = label(stated, self._litres[self._homes[name]], bool(self.size_under(name)))
                units[name] = Unit(text, scale if isinstance(scale, float) else Formula(scale))
        return units

    def resize(self, volume: float, start: Mapping[str, float]) -> str:
        """Keep the concentrations, in a largest compartment of this volume. It may give a note."""
        if not self.are_stated:
            raise ValueError(
                "it states no unit of substance, so a volume cannot give its counts; "
                f"{GIVE_MOLECULES} instead"
            )
        sizes = {
            home: start[home] * litres
            for home in self._homes.values()
            if (litres := self._litres[home]) and 0 < start.get(home, 0) < math.inf
        }
        if not sizes:
            raise ValueError(f"no compartment has a volume to replace; {GIVE_MOLECULES}")
        largest = max(sizes, key=sizes.__getitem__)
        inside = [start.get(name, 0) for name, home in self._homes.items() if home == largest]
        molar, litres = max(inside) / AVOGADRO / sizes[largest], self._litres[largest] or 1.0
        factor, note = volume / sizes[largest], ""
        if molar * litres <= MOST_MOLAR < molar:
            factor *= litres
            self._litres = {name: each and each / litres for name, each in self._litres.items()}
            note = (
                f"by the file's unit of volume its concentrations reach {molar:.3g} M, which no "
                "solution holds, so they are taken to be per litre"
            )
        self.molecules = {name: each * factor for name, each in self.molecules.items()}
        return note


def _snapped(count: float) -> float:
    """0.3 * 10 is a whole count."""
    whole = math.isfinite(count) and math.isclose(count, round(count), rel_tol=1e-14)
    return float(round(count) if whole else count)
