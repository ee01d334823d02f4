"""An objective of a network as a function of its values, and the molecules that it is made of."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ... import _core
from ..analysis import input_scale
from ..formula import Formula

if TYPE_CHECKING:
    from ..analysis import NetworkAnalysis, Total
    from ..network import Network


class Objective(NamedTuple):
    label: str
    unit: str = ""


# What `tune` can maximise. The core has a row of the same name, in network/design/objectives.cpp.
OBJECTIVES = {
    "snr": Objective("SNR"),
    "rate": Objective("event rate", "bits/s"),
    "gaussian_rate": Objective("Gaussian rate", "bits/s"),
    "future_snr": Objective("future SNR"),
    "slope_snr": Objective("slope's SNR"),
}


def landscape_of(
    network: Network,
    names: Sequence[str],
    objective: str = "snr",
    quantities: Sequence[Formula] = (),
    horizon: float = 0.0,
    spread: bool = False,
) -> _core.Landscape:
    natives = [quantity.native for quantity in quantities]
    return _core.Landscape(
        network._native, names, input_scale(network), objective, horizon, natives, spread
    )


def constants_of(network: Network) -> list[str]:
    """The parameters and the held species that have a value of their own.

    A compartment's size is left out: at fixed counts it dilutes the cell, and does not enlarge it.
    """
    sizes = [x.molecules for x in network.units.values() if isinstance(x.molecules, Formula)]
    left_out = {*network.rules, *(name for size in sizes for name in size.names)}
    driven = None if network.signal is None else network.input
    names = (*network.parameters, *network.boundary)
    return [name for name in names if name != driven and name not in left_out]


def held_molecules(network: Network) -> list[str]:
    """Catalysts and boundary species, other than the input."""
    return [x for x in network.boundary if x != network.input and x not in network.rules]


def is_molecule(total: Total) -> bool:
    """Whether it counts one kind of molecule in all its forms, and is no difference of two."""
    return min(total.weights.values()) > 0


def all_molecules(analysis: NetworkAnalysis) -> Formula:
    """A complex counts as its parts, which the conserved totals tell."""
    weights = dict.fromkeys([*analysis._variances, *held_molecules(analysis.network)], 0.0)
    for total in filter(is_molecule, analysis.conserved):
        smallest = min(total.weights.values())
        for name, weight in total.weights.items():
            weights[name] += weight / smallest
    return Formula(("plus", *(("times", weight or 1.0, name) for name, weight in weights.items())))
