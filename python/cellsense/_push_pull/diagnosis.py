"""What holds an existing system back."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .._model import EXCESS
from .._support.homes import public
from .._support.summary import Summarised, Summary, fraction, number, percent, seconds
from .analysis import analyze
from .design import RESOURCES, Optimum, optimize
from .extremes import extreme_causes
from .system import System


@public
@dataclass(frozen=True, repr=False, eq=False)
class Diagnosis(Summarised):
    """A system against the best design with the same receptors, readouts, power and tau_c.

    Attributes:
        snr: the system's own, in the linear-noise theory.
        best: that design.
        efficiency: snr / best.snr.
        tau_r_ratio, p_ratio: the system's tau_r and p over the best ones.
        limiting: the resource whose doubling would gain that design most: "R_T", "X_T" or "power".
        in_excess: those of which half would keep 95% of the best SNR.
        ceiling_fraction: snr over the Kalman-Bucy ceiling of its receptors.
    """

    system: System
    snr: float
    best: Optimum
    efficiency: float
    tau_r_ratio: float
    p_ratio: float
    limiting: str
    in_excess: tuple[str, ...]
    ceiling_fraction: float

    def _limit_text(self) -> str:
        cause = self.system.power and extreme_causes(self.system, analyze(self.system).limiting)
        return f"{self.limiting}; but as it is, {cause}" if cause else self.limiting

    def _summary(self) -> Summary:
        system, best = self.system, self.best
        instant = " (instantaneous responder)" if best.instantaneous else ""
        gains = (f"{name} x{gain:.2f}" for name, gain in best.doubling_gain.items())
        rows = [
            (
                "SNR",
                f"{number(self.snr)}, {percent(self.efficiency)} of the best {number(best.snr)}",
            ),
            ("tau_r", f"{seconds(system.tau_r)}; best {seconds(best.tau_r)}{instant}"),
            ("p", f"{fraction(system.p)}; best {number(best.p)}"),
            ("dmu", f"{number(system.dmu, 'kT')}; best {number(best.dmu, 'kT')}"),
            ("once tuned, limited by", self._limit_text()),
            ("once tuned, in excess", ", ".join(self.in_excess) or "nothing"),
            ("once tuned, doubling", ", ".join(gains)),
            ("Kalman-Bucy ceiling", f"{percent(self.ceiling_fraction)} reached"),
        ]
        note = "It spends no power, so it cannot sense. The best design here has unlimited power."
        title = "Diagnosis, against the best use of the same resources"
        tuned = (
            f"The best keeps the signal and tau_c = {seconds(system.tau_c)}, and tunes tau_r, p, f "
            "and dmu. What limits the system as it is now, `analyze` tells."
        )
        return Summary(title, rows, (tuned, note) if system.power == 0 else (tuned,))


def diagnose(system: System) -> Diagnosis:
    signal = system.signal
    best = optimize(
        signal.cv,
        tau_c=system.tau_c,
        tau_L=signal.tau_L,
        R_T=system.R_T,
        X_T=system.X_T,
        power=system.power or math.inf,
    )._in_terms_of(signal)
    limiting = best.limiting if system.power else "power"
    spare = (name for name in RESOURCES if name != limiting)
    analysis = analyze(system)
    return Diagnosis(
        system,
        snr=analysis.snr,
        best=best,
        efficiency=analysis.snr / best.snr,
        tau_r_ratio=system.tau_r / best.tau_r if best.tau_r else math.inf,
        p_ratio=system.p / best.p,
        limiting=limiting,
        in_excess=tuple(
            name for name in spare if not system.power or best._gain(name, 0.5) >= EXCESS
        ),
        ceiling_fraction=analysis.ceiling_fraction,
    )
