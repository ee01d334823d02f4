"""The options that commands share.

The commands import the package's own modules only once they run, so that --help is quick.
"""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from .._files.quantities import parse_quantity, parse_volume
from .._files.units import ENERGY, NUMBER, TIME, Dimension
from .._support.errors import warn

SYSTEM_HELP = (
    "A TOML, SBML or Antimony file, a preset (ecoli, yeast), or a motif (adapting, bifunctional, "
    "cascade, cooperative, enzymes, negative_feedback, positive_feedback, reporter)."
)


def _number(text: str, dimension: Dimension = NUMBER) -> float:
    try:
        return parse_quantity(text, "it", dimension)
    except ValueError as error:
        raise typer.BadParameter(f"{error}.") from None


def _litres(text: str) -> float:
    try:
        return parse_volume(text, "it")
    except ValueError as error:
        raise typer.BadParameter(f"{error}.") from None


def _whole_number(text: str) -> int:
    # A seed may have more digits than a float keeps.
    if text.isdecimal():
        return int(text)
    if not (value := _number(text)).is_integer():
        raise typer.BadParameter(f"it must be a whole number, got {text!r}.")
    return int(value)


def _seed(text: str) -> int:
    if re.fullmatch(r"\d[.,]\d+e\+?(0?[89]|[1-9]\d)", text.strip(), re.IGNORECASE):
        raise typer.BadParameter(
            f"{text} looks rounded by a spreadsheet, and would name another seed; give every digit."
        )
    return _whole_number(text)


_PARSERS: dict[str, Callable[[str], float]] = {
    **dict.fromkeys(("X", "BITS"), _number),
    "LITRES": _litres,
    "N": _whole_number,
    "SEED": _seed,
    "TIME": lambda text: _number(text, TIME),
    "ENERGY": lambda text: _number(text, ENERGY),
}


def option(metavar: str, help: str, *names: str) -> Any:
    """An option with a value, whose `metavar` says how it is read. It is named as its parameter."""
    parser = _PARSERS.get(metavar)
    return typer.Option(*names, metavar=metavar, help=help, show_default=False, parser=parser)


def argument(metavar: str, help: str) -> Any:
    return typer.Argument(metavar=metavar, help=help, show_default=False)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a parameter whose type is a dataclass stand for the options that are its fields."""
    groups = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(group := parameter.annotation) and isinstance(group, type):
            groups[name] = group
            parameters += inspect.signature(group).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def run(**values: Any) -> None:
        grouped = {
            name: group(**{field.name: values.pop(field.name) for field in fields(group)})
            for name, group in groups.items()
        }
        command(**values, **grouped)

    signature = inspect.Signature([each.replace(kind=each.KEYWORD_ONLY) for each in parameters])
    vars(run)["__signature__"] = signature
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


SystemName = Annotated[str, argument("SYSTEM", SYSTEM_HELP)]
Seed = Annotated[
    int | None, option("SEED", "Repeats a run. By default one is drawn and shown.", "--seed")
]
Threads = Annotated[int | None, option("N", "The threads to use. [default: all cores]")]
Step = Annotated[float | None, option("TIME", "The longest step. [default: from the timescales]")]
AutoMethod = Annotated[str | None, option("NAME", "auto, gillespie or tau_leap. [default: auto]")]
Budget = Annotated[
    float | None, option("TIME", "The most work, in nominal core time. [default: 60s]")
]
Horizon = Annotated[
    float | None,
    option("TIME", "Measure the information on the input this much later. [default: 0]"),
]
Tolerance = Annotated[
    float | None, option("X", "How far the theory may be off and still agree. [default: 0.05]")
]
TimeUnit = Annotated[str | None, option("UNIT", "The unit of the table's times, if it gives none.")]
Sheet = Annotated[str | None, option("NAME", "The sheet of a workbook that holds the table.")]
Encoding = Annotated[str | None, option("NAME", "The code page of a text table, such as cp1251.")]


@dataclass(frozen=True)
class Setup:
    """What turns a SYSTEM into the model that is meant."""

    changes: Annotated[
        list[str] | None,
        option(
            "NAME=VALUE", "Change a value or the signal, as in tau_L=5s. May be repeated.", "--set"
        ),
    ] = None
    input: Annotated[
        str | None, option("NAME", "What a network senses. With --set cv=X it follows a signal.")
    ] = None
    readout: Annotated[
        str | None, option("FORMULA", "What a network reads out, as in Y or 'Y + 2 D'.")
    ] = None
    volume: Annotated[
        float | None,
        option("LITRES", "The real size of an SBML model's largest compartment, as 2fL."),
    ] = None
    molecules_per_unit: Annotated[
        float | None, option("X", "The molecules in one unit of an SBML model's amounts.")
    ] = None

    def read(self, name: str) -> Any:
        from .._models import family_of, find_model

        system = find_model(name, Path(), given(**vars(self) | {"changes": None}))
        system = family_of(system).changed(self.changes_to(system))
        warn_if_percent(system.signal and system.signal.cv)
        return system

    def changes_to(self, system: Any) -> dict[str, Any]:
        from .._models import family_of

        pairs = (name_and_value("--set", x, "NAME=VALUE", "tau_L=5s") for x in self.changes or ())
        return family_of(system).schema.parse(pairs)

    def flags(self) -> list[str]:
        """Those that were given."""
        return ["--set"] * bool(self.changes) + flags(**vars(self) | {"changes": None})


def warn_if_percent(cv: float | None) -> None:
    if cv is not None and 5 <= cv <= 100:
        warn(f"cv = {cv:g} is a spread of {cv:g} times the mean; for {cv:g}%, write {cv / 100:g}")


def name_and_value(flag: str, entry: str, form: str, example: str) -> tuple[str, str]:
    name, mark, value = entry.partition("=")
    if not mark:
        raise ValueError(f"{flag} takes {form}, as in {example}, got {entry!r}")
    return name, value


def given(**values: Any) -> dict[str, Any]:
    """The options that were set, so that the defaults stay with the functions."""
    return {name: value for name, value in values.items() if value not in (None, [], ())}


def flags(**values: Any) -> list[str]:
    return [f"--{name.replace('_', '-')}" for name in given(**values)]


def refuse(flags: list[str], reason: str) -> None:
    """An option that would have no effect is an error."""
    if flags:
        raise ValueError(f"{flags[0]} {reason}")


def refuse_overwriting(output: Path, source: Path | None) -> None:
    if source is not None and output.exists() and source.exists() and output.samefile(source):
        raise ValueError(f"the output {output} would overwrite an input; choose another name")
