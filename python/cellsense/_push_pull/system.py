"""The system, by its rates or by its timescales."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any

from .. import _core
from .._files.units import Molar
from .._signal import SIGNAL, Signal, require_signal
from .._support.arguments import as_count, as_number, as_positive, show
from .._support.homes import Class, public
from .._support.summary import Summarised, Summary, fraction, number, seconds
from .parameters import (
    ALIASES,
    COUNTS,
    DEFAULTS,
    NAMES,
    RATES,
    TIMESCALES,
    complete,
    kept_concentrations,
)

if TYPE_CHECKING:
    from .. import Network


def _explaining_other_names(cls: Class) -> Class:
    """Python's own error would not say where a name such as k_on is taken."""
    init = vars(cls)["__init__"]

    @functools.wraps(init)
    def checked(self: Any, /, *arguments: Any, **named: Any) -> None:
        for name in named.keys() & {*ALIASES, *NAMES} - {*COUNTS, *RATES}:
            own = f"write {ALIASES[name]}, or " if ALIASES.get(name) in RATES else ""
            raise TypeError(
                f"System takes no {name!r}; {own}use System.from_dict, which takes every name. "
                "For values with units, write a TOML file and load it"
            )
        init(self, *arguments, **named)

    type.__setattr__(cls, "__init__", checked)
    return cls


@public
@_explaining_other_names
@dataclass(frozen=True, repr=False)
class System(Summarised):
    """R_T receptors that drive a push-pull network of X_T readout molecules.

        R  + L   <=>  RL         k1 (per unit of concentration), k2
        x  + RL  <=>  x* + RL    kf, kf_rev (per bound receptor)
        x*       <=>  x          kr, kr_rev

    >>> system = System(Signal(), R_T=1e4, X_T=1e4, k1=50, k2=50, kf=1e-3, kr=5)
    >>> system.tau_c, system.tau_r, system.p, system.q
    (0.01, 0.1, 0.5, 1.0)
    """

    signal: Signal
    _: KW_ONLY
    R_T: float
    X_T: float
    k1: float
    k2: float
    kf: float
    kr: float
    kf_rev: float = 0.0
    kr_rev: float = 0.0
    _native: _core.System = field(init=False, compare=False)
    _description: tuple[str, ...] = field(init=False, compare=False)
    # What files know of its concentrations: nothing (""), that they are "molar", or that they were
    # "labelled" with units and converted to molar, so that a bare one could be in another unit.
    _unit: str = field(default="", init=False, compare=False)

    def __post_init__(self) -> None:
        self._build(self.signal, vars(self), RATES)

    @classmethod
    def from_timescales(
        cls,
        signal: Signal,
        *,
        R_T: float,
        X_T: float,
        tau_c: float,
        tau_r: float,
        p: float = 0.5,
        f: float = 0.5,
        dmu1: float = math.inf,
        dmu2: float = math.inf,
    ) -> System:
        """The system with these timescales, mean occupancy p, active fraction f and drives.

        dmu1 and dmu2 share their sign. At equilibrium (both 0) the rates are not unique, and
        the two pathways get equal one-way fluxes.
        """
        names = (*COUNTS, *TIMESCALES)
        values = dict(zip(names, (R_T, X_T, tau_c, tau_r, p, f, dmu1, dmu2), strict=True))
        system = object.__new__(cls)
        system._build(signal, values, TIMESCALES)
        return system

    @classmethod
    def from_dict(cls, parameters: Mapping[str, Any]) -> System:
        """The system with these parameters of the signal and the network, as from `to_dict`."""
        values = complete(_by_own_names(dict(parameters)), DEFAULTS)
        signal = Signal(**{name: values.pop(name) for name in SIGNAL})
        system = cls(signal, **values) if "k1" in values else cls.from_timescales(signal, **values)
        return system._with_unit("labelled" if _has_unit(parameters) else "")

    def to_dict(self) -> dict[str, Any]:
        """The parameters that define it: rates or timescales, whichever it was built from."""
        return complete({}, self._parameters(), self._description)

    def replace(self, **changes: Any) -> System:
        """A copy with other parameters of the signal or the network, or a new `signal`.

        Changing a rate keeps the other rates, and changing a timescale (tau_c, tau_r, p, f, dmu1,
        dmu2, or dmu for both) keeps the other timescales. The copy is then built from that
        description. Any other change keeps whichever the system was built from. Kd changes k1,
        or k2 if k1 is given too, or p if it is given with a timescale.

        >>> system = System.from_timescales(Signal(), R_T=100, X_T=100, tau_c=0.01, tau_r=0.1)
        >>> system.replace(R_T=1000, cv=0.01).tau_r
        0.1
        """
        if "signal" in changes:
            changes = {**vars(require_signal(changes.pop("signal"))), **changes}
        named = _by_own_names(changes)
        unit = self._unit if kept_concentrations(named, self._description) else ""
        system = self.from_dict(self._changed(named))
        return system._with_unit("labelled" if _has_unit(changes) else unit)

    def to_network(self) -> Network:
        """The same system as the reactions bind, activate and deactivate, from L to x_active."""
        # Written as a user would write it, so this model knows nothing of the other's inside.
        from .. import Network

        activate = ("x => x_active", "kf * RL * x")
        deactivate = ("x_active => x", "kr * x_active")
        activate_both = ("x <=> x_active", activate[1], "kf_rev * RL * x_active")
        deactivate_both = ("x_active <=> x", deactivate[1], "kr_rev * x")
        rates = {name: getattr(self, name) for name in RATES}
        return Network(
            {
                "bind": ("R <=> RL", "k1 * L * R", "k2 * RL"),
                "activate": activate_both if self.kf_rev else activate,
                "deactivate": deactivate_both if self.kr_rev else deactivate,
            },
            values={"R": self.R_T, "RL": 0, "x": self.X_T, "x_active": 0}
            | {name: rate for name, rate in rates.items() if rate or not name.endswith("_rev")},
            signal=self.signal,
            input="L",
            readout="x_active",
        )

    @property
    def tau_c(self) -> float:
        """The receptor's correlation time."""
        return self._native.timescales.tau_c

    @property
    def tau_r(self) -> float:
        """The readout's relaxation time, which is the integration time."""
        return self._native.timescales.tau_r

    @property
    def p(self) -> float:
        """The fraction of receptors that are bound at the mean concentration."""
        return self._native.timescales.p

    @property
    def f(self) -> float:
        """The fraction of readout molecules that are active then."""
        return self._native.timescales.f

    @property
    def dmu1(self) -> float:
        """The drop in free energy over activation."""
        return self._native.timescales.dmu1

    @property
    def dmu2(self) -> float:
        """The drop in free energy over deactivation."""
        return self._native.timescales.dmu2

    @property
    def dmu(self) -> float:
        """The drive, dmu1 + dmu2: infinite if irreversible, and negative if it runs backwards."""
        return self._native.dmu

    @property
    def q(self) -> float:
        """The quality of a sample: 0 at equilibrium, 1 if irreversible, with the sign of dmu."""
        return self._native.q

    @property
    def flux(self) -> float:
        """Net turns of the cycle per second, with the sign of dmu."""
        return self._native.flux

    @property
    def power(self) -> float:
        """The free energy spent, in kT per second."""
        return self._native.power

    def _build(self, signal: Any, values: Mapping[str, Any], description: tuple[str, ...]) -> None:
        counts = {name: as_count(name, values[name]) for name in COUNTS}
        given = {name: as_number(name, values[name]) for name in description}
        native = _core.System(
            require_signal(signal)._native(),
            counts["R_T"],
            counts["X_T"],
            _core.Rates(**given) if description == RATES else _core.Timescales(**given),
        )
        rates = {name: getattr(native.rates, name) for name in RATES}
        vars(self).update(counts, **rates, signal=signal, _native=native, _description=description)

    def _parameters(self) -> dict[str, Any]:
        network = {name: getattr(self, name) for name in (*COUNTS, *RATES, *TIMESCALES)}
        return {**vars(self.signal), **network}

    def _changed(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        return complete(changes, self._parameters(), self._description)

    def _with_unit(self, unit: str) -> System:
        vars(self)["_unit"] = unit
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return self.from_dict, (self.to_dict(),), {"_unit": self._unit}

    def _summary(self) -> Summary:
        signal = self.signal
        drive = f"dmu = {number(self.dmu, 'kT')}, q = {fraction(self.q)}"
        rows = [
            (
                "signal",
                f"{signal.kind}, cv = {number(signal.cv)}, tau_L = {seconds(signal.tau_L)}, "
                f"mean = {number(signal.mean)}",
            ),
            (
                "receptors",
                f"R_T = {number(self.R_T)}, tau_c = {seconds(self.tau_c)}, p = {fraction(self.p)}",
            ),
            (
                "readouts",
                f"X_T = {number(self.X_T)}, tau_r = {seconds(self.tau_r)}, f = {fraction(self.f)}",
            ),
            ("drive", f"{drive}, power = {number(self.power, 'kT/s')}"),
            ("binding", self._rates_text(RATES[:2])),
            ("cycle", self._rates_text(RATES[2:])),
        ]
        source = "rates" if self._description == RATES else "timescales"
        return Summary(f"System, from its {source}", rows)

    def _rates_text(self, names: tuple[str, ...]) -> str:
        return ", ".join(f"{name} = {getattr(self, name):.4g}" for name in names)


def require_system(system: Any) -> System:
    if not isinstance(system, System):
        raise ValueError(
            f"system must be a cellsense.System, such as presets.ecoli(), got {show(system)}"
        )
    return system


def _by_own_names(values: Mapping[str, Any]) -> dict[str, Any]:
    """With each alias replaced, and with numbers where `complete` calculates."""
    named = {ALIASES.get(name, name): value for name, value in values.items()}
    if len(named) < len(values):
        names = [ALIASES.get(name, name) for name in values]
        raise ValueError(f"{max(names, key=names.count)} is given twice")
    if "dmu" in named:
        named["dmu"] = as_number("dmu", named["dmu"])
    if "Kd" in named:
        named |= {
            name: as_positive(name, named[name])
            for name in ("Kd", "mean", "k1", "k2")
            if name in named
        }
    return named


def _has_unit(values: Mapping[str, Any]) -> bool:
    return any(isinstance(value, Molar) for value in values.values())
