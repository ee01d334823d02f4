"""The names of a network's values, as people write them in a table or an option."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from .._files.labels import split_unit
from .._files.tables import Schema
from . import naming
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
        return super().column(label)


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
