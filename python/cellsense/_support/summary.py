"""How results show themselves: in a terminal, in a notebook and as plain data."""

from __future__ import annotations

import dataclasses
import textwrap
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np


class Summary(NamedTuple):
    title: str
    rows: list[tuple[str, str]]
    notes: tuple[str, ...] = ()


class Summarised:
    """The base of the result classes, which are dataclasses with repr=False."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """The result's fields, as numbers, text, lists and dictionaries."""
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        public = [field.name for field in fields if not field.name.startswith("_")]
        return {name: plain(getattr(self, name)) for name in public}

    def __repr__(self) -> str:
        title, rows, notes = self._summary()
        width = max(len(label) for label, _ in rows)
        lines = [title, *(f"  {label:<{width}}  {text}" for label, text in rows)]
        return "\n".join(lines + [textwrap.fill(note, 88) for note in notes])

    def _repr_html_(self) -> str:
        from html import escape

        title, rows, notes = self._summary()
        left = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {left}>{escape(label)}</th><td {left}>{escape(text)}</td></tr>"
            for label, text in rows
        )
        paragraphs = "".join(f"<p>{escape(note)}</p>" for note in notes)
        return f"<table><caption {left}>{escape(title)}</caption>{body}</table>{paragraphs}"


def plain(value: Any) -> Any:
    if isinstance(value, Summarised):
        return value.to_dict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return np.asarray(value).tolist() if hasattr(value, "shape") else value


def number(value: Any, unit: str = "") -> str:
    """Four digits of a number, or the range of an array."""
    array = np.asarray(value)
    suffix = f" {unit}" if unit else ""
    if array.size == 0:
        return "no values"
    low, high = array.min(), array.max()
    return (
        f"{_digits(low)}{suffix}" if low == high else f"{_digits(low)} to {_digits(high)}{suffix}"
    )


def seconds(value: Any) -> str:
    if np.ndim(value) == 0 and 0 < value < 1:
        return number(1e3 * value, "ms")
    return number(value, "s")


def with_error(value: float, error: float, sign: str = "+/-") -> str:
    """A value and its error, to the error's second digit."""
    if not 1e-7 < error < 1e7:
        return f"{value:.4g} {sign} {error:.2g}"
    decimals = max(1 - int(np.floor(np.log10(error))), 0)
    return f"{value:.{decimals}f} {sign} {error:.{decimals}f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def fraction(value: Any) -> str:
    """A number, with the digits that tell it from 1."""
    if np.ndim(value) == 0 and 0 < (gap := 1 - abs(value)) <= 5e-5:
        return f"{value:.{min(1 - int(np.floor(np.log10(gap))), 16)}f}".rstrip("0")
    return number(value)


def percent(part: float) -> str:
    return f"{100 * part:.3g}%"


def share(error: float, snr: float) -> str:
    """One part of 1 / snr."""
    return f"{number(error)} ({percent(error * snr)})" if snr > 0 else number(error)


def _digits(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.4g}"
