"""Which columns of a wide table are its cells: those whose headers differ only by a number."""

from __future__ import annotations

import re
from pathlib import Path

from ..._support.errors import warn
from ..labels import fold, split_unit
from ..reader.asides import is_summary
from ..reader.headers import Column, listed

_NUMBER = re.compile(r"\d[\d.]*")
_OF_CELLS = re.compile(r"(cell|track|trace|roi|mean)?[=:#]*\*\D*")
_WELL = re.compile(r"[a-p]\*")
# A few numbered columns of another name may be channels.
_MOST_CHANNELS = 5


def numbered_cells(columns: list[Column]) -> list[Column]:
    """The one family that plainly is the cells, or none."""
    families = {kind: x for kind, x in _by_kind(columns).items() if "*" in kind and len(x) > 1}
    found = [x for kind, x in families.items() if _OF_CELLS.fullmatch(kind)]
    found = found or [x for x in families.values() if len(x) > _MOST_CHANNELS]
    loose = sum(not is_summary(x.label) for x in columns) - sum(map(len, families.values()))
    return found[0] if len(found) == 1 and len(found[0]) > loose else []


def cell_columns(path: Path, columns: list[Column], chosen: bool) -> list[Column]:
    """Those that are taken as cells, with a word about what is skipped or looks out of place."""
    family = numbered_cells(columns)
    cells = columns if chosen else family or [x for x in columns if not is_summary(x.label)]
    kept = set(cells)
    if skipped := [x for x in columns if x not in kept]:
        warn(f"{path}: skipped {listed(skipped)}, as no cell; {how_to_choose(cells)}")
    if len(kinds := _by_kind(cells)) > 1 and (family or not chosen):
        unlike = listed([x[0] for x in kinds.values()])
        warn(f"{path}: columns as unlike as {unlike} all count as cells; {how_to_choose(cells)}")
    return cells


def how_to_choose(columns: list[Column]) -> str:
    families = [x for kind, x in _by_kind(columns).items() if "*" in kind]
    pattern = _NUMBER.sub("*", max(families, key=len)[0].label) if families else "Cell*"
    return f"choose the cells' columns with a pattern, as in readout= or --readout {pattern!r}"


def matching(columns: list[Column], pattern: str) -> list[Column]:
    """A star stands for any text. The unit may be left out."""
    fits = re.compile(".*".join(map(re.escape, re.split(r"\*+", fold(pattern))))).fullmatch
    return [x for x in columns if fits(fold(x.label)) or fits(fold(split_unit(x.label)[0]))]


def _by_kind(columns: list[Column]) -> dict[str, list[Column]]:
    """By the header with a star for each number or, if it has none, by its unit."""
    kinds: dict[str, list[Column]] = {}
    for column in columns:
        kind, numbers = _NUMBER.subn("*", fold(column.label))
        kind = "well*" if _WELL.fullmatch(kind) else kind if numbers else column.unit
        kinds.setdefault(kind, []).append(column)
    return kinds
