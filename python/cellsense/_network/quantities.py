"""Takes a quantity with a unit to the number that a network holds, where that is certain."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING

from .._files.quantities import scaled
from .._files.units import CONCENTRATION, NUMBER, RATE, dimension_of, size_of
from . import naming

if TYPE_CHECKING:
    from .network import Network


def concentration_unit(network: Network, name: str | None) -> str:
    """Such as nM, or empty if the network does not have this name as a concentration."""
    unit = network.units.get(name or "")
    return unit.label if unit and dimension_of(unit.label) == CONCENTRATION else ""


def factor_between(unit: str, target: str, name: str) -> Fraction:
    """From one unit of concentration to another."""
    return size_of(unit, name, CONCENTRATION) / size_of(target, name, CONCENTRATION)


def as_mean(network: Network, digits: str, unit: str) -> float:
    if target := concentration_unit(network, network.input):
        return scaled(digits, factor_between(unit, target, "mean"))
    if network.input is None:
        raise ValueError(f"a mean in {unit} needs an input; {naming.input_candidates(network)}")
    raise ValueError(
        f"mean cannot be in {unit!r}, since the network has no unit of concentration for its input "
        f"{network.input}; {_write_bare(digits, unit)}"
    )


def as_held(network: Network, name: str, digits: str, unit: str) -> float:
    """A species in molecules, or a parameter as its laws use it."""
    if name not in network.parameters:
        if dimension_of(unit) != CONCENTRATION:
            return scaled(digits, size_of(unit, f"{name} is a count, and", NUMBER))
        if target := concentration_unit(network, name):
            return scaled(digits, factor_between(unit, target, name)) * network._molecules_in(name)
        raise ValueError(
            f"{name} cannot be in {unit!r}, since the network has no volume for it; write the "
            "number of molecules"
        )
    if dimension_of(unit) == RATE and _is_rate_constant(network, name):
        return scaled(digits, size_of(unit, name, RATE))
    if dimension_of(unit) is None:
        return scaled(digits, size_of(unit, name, NUMBER))
    raise ValueError(
        f"{name} cannot be in {unit!r}, since the network does not record that parameter's unit; "
        f"{_write_bare(digits, unit)}"
    )


def _is_rate_constant(network: Network, name: str) -> bool:
    """Whether all that uses it is laws that multiply it by counts, and so have it per second."""
    counts = {*network.species, *network.boundary} - {network.input}
    uses = [(place, x.tree) for place, x in naming.formulas(network) if name in x.names]
    for place, tree in uses:
        factors = tree[1:] if isinstance(tree, tuple) and tree[0] == "times" else (tree,)
        if not place.startswith("the law") or [x for x in factors if x not in counts] != [name]:
            return False
    return bool(uses)


def _write_bare(digits: str, unit: str) -> str:
    advice = "write a bare number, in the units of its file's laws"
    if (dimension := dimension_of(unit)) is None:
        return advice
    bases = " and ".join(x for x, y in zip(("seconds", "molar", "kT"), dimension, strict=True) if y)
    return f"{advice} (in {bases}, this is {scaled(digits, size_of(unit, '', dimension)):.12g})"
