"""How precisely a cell can track a changing ligand concentration, and what limits it.

Times are in seconds, energies in kT, and information in bits.
"""

import sys as _sys

import lazy_loader as _lazy_loader

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

# Pickles made by 1.0.0 look for public classes and functions in these modules.
_FORMER = ("analysis", "design", "diagnosis", "errors", "exact", "formula", "provenance", "system")
for _module in _FORMER:
    _sys.modules[f"{__name__}._{_module}"] = _sys.modules[__name__]
