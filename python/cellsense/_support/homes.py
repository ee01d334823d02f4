"""A pickle names the module of its class, so each class that one can hold has a home that stays."""

import sys
from collections.abc import Callable
from typing import Any, ForwardRef, TypeVar

Class = TypeVar("Class", bound=type)


def public(cls: Class) -> Class:
    """For a class that `__init__.pyi` lists."""
    return _moved(cls, "cellsense")


def part(cls: Class) -> Class:
    """For one that a public class holds, and `_parts.py` lists."""
    return _moved(cls, "cellsense._parts")


def _moved(cls: Class, home: str) -> Class:
    # Or `typing.get_type_hints` would look for the names in its annotations at the new home.
    cls.__annotations__ = {
        name: ForwardRef(hint, module=cls.__module__, is_argument=False, is_class=True)
        if isinstance(hint, str)
        else hint
        for name, hint in cls.__annotations__.items()
    }
    cls.__module__ = home
    return cls


def former_home(*names: str) -> Callable[[str], Any]:
    """The `__getattr__` of a package in which pickles of 1.0.0 look for these public functions."""

    def find(name: str) -> Any:
        if name not in names:
            raise AttributeError(name)
        return getattr(sys.modules["cellsense"], name)

    return find
