"""Numbers as people type them, with or without a unit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction

from .units import NUMBER, Dimension, Molar, litres_in, plain_text, size_of

_EXACT = Context(prec=60, traps=[])
# Nearly every cell is like this, and needs no closer look. "1.000" does.
is_plain = re.compile(r"(?a)[+-]?(?![1-9]\d{0,2}\.\d{3}$)\d+(\.\d*)?([eE][+-]?\d+)?").fullmatch
_QUANTITY = re.compile(
    r"(?P<sign>[+-]?)\s*(?:(?P<infinite>inf(?:inity)?|\u221e)|"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '\u2019_](?=\d)(?!1 ?/))*)"
    r"(?P<exponent>e[+-]?\d{1,9})?)\s*(?P<unit>.*)",
    re.IGNORECASE | re.DOTALL,
)
# One mark and three digits, as in 1,234 or 10.000: a thousand times apart by the two conventions.
_TWO_READINGS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:(\D)\d{3})(?:\1\d{3})*")


@dataclass(frozen=True)
class Notation:
    """What a file's decimal mark is: "." or ",", or "" if the file does not show it."""

    mark: str = "."
    # Whether other numbers in the file bear the mark out, so that the other one groups digits.
    proven: bool = False

    @classmethod
    def of(cls, cells: Iterable[str], delimiter: str) -> Notation:
        marks = set()
        for cell in cells:
            if "," not in cell and ("." in marks or "." not in cell):
                continue
            if (match := _QUANTITY.fullmatch(plain_text(cell))) and match["digits"]:
                marks.add(_evident_mark(match["digits"], bool(match["exponent"])))
        marks.discard("")
        if len(marks) == 1:
            return cls(marks.pop(), proven=True)
        return cls("" if marks or delimiter == ";" else ".")


def parse_quantity(
    text: str,
    name: str,
    dimension: Dimension = NUMBER,
    *,
    unit: str = "",
    notation: Notation | None = None,
) -> float:
    """The value of `text` in the package's units. `unit` applies unless it has one of its own."""
    number, own = split_quantity(text, name, notation)
    if not (own or unit):
        return float(number)
    value = scaled(number, size_of(own or unit, name, dimension))
    return Molar(value) if dimension.molar else value


def parse_volume(text: str, name: str) -> float:
    """In litres."""
    number, unit = split_quantity(text, name)
    return scaled(number, litres_in(unit, name))


def split_quantity(text: str, name: str, notation: Notation | None = None) -> tuple[str, str]:
    """The number as Python writes it, and the unit after it."""
    if is_plain(text):
        return text, ""
    match = _QUANTITY.fullmatch(plain_text(text))
    if not match or (match["unit"] and not re.match(r"[^\W\d]|[%/\u00b0]|1 ?/", match["unit"])):
        raise ValueError(
            f"{name} is empty" if not text.strip() else f"{name} must be a number, got {text!r}"
        )
    if match["infinite"]:
        digits = "inf"
    else:
        digits = _plain_digits(
            match["digits"], bool(match["exponent"]), notation or Notation(), name, text
        )
    return match["sign"] + digits + (match["exponent"] or ""), match["unit"]


def scaled(number: str, factor: Fraction | int) -> float:
    if factor == 1:
        return float(number)
    # In decimal, so that "10 ms" is the very same number as "0.01".
    product = _EXACT.multiply(_EXACT.create_decimal(number), factor.numerator)
    return float(_EXACT.divide(product, factor.denominator))


def _evident_mark(digits: str, has_exponent: bool) -> str:
    """The decimal mark that this number shows its file to use, if it shows one."""
    marks = [character for character in digits if character in ".,"]
    if not marks or (_TWO_READINGS.fullmatch(digits) and not has_exponent):
        return ""
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1]


def _plain_digits(digits: str, has_exponent: bool, notation: Notation, name: str, text: str) -> str:
    mark = _evident_mark(digits, has_exponent) or notation.mark
    two_readings = _TWO_READINGS.fullmatch(digits) and not has_exponent
    if two_readings and not notation.proven and mark != digits[-4]:
        whole = digits[:-4]
        raise ValueError(
            f"{name} = {text!r} is ambiguous: it could be {whole}{digits[-3:]} or "
            f"{whole}.{digits[-3:]}; write it without a thousands separator, or with more decimals"
        )
    whole, _, fraction = digits.partition(mark or ".")
    if not (whole == "" or whole.isdecimal() or _GROUPED.fullmatch(whole)) or not (
        fraction == "" or fraction.isdecimal()
    ):
        raise ValueError(f"{name} must be a number, got {text!r}")
    return re.sub(r"\D", "", whole) + "." + fraction
