"""The design command, and its closed forms for the paper's system."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

import cellsense as cs

from .._files.paths import require_writable
from .._support.errors import warn
from .._support.summary import percent, seconds
from . import options as opt, tuning
from .output import Shown

_SIGNAL = ("cv", "tau_c", "tau_L")
# For each question: the function that answers it, and the options that it takes beyond _SIGNAL.
_QUESTIONS = {
    "--allocate": ("allocate", ("R_T", "tau_r")),
    "a target": ("cheapest", ("snr", "bits", "c_X", "c_power")),
    "--cost": ("cost_front", ("cost", "c_X", "c_power")),
    "a budget": ("optimize", ("R_T", "X_T", "power", "dmu", "p", "tau_r")),
}


def _own(name: str, help: str, metavar: str = "X") -> Any:
    """Takes the parameter's own name, and the usual spelling of a flag."""
    spellings = dict.fromkeys((f"--{name}", f"--{name.lower().replace('_', '-')}"))
    return opt.option(metavar, help, *spellings)


@dataclass(frozen=True)
class Question:
    """What the closed forms are asked."""

    cv: Annotated[float | None, _own("cv", "The signal's standard deviation over its mean.")] = None
    tau_c: Annotated[float | None, _own("tau_c", "The receptor's correlation time.", "TIME")] = None
    tau_L: Annotated[
        float | None, _own("tau_L", "The signal's correlation time. [default: 1s]", "TIME")
    ] = None
    R_T: Annotated[float | None, _own("R_T", "Budget: receptors.")] = None
    X_T: Annotated[float | None, _own("X_T", "Budget: readout molecules.")] = None
    power: Annotated[float | None, _own("power", "Budget: kT per second.")] = None
    dmu: Annotated[float | None, _own("dmu", "Fix the drive, in kT.", "ENERGY")] = None
    p: Annotated[float | None, _own("p", "Fix the occupancy.")] = None
    tau_r: Annotated[float | None, _own("tau_r", "Fix the integration time.", "TIME")] = None
    snr: Annotated[float | None, _own("snr", "Target: find the cheapest design with this SNR.")] = (
        None
    )
    bits: Annotated[float | None, _own("bits", "Target: the same, in bits.")] = None
    cost: Annotated[
        float | None, _own("cost", "Find the best design at this cost, in receptors.")
    ] = None
    c_X: Annotated[
        float | None, _own("c_X", "The price of a readout molecule, in receptors. [default: 1]")
    ] = None
    c_power: Annotated[
        float | None, _own("c_power", "The price of 1 kT per second. [default: 0]")
    ] = None


def design(
    name: Annotated[str | None, opt.argument("SYSTEM", opt.SYSTEM_HELP)] = None,
    *,
    setup: opt.Setup,
    question: Question,
    allocate: Annotated[
        bool,
        typer.Option(
            "--allocate", help="Match readouts and power to R_T, so that none is in excess."
        ),
    ] = False,
    search: tuning.Search,
    information: Annotated[
        bool, typer.Option("--information", help="Also measure the design's true bits.")
    ] = False,
    seed: opt.Seed = None,
    output: Annotated[
        Path | None,
        opt.option(
            "FILE", "Save the design as .toml, or a network also as .xml.", "-o", "--output"
        ),
    ] = None,
    shown: Shown,
) -> None:
    """Diagnose a system or a network, or find its best design.

    SYSTEM alone is diagnosed. The options from --cv to --allocate design the paper's system for a
    budget or a target: SYSTEM then supplies the signal, tau_c, and any budget that is not given,
    and a budget of inf is unlimited. Those from --vary to --starts tune any network.

    \b
      cellsense design ecoli
      cellsense design --cv 0.01 --tau_c 10ms --R_T 1e4 --X_T 1e5
      cellsense design --cv 0.01 --tau_c 10ms --R_T 1e4 --allocate -o best.toml
      cellsense design ecoli --bits 2 --c_power 0.01
      cellsense design cascade --plot sensitivities.png
      cellsense design net.toml --vary kr=0.1:100 --vary X=10:1e5 --limit molecules=2e4
    """
    from .._network.files import SAVED_SUFFIXES

    values = opt.given(**vars(question))
    opt.warn_if_percent(question.cv)
    if not (information or search.vary):
        opt.refuse(
            opt.flags(seed=seed, threads=search.threads), "goes with --information or --vary"
        )
    if name is None:
        opt.refuse(setup.flags() + opt.flags(vary=search.vary), "needs a SYSTEM")
    if not search.vary:
        opt.refuse(opt.flags(**vars(search) | {"threads": None}), "goes with --vary")
    system = None if name is None else setup.read(name)
    as_network = bool(search.vary) or not isinstance(system, cs.System | None)
    if output:
        require_writable(output, SAVED_SUFFIXES if as_network else (".toml",))
        opt.refuse_overwriting(output, Path(name) if name else None)
    if as_network:
        _refuse_closed_forms([*values, *["allocate"] * allocate])
        tuning.design(system, search, information, seed, output, shown)
        return
    opt.refuse(opt.flags(plot=shown.plot), "draws the diagnosis of a network, and not of a system")

    result: cs.Diagnosis | cs.Design
    if system and not allocate and set(values) <= set(_SIGNAL):
        result = cs.diagnose(system.replace(**values))
        best: cs.Design = result.best
    else:
        result = best = _answer(system, values, allocate)
    data, summaries = result.to_dict(), [result._summary()]
    if best is result and data["system"]:
        summaries.append(best.system._summary())
    if (information or output) and (near := best._nearly_instantaneous()) is not None:
        warn(
            "the best tau_r is 0, which needs infinite rates, so what is saved or simulated has "
            f"tau_r = {seconds(near.tau_r)}, and {percent(near.snr / best.snr)} of the best SNR"
        )
        best = near
    if information:
        measured = cs.information(best, seed=seed, threads=search.threads)
        summaries.append(measured._summary())
        data["information"] = measured.to_dict()
    # The answer is shown even if it has no rate constants to save.
    shown.report(data, *summaries)
    if output:
        cs.save(best.system, output)


def _refuse_closed_forms(names: list[str]) -> None:
    if names:
        instead = {"power": "--limit power=X", "cv": "--set cv=X", "tau_L": "--set tau_L=X"}
        advice = instead.get(names[0], "--set, --vary and --limit")
        raise ValueError(
            f"--{names[0]} is for the paper's closed forms; for a network use {advice}"
        )


def _answer(system: "cs.System | None", values: dict[str, Any], allocate: bool) -> "cs.Design":
    asked = (allocate, "snr" in values or "bits" in values, "cost" in values, True)
    question = list(_QUESTIONS)[asked.index(True)]
    function, accepted = _QUESTIONS[question]
    others = [f"--{key}" for key in values if key not in (*_SIGNAL, *accepted)]
    opt.refuse(others, f"does not go with {question}")
    if system:
        known = {**system._parameters(), "power": system.power or math.inf}
        supplied = (*_SIGNAL, *(key for key in ("R_T", "X_T", "power") if key in accepted))
        values = {**{key: known[key] for key in supplied}, **values}
    required = ("cv", "tau_c", "R_T") if allocate else ("cv", "tau_c")
    if missing := [f"--{key}" for key in required if key not in values]:
        raise ValueError(f"design needs a SYSTEM, or else {' and '.join(missing)}")
    result: cs.Design = getattr(cs, function)(**values)
    return result._in_terms_of(system.signal) if system else result
