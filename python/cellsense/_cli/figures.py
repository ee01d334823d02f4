"""The figures command."""

from pathlib import Path
from typing import Annotated

import typer

from .options import argument, option


def figures(
    folder: Annotated[
        Path, argument("DIR", "The folder to fill. It is made if it does not exist.")
    ],
    kind: Annotated[str, option("NAME", "png, pdf or svg. [default: png]", "--format")] = "png",
) -> None:
    """Draw the paper's result figures, each with its data as CSV."""
    from .._push_pull.figures import write_figures

    for path in write_figures(folder, f".{kind}"):
        typer.echo(path)
