"""What the commands give: tables for people or strict JSON, and a plot."""

import json
import math
import re
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import cellsense as cs

from .._files.paths import require_writable
from .._support.provenance import stamp
from .._support.summary import Summary
from .options import option

POINTS_FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def tell(message: str) -> None:
    """One line on standard error."""
    sys.stderr.write(_printable(message) + "\n")


@dataclass(frozen=True)
class Shown:
    """How a result is shown."""

    as_json: Annotated[
        bool, typer.Option("--json", help="Print strict JSON in place of the table.")
    ] = False
    plot: Annotated[
        Path | None, option("FILE", "Draw the result to a .png, .pdf or .svg file.")
    ] = None

    def __post_init__(self) -> None:
        if self.plot is not None:
            from .._plots.style import SUFFIXES

            require_writable(self.plot, SUFFIXES)

    def report(self, data: dict[str, Any], *summaries: Summary, drawn: Any = None) -> None:
        if self.as_json:
            document = _strict({**stamp("report"), **data})
            sys.stdout.write(json.dumps(document, indent=2, allow_nan=False) + "\n")
        else:
            _print(summaries)
        if self.plot is not None:
            from .._plots.style import save_figure

            save_figure(cs.plot(drawn), self.plot)


def _print(summaries: tuple[Summary, ...]) -> None:
    from rich.console import Console
    from rich.padding import Padding
    from rich.table import Table

    # No markup: a user's name may hold brackets. In a pipe, a row stays on one line.
    console = Console(
        markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 400
    )
    for title, rows, notes in summaries:
        table = Table.grid(padding=(0, 2))
        table.add_column(style="cyan", no_wrap=True)
        table.add_column(overflow="fold")
        for label, text in rows:
            table.add_row(label, _printable(text))
        with console.capture() as captured:
            console.print(title, style="bold")
            console.print(Padding.indent(table, 2))
            for note in notes:
                console.print(note)
        text = re.sub(r" +\n", "\n", captured.get())
        sys.stdout.write(text.encode(console.encoding, "replace").decode(console.encoding))


def _printable(text: str) -> str:
    """Users' text cannot break the line, or steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]+", " ", text)


def _strict(value: Any) -> Any:
    """JSON has no infinity, so it is written as the text "inf"."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value
