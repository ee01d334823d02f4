"""Units as people write them, and their size in seconds, molar and kT."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple


class Dimension(NamedTuple):
    """Powers of time, concentration and energy."""

    time: int = 0
    molar: int = 0
    energy: int = 0


NUMBER = Dimension()
TIME = Dimension(time=1)
RATE = Dimension(time=-1)
CONCENTRATION = Dimension(molar=1)
BINDING_RATE = Dimension(time=-1, molar=-1)
ENERGY = Dimension(energy=1)

_EXPECTED = {
    TIME: "a time, so its unit is ns, us, ms, s, min, h or d",
    RATE: "a rate, so its unit is one such as 1/s or 1/min",
    CONCENTRATION: "a concentration, so its unit is M, mM, uM, nM, pM or fM",
    BINDING_RATE: "a rate per concentration, so its unit is one such as 1/(M s) or 1/(nM min)",
    ENERGY: "a free energy, so its unit is kT",
}
_SECONDS = {
    "1e-9": "ns nsec nanosecond nanoseconds",
    "1e-6": "us usec microsecond microseconds",
    "1e-3": "ms msec millisecond milliseconds",
    "1": "s sec secs second seconds",
    "60": "min mins minute minutes",
    "3600": "h hr hrs hour hours",
    "86400": "d day days",
}
_MOLAR = {
    "1e-15": "fm femtomolar",
    "1e-12": "pm picomolar",
    "1e-9": "nm nanomolar",
    "1e-6": "um micromolar",
    "1e-3": "mm millimolar",
    "1": "m molar",
}
_LITRES = {"L": "1", **{f"{x}L": f"1e-{3 * i}" for i, x in enumerate("munpf", 1)}, "um3": "1e-15"}
_WORDS = {
    word: (Fraction(size), dimension)
    for dimension, table in {
        TIME: _SECONDS,
        CONCENTRATION: _MOLAR,
        RATE: {"1": "hz"},
        ENERGY: {"1": "kt"},
    }.items()
    for size, words in table.items()
    for word in words.split()
}
_SUPERSCRIPTS = re.compile("[\u00b2\u00b3\u00b9\u2070-\u207f]+")
_FACTOR = re.compile(r"([A-Za-z]+)(?:\^?(-1)(?![\d^])|(?:\^1)?(?![\w^]))")
_PURE_NUMBER = re.compile(r"-|(molecules|copies)( ?(/ ?|per )cell)?", re.IGNORECASE)
_LONGEST = 60


class Molar(float):
    """A number that came with a unit of concentration, and is now in terms of molar."""


def plain_text(text: str) -> str:
    """Without typography. A superscript keeps a mark, or 10 to the 4th would pass for 104."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(r"^\g<0>", text))
    return re.sub("[\u2010-\u2015\u2212]", "-", text).strip()


@lru_cache(maxsize=256)
def size_of(unit: str, name: str, dimension: Dimension) -> Fraction:
    """The factor that takes a value of `name` in `unit` to the package's units."""
    if not unit or (dimension == NUMBER and _PURE_NUMBER.fullmatch(unit)):
        return Fraction(1)
    if dimension == NUMBER:
        hint = "; write a fraction, such as 0.25 for 25%" * (unit == "%")
        raise ValueError(f"{name} takes no unit, got {unit!r}{hint}")
    found, size = _measure(unit)
    if found != dimension:
        raise ValueError(f"{name} is {_EXPECTED[dimension]}, got {unit!r}")
    return size


def litres_in(unit: str, name: str) -> Fraction:
    plain = re.sub("[\u03bc^]", lambda mark: "" if mark[0] == "^" else "u", unit)
    if (size := _LITRES.get(re.sub("l$", "L", plain or "L"))) is None:
        raise ValueError(f"{name} is a volume, so its unit is {', '.join(_LITRES)}; got {unit!r}")
    return Fraction(size)


def dimension_of(unit: str) -> Dimension | None:
    """None if it is no unit that is known here."""
    return _measure(unit)[0] if len(unit) <= _LONGEST else None


@lru_cache(maxsize=256)
def _measure(unit: str) -> tuple[Dimension | None, Fraction]:
    text = re.sub("[\u03bc\u039c]", "u", plain_text(unit)).replace("**", "^")
    text = re.sub(r"(?i)\bk[_ ]?\{?b?\}?[_ *\u00b7]?t\b", "kT", text)
    text = re.sub(r"(?i)\b([munpf]?)mol ?(?:/ ?l\b|l\^?-1)", r"\1M", text)
    text = re.sub(r"(?i)^l ?/ ?\(?([munpf]?)mol\b", r"/\1M", text)
    text = re.sub(r"(?i)\bmmol/ml\b", "M", text)
    text = re.sub(r"(?i)(?:^|(?<=[\s_]))per(?=[\s_])", "/", text)
    text = re.sub("[(){}*._\u00b7\u22c5\u00d7]", lambda mark: "" if mark[0] in "{}" else " ", text)
    # 1/Ms is per molar and second, and 1/ms per millisecond.
    text = (
        re.sub(r"(?<![A-Za-z])([munpf]?M)(s|min)\b(?!\^)", r"\1 \2", text) if "/" in text else text
    )
    above, _, below = re.sub(r"^\s*1\s*(?=/)", "", text).partition("/")
    size, powers = Fraction(1), [0, 0, 0]
    for part, sign in ((above, 1), (below.replace("/", " "), -1)):
        if _FACTOR.sub("", part).strip():
            return None, size
        for match in _FACTOR.finditer(part):
            if (word := match[1].lower()) not in _WORDS:
                return None, size
            power = -sign if match[2] else sign
            size *= _WORDS[word][0] ** power
            powers = [old + power * new for old, new in zip(powers, _WORDS[word][1], strict=True)]
    dimension = Dimension(*powers)
    return dimension if dimension in _EXPECTED else None, size
