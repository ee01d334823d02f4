"""What holds a model back."""

from __future__ import annotations

from typing import TYPE_CHECKING, overload

from ._models import model_of

if TYPE_CHECKING:
    from ._network.design.diagnosis import NetworkDiagnosis
    from ._network.network import Network
    from ._push_pull.diagnosis import Diagnosis
    from ._push_pull.system import System
    from ._support.summary import Summarised


@overload
def diagnose(system: System) -> Diagnosis: ...
@overload
def diagnose(system: Network) -> NetworkDiagnosis: ...
def diagnose(system: System | Network) -> Summarised:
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
