"""The paper's system behind the seam."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._files.units import CONCENTRATION, dimension_of, size_of
from .._model import ExactSnr, Family, Labels, Model, Recording, Variable
from .._support.arguments import unknown_name
from .._support.errors import NoExactAnswerError, warn
from .analysis import ERROR_TERMS, Analysis, analyze
from .diagnosis import Diagnosis, diagnose
from .exact import exact, exact_of_many
from .many import describe
from .parameters import COUNTS, DEFAULTS, RATES, TIMESCALES, complete
from .system import System

if TYPE_CHECKING:
    from .._files.tables import Schema
    from .._network.network import Network

_VARIABLES = {
    "L": Variable("ligand concentration", np.float64, "input"),
    "RL": Variable("bound receptors", np.int64),
    "x_active": Variable("active readout molecules", np.int64, "readout"),
}


class PushPull(Model):
    subject_type = System
    subject: System

    def analyze(self) -> Analysis:
        return analyze(self.subject)

    def diagnose(self) -> Diagnosis:
        return diagnose(self.subject)

    def as_network(self) -> Network:
        return self.subject.to_network()

    def exact_snr(self) -> ExactSnr:
        try:
            return exact(self.subject).snr, ""
        except NoExactAnswerError as error:
            return None, str(error)

    def sampler(self) -> _core.Model:
        return self.subject._native.model()

    def labels(self) -> Labels:
        return Labels("L", "concentration $L$", "active readouts $x^*$")

    def recording(
        self, options: _core.SimulationOptions, names: Sequence[str] | None, start: str | None
    ) -> Recording:
        if start == "initial":
            raise ValueError(
                "a System has no initial counts, so start must be 'stationary'; its to_network() "
                "has them"
            )
        for name in names or ():
            if name not in _VARIABLES:
                raise unknown_name("variable", name, _VARIABLES)
        kept = {x: each if x in (names or _VARIABLES) else None for x, each in _VARIABLES.items()}
        return Recording(self.sampler(), kept)

    def input_factor(self, unit: str, chosen: bool) -> float:
        is_other = dimension_of(unit) == CONCENTRATION and size_of(unit, "L", CONCENTRATION) != 1
        if is_other and self.subject._unit and not chosen:
            warn(
                f'L stays in {unit}, but the system is in molar; to_unit="M" or --to-unit M '
                "converts the ligand trace"
            )
        return 1.0

    def family(self) -> Family:
        return Systems(self.subject)

    def write(self, path: Path) -> None:
        from .files import write_system

        write_system(self.subject, path)


class Systems(Family):
    """Changes to a `base`, or whole systems if there is none."""

    counts = COUNTS
    predictions = ERROR_TERMS

    def __init__(self, base: System | None = None) -> None:
        self._base = base

    @property
    def schema(self) -> Schema:
        from .files import parameters_of

        return parameters_of(self._base)

    def complete(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        return self._base._changed(changes) if self._base else complete(changes, DEFAULTS)

    def changed(self, parameters: Mapping[str, Any]) -> System:
        return self._base.replace(**parameters) if self._base else System.from_dict(parameters)

    def member(self, parameters: Mapping[str, Any]) -> Model:
        return PushPull(System.from_dict(parameters))

    def describe(self, columns: Mapping[str, Any], threads: int) -> tuple[dict[str, Any], Any]:
        return describe(columns, threads)

    def exact_snrs(
        self, rows: Sequence[Mapping[str, Any]], seconds: float, poll: Callable[[float], None]
    ) -> list[ExactSnr | None]:
        return exact_of_many(rows, seconds, poll) if rows else []


def as_rows(systems: Sequence[System]) -> list[dict[str, Any]]:
    # Timescales give back the very same system only if it was built from them.
    by_rates = any(system._description == RATES for system in systems)
    return [complete({}, each._parameters(), RATES if by_rates else TIMESCALES) for each in systems]
