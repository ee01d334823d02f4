"""Turns an SBML model into a network, in molecules and seconds.

Parameters and compartments keep the file's numbers. The formulas do the converting: they divide
each count by the molecules in its unit, and multiply each rate by them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

from ..._support.errors import warn
from ..formula import Formula
from ..net_laws import net_change, split, subtracts
from ..network import Network, from_file
from ..parts import (
    MOST_REACTIONS,
    MOST_SPECIES,
    Event,
    Frozen,
    Reaction,
    add_participant,
    require_at_most,
)
from ..trees import COMPARISONS, TIME, Tree, checked_size, names_in, product, quotient, substitute
from .amounts import Amounts
from .annotation import Annotation
from .document import read_document
from .functions import Mathematics
from .symbols import Symbols
from .units import GIVE_MOLECULES, Units, doubt_about
from .unsupported import at, refuse_unsupported

# How many rules deep a net law is looked for.
_MOST_UNFOLDINGS = 4


def read_sbml(
    data: bytes, sensing: Mapping[str, Any], volume: float | None, molecules_per_unit: float | None
) -> Network:
    """`sensing` holds those of the signal, the input and the readout that the user gave."""
    document = read_document(data)
    annotation = Annotation.read(document.annotation)
    reactions = document.model.getNumReactions() - len(annotation.reverses)
    require_at_most("reactions", reactions, MOST_REACTIONS)
    refuse_unsupported(document.model)
    reader = _Reader(document.model, annotation, molecules_per_unit)
    chosen = {**annotation.sensing, **sensing}
    is_driven = chosen.get("signal") is not None and isinstance(chosen.get("input"), str)
    driven = chosen["input"] if is_driven else None
    notes = []
    if volume is not None:
        notes.append(reader.amounts.resize(volume, reader.start(driven)))
    network = from_file(
        {**annotation.restored(reader.parts(driven)), **annotation.sensing}, sensing
    )
    if volume is None and molecules_per_unit is None and not annotation.is_ours:
        notes.append(reader.doubt_about_counts(network))
    for note in filter(None, [*reader.notes, *notes]):
        warn(note)
    return network


class _Reader:
    def __init__(
        self, model: Any, annotation: Annotation, molecules_per_unit: float | None
    ) -> None:
        units = Units(model)
        self._symbols = symbols = Symbols(model, annotation.ids)
        self._mathematics = Mathematics(model)
        self._seconds = units.seconds()
        self.amounts = Amounts(symbols, units, molecules_per_unit)
        self.notes: list[str] = []
        self._held = {
            name
            for name, each in symbols.species.items()
            if each.getBoundaryCondition() or each.getConstant()
        }
        self._sides = {name: self._participants(name) for name in symbols.reactions}
        self._changed = {name for sides in self._sides.values() for name in net_change(*sides)}
        require_at_most("species", len(self._changed - self._held), MOST_SPECIES)
        # All in the file's own units.
        self._rules = {
            name: self._tree(rule, f"the rule for {name}") for name, rule in symbols.rules.items()
        }
        self._initial = {
            name: self._tree(each, f"the initial assignment of {name}")
            for name, each in symbols.initial.items()
        }
        self._laws = {name: self._law(name) for name in symbols.reactions}
        self._directions = {name: self._split(name, annotation.is_ours) for name in self._laws}
        # The names that converted formulas use.
        self._used: dict[str, None] = {}

    def parts(self, driven: str | None) -> dict[str, Any]:
        """The arguments of the network. A `driven` input needs no value."""
        symbols = self._symbols
        if not symbols.reactions:
            raise ValueError("it has no reactions")
        reactions = {name: self._reaction(name) for name in symbols.reactions}
        events = {name: self._event(name) for name in symbols.events}
        rules = {name: self._assigned(name, tree) for name, tree in self._rules.items()}
        starts = {name: self._assigned(name, tree) for name, tree in self._initial.items()}
        rules |= self._rates_in_use()
        values = self._values(starts, driven)
        boundary = [
            name
            for name in symbols.species
            if name in (self._held if name in self._changed else values)
        ]
        known = {*values, *rules, *reactions, *events, driven}
        return {
            "reactions": reactions,
            "values": values,
            "rules": rules,
            "events": events,
            "boundary": boundary,
            "names": {name: shown for name, shown in symbols.shown.items() if name in known},
            "units": self.amounts.units(),
        }

    def start(self, driven: str | None) -> Mapping[str, float]:
        parts = self.parts(driven)
        if driven is not None and driven not in parts["rules"]:
            parts["values"].setdefault(driven, 0.0)
        return Network(**parts).start

    def doubt_about_counts(self, network: Network) -> str:
        names = [x for x in network.species if network.signal is None or x != network.input]
        scales = [network._molecules_in(name) for name in names[:1]]
        counts = [network.start[name] for name in names]
        return doubt_about(counts, scales, self.amounts.are_stated)

    def _tree(self, element: Any, what: str, meaning: Callable[[str], Tree] | None = None) -> Tree:
        with at(element, what):
            return self._mathematics.tree(element, meaning or self._symbols.meaning)

    def _law(self, name: str) -> Tree:
        own = self._symbols.locals[name]
        return self._tree(
            self._symbols.reactions[name].getKineticLaw(),
            f"the law of reaction {name}",
            lambda id: own[id][0] if id in own else self._symbols.meaning(id),
        )

    def _participants(self, name: str) -> tuple[Frozen[int], Frozen[int]]:
        reaction = self._symbols.reactions[name]
        place = f"reaction {name} (line {reaction.getLine()})"
        sides = []
        for references in (reaction.getListOfReactants(), reaction.getListOfProducts()):
            counts: dict[str, int] = {}
            for reference in references:
                with at(reaction, f"reaction {name}"):
                    species = self._symbols.species_in(reference)
                    coefficient = self._coefficient(reference)
                # What is held is there only to be seen, and may come in halves, as oxygen does.
                if species not in self._held or coefficient.is_integer():
                    add_participant(place, counts, species, coefficient)
            sides.append(Frozen(counts))
        return sides[0], sides[1]

    def _coefficient(self, reference: Any) -> float:
        given = reference.getStoichiometry() / reference.getDenominator()
        if reference.isSetStoichiometryMath():
            given = self._mathematics.tree(reference.getStoichiometryMath(), self._symbols.meaning)
        if not isinstance(given, float):
            raise ValueError("stoichiometryMath is not supported, unless it is a plain number")
        if math.isnan(given):
            raise ValueError(f"the stoichiometry of {reference.getSpecies()} is missing")
        return given

    def _split(self, name: str, is_ours: bool) -> list[Tree]:
        """The law of each direction."""
        law, (reactants, products) = self._laws[name], self._sides[name]
        flagged = self._symbols.reactions[name].getReversible()
        # What we exported is split already, unless another tool has added to it since.
        if is_ours and not flagged:
            with at(self._symbols.reactions[name], f"reaction {name}"):
                parts = split(law, reactants, products, self._held)
            return [parts.forward, parts.backward] if parts and parts.proven else [law]
        unfolded = law
        for _ in range(_MOST_UNFOLDINGS):
            with at(self._symbols.reactions[name], f"reaction {name}"):
                if parts := split(unfolded, reactants, products, self._held):
                    break
                if not any(used in self._rules for used in names_in(unfolded)):
                    break
                try:
                    checked_size(deeper := substitute(unfolded, self._rules))
                except ValueError:
                    break
                unfolded = self._mathematics.counted(deeper)
        if parts is None:
            if flagged and subtracts(unfolded, products.keys() - reactants.keys() - self._held):
                self.notes.append(
                    f"reaction {name} is marked reversible, but its law does not split into two "
                    "directions; it is kept as one, so its noise may be too low"
                )
            return [law]
        # k * (total - X) may be a net law, or count what is left of a pool. Only the flag tells.
        if parts.factored and not parts.proven:
            if not flagged:
                return [law]
            self.notes.append(
                f"reaction {name} is marked reversible, so the difference in its law is taken as "
                "two directions; if it only counts what is left of a total, mark it irreversible"
            )
        return [parts.forward, parts.backward]

    def _reaction(self, name: str) -> Reaction:
        reactants, products = self._sides[name]
        moved = list(net_change(reactants, products))
        moved = [each for each in moved if each not in self._held] or moved
        sizes = [self.amounts.molecules[each] for each in moved] or [1.0]
        with at(self._symbols.reactions[name], f"reaction {name}"):
            if not math.isclose(min(sizes), max(sizes), rel_tol=1e-9):
                raise ValueError(
                    f"its species ({', '.join(moved)}) have different units of substance, which "
                    f"SBML does not convert; {GIVE_MOLECULES}"
                )
            per_second = sizes[0] / self._seconds
            laws = [self._formula(law, per_second) for law in self._directions[name]]
        return Reaction(reactants, products, *laws)

    def _event(self, name: str) -> Event:
        event, what = self._symbols.events[name], f"event {name.removeprefix('event ')}"
        trigger, changes = event.getTrigger(), {}
        with at(event, what):

            def tree(element: Any) -> Tree:
                return self._mathematics.tree(element, self._symbols.meaning)

            for assignment in event.getListOfEventAssignments():
                if (target := self._symbols.quantity(assignment.getVariable())) in changes:
                    raise ValueError(f"it sets {target} twice")
                changes[target] = self._assigned(target, tree(assignment))
            for target in changes.keys() & self._symbols.species.keys():
                if self.amounts.size_under(target) in changes:
                    raise ValueError(
                        f"setting the concentration of {target} and the size of its compartment "
                        "at once is not supported"
                    )
            self._used |= dict.fromkeys(changes)
            return Event(
                self._formula(tree(trigger)),
                Frozen(changes),
                self._formula(tree(event.getPriority())) if event.isSetPriority() else None,
                trigger.getInitialValue(),
                trigger.getPersistent(),
                event.getUseValuesFromTriggerTime(),
            )

    def _rates_in_use(self) -> dict[str, Formula]:
        """A rule for each reaction whose id stands in a formula, for its net rate."""
        rules: dict[str, Formula] = {}
        symbols = self._symbols
        quantities = {*symbols.species, *symbols.parameters, *symbols.compartments}
        for name in self._laws:
            if name in self._used and name not in quantities:
                rules[name] = self._formula(self._laws[name])
        return rules

    def _values(self, starts: Mapping[str, Formula], driven: str | None) -> dict[str, Any]:
        symbols = self._symbols
        elements = {**symbols.species, **symbols.parameters}
        elements |= dict(entry for own in symbols.locals.values() for entry in own.values())
        for name in symbols.species:
            self._used |= dict.fromkeys([name, *names_in(self.amounts.scale(name))])
        values: dict[str, Any] = {}
        for name, element in {**elements, **symbols.compartments}.items():
            if name in starts:
                values[name] = starts[name]
            elif name not in self._rules and (given := self._given(name, element)) is not None:
                values[name] = given if isinstance(given, float) else Formula(given)
                self._used |= dict.fromkeys(names_in(given))
            elif name not in self._rules and name in self._used and name != driven:
                with at(element, f"{element.getElementName()} {name}"):
                    raise ValueError(
                        f"it has no {'size' if name in symbols.compartments else 'value'}"
                    )
        # A compartment that no formula needs would be a parameter that changes nothing.
        return {x: v for x, v in values.items() if x in self._used or x not in symbols.compartments}

    def _given(self, name: str, element: Any) -> Tree | None:
        given: Tree | None
        if name in self._symbols.species:
            given = self.amounts.start(name)
        elif name in self._symbols.compartments:
            given = self.amounts.fixed_size(name)
        else:
            given = element.getValue() if element.isSetValue() else None
        return None if isinstance(given, float) and math.isnan(given) else given

    def _assigned(self, name: str, tree: Tree) -> Formula:
        return self._formula(
            tree, self.amounts.scale(name) if name in self._symbols.species else 1.0
        )

    def _formula(self, tree: Tree, factor: Tree = 1.0) -> Formula:
        converted = product(factor, self._converted(tree))
        checked_size(converted)
        formula = Formula(converted)
        self._used |= dict.fromkeys(formula.names)
        return formula

    def _converted(self, tree: Tree) -> Tree:
        """The same number, from counts and the time in seconds."""
        if isinstance(tree, str) and tree in self._symbols.species:
            return quotient(tree, self.amounts.scale(tree))
        if not isinstance(tree, tuple):
            return tree
        if tree == TIME:
            return quotient(TIME, self._seconds)
        if tree[0] in COMPARISONS and TIME in tree[1:]:
            # Leave the time alone on its side, so that the moment can be read off.
            sides = [
                x if x == TIME else product(self._seconds, self._converted(x)) for x in tree[1:]
            ]
            return (tree[0], *sides)
        return (tree[0], *map(self._converted, tree[1:]))
