"""A network as people read it."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .._support.summary import Summary, counted, number, seconds
from .naming import labelled
from .trees import Tree, text_of

if TYPE_CHECKING:
    from .formula import Formula
    from .network import Network

# A longer list is cut short. A saved file has all of it.
_MOST_SHOWN = 60


def summary(network: Network) -> Summary:
    brackets = {
        ("divide", name, getattr(unit.molecules, "tree", unit.molecules)): f"[{name}]"
        for name, unit in network.units.items()
    }

    def in_units(tree: Tree) -> Tree:
        if not isinstance(tree, tuple):
            return tree
        return brackets.get(tree) or (tree[0], *map(in_units, tree[1:]))

    def text(formula: Formula) -> str:
        return textwrap.shorten(text_of(in_units(formula.tree), "{:.6g}".format), 400)

    reactions = list(network.reactions.items())[:_MOST_SHOWN]
    width = min(max((len(each.equation) for _, each in reactions), default=0), 40)
    rows = [
        (labelled(network, name), f"{each.equation:<{width}}   {'; '.join(map(text, each.laws))}")
        for name, each in reactions
    ]
    rows += _rest("reactions", len(network.reactions))
    for name, rule in list(network.rules.items())[:_MOST_SHOWN]:
        rows.append(("rule", f"{labelled(network, name)} = {text(rule)}"))
    rows += _rest("rules", len(network.rules))
    for name, event in list(network.events.items())[:_MOST_SHOWN]:
        changes = ", ".join(f"{target} = {text(value)}" for target, value in event.set.items())
        rows.append((f"event {labelled(network, name)}", f"when {text(event.when)}: {changes}"))
    rows += _rest("events", len(network.events))
    bracketed = any("[" in line for _, line in rows) and bool(brackets)
    for label in ("species", "boundary", "parameters"):
        rows += _values(network, label, getattr(network, label))
    notes = network._input_notes()
    if bracketed:
        labels = ", ".join(dict.fromkeys(unit.label for unit in network.units.values()))
        notes.append(f"Species are counted in molecules. [X] is X in the file's unit ({labels})")
    title, sensing, _ = outline(network)
    return Summary(title, rows + sensing, tuple(f"{x[0].upper()}{x[1:]}." for x in notes))


def outline(network: Network) -> Summary:
    """Its size and what it senses."""
    rows = []
    if network.signal is not None:
        fields = dict(vars(network.signal))
        parts = [str(fields.pop("kind", "smooth"))]
        for name, value in fields.items():
            shown = number(value, network._signal_unit if name == "mean" else "")
            parts.append(f"{name} = {seconds(value) if name.startswith('tau') else shown}")
        rows.append(("signal", ", ".join(parts)))
    for label, chosen in (("input", network.input), ("readout", network.readout)):
        rows.append((label, "none" if chosen is None else labelled(network, chosen)))
    reactions = counted(len(network.reactions), "reaction")
    return Summary(f"Network of {len(network.species):,} species and {reactions}", rows)


def _rest(what: str, count: int) -> list[tuple[str, str]]:
    return [("...", f"and {count - _MOST_SHOWN:,} more {what}")] if count > _MOST_SHOWN else []


def _values(network: Network, label: str, names: Sequence[str]) -> list[tuple[str, str]]:
    lines: list[str] = []
    for name in names[:_MOST_SHOWN]:
        entry = f"{labelled(network, name)} = {number(network.start[name])}"
        if lines and len(lines[-1]) + len(entry) < 76:
            lines[-1] += f", {entry}"
        else:
            lines.append(entry)
    rows = [("" if index else label, line) for index, line in enumerate(lines)]
    return rows + _rest("", len(names))
