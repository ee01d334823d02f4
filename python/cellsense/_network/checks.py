"""Whether the parts of a network fit together. The core checks the numbers, and circular rules."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._files.units import dimension_of
from .._support.arguments import show
from .naming import formulas, hint, input_candidates, readout_candidates
from .parts import MOST_SPECIES, require_at_most

if TYPE_CHECKING:
    from .network import Network


def check_names(network: Network) -> None:
    values, rules = network.values, network.rules
    require_at_most("species", len(network.species), MOST_SPECIES)
    known = dict.fromkeys([*values, *rules])
    _check_input(network, known)
    if network.input is not None:
        known[network.input] = None

    def require(place: str, name: str, otherwise: str = "give it a value in values") -> None:
        if name not in known:
            advice = hint(network, name, known, otherwise)
            raise ValueError(f"{place} uses the unknown name {show(name)}; {advice}")

    for name in rules:
        if name in values:
            raise ValueError(f"{name} has both a value and a rule; give it only one")
    for place in ("boundary", "units"):
        for name in getattr(network, place):
            require(place, name)
    for name, reaction in network.reactions.items():
        for each in (*reaction.reactants, *reaction.products):
            require(f"reaction {name}", each, "give its starting count in values")
            if each in rules and each not in network.boundary:
                raise ValueError(f"reaction {name} changes {each}, which a rule defines")
    for place, formula in formulas(network):
        for name in formula.names:
            if name not in known and place.startswith("the value") and dimension_of(name):
                raise ValueError(
                    f"{place} uses the unknown name {show(name)}; if that is a unit, write a bare "
                    "number, in the units that the laws expect"
                )
            require(place, name)
    for name, event in network.events.items():
        for target in event.set:
            require(f"event {name}", target)
            if target in rules:
                raise ValueError(f"event {name} sets {target}, which a rule defines")
    for name in network.readout.names if network.readout is not None else ():
        if name not in known:
            require("the readout", name, readout_candidates(network))


def _check_input(network: Network, known: dict[str, None]) -> None:
    name, used = network.input, network._users
    if name is None:
        if network.signal is not None:
            raise ValueError(f"the signal needs an input to drive; {input_candidates(network)}")
    elif name not in known and name not in used:
        advice = hint(network, name, {**known, **used}, input_candidates(network))
        raise ValueError(f"unknown input {show(name)}; {advice}")
    elif name not in known and network.signal is None:
        raise ValueError(f"the input {name} needs a signal to follow, or a value in values")
