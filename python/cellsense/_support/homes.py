"""A pickle names the module of its class, so each class that one can hold has a home that stays."""

from typing import TypeVar

Class = TypeVar("Class", bound=type)


def public(cls: Class) -> Class:
    """For a class that `__init__.pyi` lists."""
    cls.__module__ = "cellsense"
    return cls


def part(cls: Class) -> Class:
    """For one that a public class holds, and `_parts.py` lists."""
    cls.__module__ = "cellsense._parts"
    return cls
