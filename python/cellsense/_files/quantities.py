"""Numbers as people type them, with a unit if they are times."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal

_SECONDS = {
    name: Decimal(factor)
    for factor, names in {
        "1e-9": "ns nanosecond nanoseconds",
        "1e-6": "us \u03bcs usec microsecond microseconds",
        "1e-3": "ms msec millisecond milliseconds",
        "1": "s sec secs second seconds",
        "60": "min mins minute minutes",
        "3600": "h hr hour hours",
    }.items()
    for name in names.split()
}

# Nearly every cell is like this, and needs no closer look. "1.000" does.
_PLAIN = re.compile(r"[+-]?(?![1-9]\d{0,2}\.\d{3}$)\d+(\.\d*)?([eE][+-]?\d+)?", re.ASCII)
_QUANTITY = re.compile(
    r"(?P<sign>[+-]?)\s*(?:(?P<infinite>inf(?:inity)?|\u221e)|"
    r"(?P<digits>[.,]?\d(?:[\d.,]|[ '\u2019_](?=\d))*)(?P<exponent>e[+-]?\d{1,9})?)\s*(?P<unit>.*)",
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
            if (match := _QUANTITY.fullmatch(_clean(cell))) and match["digits"]:
                marks.add(_evident_mark(match["digits"], bool(match["exponent"])))
        marks.discard("")
        if len(marks) == 1:
            return cls(marks.pop(), proven=True)
        return cls("" if marks or delimiter == ";" else ".")


def seconds_per(unit: str, name: str, is_time: bool) -> Decimal:
    """The factor that takes a value in `unit` to the package's units."""
    if not unit:
        return Decimal(1)
    if not is_time:
        raise ValueError(f"{name} takes no unit, got {unit!r}; only times do")
    if (key := _clean(unit).lower()) not in _SECONDS:
        raise ValueError(f"{name} is a time, so its unit is ns, us, ms, s, min or h, got {unit!r}")
    return _SECONDS[key]


def parse_quantity(
    text: str, name: str, *, is_time: bool, unit: str = "", notation: Notation | None = None
) -> float:
    """The value of `text`. `unit` applies unless the text has one of its own."""
    if not unit and _PLAIN.fullmatch(text):
        return float(text)
    match = _QUANTITY.fullmatch(_clean(text))
    if not match or (match["unit"] and not re.match(r"[^\W\d]|[%/\u00b0]|1/", match["unit"])):
        raise ValueError(
            f"{name} is empty" if not text.strip() else f"{name} must be a number, got {text!r}"
        )
    if match["infinite"]:
        digits = "inf"
    else:
        digits = _plain_digits(
            match["digits"], bool(match["exponent"]), notation or Notation(), name, text
        )
    factor = seconds_per(match["unit"] or unit, name, is_time)
    # In decimal, so that "10 ms" is the very same number as "0.01".
    value = Decimal(match["sign"] + digits + (match["exponent"] or ""))
    return float(Context(prec=60, traps=[]).multiply(value, factor))


def _clean(text: str) -> str:
    # Without this, a superscript would pass for a digit: 10 to the 4th as 104.
    text = re.sub("[\u00b2\u00b3\u00b9\u2070-\u209f]", "^", text)
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-").strip()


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
