from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Named: TypeAlias = dict[str, _Floats]
_Progress: TypeAlias = Callable[[float], None] | None

def version() -> str: ...
def has_openmp() -> bool: ...
def thread_count(threads: int, /) -> int: ...
def instruction_set() -> str: ...
def instruction_sets() -> list[str]: ...
def whole_count(name: str, value: float, /) -> float: ...
def require_positive(name: str, value: float, /) -> None: ...

class Signal:
    def __init__(
        self, cv: float, tau_L: float, mean: float, gamma: bool, tau_v: float, /
    ) -> None: ...
    @property
    def negative_fraction(self) -> float: ...

class Trace:
    def __init__(self, times: _Floats, values: _Floats, rows: Sequence[int], /) -> None: ...

class Formula:
    def __init__(self, tokens: Iterable[float | str | tuple[str, int]]) -> None: ...

_Assignments = Sequence[tuple[str, Formula]]

class Network:
    def __init__(
        self,
        reactions: Sequence[
            tuple[str, Mapping[str, float], Mapping[str, float], Formula, Formula | None]
        ],
        values: _Assignments,
        rules: _Assignments,
        events: Sequence[tuple[str, Formula, _Assignments, Formula | None, bool, bool, bool]],
        signal: Signal | None,
        input: str,
        input_scale: float,
        readout: Formula | None,
    ) -> None: ...
    @property
    def starting_values(self) -> dict[str, float]: ...
    @overload
    def model(self) -> Model: ...
    @overload
    def model(
        self, options: SimulationOptions, variables: list[str], start: Start | None, /
    ) -> Model: ...

class Start:
    __members__: ClassVar[dict[str, Start]]

class NetworkAnalysis:
    def __init__(self, network: Network) -> None: ...
    def fields(self) -> dict[str, Any]: ...
    def steady_values(self) -> dict[str, float]: ...
    def conserved_totals(self) -> list[tuple[dict[str, float], float]]: ...
    def another_steady_state(self) -> dict[str, tuple[float, float]]: ...
    def variances(self) -> dict[str, float]: ...
    def covariance(self, among: Sequence[Formula]) -> _Floats: ...
    def spectra(self, omega: _Floats, among: Sequence[Formula]) -> NDArray[np.complex128]: ...
    def static_response(self, inputs: _Floats) -> _Floats: ...
    def information_rate(self, events: bool, /) -> float: ...
    def past_bits(self) -> float: ...
    def learning_rate(self) -> float: ...
    def slope_snr(self) -> float: ...
    def ahead(self, horizons: _Floats, share: bool, /) -> _Floats: ...

def sweep_network(
    base: Network, names: Sequence[str], input_scale: Formula, points: _Floats, threads: int, /
) -> _Floats: ...

class Landscape:
    def __init__(
        self,
        network: Network,
        names: Sequence[str],
        input_scale: Formula,
        objective: str,
        horizon: float,
        quantities: Sequence[Formula],
        spread: bool,
    ) -> None: ...
    def at(
        self, values: Sequence[float], poll: Callable[[float], None] | None, by_differences: bool
    ) -> tuple[list[float], list[list[float]]]: ...
    def log_slopes(self, analysis: NetworkAnalysis) -> tuple[list[float], dict[str, float]]: ...

class Model:
    @property
    def warnings(self) -> list[str]: ...

class Rates:
    k1: float
    k2: float
    kf: float
    kr: float
    kf_rev: float
    kr_rev: float
    def __init__(
        self, k1: float, k2: float, kf: float, kr: float, kf_rev: float, kr_rev: float
    ) -> None: ...
    def steady_RL(self, R_T: float, L: float, /) -> float: ...

class Timescales:
    tau_c: float
    tau_r: float
    p: float
    f: float
    dmu1: float
    dmu2: float
    def __init__(
        self, tau_c: float, tau_r: float, p: float, f: float, dmu1: float, dmu2: float
    ) -> None: ...

class System:
    signal: Signal
    rates: Rates
    timescales: Timescales
    unbound: float
    inactive: float
    dmu: float
    q: float
    flux: float
    power: float
    def __init__(
        self, signal: Signal, R_T: float, X_T: float, description: Rates | Timescales, /
    ) -> None: ...
    def model(self) -> Model: ...

def scalar_snr(
    cv: float,
    tau_c: float,
    tau_r: float,
    R_T: float,
    X_T: float,
    p: float,
    f: float,
    q: float,
    tau_L: float,
    /,
) -> float: ...
def analyze(system: System, /) -> dict[str, Any]: ...
def spectra(system: System, omega: _Floats, out: NDArray[np.complex128], /) -> None: ...
def static_response(system: System, L: _Floats, out: _Floats, /) -> None: ...
def predictable_share(system: System, horizon: _Floats, out: _Floats, /) -> None: ...
def over_time(system: System, /) -> tuple[float, float, float, float]: ...
def dynamic_occupancy(system: System, L: _Floats, out: _Floats, /) -> None: ...
def dynamic_response(system: System, L: _Floats, out: _Floats, /) -> None: ...

class NoExactAnswerError(ValueError): ...

exact_accepted_error: float

def exact(
    system: System, rtol: float | None, /
) -> tuple[float, float, float, float, float, int]: ...
def exact_of_rows(
    rows: _Floats, gamma: Sequence[bool], by_rates: bool, seconds: float, progress: _Progress, /
) -> list[tuple[float, float, str] | None]: ...

# Element-wise: (inputs, outputs, threads). The inputs broadcast to the outputs, which are filled.
_Elementwise: TypeAlias = Callable[[_Named, _Named, int], None]

snr: _Elementwise
bits_from_snr: _Elementwise
snr_from_bits: _Elementwise
gradient_cv: _Elementwise
snr_per_run: _Elementwise
future_snr: _Elementwise
prediction_bound: _Elementwise
describe_rates: _Elementwise
describe_timescales: _Elementwise
optimize: _Elementwise
allocate: _Elementwise
allocate_at: _Elementwise
cheapest: _Elementwise
cost_front: _Elementwise
kalman_bucy: _Elementwise
sampling_asymptote: _Elementwise
berg_purcell_asymptote: _Elementwise
readout_asymptote: _Elementwise
irreversible_asymptote: _Elementwise
quasi_equilibrium_asymptote: _Elementwise
readouts_for_power: _Elementwise

class Method:
    __members__: ClassVar[dict[str, Method]]

class SimulationOptions:
    traced: bool
    def __init__(
        self,
        duration: float,
        interval: float,
        replicas: int,
        method: Method,
        seed: int,
        step: float | None,
        ligand: Trace | None,
        times: list[float],
    ) -> None: ...

class SimulationPlan:
    points: int
    start: float
    step: float
    seconds: float
    coarseness: float
    warm_up: float

class ValidationOptions:
    def __init__(
        self, rtol: float, method: Method | None, seed: int, budget: float, step: float | None
    ) -> None: ...

class InformationOptions:
    def __init__(
        self, horizon: float, atol: float, method: Method | None, seed: int, budget: float
    ) -> None: ...

def plan_simulation(model: Model, options: SimulationOptions, /) -> SimulationPlan: ...
def simulate(
    model: Model,
    options: SimulationOptions,
    arrays: list[NDArray[Any] | None],
    threads: int,
    progress: _Progress,
    /,
) -> None: ...
def signal_step(model: Model, method: Method, chosen: float | None, /) -> float: ...
def describe_seconds(seconds: float, /) -> str: ...
def estimate(L: _Floats, x_active: _Floats, threads: int, /) -> tuple[float, float, float]: ...
def validate(
    model: Model, options: ValidationOptions, threads: int, progress: _Progress, /
) -> dict[str, Any]: ...
def information(
    model: Model, options: InformationOptions, threads: int, progress: _Progress, /
) -> dict[str, Any]: ...
def estimate_information(L: _Floats, x: _Floats, threads: int, /) -> dict[str, Any]: ...
def capacity(doses: list[int], values: _Floats, threads: int, /) -> dict[str, Any]: ...
def sample_paths(
    network: Network, rtol: float, seed: int, budget: float, threads: int, progress: _Progress, /
) -> dict[str, Any]: ...
def judge(theory: float, snr: float, stderr: float, tolerance: float, /) -> str: ...
