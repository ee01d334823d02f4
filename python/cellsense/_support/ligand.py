"""A ligand trace that remembers its unit."""

from __future__ import annotations

from .arguments import Floats
from .homes import part


@part
class LigandTrace(tuple[Floats, Floats]):
    """The pair (seconds, concentrations)."""

    # That of the concentrations, if known, and whether the user asked for it.
    _unit = ""
    _unit_was_chosen = False
