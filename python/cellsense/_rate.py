"""How fast the readout's path gathers information about the input's path."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from . import _core
from ._model import Model
from ._models import model_of, realised
from ._network.analysis import warn_of_events
from ._signal import warn_if_clipped
from ._support.arguments import Seed, as_choice, as_number, as_seed, as_threads
from ._support.errors import PrecisionWarning, warn
from ._support.homes import public
from ._support.progress import progress_bar
from ._support.provenance import VERSION
from ._support.runs import shortfall
from ._support.summary import Summarised, Summary, number, seconds, with_error

_LINEAR = {
    "events": "linear noise, with jumps of each size told apart",
    "gaussian": "linear noise, with all jumps as one noise",
}
METHODS = (*_LINEAR, "exact")


def linear_rates(model: Model) -> dict[str, float]:
    """In bits per second, by method."""
    theory = model.analyze()
    return {method: theory._rate(method) for method in _LINEAR}


@public
@dataclass(frozen=True, repr=False, eq=False)
class InformationRate(Summarised):
    """How fast the mutual information of the input's and the readout's paths grows.

    Attributes:
        bits_per_second, stderr: the rate and its standard error, which is 0 in linear noise.
        method, version: what gave it.
        converged: False if "exact" ended at `budget` before stderr reached `rtol`.
        bias: what a finite number of particles had added to the rate. It has been taken off.
        particles, paths, path_length, burn_in, seed: the simulation that "exact" ran. Each path
            was measured for `path_length` seconds, after a `burn_in`.
    """

    system: Any
    method: str
    bits_per_second: float
    stderr: float
    version: str
    converged: bool = True
    bias: float = 0.0
    particles: int = 0
    paths: int = 0
    path_length: float = 0.0
    burn_in: float = 0.0
    seed: int | None = None

    def _summary(self) -> Summary:
        title = f"Information rate on {model_of(self.system).labels().input_name}"
        rate = number(self.bits_per_second, "bits/s")
        if self.method in _LINEAR:
            how = f"{self.method}: {_LINEAR[self.method]}"
        elif self.paths:
            rate = f"{with_error(self.bits_per_second, self.stderr)} bits/s"
            run = f"{self.paths} paths of {seconds(self.path_length)}"
            how = f"exact: {run}, {self.particles:,} particles, seed {self.seed}"
        else:
            how = "exact: no reaction links the input and the readout"
        notes = () if self.converged else ("It stopped at its budget, short of rtol.",)
        return Summary(title, [("rate", rate), ("method", how)], notes)


def information_rate(
    model: Any,
    *,
    method: str = "events",
    rtol: float = 0.01,
    seed: Seed = None,
    threads: int | None = None,
    budget: float = 60.0,
    progress: bool | None = None,
) -> InformationRate:
    """The bits per second that the readout's path carries about the input's path.

    Args:
        model: a system, a network, or a design, which stands for its `.system`.
        method: "events" is the true rate for many molecules. "gaussian" is the usual formula,
            which cannot tell a step up from the lack of a step down, and so is too low. "exact"
            simulates, by Path Weight Sampling, and is for few molecules or a strong signal.
        rtol: for "exact", the target for the standard error, relative to the rate.
        seed, threads, budget, progress: for "exact", as for `validate`.

    >>> from cellsense import presets
    >>> round(information_rate(presets.ecoli()).bits_per_second, 3)
    6.802
    """
    subject = realised(model)
    model = model_of(subject)
    method = as_choice("method", method, METHODS)
    if method in _LINEAR:
        return InformationRate(subject, method, model.analyze()._rate(method), 0.0, VERSION)

    rtol, budget, seed = as_number("rtol", rtol), as_number("budget", budget), as_seed(seed)
    network, thread_count = model.as_network(), as_threads(threads)
    network._require_sensing()
    warn_of_events(network)
    warn_if_clipped(model.signal)
    with progress_bar("sampling paths", progress) as report:
        fields = _core.sample_paths(network._native, rtol, seed, budget, thread_count, report)
    for warning in fields.pop("warnings"):
        warn(warning)
    result = InformationRate(subject, method, seed=seed, version=VERSION, **fields)
    if not result.converged:
        found = f"{with_error(result.bits_per_second, result.stderr)} bits/s"
        warn(f"{shortfall(budget, found, 'rtol', rtol)}; raise budget or rtol", PrecisionWarning)
    return result
