"""The best way to spend receptors, readouts, time and energy."""

from __future__ import annotations

import copy
import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from .. import _core
from .._signal import Signal
from .._support.arguments import as_floats
from .._support.bits import bits as bits_from_snr
from .._support.broadcast import Kernel, Values, apply, apply_one, is_labelled, like
from .._support.homes import public
from .._support.summary import Summarised, Summary, fraction, number, percent, plain, seconds
from .extremes import extreme_occupancy
from .system import System

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RESOURCES = ("R_T", "X_T", "power")
_OUTPUTS = ("snr", "p", "tau_r", "dmu", *RESOURCES)
_UNIT_SIGNAL = Signal()
_NEARLY = 0.99


@public
@dataclass(frozen=True, repr=False, eq=False)
class Design(Summarised):
    """A design, or an array of designs, with f = 1/2 and the drive split evenly.

    Attributes:
        snr, bits: what it achieves in the linear-noise theory. `information(design)` measures
            its true bits.
        p, tau_r, dmu: its occupancy, integration time and drive.
        R_T, X_T, power: what it uses. These are real numbers; `system` has whole ones.
    """

    snr: Values
    p: Values
    tau_r: Values
    dmu: Values
    R_T: Values
    X_T: Values
    power: Values
    _inputs: dict[str, Any]
    # Lends `system` its kind and its mean, which sets the units of k1.
    _signal: Signal

    _title: ClassVar[str] = "Design by the allocation principle"

    @cached_property
    def bits(self) -> Values:
        return bits_from_snr(self.snr)

    @property
    def instantaneous(self) -> Values:
        """Whether it is an instantaneous responder, with tau_r = 0."""
        return self.tau_r == 0

    @property
    def system(self) -> System:
        """The design with rate constants. Raises ValueError, with the reason, if it has none.

        Its signal is gaussian with mean 1, unless the design was made for an existing system.
        """
        if reason := self._why_no_system():
            raise ValueError(f"this design has no System: {reason}")
        return self._realise()

    def __getitem__(self, index: Any) -> Self:
        """Designs out of an array of them, by position."""

        def pick(value: Any) -> Any:
            if is_labelled(self.snr):
                whole = value if is_labelled(value) else like(self.snr, self._spread(value), "")
                part = whole.broadcast_like(self.snr).transpose(*self.snr.dims)[index]
            else:
                part = self._spread(value)[index]
            return part if np.ndim(part) else float(part)

        changes: dict[str, Any] = {name: pick(getattr(self, name)) for name in self._fields()}
        inputs = {name: pick(value) for name, value in self._inputs.items()}
        return dataclasses.replace(self, **changes, _inputs=inputs)

    def to_dict(self) -> dict[str, Any]:
        reason = self._why_no_system()
        return {
            "given": plain(self._inputs),
            **super().to_dict(),
            "bits": plain(self.bits),
            "instantaneous": plain(self.instantaneous),
            "system": None if reason else self.system.to_dict(),
            "system_note": reason,
        }

    def _fields(self) -> list[str]:
        return [field.name for field in dataclasses.fields(self) if field.name[0] != "_"]

    def _in_terms_of(self, signal: Signal) -> Self:
        return dataclasses.replace(self, _signal=signal)

    def _spread(self, value: Any) -> Any:
        return np.broadcast_to(value, np.shape(self.snr))

    def _round(self, count: float) -> int:
        return round(count)

    def _whole(self, count: float) -> int:
        nearest = round(count)
        return nearest if math.isclose(count, nearest, rel_tol=1e-12) else self._round(count)

    def _why_no_system(self) -> str:
        if np.ndim(self.snr):
            return f"it is an array of shape {np.shape(self.snr)}; pick one, as in result[0].system"
        if math.inf == self.R_T:
            return "the receptors are unlimited; give R_T"
        if self.tau_r == 0:
            reason = (
                "an instantaneous responder (tau_r = 0) needs infinite rates; optimise its R_T and "
                "X_T at a short, fixed tau_r instead"
            )
            if (near := self._nearly_instantaneous()) is None:
                return reason
            return (
                f"{reason}. tau_r={near.tau_r:g} or --tau_r {near.tau_r:g} gives "
                f"p = {number(near.p)} and {percent(near.snr / self.snr)} of the SNR"
            )
        if math.inf == self.X_T:
            return "it takes unlimited readout molecules; give X_T"
        for name in ("R_T", "X_T"):
            if self._whole(getattr(self, name)) < 1:
                return f"it takes {name} = {number(getattr(self, name))} molecules"
        try:
            self._realise()
        except ValueError as error:
            return str(error)
        return ""

    def _nearly_instantaneous(self) -> Optimum | None:
        """What stands in for tau_r = 0: the longest round tau_r that loses little of the SNR."""
        if self.tau_r != 0 or math.inf in (self.R_T, self.X_T):
            return None
        kept = ("cv", "tau_c", "tau_L", "power", "dmu", "p")
        given: dict[str, Any] = {x: float(self._inputs[x]) for x in kept if x in self._inputs}
        top = math.ceil(math.log10(given["tau_c"]))
        times = [float(f"{x}e{power}") for power in range(top, top - 7, -1) for x in (5, 2, 1)]
        try:
            designs = optimize(**given, R_T=self.R_T, X_T=self.X_T, tau_r=times, threads=1)
        except ValueError:
            return None
        for index in np.flatnonzero(designs.snr >= _NEARLY * self.snr)[:1]:
            near = designs[index]._in_terms_of(self._signal)
            return None if near._why_no_system() else near
        return None

    def _realise(self) -> System:
        given = {name: float(self._inputs[name]) for name in ("cv", "tau_L", "tau_c")}
        return System.from_timescales(
            dataclasses.replace(self._signal, cv=given["cv"], tau_L=given["tau_L"]),
            R_T=self._whole(self.R_T),
            X_T=self._whole(self.X_T),
            tau_c=given["tau_c"],
            tau_r=self.tau_r,
            p=self.p,
            dmu1=self.dmu / 2,
            dmu2=self.dmu / 2,
        )

    def _extra_rows(self) -> list[tuple[str, str]]:
        return []

    def _summary(self) -> Summary:
        single = np.ndim(self.snr) == 0
        instant = " (instantaneous responder)" if single and self.instantaneous else ""
        rows = [
            ("SNR", number(self.snr)),
            ("information", number(self.bits, "bits")),
            ("tau_r", seconds(self.tau_r) + instant),
            ("p", fraction(self.p)),
            ("dmu", number(self.dmu, "kT")),
            ("R_T", number(self.R_T)),
            ("X_T", number(self.X_T)),
            ("power", number(self.power, "kT/s")),
            *self._extra_rows(),
        ]
        if not single:
            return Summary(f"{self._title}, shape {np.shape(self.snr)}", rows)
        reason = self._why_no_system()
        return Summary(
            self._title, rows, (f"It has no rate constants: {reason}.",) if reason else ()
        )


@public
@dataclass(frozen=True, repr=False, eq=False)
class Optimum(Design):
    """The best design under budgets. It may use fewer readouts or less power than it was given."""

    _title = "Optimal design"

    @cached_property
    def doubling_gain(self) -> dict[str, Values]:
        """For "R_T", "X_T" and "power", the factor by which twice that budget raises the SNR."""
        return {name: self._gain(name, 2) for name in RESOURCES}

    @cached_property
    def limiting(self) -> Values:
        """The budget whose doubling gains most: "R_T", "X_T" or "power"."""
        gains = [
            np.where(np.isfinite(self._budget(name)), self.doubling_gain[name], 0.5)
            for name in RESOURCES
        ]
        unlimited = np.full(np.shape(self.snr), 0.75)
        names = np.array([*RESOURCES, "none"])[np.argmax([*gains, unlimited], axis=0)]
        return like(self.snr, names, "limiting")

    def to_dict(self) -> dict[str, Any]:
        extras = {"limiting": self.limiting, "doubling_gain": self.doubling_gain}
        return {**super().to_dict(), **plain(extras)}

    def _round(self, count: float) -> int:
        return math.floor(count)  # stays within the budgets

    def _budget(self, name: str) -> Any:
        return np.asarray(0 * self.snr + self._inputs[name])

    def _gain(self, name: str, factor: float) -> Values:
        budget = self._inputs[name]
        if np.all(np.isinf(budget)):
            return 0 * self.snr + 1
        changed = apply(_core.optimize, {**self._inputs, name: factor * budget}, _OUTPUTS)
        return changed["snr"] / self.snr

    def _limit_text(self) -> str:
        text = ", ".join(np.unique(self.limiting))
        if "p" not in self._inputs:
            return text
        # A low occupancy costs only receptors.
        p = np.asarray(self.p)
        harmful = p[(p > 0.5) | (np.asarray(self.limiting) == "R_T")]
        worst = min(harmful, key=lambda value: value * (1 - value), default=0.5)
        if not (cause := extreme_occupancy(worst, 1 - worst)):
            return text
        return f"{text}; at worst, {cause}" if p.ndim else f"{text}, since {cause}"

    def _extra_rows(self) -> list[tuple[str, str]]:
        rows = [("limited by", self._limit_text())]
        for name, gain in self.doubling_gain.items():
            if not np.all(np.isinf(self._inputs[name])):
                rows.append((f"doubling {name}", f"multiplies the SNR by {number(gain)}"))
        return rows


@public
@dataclass(frozen=True, repr=False, eq=False)
class PricedDesign(Design):
    """A design on the front of precision against `cost` = R_T + c_X X_T + c_power power."""

    cost: Values

    _title = "Design at least cost"

    def _round(self, count: float) -> int:
        return math.ceil(count)  # still meets the target

    def _extra_rows(self) -> list[tuple[str, str]]:
        return [("cost", number(self.cost))]

    def _draw(self, ax: Axes) -> None:
        if np.ndim(self.snr) != 1:
            raise ValueError(
                f"plot takes a cost_front over one axis, got shape {np.shape(self.snr)}"
            )
        ax.semilogx(self.cost, self.bits)
        ax.set(xlabel="cost (receptors)", ylabel="information (bits)")
        ax.set_title("The most information at each cost")


def optimize(
    cv: Values,
    *,
    tau_c: Values,
    tau_L: Values = 1.0,
    R_T: Values = math.inf,
    X_T: Values = math.inf,
    power: Values = math.inf,
    dmu: Values | None = None,
    p: Values | None = None,
    tau_r: Values | None = None,
    threads: int | None = None,
) -> Optimum:
    """The global optimum of the SNR under budgets of receptors, readouts and power (kT/s).

    dmu, p and tau_r are optimised unless given. Arguments broadcast, and keep xarray labels. An
    optimum that is only approached has its limiting values, such as tau_r = 0 or dmu = 0.

    >>> best = optimize(cv=0.01, tau_c=0.01, R_T=1e4, X_T=1e4)
    >>> round(best.snr, 4), round(best.tau_r, 4), best.limiting
    (0.1344, 0.0876, 'X_T')
    """
    given = dict(cv=cv, tau_c=tau_c, tau_L=tau_L, R_T=R_T, X_T=X_T, power=power)
    fixed = {"dmu": dmu, "p": p, "tau_r": tau_r}
    given |= {name: value for name, value in fixed.items() if value is not None}
    fields = _solve(_core.optimize, given, _OUTPUTS, threads)
    if all(np.ndim(given[name]) == 0 and given[name] == math.inf for name in RESOURCES):
        raise ValueError(
            "R_T, X_T and power are all unlimited, so no finite design is best (the SNR only "
            "approaches tau_L / tau_c); give at least one of them"
        )
    return Optimum(**fields)


def allocate(
    cv: Values,
    *,
    tau_c: Values,
    R_T: Values,
    tau_L: Values = 1.0,
    tau_r: Values | None = None,
    threads: int | None = None,
) -> Design:
    """The design in which no resource is in excess: R_T (1 + tau_r / tau_c) = X_T = power tau_r.

    tau_r is the best one for these receptors, unless given. The rule balances the resources; it
    does not reach the limit that the receptors alone set.

    >>> design = allocate(cv=0.01, tau_c=0.01, R_T=1e4)
    >>> round(design.snr, 3), round(design.X_T), round(design.dmu, 2)
    (0.751, 193912, 4.8)
    """
    given = dict(cv=cv, tau_c=tau_c, tau_L=tau_L, R_T=R_T)
    if tau_r is None:
        return Design(**_solve(_core.allocate, given, _OUTPUTS, threads))
    return Design(**_solve(_core.allocate_at, {**given, "tau_r": tau_r}, _OUTPUTS, threads))


def cheapest(
    cv: Values,
    *,
    tau_c: Values,
    snr: Values | None = None,
    bits: Values | None = None,
    tau_L: Values = 1.0,
    c_X: Values = 1.0,
    c_power: Values = 0.0,
    threads: int | None = None,
) -> PricedDesign:
    """The design that reaches a target `snr` or `bits` at least R_T + c_X X_T + c_power power.

    Prices are in receptors: per readout molecule, and per kT/s. Free power makes the cycle
    irreversible. No resources reach an SNR of tau_L / tau_c.

    >>> round(cheapest(cv=0.1, tau_c=0.01, bits=1).bits, 9)
    1.0
    """
    if (snr is None) == (bits is None):
        raise ValueError(f"give one target, snr or bits; got snr = {snr} and bits = {bits}")
    target = snr if bits is None else apply_one(_core.snr_from_bits, "snr", bits=bits)
    given = dict(cv=cv, tau_c=tau_c, tau_L=tau_L, c_X=c_X, c_power=c_power, snr=target)
    return PricedDesign(**_solve(_core.cheapest, given, (*_OUTPUTS, "cost"), threads))


def cost_front(
    cv: Values,
    *,
    tau_c: Values,
    cost: Values,
    tau_L: Values = 1.0,
    c_X: Values = 1.0,
    c_power: Values = 0.0,
    threads: int | None = None,
) -> PricedDesign:
    """The most precise design at each `cost` = R_T + c_X X_T + c_power power."""
    given = dict(cv=cv, tau_c=tau_c, tau_L=tau_L, c_X=c_X, c_power=c_power, cost=cost)
    return PricedDesign(**_solve(_core.cost_front, given, (*_OUTPUTS, "cost"), threads))


def _solve(
    kernel: Kernel, given: dict[str, Any], outputs: tuple[str, ...], threads: int | None
) -> dict[str, Any]:
    # Copies, since some of the result is worked out later, when the caller's arrays may differ.
    inputs = {
        name: copy.deepcopy(value if is_labelled(value) else as_floats(name, value)[()])
        for name, value in given.items()
    }
    fields = apply(kernel, inputs, outputs, threads=threads)
    return {**fields, "_inputs": inputs, "_signal": _UNIT_SIGNAL}
