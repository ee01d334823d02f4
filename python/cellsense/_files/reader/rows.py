"""Numbered rows of text, which is all that text tables and workbooks have in common."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

MOST_ROWS = 2_000_000
# A title or notes may fill this many rows above the header.
HEAD_ROWS = 200

starts_as_number = re.compile(r"[+\u2212-]?([.,]?\d|inf\b|nan\b)", re.IGNORECASE).match
# #REF! and its kin, in any language.
is_spreadsheet_error = re.compile(
    r"#(N/A|N/D|NV|N/B|GETTING_DATA|[\u00a1\u00bf]?[^\Wa-z\d]{3,}(/0)?[!?])"
).fullmatch

# The lines around a table that was copied from Markdown.
is_fence = re.compile(r"(```+|~~~+)\w*").fullmatch

Row = tuple[int, list[str]]


class Grid(NamedTuple):
    rows: list[Row]
    # Empty for a workbook, whose numbers need no guessing.
    delimiter: str
    # Whether rows start with a quoted label before their bare numbers, as R writes them.
    quoted_labels: bool = False
    # The lines whose formulas sum up their columns.
    totals: frozenset[int] = frozenset()


# How much the first rows look like the start of the table; 0 if not at all.
Merit = Callable[[Grid], float]


def trim(cells: list[str]) -> list[str]:
    stripped = [cell.strip().strip("\ufeff\u200b\x1a") for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return stripped


def column_letter(position: int) -> str:
    before = column_letter(position // 26 - 1) if position >= 26 else ""
    return before + chr(ord("A") + position % 26)
