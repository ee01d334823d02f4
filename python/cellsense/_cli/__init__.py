"""The `cellsense` command."""

from __future__ import annotations

import atexit
import math
import os
import signal
import sys
import time
import warnings
from typing import Annotated

import typer

from .._support.errors import CellsenseWarning
from .._support.provenance import build_info, describe_hardware
from . import design, estimate, figures, precision, simulate, sweep
from .options import with_groups
from .output import BAD_INPUT, INTERRUPTED, tell

# After Ctrl-C, the command has this long to save its work before another one counts.
_GRACE_SECONDS = 2

app = typer.Typer(
    help="How precisely a cell can track a changing ligand concentration, and what limits it.\n\n"
    "Times are in seconds unless they carry a unit (50ms), and energies in kT. "
    "Each command has its own --help, with examples.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for command in (
    precision.analyze,
    precision.validate,
    precision.information,
    estimate.estimate,
    simulate.simulate,
    design.design,
    sweep.sweep,
    figures.figures,
):
    app.command()(with_groups(command))


@app.callback(invoke_without_command=True)
def _top_level(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", help="Show the version and the build.")
    ] = False,
) -> None:
    if version:
        info = build_info()
        hardware = describe_hardware(info["instruction_set"], info["threads"])
        typer.echo(f"cellsense {info['version']} ({hardware})")
        raise typer.Exit
    if context.invoked_subcommand is None:
        typer.echo(context.get_help())


def main(arguments: list[str] | None = None) -> None:
    """Run the command, and turn whatever goes wrong into one line and an exit status."""
    if arguments is None and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        _merge_interrupts()
    with warnings.catch_warnings():
        warnings.simplefilter("always", CellsenseWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        status = _run(arguments)
    if status == INTERRUPTED:
        tell("interrupted")
    sys.exit(status)


def _merge_interrupts() -> None:
    """Let several quick Ctrl-C count as one."""
    last = -math.inf

    def interrupt(*_: object) -> None:
        nonlocal last
        if time.monotonic() - last > _GRACE_SECONDS:
            last = time.monotonic()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, interrupt)
    # Python drops its handlers as it shuts down, and the signal would then replace the status.
    atexit.register(signal.signal, signal.SIGINT, signal.SIG_IGN)


def _run(arguments: list[str] | None) -> int:
    try:
        return int(app(arguments, prog_name="cellsense", standalone_mode=False) or 0)
    except (KeyboardInterrupt, typer.Abort):
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would complain again while it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except OSError as error:
        tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
    except (ValueError, RuntimeError) as error:
        tell(f"error: {error}")
    except MemoryError:
        tell("error: out of memory")
    except Exception as error:
        # Typer keeps the base class of its usage errors private.
        if not hasattr(error, "format_message"):
            raise
        tell(f"error: {error.format_message()} See --help.")
    return BAD_INPUT
