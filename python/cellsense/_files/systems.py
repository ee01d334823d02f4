"""Systems in TOML files."""

from __future__ import annotations

import json
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .. import presets
from .._arguments import show, unknown_name
from .._provenance import FORMAT_VERSIONS, check_format_version
from .._system import System
from .paths import reading, replacing, require_writable
from .tables import PARAMETERS
from .text import decode, read_bytes

_MOST_BYTES = 20_000_000
_FIRST_LINE = "# A system for cellsense. Times are in seconds, and energies in kT."
_LAST_LINE = "# End of the system."


def read_toml(path: Path, kind: str) -> dict[str, Any]:
    text = decode(read_bytes(path, _MOST_BYTES)).replace("\r\n", "\n").replace("\r", "\n")
    # TOML that is cut short can still be valid, with defaults in place of what was lost.
    if text.startswith(_FIRST_LINE) and _LAST_LINE not in text:
        raise ValueError(
            f"it is cut short: its last line, {_LAST_LINE!r}, is missing; if you removed that "
            "line, remove the first one too"
        )
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(
            f'it is not valid TOML: {error}; text and values with units need quotes, as in "10 ms"'
        ) from None
    check_format_version(kind, document.pop("format_version", 1))
    return document


def read_system(path: Path) -> System:
    document = read_toml(path, "system")
    if "axes" in document or "table" in document:
        raise ValueError("it describes a sweep and not one system; pass it to sweep")
    return system_from_table(document)


def system_from_table(table: Mapping[str, Any]) -> System:
    """Parameters stand at the top or under [signal] and [system], and may amend a `preset`."""
    entries = list(_flatten(table))
    bases = [value for key, value in entries if key.lower() == "preset"]
    values = parse_parameters(entry for entry in entries if entry[0].lower() != "preset")
    return preset(bases[0]).replace(**values) if bases else System.from_dict(values)


def parse_parameters(entries: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    """Names in any letter case, and values that may be text with a unit."""
    pairs = list(entries)
    columns = PARAMETERS.columns([label for label, _ in pairs])
    return {
        name: PARAMETERS.value(name, unit, value)
        for (name, unit), (_, value) in zip(columns, pairs, strict=True)
    }


def preset(name: Any) -> System:
    key = str(name).strip().lower()
    if key not in presets.__all__:
        raise unknown_name("preset", name, presets.__all__)
    system: System = getattr(presets, key)()
    return system


def find_system(name: str, folder: Path) -> System:
    """A preset, or a file that is looked for from `folder`."""
    path = folder / Path(name).expanduser()
    if name.strip().lower() in presets.__all__ or not (Path(name).suffix or path.is_file()):
        return preset(name)
    with reading(path):
        return read_system(path)


def write_system(system: System, path: Path) -> None:
    require_writable(path, (".toml",))
    lines = [_FIRST_LINE, f"format_version = {FORMAT_VERSIONS['system']}"]
    for name, value in system.to_dict().items():
        lines.append(f"{name} = {json.dumps(value) if isinstance(value, str) else value}")
    with replacing(path) as temporary:
        temporary.write_text("\n".join([*lines, _LAST_LINE, ""]), encoding="utf-8")


def _flatten(table: Mapping[str, Any]) -> Iterable[tuple[str, Any]]:
    for key, value in table.items():
        if not isinstance(value, dict):
            yield key, value
        elif key.lower() in ("signal", "system"):
            yield from _flatten(value)
        else:
            raise ValueError(f"unknown section {show(key)}; use [signal] and [system], or none")
