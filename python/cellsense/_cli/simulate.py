"""The simulate command."""

import json
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import cellsense as cs

from .._files.paths import require_writable
from .._files.quantities import parse_quantity
from .._files.units import TIME
from .._support.provenance import describe_hardware
from .._support.summary import Summary, number, seconds, with_error
from . import options as opt
from .options import option
from .output import Shown

_MOST_SHOWN = 30


@dataclass(frozen=True)
class Stimulus:
    """A ligand trace, and how it is read."""

    ligand: Annotated[
        Path | None,
        option("FILE", "A table of times and concentrations, in place of the random signal."),
    ] = None
    time_column: Annotated[str | None, option("COLUMN", "Its times, by name or number.")] = None
    ligand_column: Annotated[
        str | None, option("COLUMN", "Its concentrations, by name or number.")
    ] = None
    to_unit: Annotated[
        str | None, option("UNIT", "Convert its concentrations to this unit, such as M.")
    ] = None
    time_unit: opt.TimeUnit = None
    sheet: opt.Sheet = None
    encoding: opt.Encoding = None

    def read(self) -> tuple[Any, Any] | None:
        if self.ligand is None:
            unused = opt.flags(**vars(self) | {"encoding": None})
            opt.refuse(unused, "goes with --ligand, but none was given")
            return None
        return cs.load_ligand(
            self.ligand,
            time=self.time_column,
            ligand=self.ligand_column,
            time_unit=self.time_unit,
            to_unit=self.to_unit,
            sheet=self.sheet,
            encoding=self.encoding,
        )


def simulate(
    name: opt.SystemName,
    *,
    setup: opt.Setup,
    duration: Annotated[
        float | None,
        option("TIME", "The run's length. [default: 100 tau_L, or the whole --ligand]"),
    ] = None,
    interval: Annotated[
        float | None, option("TIME", "The time between outputs. [default: duration / 2000]")
    ] = None,
    times: Annotated[
        str | None, option("LIST", "The outputs' times, as in 0,30s,2min, in place of those two.")
    ] = None,
    replicas: Annotated[int | None, option("N", "Independent runs. [default: 1]")] = None,
    method: Annotated[
        str | None, option("NAME", "gillespie or tau_leap. [default: gillespie]")
    ] = None,
    step: opt.Step = None,
    start: Annotated[
        str | None,
        option(
            "NAME",
            "stationary, or a network's initial values. [default: stationary under a signal]",
        ),
    ] = None,
    variables: Annotated[
        str | None, option("LIST", "The names to keep, as in A,B. [default: all]")
    ] = None,
    stimulus: Stimulus,
    seed: opt.Seed = None,
    threads: opt.Threads = None,
    output: Annotated[
        Path | None,
        option("FILE", "Save the trajectories to a .nc or .csv file.", "-o", "--output"),
    ] = None,
    shown: Shown,
) -> None:
    """Simulate trajectories under the random signal or your own stimulus.

    \b
      cellsense simulate ecoli --ligand stimulus.csv --replicas 8 --plot traces.png
      cellsense simulate model.xml --duration 10min --method tau_leap -o run.csv
    """
    from .._files.results import SUFFIXES
    from .._models import model_of

    model = model_of(setup.read(name))
    trace = stimulus.read()
    if output:
        require_writable(output, SUFFIXES)
        opt.refuse_overwriting(output, stimulus.ligand)
    if times is None:
        duration = _usual_duration(model.signal, trace) if duration is None else duration
        interval = duration / 2000 if interval is None else interval
    result = cs.simulate(
        model.subject,
        duration=duration,
        interval=interval,
        times=None if times is None else _times(times),
        ligand=trace,
        start=start,
        variables=None if variables is None else variables.replace(",", " ").split(),
        step=step,
        seed=seed,
        threads=threads,
        **opt.given(replicas=replicas, method=method),
    )
    if output:
        cs.save(result, output)
    data, summary = _describe(result, output)
    shown.report(data, model.heading(), summary, drawn=result)


def _usual_duration(signal: Any, trace: tuple[Any, Any] | None) -> float:
    if trace is None and signal is None:
        raise ValueError("--duration is needed, since the network has no signal to set it")
    return float(trace[0][-1] - trace[0][0] if trace else 100 * signal.tau_L)


def _times(text: str) -> list[float]:
    """From a list with commas or line breaks. Each time has its own unit, or is in seconds."""
    items = ",".join(text.strip().splitlines()).split(",")
    return [parse_quantity(item, f"times[{i}]", TIME) for i, item in enumerate(items)]


def _describe(result: Any, output: Path | None) -> tuple[dict[str, Any], Summary]:
    attrs, replicas, points = result.attrs, result.sizes["replica"], result.sizes["time"]
    data = {
        key: attrs[key]
        for key in ("method", "step", "seed", "ligand", "start", "instruction_set", "threads")
    }
    data |= {"system": json.loads(attrs["system"]), "replicas": replicas, "points": points}
    span = (result["time"][-1] - result["time"][0]).item()
    rows = [("output", f"{replicas:,} x {points:,} points over {seconds(span)}")]
    series = {str(name): x for name, x in result.items() if "time" in x.dims}
    moments = {name: {"mean": x.mean().item(), "std": x.std().item()} for name, x in series.items()}
    # A network's names may be anything, so only the paper's three also stand at the top.
    data |= {"variables": moments} | {
        x: moments[x] for x in moments if x in ("L", "RL", "x_active")
    }
    rows += [
        (name, f"mean {number(x['mean'])}, standard deviation {number(x['std'])}")
        for name, x in list(moments.items())[:_MOST_SHOWN]
    ]
    if len(moments) > _MOST_SHOWN:
        rows.append(("", f"and {len(moments) - _MOST_SHOWN:,} more"))
    stationary = (attrs["ligand"], attrs["start"]) == ("signal", "stationary")
    measured = _estimate(series) if stationary else None
    data |= {"snr": measured and measured.snr, "stderr": measured and measured.stderr}
    if measured:
        rows.append(("SNR", with_error(measured.snr, measured.stderr)))
    rows += [
        ("method", f"{attrs['method']}, steps of {seconds(attrs['step'])}, seed {attrs['seed']}"),
        ("ran on", describe_hardware(attrs["instruction_set"], attrs["threads"])),
        ("saved to", str(output or "nowhere; add -o FILE to keep the trajectories")),
    ]
    return {**data, "output": output and str(output)}, Summary("Simulation", rows)


def _estimate(series: dict[str, Any]) -> "cs.Estimate | None":
    """None where the run is too short, or too still, to give an SNR."""
    roles = {x.attrs.get("role"): x for x in series.values()}
    if "input" not in roles or "readout" not in roles:
        return None
    with warnings.catch_warnings(action="error", category=cs.PrecisionWarning):
        try:
            return cs.estimate(roles["input"], roles["readout"])
        except (ValueError, cs.PrecisionWarning):
            return None
