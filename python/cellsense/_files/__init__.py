"""The formats of users' files. They know no model."""

from .._support.homes import former_home

__getattr__ = former_home("load", "load_ligand", "save")
