"""Writes a network as SBML level 3, in molecules and seconds.

The XML is built here, since libSBML rounds numbers to 15 digits.
"""

from __future__ import annotations

import math
import re
import sys
from collections.abc import Mapping
from typing import Any, TypeGuard
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from ..formula import Formula
from ..network import Network
from ..parts import plain
from ..trees import COMPARISONS, TIME, Tree, walk
from .annotation import Annotation
from .document import MATHML, OURS

_LOGIC = ("and", "or", "xor", "not")
_CONDITIONS = (*COMPARISONS, *_LOGIC)
_MATHML_NAMES = {"log10": "log", "sqrt": "root"}
_TIME_URL = "http://www.sbml.org/sbml/symbols/time"


def sbml_text(network: Network) -> str:
    root = Element("sbml", xmlns="http://www.sbml.org/sbml/level3/version2/core")
    root.attrib |= {"level": "3", "version": "2"}
    _Writer(network, root).write()
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


class _Writer:
    def __init__(self, network: Network, root: Element) -> None:
        self._network = network
        self._model = _add(root, "model", substanceUnits="item", extentUnits="item")
        self._model.attrib |= {"timeUnits": "second", "volumeUnits": "litre"}
        self._annotation = SubElement(SubElement(self._model, "annotation"), "network", xmlns=OURS)
        self._lists: dict[str, Element] = {}
        self._values, self._rules = dict(network.values), dict(network.rules)
        self._held = set(network.boundary)
        # SBML has no random signal, so the input is held at its mean.
        self._driven = network.input if network.signal is not None else None
        if self._driven is not None:
            self._rules.pop(self._driven, None)
            self._values[self._driven] = network.start[self._driven]
            sides = (side for each in network.reactions.values() for side in each[:2])
            if self._driven in network.units or any(self._driven in side for side in sides):
                self._held.add(self._driven)
        self._species = {*network.species, *self._held, *(network.units.keys() & self._rules)}
        # The network's name for each id, with those first that can stay as they are.
        self._names: dict[str, str] = {}
        quantities = [*self._values, *self._rules]
        self._ids = {x: self._new_id(x) for x in sorted(quantities, key=lambda x: _id(x) != x)}

    def write(self) -> None:
        network = self._network
        ids = {name: self._new_id(name) for name in network.reactions}
        event_ids = {name: self._new_id(name) for name in network.events}
        self._quantities(self._new_id("cell", named=False))
        reverses = {}
        for name, (reactants, products, forward, backward) in network.reactions.items():
            self._reaction(ids[name], name, reactants, products, forward)
            # Other simulators take a net law for one direction, and so lose its noise.
            if backward is not None:
                reverses[name] = self._new_id(f"{name}_reverse", named=False)
                self._reaction(reverses[name], "", products, reactants, backward)
        for name in network.events:
            self._event(event_ids[name], name)
        renamed = {id: name for id, name in self._names.items() if name not in (id, "")}
        sensing = {x: plain(getattr(network, x)) for x in ("signal", "input", "readout")}
        annotation = Annotation(True, renamed, reverses, sensing, plain(network.units))
        self._annotation.text = annotation.text()

    def _new_id(self, name: str, *, named: bool = True) -> str:
        id = _id(name)
        while id in self._names:
            id += "_"
        self._names[id] = name if named else ""
        return id

    def _listed(self, plural: str, tag: str, shown: str = "", /, **attributes: Any) -> Element:
        if plural not in self._lists:
            self._lists[plural] = SubElement(self._model, f"listOf{plural}")
        if shown in self._network.names:
            attributes["name"] = self._network.names[shown]
        return _add(self._lists[plural], tag, **attributes)

    def _quantities(self, cell: str) -> None:
        self._listed(
            "Compartments", "compartment", id=cell, spatialDimensions=3, size=1, constant=True
        )
        events = self._network.events.values()
        changing = {*self._rules, *(name for event in events for name in event.set)}
        names = [*self._values, *self._rules]
        for name in filter(self._species.__contains__, names):
            self._listed(
                "Species",
                "species",
                name,
                id=self._ids[name],
                compartment=cell,
                initialAmount=self._number(name),
                hasOnlySubstanceUnits=True,
                boundaryCondition=name in self._held,
                constant=False,
            )
        for name in names:
            if name not in self._species:
                given = {"value": self._number(name), "constant": name not in changing}
                self._listed("Parameters", "parameter", name, id=self._ids[name], **given)
        for name, value in self._values.items():
            if isinstance(value, Formula):
                symbol = self._ids[name]
                self._math(
                    self._listed("InitialAssignments", "initialAssignment", symbol=symbol), value
                )
        for name, rule in self._rules.items():
            self._math(self._listed("Rules", "assignmentRule", variable=self._ids[name]), rule)

    def _number(self, name: str) -> float | None:
        value = self._values.get(name)
        if not isinstance(value, float):
            return None
        # libSBML refuses a subnormal number here.
        return value if abs(value) >= sys.float_info.min else 0.0

    def _reaction(
        self,
        id: str,
        name: str,
        reactants: Mapping[str, int],
        products: Mapping[str, int],
        law: Formula,
    ) -> None:
        reaction = self._listed("Reactions", "reaction", name, id=id, reversible=False)
        for plural, side in (("Reactants", reactants), ("Products", products)):
            references = SubElement(reaction, f"listOf{plural}") if side else reaction
            for species, count in side.items():
                given = {"stoichiometry": count, "constant": True}
                _add(references, "speciesReference", species=self._ids[species], **given)
        others = [x for x in law.names if x in self._species and x not in {*reactants, *products}]
        modifiers = SubElement(reaction, "listOfModifiers") if others else reaction
        for species in others:
            _add(modifiers, "modifierSpeciesReference", species=self._ids[species])
        self._math(SubElement(reaction, "kineticLaw"), law)

    def _event(self, id: str, name: str) -> None:
        event = self._network.events[name]
        changes = {target: x for target, x in event.set.items() if target != self._driven}
        if not changes:
            return
        early = event.use_values_from_trigger_time
        element = self._listed("Events", "event", name, id=id, useValuesFromTriggerTime=early)
        flags = {"initialValue": event.initial_value, "persistent": event.persistent}
        self._math(_add(element, "trigger", **flags), event.when, condition=True)
        if event.priority is not None:
            self._math(SubElement(element, "priority"), event.priority)
        assignments = SubElement(element, "listOfEventAssignments")
        for target, value in changes.items():
            self._math(_add(assignments, "eventAssignment", variable=self._ids[target]), value)

    def _math(self, parent: Element, formula: Formula, *, condition: bool = False) -> None:
        self._node(SubElement(parent, "math", xmlns=MATHML), formula.tree, condition)

    def _node(self, parent: Element, tree: Tree, condition: bool = False) -> None:
        # COPASI keeps numbers and conditions apart.
        if condition != (isinstance(tree, tuple) and tree[0] in _CONDITIONS):
            tree = ("neq", tree, 0.0) if condition else ("piecewise", 1.0, tree, 0.0)
        # It also rounds the arguments of rem. Writing out more than the innermost could explode.
        if _is_rem(tree) and sum(map(_is_rem, walk(tree))) == 1:
            tree = ("minus", tree[1], ("times", tree[2], ("quotient", *tree[1:])))
        if isinstance(tree, str):
            SubElement(parent, "ci").text = self._ids[tree]
        elif not isinstance(tree, tuple):
            _constant(parent, tree)
        elif tree == TIME:
            SubElement(parent, "csymbol", encoding="text", definitionURL=_TIME_URL).text = "time"
        elif tree[0] == "piecewise":
            piecewise = SubElement(parent, "piecewise")
            for index in range(1, len(tree), 2):
                piece = SubElement(piecewise, "piece" if index + 1 < len(tree) else "otherwise")
                for offset, part in enumerate(tree[index : index + 2]):
                    self._node(piece, part, condition=bool(offset))
        else:
            apply = SubElement(parent, "apply")
            SubElement(apply, _MATHML_NAMES.get(tree[0]) or tree[0])
            for argument in tree[1:]:
                self._node(apply, argument, tree[0] in _LOGIC)


def _is_rem(tree: Tree) -> TypeGuard[tuple[Any, ...]]:
    return isinstance(tree, tuple) and tree[0] == "rem"


def _id(name: str) -> str:
    return re.sub(r"\W|^(?=\d)", "_", name, flags=re.ASCII)


def _add(parent: Element, tag: str, /, **attributes: Any) -> Element:
    written = {key: _written(value) for key, value in attributes.items() if value is not None}
    return SubElement(parent, tag, written)


def _written(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace("inf", "INF")
    return str(value).lower() if isinstance(value, bool) else str(value)


def _constant(parent: Element, number: float) -> None:
    digits, _, exponent = _written(number).partition("e")
    if math.isinf(number):
        if number < 0:
            parent = SubElement(parent, "apply")
            SubElement(parent, "minus")
        SubElement(parent, "infinity")
    elif exponent:
        element = SubElement(parent, "cn", type="e-notation")
        element.text = digits
        SubElement(element, "sep").tail = str(int(exponent))
    else:
        SubElement(parent, "cn").text = digits
