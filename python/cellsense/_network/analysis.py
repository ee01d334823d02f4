"""The linear-noise theory of any network."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._plots import draw
from .._support.arguments import as_floats, require_memory, show
from .._support.bits import bits, prediction_bound
from .._support.broadcast import Values, like
from .._support.errors import warn
from .._support.homes import part, public
from .._support.summary import Summarised, Summary, number
from . import findings, naming, report
from .formula import Formula, as_formula
from .network import Network
from .parts import Frozen, plain

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SENSING = (
    *("snr", "bits", "noise", "shares", "limiting", "gain", "static_gain", "elasticity"),
    *("response_time", "saturated", "readout_spread"),
)

# The most that the core holds at once, each as large as the covariance.
_MATRICES = 20


@part
class Total(NamedTuple):
    """A weighted sum of species that no reaction changes."""

    weights: Mapping[str, float]
    total: float


@public
@dataclass(frozen=True, repr=False, eq=False)
class NetworkAnalysis(Summarised):
    """What the linear-noise theory says about a network, at the steady state its start leads to.

    The SNR and all that goes with it need a readout, and an input that follows a signal or
    fluctuates by itself. Without them, asking for one raises a ValueError that lists candidates.

    Attributes:
        steady_state: the mean of each species and rule, in molecules.
        power: the kT per second that the reactions dissipate; infinite if a one-way one runs.
        relaxation_time: that of the slowest mode, in seconds.
        readout_mean, readout_variance: or None if there is no readout.
        input_mean, input_variance: the same, in the signal's unit if there is one.
    """

    network: Network
    steady_state: Mapping[str, float]
    power: float
    relaxation_time: float
    input_mean: float | None
    input_variance: float | None
    readout_mean: float | None
    readout_variance: float | None
    _variances: Mapping[str, float]
    _sensing: Mapping[str, Any] | None

    @property
    def snr(self) -> float:
        """The precision with which the readout tells the input's present value."""
        return float(self._sensed["snr"])

    @property
    def bits(self) -> float:
        """The information log2(1 + snr) / 2."""
        return float(bits(self.snr))

    @cached_property
    def noise(self) -> Mapping[str, float]:
        """The part of 1 / snr that each reaction causes, and the "signal" if there is one."""
        return self._by_source(0)

    @cached_property
    def shares(self) -> Mapping[str, float]:
        """The same as fractions of the whole."""
        return self._by_source(1)

    @property
    def limiting(self) -> str:
        """The largest source in the noisiest step. A step's reactions change the same species."""
        return findings.noisiest_step(self)[0]

    @property
    def gain(self) -> float:
        """The slope of the readout against the input as it fluctuates."""
        return float(self._sensed["gain"])

    @property
    def static_gain(self) -> float:
        """The same for an input that is held: the slope of `static_response`."""
        return float(self._sensed["static_gain"])

    @property
    def elasticity(self) -> float:
        """The percent by which the readout changes for a lasting 1% of the input."""
        change = self.static_gain * (self.input_mean or 0)
        if not self.readout_mean:
            return math.copysign(math.inf, change) if change else 0.0
        return change / self.readout_mean

    @property
    def response_time(self) -> float:
        """The mean delay between input and readout, in seconds."""
        return float(self._sensed["response_time"])

    @property
    def readout_spread(self) -> float:
        """The standard deviation of the readout at a given input."""
        return math.sqrt((self.readout_variance or 0) / (1 + self.snr))

    @cached_property
    def saturated(self) -> bool:
        """Whether the readout responds to the input, but has nearly stopped at its mean."""
        return findings.is_saturated(self)

    @cached_property
    def low_counts(self) -> tuple[str, ...]:
        """The species with too few molecules for the theory, the rarest first."""
        return findings.low_counts(self)

    @property
    def doubts(self) -> tuple[str, ...]:
        """Why the theory may be off: few molecules, wide fluctuations or a second stable state."""
        return report.doubts(self)

    @cached_property
    def conserved(self) -> tuple[Total, ...]:
        """Independent sums of species that no reaction changes."""
        totals = self._native.conserved_totals()
        # Elimination leaves a weight of 1 a few bits off.
        return tuple(
            Total(Frozen({name: float(f"{x:.12g}") for name, x in weights.items()}), total)
            for weights, total in totals
        )

    @property
    def covariance(self) -> pd.DataFrame:
        """Among the input, the species, the rules and the readout, in molecules squared."""
        import pandas as pd

        names = list(self._quantities)
        return pd.DataFrame(self._covariance, index=names, columns=names, copy=True)

    def spectra(
        self, omega: ArrayLike, *, among: Collection[str] | None = None
    ) -> NDArray[np.complex128]:
        """Power and cross spectra, with shape (*omega.shape, n, n).

        They are `among` the given names or formulas, or else the rows of `covariance`. They are
        two-sided in the angular frequency omega: the integral over all omega, divided by 2 pi, is
        the covariance.
        """
        frequencies = as_floats("omega", omega)
        if isinstance(among, str) or not isinstance(among, Collection | None):
            raise ValueError(f"among must be a list of names, got {show(among)}")
        chosen = self._quantities.values() if among is None else map(self._as_quantity, among)
        quantities = [each.native for each in chosen]
        shape = (*frequencies.shape, len(quantities), len(quantities))
        require_memory("the spectra", shape, 16)
        return self._native.spectra(frequencies, quantities).reshape(shape)

    def dynamic_response(self, L: Values) -> Values:
        """The readout's mean given that the changing input is L now, to first order."""
        inputs = as_floats("L", L)
        if not np.isfinite(inputs).all():
            raise ValueError(f"L must be finite, got {inputs[~np.isfinite(inputs)][0]}")
        change = self.gain * (inputs - (self.input_mean or 0))
        return like(L, (self.readout_mean or 0) + change, "dynamic_response")

    def static_response(self, L: Values) -> Values:
        """Where the readout settles if the input moves to L and stays there.

        It is NaN, with a warning, where that leads to no stable steady state.
        """
        self.network._require_sensing()
        inputs = as_floats("L", L)
        readouts = self._native.static_response(inputs).reshape(inputs.shape)
        if (lost := inputs[np.isnan(readouts)]).size:
            warn(f"the network has no stable steady state at an input of {number(lost)}")
        return like(L, readouts, "static_response")

    def future_snr(self, horizon: Values) -> Values:
        """The SNR with which the readout now tells the input `horizon` seconds ahead."""
        return self._ahead(horizon, share=False)

    def future_bits(self, horizon: Values) -> Values:
        """The information in the readout now about the input `horizon` seconds ahead."""
        return bits(self.future_snr(horizon))

    def prediction_bound(self, horizon: Values) -> Values:
        """The most `future_bits` that any sensor with these `past_bits` can have.

        There is none if the readout acts on the input, or shares a hidden cause with it.
        """
        return prediction_bound(self.past_bits, self._predictable_share(horizon))

    @cached_property
    def past_bits(self) -> float:
        """The information in the readout now about the input's whole past."""
        return self._sensor.past_bits()

    @property
    def learning_rate(self) -> float:
        """How fast `future_bits` falls at a horizon of 0, in bits per second.

        It is negative for a readout that runs ahead of the input.
        """
        return self._sensor.learning_rate()

    @property
    def slope_snr(self) -> float:
        """The precision with which the readout tells the present slope of a `SmoothSignal`."""
        return self._sensor.slope_snr()

    def plot(self, ax: Axes | None = None) -> Figure:
        """Draw the largest shares of the error or, without an SNR, the steady state."""
        return draw(self._draw, ax)

    def to_dict(self) -> dict[str, Any]:
        """The result as numbers, text, lists and dictionaries, with None for what it lacks."""
        public = [field.name for field in fields(self)[1:] if not field.name.startswith("_")]
        return {
            "network": self.network.to_dict(),
            **{name: plain(getattr(self, name)) if self._sensing else None for name in _SENSING},
            **{name: plain(getattr(self, name)) for name in (*public, "low_counts", "doubts")},
            "conserved": [plain(total._asdict()) for total in self.conserved],
            "covariance": {"names": list(self._quantities), "values": self._covariance.tolist()},
        }

    @cached_property
    def _native(self) -> _core.NetworkAnalysis:
        return _core.NetworkAnalysis(self.network._native)

    @cached_property
    def _second_state(self) -> str:
        return findings.second_state(self)

    @property
    def _sensed(self) -> Mapping[str, Any]:
        if self._sensing is None:
            raise ValueError(f"there is no SNR: {findings.why_no_snr(self.network)}")
        return self._sensing

    @property
    def _sensor(self) -> _core.NetworkAnalysis:
        self._sensed  # noqa: B018 (it says what is missing)
        return self._native

    def _rate(self, method: str) -> float:
        return self._sensor.information_rate(method == "events")

    def _predictable_share(self, horizon: Values) -> Values:
        return self._ahead(horizon, share=True)

    def _ahead(self, horizon: Values, *, share: bool) -> Values:
        horizons = as_floats("horizon", horizon)
        values = self._sensor.ahead(horizons, share).reshape(horizons.shape)
        return like(horizon, values, "share" if share else "snr")

    def _by_source(self, column: int) -> Mapping[str, float]:
        *of_reactions, of_signal = (each[column] for each in self._sensed["parts"])
        signal = {} if self.network.signal is None else {"signal": of_signal}
        return Frozen(signal | dict(zip(self.network.reactions, of_reactions, strict=True)))

    @cached_property
    def _quantities(self) -> dict[str, Formula]:
        input, readout = self.network.input, self.network.readout
        first = [] if input is None or input in self.steady_state else [input]
        named = {name: Formula(name) for name in (*first, *self.steady_state)}
        return named if readout is None else named | {str(readout): readout}

    @cached_property
    def _covariance(self) -> NDArray[np.float64]:
        quantities = [each.native for each in self._quantities.values()]
        shape = (len(quantities), len(quantities))
        require_memory("the covariance", shape, 3 * 8)
        return self._native.covariance(quantities).reshape(shape)

    def _as_quantity(self, text: str) -> Formula:
        if not isinstance(text, str):
            raise ValueError(f"among must be a list of names, got {show(text)} in it")
        quantity = as_formula("the quantity", text, coefficients=True)
        for name in quantity.names:
            if name not in self.network.start:
                raise naming.unknown(self.network, "name", name, self.network.start)
        return quantity

    def __getstate__(self) -> dict[str, Any]:
        """Without what is worked out on demand."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _draw(self, ax: Axes) -> None:
        report.paint(self, ax)

    def _limit_text(self) -> str:
        return report.limit_text(self)

    def _summary(self) -> Summary:
        return report.summary(self)


def warn_of_events(network: Network) -> None:
    if events := findings.ignored_events(network):
        listed = naming.listed(network, events)
        warn(f"the stationary state ignores events ({listed}); simulate has them")


def require_memory_to_analyze(network: Network, at_once: int = 1) -> None:
    species = len(network.species)
    require_memory("the analysis", (species, species), 8 * _MATRICES * at_once)


def input_scale(network: Network) -> _core.Formula:
    """The molecules in one unit of the signal, as a formula of the network's values."""
    unit = network.units.get(network.input or "")
    scale = 1.0 if unit is None else unit.molecules
    return (scale if isinstance(scale, Formula) else Formula(scale)).native


def analyze(network: Network) -> NetworkAnalysis:
    warn_of_events(network)
    require_memory_to_analyze(network)
    native = _core.NetworkAnalysis(network._native)
    found, values = native.fields(), native.steady_values()
    input_mean, input_variance = found["input"] or (None, None)
    readout_mean, readout_variance = found["readout"] or (None, None)
    analysis = NetworkAnalysis(
        network,
        steady_state=Frozen({name: values[name] for name in network._outputs if name in values}),
        power=found["power"],
        relaxation_time=found["relaxation_time"],
        input_mean=input_mean,
        input_variance=input_variance,
        readout_mean=readout_mean,
        readout_variance=readout_variance,
        _variances=native.variances(),
        _sensing=found["sensing"],
    )
    vars(analysis)["_native"] = native
    return analysis
