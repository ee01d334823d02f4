"""The paper's forward theory, for one system."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._plots import draw
from .._support.arguments import Floats, as_floats, require_memory
from .._support.bits import bits, prediction_bound
from .._support.broadcast import Values, apply_one, like
from .._support.homes import public
from .._support.summary import Summarised, Summary, number, percent, seconds, share
from .extremes import extreme_causes
from .system import System

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

ERROR_TERMS = ("receptor_noise", "coding_noise", "dynamical_error")

_REMEDIES = {
    "receptor_noise": "too few independent receptor measurements",
    "coding_noise": "too few readouts, or too weak a drive",
    "dynamical_error": "the response lags behind the signal",
}


@public
@dataclass(frozen=True, repr=False, eq=False)
class Analysis(Summarised):
    """What the linear-noise theory says about a system.

    Attributes:
        snr, bits: the precision with which x* tells the present concentration, in this theory.
            `information` measures the true bits.
        receptor_noise, coding_noise, dynamical_error: the three parts of 1 / snr.
        sampling_error: the first two together.
        limiting: the name of the largest part.
        concentration_error: the standard deviation of the estimate of L.
        relative_error: the same over the mean of L.
        static_relative_error: its limit for a signal that never changes.
        gain, static_gain: the slope of the time-averaged occupancy against L, for this signal
            and for a static one.
        readout_gain, static_readout_gain: the same for x*.
        readout_spread: the standard deviation of x* at a given L.
        N, N_eff, N_I: the receptor samples that are taken, reliable and independent.
        spacing, independent_fraction: the time between samples of a receptor, and N_I / N_eff.
        flux, power, work_per_sample: cycles per second, kT per second, and kT per reliable sample
            of a bound receptor.
        covariance: the 3 x 3 matrix over (L, RL, x*).
        ceiling, ceiling_fraction: the Kalman-Bucy SNR of these receptors, and snr over it.
    """

    system: System
    snr: float
    bits: float
    receptor_noise: float
    coding_noise: float
    dynamical_error: float
    sampling_error: float
    limiting: str
    concentration_error: float
    relative_error: float
    static_relative_error: float
    gain: float
    static_gain: float
    readout_gain: float
    static_readout_gain: float
    readout_spread: float
    N: float
    N_eff: float
    N_I: float
    spacing: float
    independent_fraction: float
    flux: float
    power: float
    work_per_sample: float
    covariance: Floats
    ceiling: float
    ceiling_fraction: float

    def spectra(self, omega: ArrayLike) -> NDArray[np.complex128]:
        """Power and cross spectra of (L, RL, x*), with shape (*omega.shape, 3, 3).

        They are two-sided in the angular frequency omega: the integral over all omega, divided by
        2 pi, is the covariance.
        """
        frequencies = as_floats("omega", omega)
        require_memory("the spectra", frequencies.shape, 9 * 16)
        result = np.empty((*frequencies.shape, 3, 3), dtype=np.complex128)
        _core.spectra(self.system._native, frequencies, result)
        return result

    def dynamic_response(self, L: Values) -> Values:
        """The mean of x* given that the changing concentration is L now, to first order."""
        return self._curve(_core.dynamic_response, L)

    def dynamic_occupancy(self, L: Values) -> Values:
        """The paper's dynamic input-output relation: the time-averaged occupancy given L now."""
        return self._curve(_core.dynamic_occupancy, L)

    def static_response(self, L: Values) -> Values:
        """The mean of x* if the concentration stayed at L for ever."""
        return self._curve(_core.static_response, L)

    def future_snr(self, horizon: Values) -> Values:
        """The SNR with which x* now tells the concentration `horizon` seconds ahead."""
        tau_L = self.system.signal.tau_L
        return apply_one(_core.future_snr, "snr", snr=self.snr, horizon=horizon, tau_L=tau_L)

    def future_bits(self, horizon: Values) -> Values:
        """The information in x* now about the concentration `horizon` seconds ahead."""
        return bits(self.future_snr(horizon))

    def prediction_bound(self, horizon: Values) -> Values:
        """The most `future_bits` that any sensor with these `past_bits` can have."""
        return prediction_bound(self.past_bits, self._predictable_share(horizon))

    @property
    def past_bits(self) -> float:
        """The information in x* now about the signal's whole past."""
        return _core.over_time(self.system._native)[0]

    @property
    def learning_rate(self) -> float:
        """How fast `future_bits` falls at a horizon of 0, in bits per second."""
        return _core.over_time(self.system._native)[1]

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the error budget."""
        return draw(self._draw, ax)

    def _draw(self, ax: Axes) -> None:
        from .._plots.theory import error_budget

        terms = {term.replace("_", " "): getattr(self, term) for term in ERROR_TERMS}
        error_budget(ax, terms, self.snr, self.bits)

    def _rate(self, method: str) -> float:
        events, gaussian = _core.over_time(self.system._native)[2:]
        return events if method == "events" else gaussian

    def _predictable_share(self, horizon: Values) -> Values:
        return self._curve(_core.predictable_share, horizon, "horizon")

    def _curve(
        self, function: Callable[[Any, Floats, Floats], None], at: Values, name: str = "L"
    ) -> Values:
        arguments = as_floats(name, at)
        result = np.empty(arguments.shape)
        function(self.system._native, arguments, result)
        return like(at, result, function.__name__)

    def _limit_text(self) -> str:
        if self.system.signal.cv == 0:
            return "the signal, which never changes"
        if self.system.q == 0:
            return "the drive: a cycle in equilibrium cannot sense"
        cause = extreme_causes(self.system, self.limiting) or _REMEDIES[self.limiting]
        return f"{self.limiting.replace('_', ' ')}: {cause}"

    def _summary(self) -> Summary:
        samples = f"{number(self.N)} taken, {number(self.N_eff)} reliable"
        rows = [
            ("SNR", number(self.snr)),
            ("information", number(self.bits, "bits")),
            ("limited by", self._limit_text()),
            *(
                (term.replace("_", " "), share(getattr(self, term), self.snr))
                for term in ERROR_TERMS
            ),
            ("error in L", f"{number(100 * self.relative_error)}% of its mean"),
            ("gain", f"{number(self.gain)} dynamic, {number(self.static_gain)} static"),
            ("samples", f"{samples}, {number(self.N_I)} independent"),
            ("sample spacing", seconds(self.spacing)),
            ("work per sample", number(self.work_per_sample, "kT")),
            (
                "Kalman-Bucy ceiling",
                f"{number(self.ceiling)} ({percent(self.ceiling_fraction)} reached)",
            ),
        ]
        return Summary("Linear-noise theory", rows)


def analyze(system: System) -> Analysis:
    fields = _core.analyze(system._native)
    fields["covariance"] = np.array(fields["covariance"])
    fields["covariance"].flags.writeable = False
    limiting = max(ERROR_TERMS, key=fields.__getitem__)
    return Analysis(system, limiting=limiting, flux=system.flux, power=system.power, **fields)
