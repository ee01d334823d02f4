"""How precisely a cell can track a changing ligand concentration, and what limits it.

Times are in seconds, energies in kT, and information in bits.
"""

from . import chemotaxis, limits, presets
from ._analysis import Analysis, analyze
from ._design import (
    Design,
    Optimum,
    PricedDesign,
    allocate,
    cheapest,
    cost_front,
    optimize,
)
from ._diagnosis import Diagnosis, diagnose
from ._errors import (
    CellsenseWarning,
    ClippedSignalWarning,
    NoExactAnswerError,
    PrecisionWarning,
)
from ._estimate import Estimate, estimate
from ._exact import Exact, exact
from ._files import load, load_ligand, save
from ._formula import bits, snr
from ._plots import plot
from ._provenance import VERSION as __version__
from ._provenance import build_info
from ._simulate import simulate
from ._sweep import sweep
from ._system import Signal, System
from ._validate import Validation, validate

__all__ = [
    "Analysis",
    "CellsenseWarning",
    "ClippedSignalWarning",
    "Design",
    "Diagnosis",
    "Estimate",
    "Exact",
    "NoExactAnswerError",
    "Optimum",
    "PrecisionWarning",
    "PricedDesign",
    "Signal",
    "System",
    "Validation",
    "__version__",
    "allocate",
    "analyze",
    "bits",
    "build_info",
    "cheapest",
    "chemotaxis",
    "cost_front",
    "diagnose",
    "estimate",
    "exact",
    "limits",
    "load",
    "load_ligand",
    "optimize",
    "plot",
    "presets",
    "save",
    "simulate",
    "snr",
    "sweep",
    "validate",
]
