"""The reactions, events and units of a network, from what people write."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

from .._files.quantities import parse_quantity
from .._files.units import TIME, Dimension
from .._signal import ANY_SIGNAL, AnySignal, signal_from
from .._support.arguments import as_number, show, unknown_name
from .._support.errors import warn
from .._support.homes import part
from .formula import NAME, NUMBER, Formula, as_formula
from .net_laws import net_change, split

MOST_SPECIES = MOST_REACTIONS = 5_000
MOST_ENTRIES = 100_000
MOST_COEFFICIENT = 1_000_000

_ARROW = re.compile("(<=>|<->|\u21cc|=>|->|\u2192)")
_TWO_WAY = ("<=>", "<->", "\u21cc")
_PARTICIPANT = re.compile(rf"(?:(?P<count>[0-9][0-9.]{{0,20}}) ?\*? ?)?(?P<name>{NAME.pattern})")

Item = TypeVar("Item")


@part
class Frozen(Mapping[str, Item]):
    """A dictionary that cannot be changed."""

    def __init__(self, items: Mapping[str, Item] | None = None) -> None:
        self._items = dict(items or {})

    def __getitem__(self, name: str) -> Item:
        return self._items[name]

    def __contains__(self, name: object) -> bool:
        return name in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


@part
class Reaction(NamedTuple):
    """Laws are propensities, in events per second. `backward` is None for a one-way reaction."""

    reactants: Mapping[str, int]
    products: Mapping[str, int]
    forward: Formula
    backward: Formula | None = None

    @property
    def equation(self) -> str:
        left, right = (
            " + ".join(name if count == 1 else f"{count} {name}" for name, count in side.items())
            for side in (self.reactants, self.products)
        )
        return f"{left} {'=>' if self.backward is None else '<=>'} {right}".strip()

    @property
    def changes(self) -> dict[str, int]:
        return net_change(self.reactants, self.products)

    @property
    def laws(self) -> tuple[Formula, ...]:
        return (self.forward,) if self.backward is None else (self.forward, self.backward)


@part
class Event(NamedTuple):
    """Assignments that are made at the moment `when` turns true. The flags are SBML's."""

    when: Formula
    set: Mapping[str, Formula]
    priority: Formula | None = None
    initial_value: bool = False
    persistent: bool = True
    use_values_from_trigger_time: bool = True


@part
class Unit(NamedTuple):
    """The unit in which a species is given, such as nM, and the molecules in one of it."""

    label: str
    molecules: float | Formula


def plain(piece: Any) -> Any:
    """As people write it, in text, numbers, lists and dictionaries."""
    if isinstance(piece, Reaction):
        return [piece.equation, *map(str, piece.laws)]
    if isinstance(piece, Event):
        given = {
            key: x for key, x in piece._asdict().items() if x is not Event._field_defaults.get(key)
        }
        return plain(given)
    if dataclasses.is_dataclass(piece):
        return dict(vars(piece))
    if isinstance(piece, Mapping):
        return {name: plain(item) for name, item in piece.items()}
    if isinstance(piece, tuple):
        return [plain(item) for item in piece]
    return str(piece) if isinstance(piece, Formula) else piece


def as_table(
    what: str, entries: Any, convert: Callable[[str, Any], Item], most: int = MOST_ENTRIES
) -> Frozen[Item]:
    entries = {} if entries is None else entries
    if not isinstance(entries, Mapping):
        raise ValueError(f"{what} must be a dictionary by name, got {show(entries)}")
    require_at_most(what, len(entries), most)
    for name in entries:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise ValueError(f"the names of {what} must be printable text, got {show(name)}")
    return Frozen({str(name): convert(name, entry) for name, entry in entries.items()})


def require_at_most(what: str, count: int, most: int) -> None:
    if count > most:
        raise ValueError(f"the network has {count:,} {what}, and the limit is {most:,}")


def as_name(name: Any) -> str:
    if name == "time":
        raise ValueError("the name 'time' stands for the time in seconds; choose another")
    if not isinstance(name, str) or not NAME.fullmatch(name):
        raise ValueError(
            f"{show(name)} cannot be a name in a formula: use letters, digits and underscores, "
            "and do not start with a digit"
        )
    return str(name)


def as_text(what: str, text: Any) -> str:
    """One line without control characters, which terminals obey and XML cannot hold."""
    if not isinstance(text, str):
        raise ValueError(f"{what} must be text, got {show(text)}")
    return " ".join("".join(x if x.isprintable() else " " for x in text).split())


def as_value(name: str, value: Any) -> float | Formula:
    """A number, or a formula of other values."""
    as_name(name)
    if isinstance(value, str):
        formula = as_formula(f"the value of {name}", value)
        if not isinstance(formula.tree, float):
            return formula
        value = formula.tree
    number = as_number(name, value)
    if math.isnan(number):
        raise ValueError(f"{name} must be a number, got nan")
    return number


def as_rule(name: str, rule: Any) -> Formula:
    return as_formula(f"the rule for {as_name(name)}", rule)


def as_reaction(name: str, entry: Any, held: Collection[str] = ()) -> Reaction:
    if name == "signal":
        raise ValueError("no reaction can be called 'signal', which names the signal's own noise")
    if isinstance(entry, Reaction):
        return entry
    place = f"reaction {name}"
    if not isinstance(entry, tuple | list) or len(entry) not in (2, 3):
        raise ValueError(
            f'{place} must be an equation and its law, as in ("A => B", "k * A"), or with two '
            f'laws, as in ("A <=> B", "kf * A", "kr * B"); got {show(entry)}'
        )
    reactants, products, two_way = _equation(place, entry[0])
    laws = [as_formula(f"the law of {place}", law) for law in entry[1:]]
    if len(laws) == 2 and not two_way:
        raise ValueError(f"{place} has two laws, so its arrow must be <=>")
    if len(laws) == 1:
        parts = split(laws[0].tree, reactants, products, held)
        if parts and (two_way or parts.proven):
            laws = [Formula(parts.forward), Formula(parts.backward)]
            if not two_way:
                warn(f"{place} has a net law, so it is taken to run both ways; write it with <=>")
        elif two_way:
            raise ValueError(
                f"{place} runs both ways, but its law {show(str(laws[0]))} is not a difference of "
                "two terms that each vanish with their reactants; give a law for each direction"
            )
    return Reaction(reactants, products, *laws)


def as_event(name: str, entry: Any) -> Event:
    if isinstance(entry, Event):
        return entry
    place = f"event {name}"
    if isinstance(entry, tuple | list) and len(entry) == 2:
        entry = {"when": entry[0], "set": entry[1]}
    if isinstance(entry, Mapping):
        require_keys(f"key of {place},", entry, Event._fields)
    if not isinstance(entry, Mapping) or "when" not in entry or "set" not in entry:
        raise ValueError(
            f'{place} must say when and what to set, as in {{"when": "time >= 5", "set": '
            f'{{"X": 0}}}}; got {show(entry)}'
        )
    flags = {key: entry[key] for key in Event._fields[3:] if key in entry}
    for key, flag in flags.items():
        if not isinstance(flag, bool):
            raise ValueError(f"{key} of {place} must be true or false, got {show(flag)}")
    priority = entry.get("priority")
    return Event(
        as_formula(f"the trigger of {place}", entry["when"]),
        as_table(
            f"the assignments of {place}",
            entry["set"],
            lambda target, value: as_formula(f"{target} in {place}", value),
        ),
        None if priority is None else as_formula(f"the priority of {place}", priority),
        **flags,
    )


def as_unit(name: str, entry: Any) -> Unit:
    if not isinstance(entry, tuple | list) or len(entry) != 2:
        raise ValueError(
            f'the unit of {name} must be a label and the molecules in one unit, as in ("nM", 602); '
            f"got {show(entry)}"
        )
    molecules = as_value(name, entry[1])
    if isinstance(molecules, float) and not 0 < molecules < math.inf:
        raise ValueError(f"the molecules per unit of {name} must be positive, got {molecules}")
    return Unit(as_text(f"the unit of {name}", entry[0]), molecules)


def as_signal(table: Any) -> AnySignal | None:
    """From a file, where a time may have a unit."""
    if table is None:
        return None
    if not isinstance(table, Mapping):
        raise ValueError(f"signal must be a section with its cv, tau_L and mean, got {show(table)}")
    require_keys("parameter of the signal", table, ANY_SIGNAL)
    if "cv" not in table:
        raise ValueError("the signal lacks its cv")
    fields = dict(table)
    for name, value in table.items():
        if isinstance(value, str) and name != "kind":
            fields[name] = parse_quantity(
                value, name, TIME if name.startswith("tau") else Dimension()
            )
    return signal_from(fields)


def require_keys(what: str, table: Mapping[Any, Any], known: Collection[str]) -> None:
    for key in table:
        if key not in known:
            raise unknown_name(what, key, known)


def _equation(place: str, equation: Any) -> tuple[Frozen[int], Frozen[int], bool]:
    pieces = _ARROW.split(" ".join(equation.split())) if isinstance(equation, str) else []
    if len(pieces) != 3:
        raise ValueError(
            f'{place} needs an equation with one arrow, such as "A + B => C" or "A <=> 2 B", '
            f"got {show(equation)}"
        )
    return _side(place, pieces[0]), _side(place, pieces[2]), pieces[1] in _TWO_WAY


def _side(place: str, text: str) -> Frozen[int]:
    counts: dict[str, int] = {}
    for term in [] if text.strip() in ("", "0", "\u2205") else text.split("+"):
        match = _PARTICIPANT.fullmatch(term.strip())
        if not match or not NUMBER.fullmatch(match["count"] or "1"):
            raise ValueError(f'{place}: {show(term.strip())} is not a species, as in "A" or "2 A"')
        add_participant(place, counts, as_name(match["name"]), float(match["count"] or 1))
    return Frozen(counts)


def add_participant(place: str, counts: dict[str, int], name: str, coefficient: float) -> None:
    total = counts.get(name, 0) + coefficient
    if not (coefficient.is_integer() and coefficient >= 0 and total <= MOST_COEFFICIENT):
        raise ValueError(
            f"{place}: the stoichiometry of {name} is {total:g}, but an event can only change a "
            f"count by a whole number, up to {MOST_COEFFICIENT:,}"
        )
    if total:
        counts[name] = int(total)
