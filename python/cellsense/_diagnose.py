"""What holds a model back."""

from __future__ import annotations

from typing import overload

import cellsense as cs

from ._models import model_of
from ._support.summary import Summarised


@overload
def diagnose(system: cs.System) -> cs.Diagnosis: ...
@overload
def diagnose(system: cs.Network) -> cs.NetworkDiagnosis: ...
def diagnose(system: cs.System | cs.Network) -> Summarised:
    """Which resource would gain a system or a network most, and which would gain little.

    A system is held against the best use of its resources. A network gets the sensitivity of its
    SNR to each parameter and conserved total.

    >>> from cellsense import presets
    >>> result = diagnose(presets.ecoli())
    >>> result.limiting, round(result.efficiency, 2)
    ('X_T', 0.43)
    >>> round(diagnose(presets.ecoli().to_network()).sensitivities["x + x_active"], 2)
    0.61
    """
    return model_of(system).diagnose()
