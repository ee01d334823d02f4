"""Theory, exact value and simulation side by side."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

import cellsense as cs

from . import _core
from ._model import Model
from ._models import family_of, model_of
from ._plots import draw
from ._signal import warn_if_clipped
from ._simulate import METHODS, warn_if_coarse
from ._support.arguments import Floats, Seed, as_choice, as_number, as_positive, as_seed, as_threads
from ._support.errors import PrecisionWarning, warn
from ._support.homes import public
from ._support.progress import progress_bar
from ._support.provenance import VERSION
from ._support.runs import binned, budget_note, run_rows, shortfall
from ._support.summary import Summarised, Summary, number, percent, with_error

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The default tolerance of validate.
_NOTABLE_GAP = 0.05

_VERDICTS = {
    "agrees": "the simulation is within {} of the theory",
    "differs": "the simulation is more than {} from the theory",
    "inconclusive": "the error bar straddles the tolerance of {}",
}


@dataclass(frozen=True)
class Protocol:
    """How a simulation measures an SNR, and how the theory is judged against it."""

    rtol: float
    method: str
    tolerance: float
    budget: float

    def __post_init__(self) -> None:
        for name in ("rtol", "budget"):
            object.__setattr__(self, name, as_number(name, getattr(self, name)))
        object.__setattr__(self, "tolerance", as_positive("tolerance", self.tolerance))
        as_choice("method", self.method, ("auto", *METHODS))
        self._options(0, None)

    def measure(
        self,
        model: Model,
        seed: int,
        threads: int,
        progress: Callable[[float], None] | None,
        step: float | None = None,
    ) -> dict[str, Any]:
        fields = _core.validate(model.sampler(), self._options(seed, step), threads, progress)
        theory = model.analyze().snr
        verdict = _core.judge(theory, fields["snr"], fields["stderr"], self.tolerance)
        return {**fields, "theory": theory, "verdict": verdict}

    def shortfall(self, fields: dict[str, Any]) -> str:
        found = f"SNR {with_error(fields['snr'], fields['stderr'])}"
        return shortfall(self.budget, found, "rtol", self.rtol)

    def _options(self, seed: int, step: float | None) -> _core.ValidationOptions:
        return _core.ValidationOptions(self.rtol, METHODS.get(self.method), seed, self.budget, step)


@public
@dataclass(frozen=True, repr=False, eq=False)
class Validation(Summarised):
    """A simulated SNR beside the theory's and the exact one.

    The simulated and the exact SNR are those of the best linear decoder. `information` gives the
    true bits, which for a strong signal are far more than these stand for.

    Attributes:
        snr, stderr: from the simulation.
        theory: the linear-noise SNR; `analysis` has the rest of the theory.
        exact: the SNR from the master equation, or None with the reason in `exact_note`.
        deviation: (snr - exact) / stderr, or None.
        verdict: whether the simulation's 95% interval lies within `tolerance` of the theory
            ("agrees"), outside it ("differs"), or across its edge ("inconclusive").
        converged: False if the run ended at `budget` before stderr reached `rtol`.
        mean, variance, mean_stderr, variance_stderr: of the readout.
        response: the readout binned by the input, as arrays "L", "mean", "spread" and "samples".
        method, step, replicas, simulated_time, seed: the simulation that was run.
        instruction_set, threads, version: what ran it.
    """

    system: cs.System | cs.Network
    snr: float
    stderr: float
    theory: float
    exact: float | None
    exact_note: str
    deviation: float | None
    verdict: str
    tolerance: float
    converged: bool
    rtol: float
    budget: float
    mean: float
    mean_stderr: float
    variance: float
    variance_stderr: float
    response: dict[str, Floats]
    method: str
    step: float
    replicas: int
    simulated_time: float
    seed: int
    instruction_set: str
    threads: int
    version: str

    @property
    def analysis(self) -> Any:
        return model_of(self.system).analyze()

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the simulated readout at each input over the theory's input-output relations."""
        return draw(self._draw, ax)

    def _draw(self, ax: Axes) -> None:
        from ._plots.theory import response

        response(ax, self.analysis, self.system.signal, self.response)
        labels = model_of(self.system).labels()
        ax.set(xlabel=f"present {labels.input}", ylabel=labels.readout)
        simulated = with_error(self.snr, self.stderr, "±")
        exact = "" if self.exact is None else f"{number(self.exact)} exact, "
        snrs = f"SNR {simulated} simulated, {exact}{number(self.theory)} in theory"
        ax.set_title(f"{snrs}\n{self._finding()}")

    def _finding(self) -> str:
        """The verdict is on the theory, and not on the simulation."""
        if self.verdict == "agrees":
            return "the theory holds"
        if self.verdict == "inconclusive":
            return "inconclusive on the theory"
        confirmed = self.deviation is not None and abs(self.deviation) < 4
        return "the theory is off" + "; simulation and exact value agree" * confirmed

    def _summary(self) -> Summary:
        analysis, has_exact = self.analysis, family_of(self.system).has_exact
        simulated = with_error(self.snr, self.stderr)
        if self.deviation is not None:
            simulated += f" ({self.deviation:+.1f} standard errors from exact)"
        rows = [
            ("theory", f"SNR {number(self.theory)}, {number(analysis.bits, 'bits')}"),
            ("limited by", analysis._limit_text()),
            *[("exact", describe_exact(self.exact, self.theory))] * has_exact,
            ("simulation", f"SNR {simulated}"),
            (
                "verdict",
                f"{self.verdict}: {_VERDICTS[self.verdict].format(percent(self.tolerance))}",
            ),
            *run_rows(self),
        ]
        known = self.snr if self.exact is None and self.verdict == "differs" else self.exact
        notes = exact_notes(known, self.theory, self.exact_note if has_exact else "")
        if not self.converged:
            notes.append(budget_note(self.budget, "rtol", self.rtol))
        return Summary(f"Validation: {self._finding()}", rows, tuple(notes))


def describe_exact(exact: float | None, theory: float) -> str:
    if exact is None:
        return "none"
    if exact == 0 or theory == 0:
        return f"SNR {number(exact)}"
    side = "below" if exact < theory else "above"
    return (
        f"SNR {number(exact)} for a linear decoder, {abs(exact / theory - 1):.1%} {side} the theory"
    )


def exact_notes(linear_snr: float | None, theory: float, no_exact: str) -> list[str]:
    """Why there is no exact value, and what to make of an SNR that is far from the theory's."""
    notes = [f"No exact value: {no_exact}."] if no_exact else []
    if linear_snr is not None and abs(linear_snr - theory) > _NOTABLE_GAP * theory:
        notes.append(
            "The response is not linear and Gaussian here, so neither SNR gives the information: "
            "the theory is an approximation, and a curved decoder can beat the linear one. "
            "For the true bits, use `information`."
        )
    return notes


def standard_errors_apart(snr: Any, exact: Any, stderr: Any) -> Any:
    with np.errstate(all="ignore"):
        return np.where(snr == exact, 0.0, np.divide(snr - exact, stderr))


def validate(
    system: cs.System | cs.Network,
    *,
    rtol: float = 0.01,
    method: str = "auto",
    seed: Seed = None,
    threads: int | None = None,
    tolerance: float = 0.05,
    budget: float = 60.0,
    step: float | None = None,
    progress: bool | None = None,
) -> Validation:
    """Simulate until the SNR's standard error is at most `rtol` of it, and judge the theory.

    Args:
        method: "auto" takes "gillespie" if that fits in 1/20 of the budget, and else the cheaper of
            it and "tau_leap".
        tolerance: how far from the simulation the theory may be, relative to the theory.
        budget: the most work, in nominal core-seconds. These are counted from reactions and steps,
            not by a clock, so a seed gives the same result on any machine.
        step, progress: as for `simulate`.

    >>> from cellsense import presets
    >>> validate(presets.ecoli(), method="tau_leap", seed=1).verdict
    'agrees'
    """
    model = model_of(system)
    protocol = Protocol(rtol, method, tolerance, budget)
    seed, thread_count = as_seed(seed), as_threads(threads)
    step = None if step is None else as_number("step", step)
    warn_if_clipped(model.signal)
    with progress_bar("validating", progress) as report:
        fields = protocol.measure(model, seed, thread_count, report, step)
    snr, stderr = fields["snr"], fields["stderr"]
    if step is not None:
        warn_if_coarse(model, fields["method"], step)
    for doubt in model.measurement_doubts():
        warn(doubt)
    if not fields["converged"]:
        warn(f"{protocol.shortfall(fields)}; raise budget or rtol", PrecisionWarning)
    exact, exact_note = model.exact_snr()
    return Validation(
        system,
        exact=exact,
        exact_note=exact_note,
        deviation=None if exact is None else float(standard_errors_apart(snr, exact, stderr)),
        tolerance=protocol.tolerance,
        rtol=protocol.rtol,
        budget=protocol.budget,
        response=binned(fields.pop("response"), "L"),
        seed=seed,
        instruction_set=_core.instruction_set(),
        threads=thread_count,
        version=VERSION,
        **fields,
    )
