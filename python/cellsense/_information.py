"""The true mutual information of the readout and the ligand, and the decoder that goes with it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _core
from ._model import Model
from ._models import model_of, realised
from ._plots import draw
from ._signal import warn_if_clipped
from ._simulate import METHODS
from ._support.arguments import Floats, Seed, as_choice, as_number, as_seed, as_threads
from ._support.errors import PrecisionWarning, warn
from ._support.homes import public
from ._support.progress import progress_bar
from ._support.provenance import VERSION
from ._support.runs import binned, budget_note, decoder_rows, run_rows, shortfall
from ._support.summary import Summarised, Summary, number, seconds, with_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class InformationProtocol:
    """How a simulation measures the information."""

    horizon: float
    atol: float
    method: str
    budget: float

    def __post_init__(self) -> None:
        for name in ("horizon", "atol", "budget"):
            object.__setattr__(self, name, as_number(name, getattr(self, name)))
        object.__setattr__(self, "method", as_choice("method", self.method, ("auto", *METHODS)))
        self._options(0)

    def measure(
        self, model: Model, seed: int, threads: int, progress: Callable[[float], None] | None
    ) -> dict[str, Any]:
        return _core.information(model.sampler(), self._options(seed), threads, progress)

    def shortfall(self, fields: dict[str, Any]) -> str:
        found = f"{with_error(fields['bits'], fields['stderr'])} bits"
        return shortfall(self.budget, found, "atol", self.atol)

    def _options(self, seed: int) -> _core.InformationOptions:
        method = METHODS.get(self.method)
        return _core.InformationOptions(self.horizon, self.atol, method, seed, self.budget)


@public
@dataclass(frozen=True, repr=False, eq=False)
class Information(Summarised):
    """What the readout now tells about L after `horizon`, with no Gaussian assumption.

    Attributes:
        bits, stderr: the mutual information. The error includes what may be left of the bias.
        snr, snr_stderr: Var(L) / (mean square error) - 1 for the best decoder, E[L | readout].
        linear_snr, linear_snr_stderr: the same for the best straight line. This is the SNR that
            `exact` and `validate` give.
        decoder: L binned by the readout, as arrays "readout", "mean", "spread" and "samples".
        linear_decoder: that straight line, as "slope", "intercept" and "spread".
        converged: False if the run ended at `budget` before stderr reached `atol`.
        method, step, replicas, simulated_time, seed: the simulation that was run.
        instruction_set, threads, version: what ran it.
    """

    system: Any
    horizon: float
    bits: float
    stderr: float
    snr: float
    snr_stderr: float
    linear_snr: float
    linear_snr_stderr: float
    decoder: dict[str, Floats]
    linear_decoder: dict[str, float]
    converged: bool
    atol: float
    budget: float
    method: str
    step: float
    replicas: int
    simulated_time: float
    seed: int
    instruction_set: str
    threads: int
    version: str

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the best decoder with its spread, beside the linear one."""
        return draw(self._draw, ax)

    def _draw(self, ax: Axes) -> None:
        from ._plots.decoders import decoders

        decoders(ax, self.decoder, self.snr, self.linear_decoder, self.linear_snr)
        labels = model_of(self.system).labels()
        ax.set(xlabel=labels.readout, ylabel=f"{labels.input} {self._when()}")
        ax.set_title(f"{with_error(self.bits, self.stderr, '±')} bits")

    def _summary(self) -> Summary:
        model = model_of(self.system)
        rows = decoder_rows(self)
        if not self.horizon:
            theory = model.analyze()
            rows.append(("theory", f"SNR {number(theory.snr)}, {number(theory.bits, 'bits')}"))
        short = () if self.converged else (budget_note(self.budget, "atol", self.atol),)
        title = f"Information on {model.labels().input_name} {self._when()}"
        return Summary(title, rows + run_rows(self), short)

    def _when(self) -> str:
        return f"{seconds(self.horizon)} ahead" if self.horizon else "now"


def information(
    model: Any,
    *,
    horizon: float = 0.0,
    atol: float = 0.005,
    method: str = "auto",
    seed: Seed = None,
    threads: int | None = None,
    budget: float = 60.0,
    progress: bool | None = None,
) -> Information:
    """Simulate until the mutual information of the readout and the input is known to `atol` bits.

    This is the number to quote for a strong signal or for few molecules, where log2(1 + SNR) / 2
    is not the information.

    Args:
        model: a system, a network, or a design, which stands for its `.system`.
        horizon: how many seconds after the readout the input is taken.
        atol: the target for the standard error, in bits.
        method, budget, progress: as for `validate`.

    >>> from cellsense import presets
    >>> strong = presets.ecoli().replace(R_T=1000, cv=0.5, kind="gamma")
    >>> round(information(strong, seed=1).bits, 1)
    1.5
    """
    subject = realised(model)
    model = model_of(subject)
    protocol = InformationProtocol(horizon, atol, method, budget)
    seed, thread_count = as_seed(seed), as_threads(threads)
    warn_if_clipped(model.signal)
    with progress_bar("measuring information", progress) as report:
        fields = protocol.measure(model, seed, thread_count, report)
    for doubt in model.measurement_doubts():
        warn(doubt)
    if not fields["converged"]:
        warn(f"{protocol.shortfall(fields)}; raise budget or atol", PrecisionWarning)
    return Information(
        subject,
        horizon=protocol.horizon,
        decoder=binned(fields.pop("decoder"), "readout"),
        atol=protocol.atol,
        budget=protocol.budget,
        seed=seed,
        instruction_set=_core.instruction_set(),
        threads=thread_count,
        version=VERSION,
        **fields,
    )
