"""The column that holds the SBML reader and writer against libRoadRunner and COPASI.

It gives the largest relative differences from libRoadRunner's run of the original file: of the
loaded network's rates along that run, and of its export's time course in each peer.
"""

import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import basico
import libsbml
import numpy as np
import roadrunner

import cellsense as cs

from .outcome import Outcome

AVOGADRO = 6.02214076e23
# The rates differ by rounding, and the time courses by the integrators' errors.
MOST = {"rates": 1e-9, "libRoadRunner": 1e-4, "COPASI": 1e-4}
# In the file's unit of time.
END, STEPS = 49.0, 20


def in_si(model: Any, name: str) -> float:
    """A unit in molecules or seconds, by libSBML's conversion."""
    definition = model.getUnitDefinition(name)
    if definition is None:
        return AVOGADRO if name in ("mole", "substance") else 1.0
    converted = libsbml.UnitDefinition.convertToSI(definition)
    unit = converted.getUnit(0)
    is_molar = any(each.isMole() for each in definition.getListOfUnits())
    return float(unit.getMultiplier() * 10.0 ** unit.getScale() * (AVOGADRO if is_molar else 1))


def scales(path: Path) -> tuple[float, dict[str, float]]:
    """The seconds in the file's unit of time, and the molecules in each species' unit."""
    document = libsbml.readSBMLFromFile(str(path))
    model = document.getModel()
    is_old = model.getLevel() == 2
    substance = "substance" if is_old else model.getSubstanceUnits()
    molecules = {
        each.getId(): in_si(model, each.getSubstanceUnits() or substance)
        for each in model.getListOfSpecies()
    }
    return in_si(model, "time" if is_old else model.getTimeUnits()), molecules


def by_roadrunner(path: Path, end: float, names: list[str]) -> dict[str, np.ndarray]:
    runner = roadrunner.RoadRunner(str(path))
    runner.integrator.relative_tolerance = 1e-10
    runner.integrator.absolute_tolerance = 1e-14
    runner.integrator.maximum_num_steps = 1_000_000
    return dict(zip(names, np.array(runner.simulate(0, end, STEPS + 1, names)).T, strict=True))


def by_copasi(path: Path, end: float, names: list[str]) -> dict[str, np.ndarray]:
    model = basico.load_model(str(path))
    course = basico.run_time_course(
        duration=end, intervals=STEPS, use_sbml_id=True, r_tol=1e-10, a_tol=1e-14, max_steps=10**7
    )
    basico.remove_datamodel(model)
    return {name: course[name].to_numpy() for name in names}


def rates_at(net: cs.Network, time: float, state: Mapping[str, float]) -> np.ndarray:
    """Each reaction's two directions. A copy with the laws as rules starts in that state."""
    rules, at_start = dict(net.rules), {name: net.start[name] for name in net.values}
    for index, reaction in enumerate(net.reactions.values()):
        rules |= {f"rate_.r{index}.d{n}": law for n, law in enumerate([*reaction.laws, "0"][:2])}
    rules = {name: re.sub(r"\btime\b", repr(time), rule) for name, rule in rules.items()}
    start = net.replace(rules=rules, values={**at_start, **state}).start
    return np.array([start[name] for name in rules if name.startswith("rate_.")]).reshape(-1, 2)


def compare(net: cs.Network, path: Path, export: Path, end: float) -> dict[str, float]:
    seconds, molecules = scales(path)
    changing = [*net.species, *(name for event in net.events.values() for name in event.set)]
    original = by_roadrunner(path, end, list(dict.fromkeys(["time", *changing, *net.reactions])))
    counts = {name: original[name] * molecules.get(name, 1) for name in changing}

    per_second = [
        molecules[next(iter({**each.reactants, **each.products}))] / seconds
        for each in net.reactions.values()
    ]
    theirs = np.array([original[name] for name in net.reactions]).T * per_second
    ours = np.array(
        [
            rates_at(net, float(time * seconds), {x: max(c[k], 0) for x, c in counts.items()})
            for k, time in enumerate(original["time"])
        ]
    )
    gross = np.abs(ours).sum(axis=2).max(axis=0)
    difference = np.abs(ours[..., 0] - ours[..., 1] - theirs).max(axis=0)
    errors = {"rates": float(np.max(difference / np.maximum(gross, 1e-12 * gross.max())))}

    floor = 1e-9 * max(np.abs(counts[name]).max() for name in net.species)
    for peer, run in (("libRoadRunner", by_roadrunner), ("COPASI", by_copasi)):
        course = run(export, end * seconds, list(net.species))
        errors[peer] = max(
            np.abs(course[name] - counts[name]).max() / max(np.abs(counts[name]).max(), floor)
            for name in net.species
        )
    return errors


def exchange(path: Path) -> Outcome:
    net = cs.load_network(path)
    with tempfile.TemporaryDirectory() as folder:
        cs.save(net, export := Path(folder) / "export.xml")
        errors = compare(net, path, export, END)
    kind = "agree" if all(errors[name] <= MOST[name] for name in MOST) else "DIFFER"
    return Outcome(kind, ", ".join(f"{name} {error:.0e}" for name, error in errors.items()))
