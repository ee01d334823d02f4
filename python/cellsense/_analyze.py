"""The linear-noise theory of a model."""

from __future__ import annotations

from typing import overload

import cellsense as cs

from ._model import Theory
from ._models import model_of


@overload
def analyze(system: cs.System) -> cs.Analysis: ...
@overload
def analyze(system: cs.Network) -> cs.NetworkAnalysis: ...
def analyze(system: cs.System | cs.Network) -> Theory:
    """The precision of a system or a network, and all else that the linear-noise theory gives.

    A network whose start leads to no stable steady state raises `NoSteadyStateError`.

    >>> from cellsense import presets
    >>> result = analyze(presets.ecoli())
    >>> round(result.snr, 3), result.limiting
    (3.095, 'coding_noise')
    """
    return model_of(system).analyze()
