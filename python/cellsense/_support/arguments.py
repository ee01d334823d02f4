"""Turns what callers pass into what the core takes. The core checks the ranges."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .seeds import LONG_SEED_LIMIT, SEED_LIMIT

Floats: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = "int | np.random.SeedSequence | np.random.Generator | None"


def as_floats(name: str, value: Any) -> Floats:
    """An aligned float64 array, without a copy if `value` already is one."""
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O" and all(_is_real(item) for item in array.flat):
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError):
        array = np.asarray(None)
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name} must be a real number or an array of them, got {show(value)}")
    mask = getattr(value, "mask", None) if isinstance(value, np.ndarray) else None
    if mask is not None and mask.any():
        raise ValueError(f"{name} is masked at element {np.flatnonzero(mask)[0]}")
    if array.dtype == np.float64 and array.flags.aligned:
        return array
    return array.astype(np.float64)


def as_measurements(name: str, value: Any) -> Floats:
    """The same with NaN for whatever is missing or masked, and 0 and 1 for truth values."""
    if isinstance(value, np.ma.MaskedArray) and value.dtype.kind in "fiub":
        return np.where(np.ma.getmaskarray(value), np.nan, np.asarray(value, dtype=np.float64))
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(
            f"the rows of {name} have unequal lengths; fill them up with NaN"
        ) from None
    if array.dtype.kind in "OUS" and array.ndim:
        import pandas as pd

        array = np.array(value, dtype=object)
        array[pd.isna(array)] = np.nan
        for i, item in enumerate(array.flat):
            if not isinstance(item, numbers.Real):
                raise ValueError(f"{name} must hold numbers, but element {i} is {show(item)}")
        return array.astype(np.float64)
    return array.astype(np.float64) if array.dtype.kind == "b" else as_floats(name, value)


def as_number(name: str, value: Any) -> float:
    if getattr(value, "shape", None) == ():
        value = np.asarray(value)[()]
    if not _is_real(value):
        has_unit = isinstance(value, str) and value[:1].isdecimal() and not value[-1].isdecimal()
        hint = (
            "; only files and commands read units, so give times in seconds, and all "
            "concentrations in one unit"
        )
        raise ValueError(f"{name} must be a number, got {show(value)}{hint * has_unit}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large, got {show(value)}") from None


def as_positive(name: str, value: Any) -> float:
    number = as_number(name, value)
    _core.require_positive(name, number)
    return number


def as_count(name: str, value: Any) -> int:
    return int(_core.whole_count(name, as_number(name, value)))


def as_threads(threads: Any) -> int:
    """The number of threads that the core will use."""
    return _core.thread_count(0 if threads is None else min(as_count("threads", threads), 2**30))


def as_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise ValueError(f"{name} must be one of {listed}, got {show(value)}")
    return str(value)


def as_seed(seed: Seed) -> int:
    """An integer that repeats the run when it is passed as the seed."""
    if isinstance(seed, numbers.Integral) and not isinstance(seed, bool) and int(seed) >= 0:
        if int(seed) < 2**63:
            return int(seed)
    elif seed is not None and not isinstance(seed, np.random.SeedSequence | np.random.Generator):
        raise ValueError(
            f"seed must be an integer from 0 up, a SeedSequence or a Generator, got {show(seed)}"
        )
    return int(
        np.random.default_rng(seed).integers(SEED_LIMIT if seed is None else LONG_SEED_LIMIT)
    )


def unknown_name(what: str, name: Any, known: Collection[str]) -> ValueError:
    """The error for a name that is not known, with the one that was probably meant."""
    import difflib

    by_lower_case = {candidate.lower(): candidate for candidate in known}
    close = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.55)
    hint = f"did you mean {by_lower_case[close[0]]!r}?" if close else f"use {', '.join(known)}"
    return ValueError(f"unknown {what} {show(name)}; {hint}")


def require_memory(what: str, shape: tuple[int, ...], bytes_each: int) -> None:
    """Refuse an output before it is allocated: the system would grant it, and fail later."""
    needed = math.prod(shape) * bytes_each
    if needed < 2**27:
        return
    from .memory import available_memory

    available = available_memory()
    if needed > available:
        raise ValueError(
            f"{what} of shape {shape} needs {needed / 1e9:.3g} GB of memory, "
            f"but {available / 1e9:.3g} GB are available"
        )


def show(value: Any) -> str:
    # The start and the end of a summary would say less than its class.
    if hasattr(type(value), "_repr_html_"):
        return f"an object of the class {type(value).__name__}"
    return " ".join(reprlib.repr(value).split())


def _is_real(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
