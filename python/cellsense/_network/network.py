"""A reaction network, in molecules and seconds."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

from .. import _core
from .._signal import ANY_SIGNAL, AnySignal, Signal, require_any_signal, signal_from
from .._support.arguments import show
from .._support.errors import warn
from .._support.homes import public
from .._support.summary import Summarised, Summary, number
from . import naming, parts
from .checks import check_names
from .display import summary
from .formula import Formula, as_formula
from .parts import Event, Frozen, Reaction, Unit, as_table
from .trees import substitute

_SENSING = ("signal", "input", "readout")
_TABLES = ("reactions", "values", "rules", "events", "boundary", "names", "units")
# The most species for which a steady state is worth finding just to give advice.
_QUICK_TO_SETTLE = 200


@public
@dataclasses.dataclass(frozen=True, repr=False, init=False)
class Network(Summarised):
    """Reactions with their laws, which are propensities in events per second.

    `values` holds the starting counts and the parameters; a formula there is evaluated once, at the
    start. `rules` are formulas that hold at all times. `events` set values at the moment a
    condition turns true, as in {"dose": {"when": "time >= 5", "set": {"A": 100}}}. No reaction
    changes a species in `boundary`. The `input` follows the `signal`, and the `readout` is a
    species or a formula of several. `names` are for display, and `units` give, for a species that
    the laws see as a concentration, a label and the molecules in one unit.

    >>> net = Network(
    ...     {"make": ("=> 2 P", "k * L"), "decay": ("P =>", "P / tau")},
    ...     values={"P": 0, "k": 50, "tau": 0.1}, signal=Signal(), input="L", readout="P")
    >>> net.species, net.parameters
    (('P',), ('k', 'tau'))
    """

    reactions: Mapping[str, Reaction]
    values: Mapping[str, float | Formula]
    rules: Mapping[str, Formula]
    events: Mapping[str, Event]
    boundary: tuple[str, ...]
    signal: AnySignal | None
    input: str | None
    readout: Formula | None
    names: Mapping[str, str]
    units: Mapping[str, Unit]

    def __init__(
        self,
        reactions: Mapping[str, Any],
        *,
        values: Mapping[str, Any] | None = None,
        rules: Mapping[str, Any] | None = None,
        events: Mapping[str, Any] | None = None,
        boundary: Collection[str] = (),
        signal: AnySignal | None = None,
        input: str | None = None,
        readout: str | None = None,
        names: Mapping[str, str] | None = None,
        units: Mapping[str, Any] | None = None,
    ) -> None:
        if isinstance(boundary, str) or not isinstance(boundary, Collection):
            raise ValueError(f"boundary must be a list of names, got {show(boundary)}")
        held = dict.fromkeys(map(parts.as_name, boundary))
        vars(self).update(
            reactions=as_table(
                "reactions",
                reactions,
                lambda name, entry: parts.as_reaction(name, entry, held),
                parts.MOST_REACTIONS,
            ),
            values=as_table("values", values, parts.as_value),
            rules=as_table("rules", rules, parts.as_rule),
            events=as_table("events", events, parts.as_event, parts.MOST_REACTIONS),
            boundary=tuple(held),
            names=as_table("names", names, lambda key, x: parts.as_text(f"the name of {key}", x)),
            units=as_table("units", units, parts.as_unit),
        )
        if not self.reactions:
            raise ValueError("a network needs at least one reaction")
        self._hold_catalysts()
        self._sense(signal, input, readout)
        check_names(self)
        self._finish(told=[])

    def replace(self, /, **changes: Any) -> Network:
        """A copy with other values, parameters of the signal, or arguments of the constructor.

        Counts are in molecules. `values={...}` changes the values that it names, and so reaches one
        that shares its name with an argument; any other table is replaced whole, as by `events={}`.
        A signal that is made from its parameters alone, or moved to a new `input`, has that input's
        starting value as its mean, unless one is given.
        A `tau_v` makes the signal smooth, and `tau_v=0` undoes that.
        """
        fields, values, of_signal = self._sorted(changes)
        input = fields.get("input", self.input)
        moved = "signal" not in fields and self.signal is not None and self._is_other(input)
        signal = fields.pop("signal", self.signal)
        if "mean" not in of_signal and (moved or (of_signal and signal is None)):
            of_signal["mean"] = self._level_of(input, values, signal)
        if of_signal:
            base = Signal() if signal is None else require_any_signal(signal)
            signal = signal_from(vars(base) | of_signal)
        sensing = {"input": self.input, "readout": self.readout, "signal": signal}
        sensing |= {name: fields.pop(name) for name in _SENSING if name in fields}
        tables = {name: getattr(self, name) for name in _TABLES}
        tables["values"] = Frozen({**self.values, **values})
        if fields:
            return Network(**{**tables, **fields}, **sensing)
        # Its parts are parsed and checked already.
        copy = object.__new__(Network)
        vars(copy).update(tables)
        numeric = all(isinstance(x[name], float) for name in values for x in (values, self.values))
        if numeric:
            vars(copy).update(species=self.species, _users=self._users)
        copy._sense(**sensing)
        same = (copy.input, copy.readout) == (self.input, self.readout)
        if not (numeric and same and (signal is None) == (self.signal is None)):
            check_names(copy)
        copy._finish(told=self._input_notes())
        return copy

    @cached_property
    def species(self) -> tuple[str, ...]:
        """The names in `values` that a reaction changes."""
        changed = self._changed().difference(self.boundary)
        return tuple(name for name in self.values if name in changed)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        """The names in `values` that are neither species nor boundary species."""
        counted = {*self.species, *self.boundary}
        return tuple(name for name in self.values if name not in counted)

    @cached_property
    def start(self) -> Mapping[str, float]:
        """The number that each name stands for at time 0."""
        return Frozen(self._native.starting_values)

    def to_dict(self) -> dict[str, Any]:
        """The constructor's arguments as plain data, with the signal as a dictionary."""
        return {
            "reactions": {name: parts.plain(each) for name, each in self.reactions.items()},
            **{name: parts.plain(getattr(self, name)) for name in _TABLES[1:]},
            "signal": parts.plain(self.signal),
            "input": self.input,
            "readout": parts.plain(self.readout),
        }

    @property
    def _outputs(self) -> tuple[str, ...]:
        """What a simulation can show, besides an input that is a parameter."""
        return tuple(dict.fromkeys([*self.species, *self.boundary, *self.rules]))

    @cached_property
    def _users(self) -> dict[str, str]:
        return naming.sole_users(self)

    @cached_property
    def _input_scale(self) -> float:
        """The molecules in one unit of the signal."""
        return self._molecules_in(self.input or "")

    @property
    def _signal_unit(self) -> str:
        unit = self.units.get(self.input or "")
        return "" if unit is None or self.signal is None else unit.label

    def _molecules_in(self, name: str) -> float:
        """One unit of a species, at the start."""
        molecules = self.units[name].molecules if name in self.units else 1.0
        if isinstance(molecules, float):
            return molecules
        return _core_network(self, 1.0, {"(unit)": molecules}).starting_values["(unit)"]

    @cached_property
    def _native(self) -> _core.Network:
        return _core_network(self, self._input_scale, {})

    def _require_sensing(self) -> None:
        """For what needs both an input and a readout."""
        missing = {}
        if self.input is None:
            missing["input"] = f"no input; {naming.input_candidates(self)}"
        if self.readout is None:
            missing["readout"] = f"no readout; {naming.readout_candidates(self)}"
        if missing:
            options = ", and ".join(f"{name}= or --{name}" for name in missing)
            raise ValueError(
                f"the network has {'. It also has '.join(missing.values())}. Give {options}"
            )

    def _input_notes(self) -> list[str]:
        """What the signal overrides."""
        return [] if self.signal is None else self._overridden_by("the signal")

    def _overridden_by(self, drive: str) -> list[str]:
        name, notes = self.input or "", []
        if name in self.species:
            notes.append(f"the free amount of {name} follows {drive}, and is not depleted")
        if name in self.rules:
            notes.append(f"the input {name} follows {drive} in place of its rule")
        if setters := [key for key, event in self.events.items() if name in event.set]:
            events = naming.listed(self, setters)
            notes.append(f"the input {name} follows {drive}, so no event sets it ({events})")
        size = self.units[name].molecules if name in self.units else 1.0
        changing = {
            *self.rules,
            *(target for event in self.events.values() for target in event.set),
        }
        if isinstance(size, Formula) and changing.intersection(size.names):
            notes.append(f"{drive} sets the amount of {name}, at its compartment's starting size")
        return notes

    def _changed(self) -> set[str]:
        return {name for each in self.reactions.values() for name in each.changes}

    def _hold_catalysts(self) -> None:
        """E in "E + S => E + P" is a count and no parameter, although nothing changes it."""
        changed = self._changed()
        seen = (name for each in self.reactions.values() for name in each.reactants)
        catalysts = [name for name in seen if name not in changed and self._defines(name)]
        vars(self)["boundary"] = tuple(dict.fromkeys([*self.boundary, *catalysts]))

    def _defines(self, name: str) -> bool:
        return name in self.values or name in self.rules

    def _sense(self, signal: Any, input: Any, readout: Any) -> None:
        for label, name in (("input", input), ("readout", readout)):
            if not (name is None or isinstance(name, str)):
                raise ValueError(f"{label} must be a name in the network, got {show(name)}")
        if readout is not None:
            readout = self._as_readout(readout)
        vars(self).update(
            signal=None if signal is None else require_any_signal(signal),
            input=None if input is None else naming.own_name(self, input.strip()),
            readout=readout,
        )

    def _as_readout(self, text: str) -> Formula:
        # A display name, such as ERK-PP, may look like a formula.
        meant = [name for name in self._outputs if self.names.get(name) == text]
        if meant and not self._defines(text):
            raise ValueError(f"the readout goes by its id; write {naming.listed(self, meant)}")
        readout = as_formula("the readout", text, coefficients=True)
        if not readout.names:
            raise ValueError(
                f"the readout {show(text)} names no species; {naming.readout_candidates(self)}"
            )
        own = {name: naming.own_name(self, name) for name in readout.names if "." in name}
        return Formula(substitute(readout.tree, own)) if own else readout

    def _finish(self, told: Iterable[str]) -> None:
        self._native  # noqa: B018 (the core checks the numbers)
        for index, note in enumerate(self._input_notes()):
            if note not in told:
                warn(note if index else note + self._free_level_advice())

    def _free_level_advice(self) -> str:
        """A file starts a species at its total, of which the reactions may leave little free."""
        name, signal = self.input or "", self.signal
        if signal is None or name not in self.species or len(self.species) > _QUICK_TO_SETTLE:
            return ""
        try:
            undriven = _core.NetworkAnalysis(self.replace(signal=None, input=None)._native)
        except ValueError:
            return ""
        count = undriven.steady_values()[name]
        free = count / self._input_scale
        if count < 1 or free > 0.8 * signal.mean:
            return ""
        level = number(free, self._signal_unit)
        return f". Undriven, only {level} of it stays free, so try mean={free:.3g}"

    def _is_other(self, input: Any) -> bool:
        return isinstance(input, str) and naming.own_name(self, input.strip()) != self.input

    def _level_of(self, input: Any, values: Mapping[str, Any], signal: AnySignal | None) -> float:
        """Where an input stands without a signal. If that is nowhere, a `signal` keeps its mean."""
        name = naming.own_name(self, input.strip()) if isinstance(input, str) else ""
        if name not in self.start:
            # The checks will say if something is wrong with the input.
            return 1.0 if signal is None else signal.mean
        level = self.replace(values=values).start[name] / self._molecules_in(name)
        if level > 0:
            return level
        problem = f"the input {name} starts at {level:g}, so give the signal's mean"
        if signal is None:
            raise ValueError(problem)
        warn(f"{problem}; until then it is the last input's, {number(signal.mean)}")
        return signal.mean

    def _sorted(self, changes: Mapping[str, Any]) -> tuple[dict[str, Any], ...]:
        """Changes to the constructor's arguments, to values, and to the signal."""
        fields, values, of_signal = {}, {}, {}
        signal = changes.get("signal", self.signal)
        in_use = vars(signal) if isinstance(signal, AnySignal) else ()
        for name, change in changes.items():
            is_value = name in self.values and isinstance(change, int | float)
            if name in (*_TABLES, *_SENSING) and not is_value:
                fields[name] = change
            elif name.removeprefix("signal.") in ANY_SIGNAL and name not in self.values:
                of_signal[name.removeprefix("signal.")] = change
            elif name in in_use:
                raise ValueError(
                    f"{name} is both a value of the network and a parameter of its signal; write "
                    f"'signal.{name}', or values={{{name!r}: ...}}"
                )
            else:
                values[self._value_name(name, ANY_SIGNAL)] = change
        table = as_table("values", fields.pop("values", None), lambda _, value: value)
        # New reactions or rules may bring new names.
        grows = any(name in _TABLES for name in fields)
        values |= {(x if grows else self._value_name(x, ())): table[x] for x in table}
        return fields, {x: parts.as_value(x, value) for x, value in values.items()}, of_signal

    def _value_name(self, name: str, others: Iterable[str]) -> str:
        own = naming.own_name(self, name)
        if own == self.input and self.signal is not None:
            raise ValueError(f"{own} follows the signal, so change the signal's mean instead")
        if own in self.rules:
            raise ValueError(f"{own} has no value to change: a rule defines it")
        if own not in self.values and name in ("volume", "molecules_per_unit"):
            raise ValueError(
                f"{name} is set as a file is read; give it to load_network, or as "
                f"--{name.replace('_', '-')}"
            )
        if own not in self.values:
            advice = naming.hint(self, name, [*self.values, *others])
            # The closest name may be the signal's, as tau_v is to a tau_r that the network lacks.
            if any(repr(other) in advice for other in others) and self.parameters:
                advice += f" Its own parameters are {naming.listed(self, self.parameters)}"
            raise ValueError(f"unknown parameter {show(name)}; {advice}")
        return own

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*_TABLES, *_SENSING)}

    def _summary(self) -> Summary:
        return summary(self)


def from_file(stored: Mapping[str, Any], given: Mapping[str, Any]) -> Network:
    """A file's arguments under the user's. The mean of its signal holds for its own input alone."""
    arguments, signal, input = {**stored, **given}, stored.get("signal"), stored.get("input")
    if signal is None or "signal" in given or input in (None, arguments.get("input")):
        return Network(**arguments)
    network = Network(**{x: each for x, each in arguments.items() if x != "signal"})
    if network._is_other(input):
        signal = dataclasses.replace(signal, mean=network._level_of(network.input, {}, signal))
    return network.replace(signal=signal)


def _core_network(network: Network, scale: float, extra: Mapping[str, Formula]) -> _core.Network:
    species = set(network.species)

    def native(value: float | Formula | None) -> Any:
        if isinstance(value, Formula):
            return value.native
        return None if value is None else _core.Formula([value])

    def natives(table: Mapping[str, Any]) -> list[tuple[str, Any]]:
        return [(name, native(value)) for name, value in table.items()]

    def changing(side: Mapping[str, int]) -> dict[str, int]:
        return {name: count for name, count in side.items() if name in species}

    reactions = [
        (name, changing(x.reactants), changing(x.products), x.forward.native, native(x.backward))
        for name, x in network.reactions.items()
    ]
    events = [
        (name, x.when.native, natives(x.set), native(x.priority), *x[3:])
        for name, x in network.events.items()
    ]
    return _core.Network(
        reactions,
        natives(network.values) + natives(extra),
        natives(network.rules),
        events,
        None if network.signal is None else network.signal._native(),
        network.input or "",
        scale,
        native(network.readout),
    )
