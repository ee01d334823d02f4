"""How precisely a cell can track a changing ligand concentration, and what limits it.

Times are in seconds, energies in kT, and information in bits.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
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
    from ._provenance import __version__, build_info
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

# Each name is imported on first use, so a script pays only for the parts that it calls.
_SUBMODULES = ("chemotaxis", "limits", "presets")
_HOMES = {
    "_analysis": ("Analysis", "analyze"),
    "_design": (
        "Design",
        "Optimum",
        "PricedDesign",
        "allocate",
        "cheapest",
        "cost_front",
        "optimize",
    ),
    "_diagnosis": ("Diagnosis", "diagnose"),
    "_errors": (
        "CellsenseWarning",
        "ClippedSignalWarning",
        "NoExactAnswerError",
        "PrecisionWarning",
    ),
    "_estimate": ("Estimate", "estimate"),
    "_exact": ("Exact", "exact"),
    "_files": ("load", "load_ligand", "save"),
    "_formula": ("bits", "snr"),
    "_plots": ("plot",),
    "_provenance": ("__version__", "build_info"),
    "_simulate": ("simulate",),
    "_sweep": ("sweep",),
    "_system": ("Signal", "System"),
    "_validate": ("Validation", "validate"),
}

if not _typing.TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _importlib.import_module(f".{name}", __name__)
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_importlib.import_module(f".{home}", __name__), name)
                return globals()[name]
        raise AttributeError(f"module 'cellsense' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__all__)
