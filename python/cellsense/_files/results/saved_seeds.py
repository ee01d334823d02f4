"""The seeds of a sweep's CSV, after a spreadsheet may have rounded them.

A file holds a copy of its seeds as text. One from version 1.0.0 does not, so its seeds are made
again from the run's seed and each row's parameters.
"""

from __future__ import annotations

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from ..._support.errors import warn
from ..._support.seeds import LONG_SEED_LIMIT, point_seed

Columns = Mapping[str, Sequence[str]]

_SCIENTIFIC = re.compile(r"\d([.,]\d+)?e\+?\d{1,2}", re.IGNORECASE)
_GROUPED = re.compile(r"\d{1,3}([.,'\s])\d{3}(\1\d{3})+")
# A spreadsheet keeps 15 digits, and fills up with zeros.
_SIXTEEN_DIGITS = re.compile(r"\d{15}(\d)([.,]0*)?")


def whole_seeds(
    columns: Columns, provenance: Mapping[str, Any], descriptions: Sequence[Sequence[str]]
) -> list[str]:
    """The cells of `point_seed`. `descriptions` are the sets of parameters that a row may have."""
    saved = [re.sub(r"\D", "", x) if _GROUPED.fullmatch(x) else x for x in columns["point_seed"]]
    cells = list(saved)
    if "point_seeds" in provenance:
        copies = zip(cells, provenance["point_seeds"], strict=True)
        return [str(seed) if _rounds_to(seed, cell) else cell for cell, seed in copies]
    last_digits = {match[1] for match in map(_SIXTEEN_DIGITS.fullmatch, cells) if match}
    doubtful = [
        row
        for row, cell in enumerate(cells)
        if _SCIENTIFIC.fullmatch(cell) or (last_digits == {"0"} and _SIXTEEN_DIGITS.fullmatch(cell))
    ]
    if not doubtful:
        return cells
    remade = [_remake(columns, provenance["attrs"].get("seed"), names) for names in descriptions]
    for row in doubtful:
        fitting = (seeds[row] for seeds in remade if seeds and _rounds_to(seeds[row], cells[row]))
        # Too few digits would fit a wrong seed by chance.
        telling = len(Decimal(cells[row].replace(",", ".")).as_tuple().digits) >= 4
        cells[row] = str(next(fitting, -1) if telling else -1)
    if changed := [row for row in doubtful if cells[row] != saved[row].partition(".")[0]]:
        lost = sum(cells[row] == "-1" for row in changed)
        outcome = (
            f"{lost:,} could not be restored and are now -1; the run's own seed is whole"
            if lost
            else "they were restored from the run's seed, so save the result again"
        )
        warn(
            f"a spreadsheet has rounded {len(changed):,} of the seeds in point_seed, such as "
            f"{saved[changed[0]]}, since it keeps at most 15 digits; {outcome}"
        )
    return cells


def _rounds_to(seed: int, cell: str) -> bool:
    if not (_SCIENTIFIC.fullmatch(cell) or _SIXTEEN_DIGITS.fullmatch(cell)):
        return False
    shown = Decimal(cell.replace(",", "."))
    return abs(seed - shown) < max(10, 10 ** int(shown.as_tuple().exponent))


def _remake(columns: Columns, seed: Any, names: Sequence[str]) -> list[int]:
    if not set(names) <= set(columns):
        return []
    rows = zip(*(map(_parameter, columns[name]) for name in names), strict=True)
    seen: defaultdict[Any, Iterator[int]] = defaultdict(itertools.count)
    return [
        point_seed(seed, dict(zip(names, row, strict=True)), next(seen[row]), LONG_SEED_LIMIT)
        for row in rows
    ]


def _parameter(cell: str) -> float | str:
    try:
        return float(cell)
    except ValueError:
        return cell
