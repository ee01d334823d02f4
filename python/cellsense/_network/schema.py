"""The names of a network's values, as people write them in a table or an option."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from .._files.labels import readings, split_unit
from .._files.quantities import Notation, split_quantity
from .._files.tables import Schema
from .._files.units import RATE, dimension_of
from .._support.errors import warn
from .._support.summary import number
from . import naming, quantities
from .network import Network


@dataclass(frozen=True)
class _Values(Schema):
    network: Network = field(kw_only=True)

    def column(self, label: str) -> tuple[str, str]:
        if not self.knows(label):
            name = split_unit(label)[0]
            # It says why a rule has no value, and knows the names that the file shows.
            self.network._value_name(name, [x for x in self.names if x not in self.network.values])
            raise naming.unknown(self.network, "parameter", name, self.names)
        found = [(own, unit) for text, unit in readings(label) if (own := self.lookup(text))]
        if self._is_own(found[0][0]) and dimension_of(found[0][1]):
            # "k / min" is per minute. Whether the unit fits is told with the value.
            return next((x for x in found if dimension_of(x[1]) == RATE), found[0])
        return super().column(label)

    def value(self, name: str, unit: str, cell: Any, notation: Notation | None = None) -> Any:
        if self._is_own(name) and (isinstance(cell, str) or (unit and isinstance(cell, Real))):
            digits, own = split_quantity(str(cell), name, notation)
            if not (unit := own or unit):
                return float(digits)
            if name in self.network.values:
                return quantities.as_held(self.network, name, digits, unit)
            return quantities.as_mean(self.network, digits, unit)
        return super().value(name, unit, cell, notation)

    def parse(self, entries: Iterable[tuple[str, Any]]) -> dict[str, Any]:
        pairs = list(entries)
        values = super().parse(pairs)
        for (label, cell), (name, count) in zip(pairs, values.items(), strict=True):
            unit = quantities.concentration_unit(self.network, name)
            if not unit or name == self.network.input or not count:
                continue
            if not (self.column(label)[1] or split_quantity(str(cell), name)[1]):
                level = number(count / self.network._molecules_in(name), unit)
                warn(
                    f"{name}={count:g} is a count of molecules, which is {level}; write "
                    f"{count:g}{unit} for the file's unit, or {count:g}molecules"
                )
        return values

    def _is_own(self, name: str) -> bool:
        """Whether its unit depends on the network."""
        return name in self.network.values or name == self.aliases["signal.mean"]


def schema_of(network: Network, of_signal: Mapping[str, str]) -> Schema:
    """`of_signal` gives each parameter of the signal by its label."""
    labels = {name: label for label, name in of_signal.items()}
    aliases = {f"signal.{name}": label for name, label in labels.items()}
    for name in network.parameters:
        reaction = network._users.get(name, "").removeprefix("the law of reaction ")
        if reaction in network.reactions and "." not in name:
            aliases[f"{reaction}.{name}"] = name
    names = (*of_signal, *network.values)
    return _Values(
        names, (labels["tau_L"], labels["tau_v"]), (labels["kind"],), aliases, network=network
    )
