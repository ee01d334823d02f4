"""The sweep command."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import cellsense as cs

from .._files.paths import require_writable
from . import options as opt
from .options import option
from .output import POINTS_FAILED, Shown, tell

_CONNECT_SECONDS = 4


def sweep(
    file: Annotated[
        Path,
        opt.argument("FILE", "A TOML sweep file, or a table (text or .xlsx) with a row a point."),
    ],
    *,
    output: Annotated[Path, option("OUT", "The results, as a .nc or .csv file.", "-o", "--output")],
    base: Annotated[
        str | None, option("SYSTEM", f"What a table's rows amend. {opt.SYSTEM_HELP}", "--system")
    ] = None,
    setup: opt.Setup,
    sheet: opt.Sheet = None,
    encoding: opt.Encoding = None,
    compute: Annotated[
        str | None,
        option(
            "LIST",
            "Any of theory, exact, simulation, information and rate. [default: the first three; "
            "a network has no exact]",
        ),
    ] = None,
    rtol: Annotated[
        float | None,
        option("X", "The target for each SNR's relative standard error. [default: 0.02]"),
    ] = None,
    method: opt.AutoMethod = None,
    tolerance: opt.Tolerance = None,
    budget: Annotated[
        float | None,
        option("TIME", "The most work for a point, in nominal core time. [default: 5s]"),
    ] = None,
    horizon: opt.Horizon = None,
    atol: Annotated[
        float | None, option("BITS", "The target for the bits' standard error. [default: 0.01]")
    ] = None,
    seed: opt.Seed = None,
    checkpoint: Annotated[
        Path | None,
        option("FILE", "Keeps finished points. [default: OUT.checkpoint, removed at the end]"),
    ] = None,
    scheduler: Annotated[
        str | None, option("ADDRESS", "Run on this Dask scheduler, as in tcp://host:8786.")
    ] = None,
    threads: opt.Threads = None,
    shown: Shown,
) -> None:
    """Run the theory and simulations over a grid or a table of parameters.

    After an interruption, the same command carries on. The exit status is 1 if a point failed.

    \b
      cellsense sweep grid.toml -o results.nc
      cellsense sweep strains.csv --system ecoli --compute theory,information -o results.csv
    """
    from .._files.results import SUFFIXES
    from .._sweep.plans import input_files
    from .._sweep.report import summarise, sweep_report

    require_writable(output, SUFFIXES)
    for source in input_files(file):
        opt.refuse_overwriting(output, source)
    if checkpoint is not None and checkpoint.resolve() == output.resolve():
        raise ValueError(f"the checkpoint and the output cannot both be {output}")
    points = _points(file, base, setup, encoding, sheet)
    own_checkpoint = output.with_name(output.name + ".checkpoint")

    with _connected(scheduler) as client:
        try:
            result = cs.sweep(
                **points,
                compute=compute,
                checkpoint=checkpoint or own_checkpoint,
                executor=client,
                seed=seed,
                rtol=rtol,
                method=method,
                tolerance=tolerance,
                budget=budget,
                horizon=horizon,
                atol=atol,
                threads=threads,
                encoding=encoding,
            )
        except (KeyboardInterrupt, ConnectionError):
            tell("the finished points are kept; run the same command to carry on")
            raise
    cs.save(result, output)
    if checkpoint is None:
        own_checkpoint.unlink(missing_ok=True)
    gist = sweep_report(result)
    summary = summarise(gist)
    summary.rows.append(("saved to", str(output)))
    shown.report({**gist, "output": str(output)}, summary, drawn=result)
    if "failed" in gist["status"]:
        raise typer.Exit(POINTS_FAILED)


def _points(
    file: Path, base: str | None, setup: opt.Setup, encoding: str | None, sheet: str | None
) -> dict[str, Any]:
    from .._sweep.plans import read_systems

    if file.suffix.lower() == ".toml":
        unused = opt.flags(system=base) + setup.flags()
        opt.refuse(unused, "goes with a table; a TOML sweep file has its own system")
    if base is None:
        opt.refuse(setup.flags(), "goes with --system, but none was given")
        return {"system": file, "sheet": sheet}
    system = setup.read(base)
    table = read_systems(file, system, encoding, sheet)
    for name in setup.changes_to(system):
        if name in table:
            raise ValueError(f"--set {name} would have no effect: {file} has a column {name}")
    return {"system": system, "table": table}


@contextmanager
def _connected(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    import logging

    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "--scheduler needs Dask: install cellsense with the extra 'cluster'"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {address} ({error})") from None
    # A message that meets a lost connection is logged with a traceback. The sweep says it better.
    logging.getLogger("distributed.batched").setLevel(logging.WARNING)
    with client:
        try:
            yield client
        finally:
            # Closing cancels any attempt to reconnect, which Dask would log with a traceback.
            logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
