"""What moserve is measured against. Each rival gets the same integer program, with its objectives to minimise."""

import contextlib
import logging
import math
import multiprocessing
import os
import tempfile
import time
from typing import Any

import numpy as np

from benchmarks.measure import Json, Outcome, Points
from moserve.jobs.kernels import choose_cache

POPULATION = 200


def _model(document: Json) -> Any:
    choose_cache()
    from schemas.problems import decode_problem
    from solvers.registry import FAMILIES, load

    return load(FAMILIES[document["kind"]].model)(decode_problem(document))


def _in_user_terms(model: Any, costs: Any) -> Points:
    from solvers.front.axes import user_values

    return set(
        map(tuple, user_values(model.axes, np.array(list(costs), np.int64).reshape(-1, len(model.axes))).tolist())
    )


def highs_loop(document: Json, cap_s: float, _: Points) -> Outcome:
    """The recursive epsilon-constraint method (Özlen and Azizoğlu, 2009), which reuses any answer that still fits."""
    model = _model(document)
    program, count = model.formulation.program, len(model.axes)
    from solvers.mip.highs import Highs, Status

    highs, start = Highs(np.zeros(1, np.int64)).load_program(program), time.perf_counter()
    highs.deadline = time.monotonic() + cap_s
    answers: list[tuple[tuple[float, ...], tuple[int, ...] | None]] = []

    def minimise(costs: Any, box: tuple[float, ...]) -> tuple[int, ...] | None:
        highs.set_box(program, np.array(box))
        highs.set_costs(costs)
        status = highs.solve()
        if highs.must_stop():
            raise TimeoutError
        return tuple(np.rint(program.objectives @ highs.values()).astype(int)) if status is Status.OPTIMAL else None

    def lexicographic(box: tuple[float, ...]) -> tuple[int, ...] | None:
        for wider, point in answers:
            if all(map(float.__ge__, wider, box)) and (
                point is None or all(y <= u for y, u in zip(point, box, strict=True))
            ):
                return point
        point = minimise(program.objectives[0], box)
        answers.append((box, point and minimise(program.objectives[1:].sum(axis=0), (point[0], *box[1:]))))
        return answers[-1][1]

    def sweep(k: int, box: tuple[float, ...]) -> list[tuple[int, ...]]:
        if k == 0:
            return list(filter(None, [lexicographic(box)]))
        points: list[tuple[int, ...]] = []
        while layer := sweep(k - 1, box):
            points += layer
            box = (*box[:k], max(point[k] for point in layer) - 1.0, *box[k + 1 :])
        return points

    is_complete = False
    with contextlib.suppress(TimeoutError):
        sweep(count - 1, (math.inf,) * count)
        is_complete = True
    return Outcome(
        _in_user_terms(model, {point for _, point in answers if point}), time.perf_counter() - start, is_complete
    )


def nsga2(document: Json, cap_s: float, front: Points) -> Outcome:
    """pymoo's NSGA-II with the usual operators, until it has evaluated every point of the front."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.crossover.ux import UniformCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling, PermutationRandomSampling

    model, is_assignment, seen = _model(document), document["kind"] == "assignment", set()

    class Search(Problem):  # type: ignore[misc]
        def _evaluate(self, x: Any, out: Json, *_: Any, **__: Any) -> None:
            out["F"] = model.evaluate(x.astype(model.solution_type))
            out["G"] = (
                np.zeros((len(x), 1))
                if is_assignment
                else (x @ model.capacities.weights - model.capacities.limits).max(axis=1, keepdims=True)
            )
            seen.update(_in_user_terms(model, out["F"][out["G"][:, 0] <= 0]))

    if is_assignment:
        size, operators = model.height, (PermutationRandomSampling(), OrderCrossover(), InversionMutation())
    else:
        size, operators = model.size, (BinaryRandomSampling(), UniformCrossover(), BitflipMutation())
    algorithm, start = (
        NSGA2(POPULATION, sampling=operators[0], crossover=operators[1], mutation=operators[2]),
        time.perf_counter(),
    )
    algorithm.setup(
        Search(n_var=size, n_obj=len(model.axes), n_ieq_constr=1, xl=0, xu=1), termination=("time", cap_s), seed=1
    )
    while algorithm.has_next() and not front <= seen:
        algorithm.next()
    return Outcome(seen, time.perf_counter() - start, front <= seen)


def augmecon(document: Json, cap_s: float, front: Points) -> Outcome:
    """pyaugmecon on HiGHS. It is told the true nadir and ranges, without which it would not be exact.

    It cannot be stopped, so it runs in a child that is ended at the cap, with nothing found.
    """
    model, (results, sender) = _model(document), multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=_run_augmecon, args=(model, front, sender))
    start = time.perf_counter()
    child.start()
    sender.close()  # so that a crash is an error here, and not taken for slowness
    found = results.recv() if results.poll(cap_s) else None
    seconds = time.perf_counter() - start
    with contextlib.suppress(ProcessLookupError):
        os.killpg(child.pid or 0, 9)
    child.join()
    return Outcome(_in_user_terms(model, found or []), seconds, found is not None)


def _run_augmecon(model: Any, front: Points, sender: Any) -> None:
    import pyomo.environ as pyo
    from pyaugmecon import PyAugmecon

    os.setsid()
    os.chdir(tempfile.mkdtemp())
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    logging.disable()
    multiprocessing.set_start_method("fork", force=True)  # its workers must inherit the adapter
    real_factory = pyo.SolverFactory

    class Adapter:
        """pyaugmecon 1.0.8 passes its solver arguments that only Gurobi's interface takes."""

        def __init__(self, *_: Any, **__: Any) -> None:
            self.options: Json = {}

        def solve(self, instance: Any) -> Any:
            options = {"mip_rel_gap": 0, "threads": 1}  # with more threads, HiGHS hangs in a forked worker
            result = real_factory("appsi_highs").solve(instance, load_solutions=False, options=options)
            if result.solver.termination_condition == pyo.TerminationCondition.optimal:
                instance.solutions.load_from(result)
            return result

        def close(self) -> None:
            """There is no licence to release."""

    pyo.SolverFactory = Adapter
    program, instance = model.formulation.program, pyo.ConcreteModel()
    instance.x = pyo.Var(
        range(len(program.lower)), domain=pyo.Integers, bounds=lambda _, j: (program.lower[j], program.upper[j])
    )
    instance.rows, instance.obj_list = pyo.ConstraintList(), pyo.ObjectiveList()
    for row, low, high in zip(
        program.rows.matrix(len(program.lower)), program.rows.lower, program.rows.upper, strict=True
    ):
        instance.rows.add((low, sum(row[j] * instance.x[j] for j in np.flatnonzero(row)), high))
    for row in -program.objectives:
        instance.obj_list.add(sum(row[j] * instance.x[j] for j in np.flatnonzero(row)), pyo.maximize).deactivate()
    gains = np.array([[-int(axis.from_user(v)) for axis, v in zip(model.axes, point, strict=True)] for point in front])
    grid = {
        "grid_points": int(np.ptp(gains, axis=0)[1:].max()) + 2,
        "nadir_points": (gains.min(axis=0)[1:] - 1).tolist(),
    }
    solver = PyAugmecon(instance, grid | {"solver_name": "highs", "output_excel": False, "cpu_count": 2})
    solver.solve()
    sender.send(np.rint(-np.array(solver.get_pareto_solutions())).astype(int).tolist())
