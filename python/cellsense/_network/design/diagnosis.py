"""Which values of a network matter to its precision."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._model import EXCESS
from ..._plots import draw
from ..._support.homes import public
from ..._support.summary import Summarised, Summary, number
from .. import naming, report
from ..analysis import NetworkAnalysis
from ..network import Network
from ..parts import Frozen
from .landscape import constants_of, held_molecules, is_molecule, landscape_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# At this sensitivity, doubling a molecule gains a factor of just 1 / EXCESS.
_SLACK = -math.log2(EXCESS)
_MOST_SHOWN, _LEAST_SHOWN = 16, 5e-4


@public
@dataclass(frozen=True, repr=False, eq=False)
class NetworkDiagnosis(Summarised):
    """How a network's SNR depends on each of its parameters and molecules.

    Attributes:
        sensitivities: d ln SNR / d ln value, the largest in size first. A conserved total goes by
            its sum, such as "X + Y". Values that are formulas of a parameter change with it.
        molecules: the count of each total, catalyst and boundary species among those.
        limiting: the molecule of which more would gain most, or None if all are in excess.
        in_excess: those of which more gains little: 5% for twice as many, going by the sensitivity.
            Far fewer may still cost more than that.
    """

    network: Network
    snr: float
    sensitivities: Mapping[str, float]
    molecules: Mapping[str, float]
    limiting: str | None
    in_excess: tuple[str, ...]
    _analysis: NetworkAnalysis

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the linear theory may be off here. Finding out costs more than the diagnosis."""
        return self._analysis.doubts

    def to_dict(self) -> dict[str, Any]:
        """The result as numbers, text, lists and dictionaries."""
        return {**super().to_dict(), "doubts": self.doubts}

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the largest sensitivities."""
        return draw(self._draw, ax)

    def _largest(self) -> dict[str, float]:
        ranked = list(self.sensitivities.items())[:_MOST_SHOWN]
        return {name: value for name, value in ranked if abs(value) >= _LEAST_SHOWN}

    def _gain_text(self) -> str:
        if self.limiting is None:
            return "none gains much; look at the rates"
        return naming.labelled(self.network, self.limiting)

    def _draw(self, ax: Axes) -> None:
        from ..._plots import theory

        largest = self._largest()
        labels = {name: naming.labelled(self.network, name) for name in largest}
        molecules = [labels[name] for name in largest if name in self.molecules]
        theory.sensitivities(ax, {labels[x]: value for x, value in largest.items()}, molecules)
        remark = f"Best molecule to add: {self._gain_text()}"
        theory.caption(ax, f"SNR {number(self.snr)}", [remark])

    def _summary(self) -> Summary:
        rows = [
            ("SNR", number(self.snr)),
            ("best molecule to add", self._gain_text()),
            ("more gains little", naming.listed(self.network, self.in_excess) or "none"),
        ]
        largest = self._largest()
        lines = [
            f"{value:+7.3f}  {naming.labelled(self.network, name)} = "
            + number(self.molecules[name] if name in self.molecules else self.network.start[name])
            for name, value in largest.items()
        ]
        if rest := len(self.sensitivities) - len(largest):
            lines.append(f"and {rest:,} smaller")
        rows += [("" if index else "sensitivities", line) for index, line in enumerate(lines)]
        title = "Diagnosis: the percent of SNR that 1% more of each value gives"
        return Summary(title, rows, self.doubts)


def diagnose(analysis: NetworkAnalysis) -> NetworkDiagnosis:
    network = analysis.network
    if analysis.snr == 0:
        cause = analysis._limit_text()
        raise ValueError(f"an SNR of 0 has no sensitivities; it is limited by {cause}")
    names = constants_of(network)
    slopes, by_start = landscape_of(network, names).log_slopes(analysis._native)
    found = {name: _scaled(x, network.start[name]) for name, x in zip(names, slopes, strict=True)}
    molecules = {name: network.start[name] for name in held_molecules(network)}
    for total in analysis.conserved:
        label = report.sum_text(total)
        # Its first species has the weight 1, and is in no other total.
        found[label] = _scaled(by_start[next(iter(total.weights))], total.total)
        if is_molecule(total):
            molecules[label] = total.total
    if kinks := [name for name, value in found.items() if not math.isfinite(value)]:
        raise ValueError(f"the SNR has no finite slope in {naming.listed(network, kinks)}")
    ranked = sorted(found, key=lambda name: -abs(found[name]))
    present = sorted((x for x in molecules if molecules[x] > 0), key=lambda name: -found[name])
    return NetworkDiagnosis(
        network,
        snr=analysis.snr,
        sensitivities=Frozen({name: found[name] for name in ranked}),
        molecules=Frozen({name: molecules[name] for name in present}),
        limiting=next((name for name in present if found[name] > _SLACK), None),
        in_excess=tuple(name for name in present if found[name] <= _SLACK),
        _analysis=analysis,
    )


def _scaled(slope: float, value: float) -> float:
    """No factor changes a value of 0 or infinity."""
    return slope * value + 0.0 if 0 < abs(value) < math.inf else 0.0
