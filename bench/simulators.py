"""Each simulator behind one interface, called in the fastest way that we know.

A factory does all set-up and compilation. What it returns maps (duration, seed) to (L, x*).
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import cellsense as cs
from model import INTERVAL, initial_counts, reactions

Simulator = Callable[[float, int], tuple[Any, Any]]


def cellsense(system: cs.System, method: str, replicas: int = 64, threads: int = 1) -> Simulator:
    def run(duration: float, seed: int) -> tuple[Any, Any]:
        result = cs.simulate(
            system,
            duration=duration / replicas,
            interval=INTERVAL,
            replicas=replicas,
            method=method,
            seed=seed,
            threads=threads,
            progress=False,
        )
        return result.L.values, result.x_active.values

    return run


def rebop(system: cs.System) -> Simulator:
    import rebop

    model = rebop.Gillespie()
    for reaction in reactions(system):
        model.add_reaction(*reaction)

    def run(duration: float, seed: int) -> tuple[Any, Any]:
        steps = round(duration / INTERVAL)
        result = model.run(
            initial_counts(system), duration, steps, rng=seed, sparse=True, var_names=["L", "xa"]
        )
        return result["L"].values, result["xa"].values

    return run


def gillespy2(system: cs.System) -> Simulator:
    import gillespy2 as gp

    model = gp.Model()
    for name, count in initial_counts(system).items():
        model.add_species(gp.Species(name=name, initial_value=count, mode="discrete"))
    for i, (rate, reactants, products) in enumerate(reactions(system)):
        model.add_parameter(gp.Parameter(name=f"k{i}", expression=str(rate)))
        sides = {"reactants": dict.fromkeys(reactants, 1), "products": dict.fromkeys(products, 1)}
        model.add_reaction(gp.Reaction(name=f"r{i}", rate=f"k{i}", **sides))

    # It compiles without optimisation and takes no flags, so it gets a g++ that adds -O3.
    with tempfile.TemporaryDirectory() as folder:
        compiler = Path(folder, "g++")
        compiler.write_text(f'#!/bin/sh\nexec {shutil.which("g++")} -O3 "$@"\n')
        compiler.chmod(0o755)
        path = os.pathsep.join([folder, str(Path(sys.executable).parent), os.environ["PATH"]])
        with mock.patch.dict(os.environ, PATH=path):
            solver = gp.SSACSolver(model=model)
            solver.run(t=1, increment=INTERVAL)

    def run(duration: float, seed: int) -> tuple[Any, Any]:
        solver.model.tspan = None  # it keeps the last one, and then refuses another
        result = solver.run(t=duration, increment=INTERVAL, seed=seed)
        return result["L"], result["xa"]

    return run


def _copasi_model(system: cs.System) -> Any:
    import basico

    model = basico.new_model(quantity_unit="#", volume_unit="l")
    basico.add_compartment("cell", 1.0, model=model)
    for name, count in initial_counts(system).items():
        basico.add_species(name, "cell", initial_concentration=count, model=model)
    for i, (rate, reactants, products) in enumerate(reactions(system)):
        basico.add_reaction(
            f"r{i}", f"{' + '.join(reactants)} -> {' + '.join(products)}", model=model
        )
        basico.set_reaction_parameters(
            f"(r{i}).{'k1' if reactants else 'v'}", value=rate, model=model
        )
    return model


def copasi_tau_leap(system: cs.System) -> Simulator:
    import basico

    model = _copasi_model(system)
    basico.run_time_course(model=model, duration=1, method="tauleap")
    basico.set_task_settings("Time-Course", {"method": {"Epsilon": 0.01}}, model=model)

    def run(duration: float, seed: int) -> tuple[Any, Any]:
        result = basico.run_time_course(
            model=model,
            duration=duration,
            intervals=round(duration / INTERVAL),
            automatic=False,
            use_numbers=True,
            max_steps=10**9,
            seed=seed,
            use_seed=True,
        )
        return result["L"].to_numpy(), result["xa"].to_numpy()

    # A method name that it does not know silently becomes the ODE solver.
    run(1, 1)
    method = basico.get_task_settings("Time-Course", model=model)["method"]
    assert ("Leap" in method["name"], method["Epsilon"]) == (True, 0.01), method
    return run


def roadrunner(system: cs.System) -> Simulator:
    import basico
    import roadrunner as rr

    runner = rr.RoadRunner(basico.save_model_to_string(model=_copasi_model(system), type="sbml"))
    runner.setIntegrator("gillespie")
    runner.integrator.variable_step_size = False

    def run(duration: float, seed: int) -> tuple[Any, Any]:
        runner.reset()
        runner.integrator.seed = seed
        result = np.asarray(
            runner.simulate(0, duration, round(duration / INTERVAL) + 1, ["L", "xa"])
        )
        return result[:, 0], result[:, 1]

    return run
