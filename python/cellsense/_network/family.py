"""A network with other values: what `--set` and a sweep choose among."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._model import Family, Model
from .._signal import ANY_SIGNAL, KINDS, Signal
from . import findings
from .analysis import input_scale, require_memory_to_analyze, warn_of_events
from .network import Network

if TYPE_CHECKING:
    from .._files.tables import Schema

_NUMBERS = ("readout_mean", "readout_variance", "gain", "power")


class Networks(Family):
    predictions = ("limiting", *_NUMBERS)
    has_exact = False

    def __init__(self, base: Network, wrap: Callable[[Network], Model]) -> None:
        self._base, self._stationary, self._wrap = base, base, wrap
        self.counts = (*base.species, *base.boundary)
        # The signal's parameters give way to values of the same name.
        self._of_signal = {f"signal.{x}" if x in base.values else x: x for x in ANY_SIGNAL}

    @property
    def schema(self) -> Schema:
        from .schema import schema_of

        return schema_of(self._base, self._of_signal)

    def complete(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        driven = self._base.signal is not None or not self._of_signal.keys().isdisjoint(changes)
        # Before any point is tried, since none could do better.
        network = self._base
        if driven and network.signal is None:
            has_mean = any(self._of_signal.get(name) == "mean" for name in changes)
            mean = 1.0 if has_mean else network._level_of(network.input, {}, None)
            network = network.replace(signal=Signal(mean=mean))
        signal = vars(network.signal) if network.signal else {}
        usual = {label: signal[name] for label, name in self._of_signal.items() if name in signal}
        network._require_sensing()
        if not driven and network.input not in (*network.species, *network.rules):
            raise ValueError(f"there is no SNR to sweep: {findings.why_no_snr(network)}")
        for name in changes.keys() - self._of_signal.keys():
            network._value_name(name, ())
        warn_of_events(network)
        self._stationary = network.replace(events={}) if network.events else network
        return {**usual, **changes}

    def member(self, parameters: Mapping[str, Any]) -> Model:
        return self._wrap(self._changed(self._stationary, parameters))

    def changed(self, parameters: Mapping[str, Any]) -> Network:
        return self._changed(self._base, parameters)

    def describe(self, columns: Mapping[str, Any], threads: int) -> tuple[dict[str, Any], Any]:
        shape = next(iter(columns.values())).shape
        network = self._stationary
        values = {name: x for name, x in columns.items() if name not in self._of_signal}
        signal = {self._of_signal[x]: columns[x] for x in columns if x not in values}
        table = list(values.values())
        if signal:
            # The core refuses a cv that is not a number, so an unknown kind fails its point alone.
            cv = (
                np.where(np.isin(signal["kind"], KINDS), signal["cv"], np.nan)
                if "kind" in signal
                else signal["cv"]
            )
            gamma = signal.get("kind") == "gamma"
            table += [cv, signal["tau_L"], signal["mean"], signal.get("tau_v", 0), gamma]
        names = [network._value_name(name, ()) for name in values]
        points = np.empty((*shape, len(table)))
        for index, column in enumerate(table):
            points[..., index] = column
        require_memory_to_analyze(network, min(threads, math.prod(shape)))
        rows = _core.sweep_network(
            network._native, names, input_scale(network), points.reshape(-1, len(table)), threads
        )
        *numbers, source = np.moveaxis(rows.reshape(*shape, -1), -1, 0)
        found = {name: x.copy() for name, x in zip(("snr_theory", *_NUMBERS), numbers, strict=True)}
        sources = np.array(["signal", *network.reactions, ""], dtype=object)
        limiting = sources[np.nan_to_num(source, nan=-1).astype(int)]
        given = {name: values.copy() for name, values in columns.items()}
        return {**found, "limiting": limiting, **given}, ~np.isnan(found["snr_theory"])

    @property
    def attributes(self) -> dict[str, str]:
        return {"system": json.dumps(self._base.to_dict())}

    def _changed(self, network: Network, parameters: Mapping[str, Any]) -> Network:
        own = self._of_signal
        of_signal = {f"signal.{own[x]}": value for x, value in parameters.items() if x in own}
        values = {name: value for name, value in parameters.items() if name not in own}
        return network.replace(values=values, **of_signal)
