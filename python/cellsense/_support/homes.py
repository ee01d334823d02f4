"""A pickle names the module of its class, so each class that one can hold has a home that stays."""

import sys
from collections.abc import Callable
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)


def public(cls: Class) -> Class:
    """For a class that `__init__.pyi` lists."""
    cls.__module__ = "cellsense"
    return cls


def part(cls: Class) -> Class:
    """For one that a public class holds, and `_parts.py` lists."""
    cls.__module__ = "cellsense._parts"
    return cls


def former_home(*names: str) -> Callable[[str], Any]:
    """The `__getattr__` of a package in which pickles of 1.0.0 look for these public functions."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(name)
        return getattr(sys.modules["cellsense"], name)

    return find
