"""Where pickles look for the private classes inside public ones. No name may leave this module."""

from ._network.analysis import Total
from ._network.formula import Formula
from ._network.parts import Event, Frozen, Reaction, Unit
from ._support.ligand import LigandTrace

__all__ = ["Event", "Formula", "Frozen", "LigandTrace", "Reaction", "Total", "Unit"]
