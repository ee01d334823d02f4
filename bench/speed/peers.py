"""Each simulator behind one interface, called in the fastest way that we know.

A factory does all set-up and compilation, which is not timed. What it returns maps a number of
replicas and a seed to the observed counts over (species, replica, time).
"""

import itertools
import os
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import cellsense as cs

from .networks import Model

Simulator = Callable[[int, int], Any]


def cellsense(model: Model, method: str = "gillespie", threads: int = 1) -> Simulator:
    network = model.to_network()

    def run(replicas: int, seed: int) -> Any:
        result = cs.simulate(
            network,
            duration=model.duration,
            interval=model.interval,
            replicas=replicas,
            method=method,
            variables=model.observed,
            seed=seed,
            threads=threads,
            progress=False,
        )
        return [result[name].values for name in model.observed]

    return run


def one_by_one(replica: Callable[[int], Any]) -> Simulator:
    return lambda replicas, seed: np.stack(
        [replica(1000 * seed + i) for i in range(replicas)], axis=1
    )


def rebop(model: Model, sparse: bool) -> Simulator:
    import rebop

    solver, counts = rebop.Gillespie(), model.counts
    for each in model.reactions:
        rate = each.law if each.K_M else each.rate
        solver.add_reaction(rate, each.reactants, each.products)

    def replica(seed: int) -> Any:
        options = {"rng": seed, "sparse": sparse, "var_names": model.observed}
        result = solver.run(counts, model.duration, model.steps, **options)
        return [result[name].values for name in model.observed]

    return one_by_one(replica)


def gillespy2(model: Model) -> Simulator:
    import gillespy2 as gp

    theirs = gp.Model()
    for name, count in model.counts.items():
        theirs.add_species(gp.Species(name=name, initial_value=count, mode="discrete"))
    for i, each in enumerate(model.reactions):
        sides = {"reactants": Counter(each.reactants), "products": Counter(each.products)}
        theirs.add_parameter(gp.Parameter(name=f"k{i}", expression=str(each.rate)))
        theirs.add_reaction(gp.Reaction(name=f"r{i}", rate=f"k{i}", **sides))
    theirs.timespan(np.linspace(0, model.duration, model.steps + 1))

    # It compiles without optimisation and takes no flags, so it gets a g++ that adds -O3.
    with tempfile.TemporaryDirectory() as folder:
        compiler = Path(folder, "g++")
        compiler.write_text(f'#!/bin/sh\nexec {shutil.which("g++")} -O3 "$@"\n')
        compiler.chmod(0o755)
        path = os.pathsep.join([folder, str(Path(sys.executable).parent), os.environ["PATH"]])
        with mock.patch.dict(os.environ, PATH=path):
            solver = gp.SSACSolver(model=theirs)
            solver.run(seed=1)

    def run(replicas: int, seed: int) -> Any:
        results = solver.run(number_of_trajectories=replicas, seed=seed)
        return [[result[name] for result in results] for name in model.observed]

    return run


def bngsim(model: Model) -> Simulator:
    """By default it compiles the propensities of a small model, which is its fastest way."""
    import bngsim

    os.environ["BNGSIM_SSA_FAST_RNG"] = "1"  # not its default, and a quarter faster
    number = {name: i for i, name in enumerate(model.counts, 1)}

    def side(names: list[str]) -> str:
        return ",".join(str(number[name]) for name in names) or "0"

    # BioNetGen's own format, in which every law is known to be mass action.
    blocks = {
        "parameters": [f"k{i} {each.rate!r}" for i, each in enumerate(model.reactions)],
        "species": [f"{name}() {count}" for name, count in model.counts.items()],
        "reactions": [
            f"{side(each.reactants)} {side(each.products)} k{i}"
            for i, each in enumerate(model.reactions)
        ],
        "groups": [f"{name} {number[name]}" for name in model.observed],
    }
    with tempfile.TemporaryDirectory() as folder, Path(folder, "model.net").open("w") as file:
        for block, lines in blocks.items():
            numbered = (f"{i} {line}" for i, line in enumerate(lines, 1))
            print(f"begin {block}", *numbered, f"end {block}", sep="\n", file=file, flush=True)
        solver = bngsim.Simulator(bngsim.Model.from_net(file.name), method="ssa")

    def run(replicas: int, seed: int) -> Any:
        results = solver.run_replicates(replicas, (0, model.duration), model.steps + 1, seed=seed)
        return np.transpose([np.asarray(result.observables) for result in results], (2, 0, 1))

    return run


def _copasi_model(model: Model) -> Any:
    import basico

    theirs = basico.new_model(quantity_unit="#", volume_unit="l")
    basico.add_compartment("cell", 1.0, model=theirs)
    for name, count in model.counts.items():
        basico.add_species(name, "cell", initial_concentration=count, model=theirs)
    for i, each in enumerate(model.reactions):
        reaction = basico.add_reaction(f"r{i}", each.equation.replace("=>", "->"), model=theirs)
        reaction.setParameterValue("k1" if each.reactants else "v", each.rate)
    theirs.getModel().forceCompile()
    return theirs


def copasi(model: Model, method: str, **settings: float) -> Simulator:
    import basico
    import COPASI

    theirs = _copasi_model(model)
    problem = {"Duration": model.duration, "StepNumber": model.steps, "AutomaticStepSize": False}
    basico.set_task_settings("Time-Course", {"method": {"name": method}}, model=theirs)
    settings |= {"Max Internal Steps": 10**9, "Use Random Seed": True}
    basico.set_task_settings("Time-Course", {"problem": problem, "method": settings}, model=theirs)
    # A method that it does not know silently becomes the ODE solver.
    taken = basico.get_task_settings("Time-Course", model=theirs)["method"]
    assert taken.items() >= {"name": method, **settings}.items(), taken
    task = theirs.getTask("Time-Course")
    task.getProblem().setTimeSeriesRequested(True)

    # The task itself, without the tables that basico would build around it.
    def replica(seed: int) -> Any:
        task.getMethod().getParameter("Random Seed").setUIntValue(seed)
        assert task.initializeRaw(COPASI.CCopasiTask.OUTPUT_UI), task.getProcessError()
        assert task.processRaw(True), task.getProcessError()
        series = task.getTimeSeries()
        columns = {series.getTitle(i): i for i in range(series.getNumVariables())}
        steps = range(series.getRecordedSteps())
        return [[series.getData(i, columns[name]) for i in steps] for name in model.observed]

    return one_by_one(replica)


def copasi_tau_leap(model: Model) -> Simulator:
    """Ten times its default tolerance, and about 40 times as fast."""
    return copasi(model, "Stochastic (τ-Leap)", Epsilon=0.01)


def copasi_variances(path: Path, vary: str, observed: str, onward: bool) -> Callable[[Any], Any]:
    """A linear-noise variance for each starting count of `vary`.

    With `onward`, each point's search for the steady state starts from that of the last.
    """
    import basico
    import COPASI

    document = basico.load_model(str(path))
    model, task = document.getModel(), document.getTask(basico.T.LNA)
    assert model.convert2NonReversible()
    model.compileIfNecessary()
    species = {each.getSBMLId(): each for each in model.getMetabolites()}
    start = {name: each.getInitialValue() for name, each in species.items()}

    def point(last: float, count: float) -> float:
        free = species[vary].getInitialValue() + count - last if onward else count
        species[vary].setInitialValue(free)
        model.updateInitialValues(species[vary].getInitialValueReference())
        assert task.processRaw(True), task.getProcessError()
        task.restore(True)
        if onward:
            model.stateToIntialState()
        matrix = task.getMethod().getCovarianceMatrixAnn()
        i = list(matrix.getAnnotationsString(0)).index(species[observed].getObjectDisplayName())
        return matrix.getArray().get(i, i)

    def run(counts: Any) -> Any:
        for name, each in species.items():
            each.setInitialValue(start[name])
        assert task.initializeRaw(COPASI.CCopasiTask.NO_OUTPUT), task.getProcessError()
        return [point(*pair) for pair in itertools.pairwise([start[vary], *counts.tolist()])]

    return run


def roadrunner(model: Model) -> Simulator:
    import antimony
    import roadrunner

    # It takes a law for the propensity as it stands, so it gets A (A - 1) written out.
    lines = [f"substanceOnly species {name} = {count}" for name, count in model.counts.items()]
    lines += [f"{each.equation}; {each.law}" for each in model.reactions]
    assert antimony.loadAntimonyString("\n".join(lines)) >= 0, antimony.getLastError()
    runner = roadrunner.RoadRunner(antimony.getSBMLString(antimony.getMainModuleName()))
    runner.setIntegrator("gillespie")
    runner.integrator.variable_step_size = False

    def replica(seed: int) -> Any:
        runner.reset()
        runner.integrator.seed = seed
        return np.array(runner.simulate(0, model.duration, model.steps + 1, list(model.observed))).T

    return one_by_one(replica)
