"""The best values of any model's reactions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ._models import model_of
from ._network.design import tuning
from ._support.arguments import Seed, as_count, as_seed, as_threads
from ._support.progress import progress_bar

if TYPE_CHECKING:
    from ._network.network import Network
    from ._push_pull.system import System

_MOST_STARTS = 10_000


def tune(
    network: Network | System,
    *,
    vary: Mapping[str, tuple[float, float]],
    maximize: str = "snr",
    horizon: float | None = None,
    limits: Mapping[str, float] | None = None,
    starts: int = 8,
    seed: Seed = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> tuning.Tuning:
    """The rates and counts that maximise an objective of the linear-noise theory.

    `vary` gives the bounds (low, high) of each parameter or starting count that may change.
    `limits` gives the most "power" in kT/s, the most "molecules" in all, the widest "spread" of a
    species relative to its mean, or the most of any formula of the steady state, such as "X + Y".
    One of the `starts` is the network itself, and the rest are random.
    A system is tuned as its `to_network()`.

    `maximize` is "snr", "rate" (that of events), "gaussian_rate", "slope_snr", or "future_snr" with
    its `horizon` in seconds.

    >>> from cellsense import motifs
    >>> vary = {"kf": (1e-6, 1), "kr": (1e-6, 1), "dmu": (0.1, 30)}
    >>> best = tune(motifs.bifunctional(), vary=vary, limits={"power": 1e5}, seed=1)
    >>> round(best.value, 1), best.binding, best.agreed
    (5.5, ('power',), True)
    """
    if (count := as_count("starts", starts)) > _MOST_STARTS:
        raise ValueError(f"starts must be at most {_MOST_STARTS:,}, got {count:,}")
    with progress_bar("tune", progress) as update:
        return tuning.tune(
            model_of(network).as_network(),
            vary=vary,
            maximize=maximize,
            horizon=horizon,
            limits=limits,
            starts=count,
            seed=as_seed(seed),
            threads=as_threads(threads),
            progress=update,
        )
