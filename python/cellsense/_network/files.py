"""Networks in files: our own TOML, SBML and Antimony."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from .._files.paths import as_path, reading, replacing, require_writable
from .._files.quantities import split_quantity
from .._files.text import decode, read_bytes
from .._files.toml import read_toml, write_toml
from .._files.units import dimension_of
from .._signal import AnySignal
from .._support.arguments import as_positive
from . import quantities
from .network import Network, from_file
from .parts import as_signal, require_keys

SBML_SUFFIXES = (".xml", ".sbml")
SAVED_SUFFIXES = (".toml", *SBML_SUFFIXES)
ANTIMONY_SUFFIXES = (".ant", ".antimony")

_MOST_SBML_BYTES = 100_000_000
_KEYS = ("input", "readout", "boundary")
_SECTIONS = ("signal", "reactions", "values", "rules", "events", "names", "units")


def load_network(
    path: str | Path,
    *,
    signal: AnySignal | None = None,
    input: str | None = None,
    readout: str | None = None,
    volume: float | None = None,
    molecules_per_unit: float | None = None,
) -> Network:
    """A network from SBML (levels 2 and 3), Antimony (.ant) or TOML, in molecules and seconds.

    The file's units are taken literally, unless you give the `volume` of its largest compartment
    in litres, or the `molecules_per_unit` of its amounts. The signal's mean is in the unit in which
    the file's laws see the `input`.
    """
    path = as_path(path)
    sizes = {"volume": volume, "molecules_per_unit": molecules_per_unit}
    sizes = {name: x if x is None else as_positive(name, x) for name, x in sizes.items()}
    if volume is not None and molecules_per_unit is not None:
        raise ValueError("give volume or molecules_per_unit, not both: each sets the other")
    given = {"signal": signal, "input": input, "readout": readout}
    sensing = {name: each for name, each in given.items() if each is not None}
    with reading(path):
        if path.suffix.lower() != ".toml":
            return read_model_file(path, sensing, **sizes)
        if volume is not None or molecules_per_unit is not None:
            raise ValueError("it is in molecules already, so it takes no volume or unit")
        return network_from_table(read_toml(path, "network"), sensing)


def read_model_file(
    path: Path,
    sensing: Mapping[str, Any],
    volume: float | None = None,
    molecules_per_unit: float | None = None,
) -> Network:
    """SBML or Antimony. Under any other suffix, what starts like XML is SBML."""
    from .sbml import antimony
    from .sbml.document import PACKED
    from .sbml.reader import read_sbml

    data = read_bytes(path, _MOST_SBML_BYTES)
    is_xml = data[:200].lstrip(b"\xef\xbb\xbf\xfe\xff\0 \t\r\n").startswith(b"<")
    if path.suffix.lower() in SBML_SUFFIXES or is_xml or data.startswith(tuple(PACKED)):
        return read_sbml(data, sensing, volume, molecules_per_unit)
    sbml = antimony.to_sbml(decode(read_bytes(path, antimony.MOST_BYTES)))
    try:
        return read_sbml(sbml, sensing, volume, molecules_per_unit)
    except ValueError as error:
        # The lines are those of the translation, which the user never sees.
        raise ValueError(re.sub(r" \(line \d+\)", "", str(error))) from None


def is_network(table: Mapping[str, Any]) -> bool:
    """By either section, so that the other may be misspelt."""
    return "reactions" in table or "values" in table


def network_from_table(table: Mapping[str, Any], sensing: Mapping[str, Any]) -> Network:
    if is_network(table):
        require_keys("key", table, (*_KEYS, *_SECTIONS))
    if "reactions" not in table:
        raise ValueError("it has no [reactions], so it is no network; a system opens with load")
    values = table.get("values")
    for key in _KEYS[:2]:
        if isinstance(values, Mapping) and isinstance(values.get(key), str) and key not in table:
            raise ValueError(f"{key} stands under [values]; move it above the first section")
    # What a unit means depends on the rest of the network, so units are applied last.
    arguments, signal, with_units, mean = dict(table), table.get("signal"), {}, None
    if isinstance(values, Mapping):
        values = _with_dotted_names(values)
        rules = table.get("rules")
        names = [*values, *(rules if isinstance(rules, Mapping) else ()), table.get("input")]
        with_units = {x: found for x in values if (found := _with_unit(values[x], names))}
        arguments["values"] = values | {x: float(with_units[x][0]) for x in with_units}
    if isinstance(signal, Mapping) and (mean := _with_unit(signal.get("mean"), ())):
        signal = {**signal, "mean": float(mean[0])}
    network = from_file(arguments | {"signal": as_signal(signal)}, sensing)
    changes: dict[str, Any] = {}
    if with_units:
        changes["values"] = {x: quantities.as_held(network, x, *with_units[x]) for x in with_units}
    if mean and "signal" not in sensing and not network._is_other(table.get("input")):
        changes["signal.mean"] = quantities.as_mean(network, *mean)
    return network.replace(**changes) if changes else network


def _with_unit(value: Any, names: Collection[Any]) -> tuple[str, str] | None:
    """Its digits and unit. With a name s in the network, "2 / s" is a formula."""
    try:
        digits, unit = split_quantity(value if isinstance(value, str) else "", "")
    except ValueError:
        return None
    is_formula = any(word in names for word in re.findall(r"\w+", unit))
    return (digits, unit) if dimension_of(unit) and not is_formula else None


def _with_dotted_names(values: Mapping[str, Any]) -> dict[str, Any]:
    """TOML takes `bind.k = 2` for a table called bind."""
    flat: dict[str, Any] = {}
    for key, value in values.items():
        is_table = isinstance(value, Mapping) and value
        inner = {f"{key}.{x}": value[x] for x in value} if is_table else {key: value}
        for name in inner.keys() & flat.keys():
            raise ValueError(f"the value of {name} is given twice")
        flat |= inner
    return flat


def write_network(network: Network, path: Path) -> None:
    require_writable(path, SAVED_SUFFIXES)
    if path.suffix.lower() == ".toml":
        write_toml(path, "network", _toml_lines(network.to_dict()))
    else:
        from .sbml.writer import sbml_text

        with replacing(path) as temporary:
            temporary.write_text(sbml_text(network), encoding="utf-8")


def _toml_lines(table: Mapping[str, Any]) -> list[str]:
    lines = [_entry(key, table[key]) for key in _KEYS if table[key]]
    for section in filter(table.get, _SECTIONS):
        lines += ["", f"[{section}]", *(_entry(*entry) for entry in table[section].items())]
    return [*lines, ""]


def _entry(key: str, value: Any) -> str:
    return f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _toml(key)} = {_toml(value)}"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_entry(*entry) for entry in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
