"""Where pickles look for the private classes inside public ones. No name may leave this module."""

from ._network.analysis import Total
from ._network.formula import Formula
from ._network.parts import Event, Frozen, Reaction, Unit

__all__ = ["Event", "Formula", "Frozen", "Reaction", "Total", "Unit"]
