"""The list of models: the one place that chooses among them."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import motifs, presets
from ._model import Family, Model
from ._network.model import NetworkModel
from ._push_pull.model import PushPull, Systems, as_rows
from ._support.arguments import show, unknown_name

MODELS: tuple[type[Model], ...] = (PushPull, NetworkModel)
_PRESETS = {name: getattr(x, name) for x in (presets, motifs) for name in x.__all__}
# How a file is to be read as a network.
NETWORK_OPTIONS = ("input", "readout", "volume", "molecules_per_unit")


def is_model(subject: Any) -> bool:
    return any(isinstance(subject, model.subject_type) for model in MODELS)


def model_of(subject: Any) -> Model:
    for model in MODELS:
        if isinstance(subject, model.subject_type):
            return model(subject)
    got = "a design; pass its .system" if hasattr(type(subject), "system") else show(subject)
    if isinstance(subject, Path) or (isinstance(subject, str) and Path(subject).suffix):
        got += "; read a file with load or load_network"
    raise ValueError(
        f"system must be a cellsense.System, such as presets.ecoli(), or a Network, got {got}"
    )


def realised(subject: Any) -> Any:
    """A design stands for its system."""
    from ._push_pull.design import Design

    return subject.system if isinstance(subject, Design) else subject


def family_of(base: Any) -> Family:
    """With no base, a table's rows are the paper's systems."""
    return Systems() if base is None else model_of(base).family()


def as_parameter_rows(rows: Any) -> Any:
    """A list of whole systems is a table too."""
    return as_rows(rows) if all(isinstance(row, PushPull.subject_type) for row in rows) else rows


def preset(name: Any) -> Any:
    key = str(name).strip().lower()
    if key not in _PRESETS:
        raise unknown_name("preset", name, _PRESETS)
    return _PRESETS[key]()


def _system_preset(name: Any) -> Any:
    if str(name).strip().lower() in motifs.__all__:
        raise ValueError(
            f"a system file cannot amend the motif {show(name)}; use --set, or save it as a network"
        )
    return preset(name)


def from_document(document: Mapping[str, Any]) -> Any:
    from ._network.files import is_network, network_from_table
    from ._push_pull.files import system_from_table

    if is_network(document):
        return network_from_table(document, {})
    return system_from_table(document, _system_preset)


def read_model(path: Path) -> Any:
    from ._files.toml import read_toml
    from ._network import files

    if path.suffix.lower() in (*files.SBML_SUFFIXES, *files.ANTIMONY_SUFFIXES):
        return files.read_model_file(path, {})
    document = read_toml(path, "system")
    if "axes" in document or "table" in document:
        raise ValueError("it describes a sweep and not one system; pass it to sweep")
    return from_document(document)


def find_model(name: str, folder: Path, options: Mapping[str, Any]) -> Any:
    """A preset, or a file that is looked for from `folder`. Only a network takes `options`."""
    from ._files.paths import reading
    from ._network.files import load_network

    path = folder / Path(name).expanduser()
    # A file hides a motif of the same name.
    if name.strip().lower() in presets.__all__ or not (Path(name).suffix or path.is_file()):
        found = preset(name)
        is_motif = name.strip().lower() in motifs.__all__
        if others := options.keys() - ({"input", "readout"} if is_motif else set()):
            raise ValueError(f"{min(others)} goes with a network's file, but {name} is a preset")
        return found.replace(**options) if options else found
    if options:
        return load_network(path, **options)
    with reading(path):
        return read_model(path)
