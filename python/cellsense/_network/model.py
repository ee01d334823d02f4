"""Any reaction network behind the seam."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from .. import _core
from .._model import Family, Labels, Model, Recording
from .._support.errors import warn
from .._support.summary import Summary
from . import display, naming, quantities
from .analysis import NetworkAnalysis, analyze
from .design.diagnosis import NetworkDiagnosis, diagnose
from .family import Networks
from .network import Network
from .recording import recorded


class NetworkModel(Model):
    subject_type = Network
    subject: Network

    def analyze(self) -> NetworkAnalysis:
        return self._analysis

    def diagnose(self) -> NetworkDiagnosis:
        return diagnose(self._analysis)

    def as_network(self) -> Network:
        return self.subject

    def exact_snr(self) -> tuple[float | None, str]:
        return None, "the master equation is solved only for the paper's system"

    def sampler(self) -> _core.Model:
        self._analysis.snr  # noqa: B018 (it says what is missing)
        return self._sampler

    def measurement_doubts(self) -> list[str]:
        doubts = super().measurement_doubts()
        if states := self._analysis._second_state:
            doubts.append(
                f"there is a second stable state: {states}. The theory sees only one. If the "
                "network switches rarely, a simulation depends on its start by more than its error "
                "bar; compare with a start in the other state"
            )
        return doubts

    def heading(self) -> Summary:
        """All of it, until the user has found the names of an input and a readout in there."""
        if self.subject.input is None or self.subject.readout is None:
            return display.summary(self.subject)
        return display.outline(self.subject)

    def labels(self) -> Labels:
        ids = (self.subject.input or "", str(self.subject.readout))
        input, readout = (self.subject.names.get(x, x).replace("$", r"\$") for x in ids)
        unit = self.subject._signal_unit
        return Labels(ids[0], f"input {input}" + f" ({unit})" * bool(unit), f"readout {readout}")

    def recording(
        self, options: _core.SimulationOptions, names: Sequence[str] | None, start: str | None
    ) -> Recording:
        if options.traced:
            if self.subject.input is None:
                candidates = naming.input_candidates(self.subject)
                raise ValueError(f"a ligand trace needs an input to drive; {candidates}")
            if self.subject.signal is None:
                for note in self.subject._overridden_by("the trace"):
                    warn(note)
        variables = recorded(self.subject, names)
        chosen = None if start is None else _core.Start.__members__[start]
        sampler = self.subject._native.model(options, list(variables), chosen)
        return Recording(sampler, dict(variables))

    def input_factor(self, unit: str, chosen: bool) -> float:
        name = self.subject.input
        if target := quantities.concentration_unit(self.subject, name):
            return float(quantities.factor_between(unit, target, f"the input {name}"))
        if name is not None and not chosen:
            warn(
                f"the ligand trace stays in {unit}, since the network has no unit of concentration "
                f"for {name}; to_unit= or --to-unit names the one that its laws expect"
            )
        return 1.0

    def usual_input(self) -> float | None:
        network = self.subject
        if network.signal is not None:
            return network.signal.mean
        return network.start[network.input or ""] / network._input_scale

    def family(self) -> Family:
        return Networks(self.subject, NetworkModel)

    def write(self, path: Path) -> None:
        from .files import write_network

        write_network(self.subject, path)

    @cached_property
    def _analysis(self) -> NetworkAnalysis:
        return analyze(self.subject)

    @cached_property
    def _sampler(self) -> _core.Model:
        return self.subject._native.model()
