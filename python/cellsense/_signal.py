"""The random signals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

from . import _core
from ._support.arguments import as_choice, as_number, show
from ._support.errors import ClippedSignalWarning, warn
from ._support.homes import public
from ._support.summary import number, percent

KINDS = ("gaussian", "gamma")
SIGNAL = ("cv", "tau_L", "mean", "kind")
ANY_SIGNAL = (*SIGNAL, "tau_v")
NO_SMOOTH_SYSTEM = (
    "a System cannot have a smooth signal, with a tau_v; give it to the system's to_network()"
)

# From about here on, clipping moves the SNR by as much as a simulation can see.
_NOTABLE_CLIPPING = 1e-3


@public
@dataclass(frozen=True)
class Signal:
    """A stationary ligand concentration with autocorrelation exp(-t / tau_L).

    `cv` is its standard deviation over its `mean`. A "gaussian" signal (Ornstein-Uhlenbeck) can go
    negative; a "gamma" signal (Cox-Ingersoll-Ross) cannot, so use that above cv = 0.25.
    """

    cv: float = 0.1
    _: KW_ONLY
    tau_L: float = 1.0
    mean: float = 1.0
    kind: str = "gaussian"

    def __post_init__(self) -> None:
        for name in ("cv", "tau_L", "mean"):
            object.__setattr__(self, name, as_number(name, getattr(self, name)))
        object.__setattr__(self, "kind", as_choice("kind", self.kind, KINDS))
        self._native()

    def _native(self) -> _core.Signal:
        return _core.Signal(self.cv, self.tau_L, self.mean, self.kind == "gamma", 0.0)


@public
@dataclass(frozen=True)
class SmoothSignal:
    """A gaussian concentration that has a slope, which lasts for about `tau_v`. For networks only.

    It is a damped oscillator, L'' = -L' / tau_v - (L - mean) / (tau_v tau_L) + white noise. Its
    autocorrelation integrates to `tau_L`, and rings for tau_v > tau_L / 4. As tau_v goes to 0 it
    becomes a `Signal`.
    """

    cv: float = 0.1
    _: KW_ONLY
    tau_L: float = 1.0
    tau_v: float
    mean: float = 1.0
    kind: ClassVar[str] = "gaussian"

    def __post_init__(self) -> None:
        for name in ("cv", "tau_L", "tau_v", "mean"):
            object.__setattr__(self, name, as_number(name, getattr(self, name)))
        _core.require_positive("tau_v", self.tau_v)
        self._native()

    def _native(self) -> _core.Signal:
        return _core.Signal(self.cv, self.tau_L, self.mean, False, self.tau_v)


AnySignal = Signal | SmoothSignal


def signal_from(parameters: Mapping[str, Any]) -> AnySignal:
    """A smooth one if it has a tau_v other than 0."""
    fields = dict(parameters)
    tau_v = as_number("tau_v", fields.pop("tau_v", 0))
    if tau_v == 0:
        return Signal(**fields)
    if (kind := as_choice("kind", fields.pop("kind", "gaussian"), KINDS)) != "gaussian":
        raise ValueError(f"a smooth signal, with a tau_v, is gaussian, but kind is {kind!r}")
    return SmoothSignal(**fields, tau_v=tau_v)


def require_any_signal(signal: Any) -> AnySignal:
    return signal if isinstance(signal, SmoothSignal) else require_signal(signal)


def require_signal(signal: Any) -> Signal:
    if isinstance(signal, SmoothSignal):
        raise ValueError(NO_SMOOTH_SYSTEM)
    if not isinstance(signal, Signal):
        raise ValueError(f"signal must be a cellsense.Signal, got {show(signal)}")
    return signal


def warn_if_clipped(signal: AnySignal | None) -> None:
    """Tell the user about a signal that goes negative, if it matters."""
    if signal and (negative := signal._native().negative_fraction) >= _NOTABLE_CLIPPING:
        remedy = "; kind='gamma' stays positive" if isinstance(signal, Signal) else ""
        warn(
            f"a gaussian signal with cv = {number(signal.cv)} is negative {percent(negative)} "
            f"of the time, and is clipped at zero then{remedy}",
            ClippedSignalWarning,
        )
