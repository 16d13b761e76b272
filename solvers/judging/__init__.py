"""Judging solutions: their values, their faults and the tables that explain them. It needs no Numba."""

from importlib import import_module

from schemas.problems.base import Problem
from solvers.judging.base import Judge
from solvers.judging.decisions.base import CHANGES, Decisions, Keys, OutOfTime, Taken

__all__ = ["CHANGES", "JUDGES", "Decisions", "Keys", "OutOfTime", "Taken", "decisions_of", "judge_of"]

# Each kind's module, here and in `decisions`, and how its classes' names start. The server starts without them.
JUDGES = {
    "model": ("model", "Model"),
    "milp": ("milp", "Milp"),
    "assignment": ("assignment", "Assignment"),
    "knapsack": ("knapsack", "Knapsack"),
    "path": ("path", "Path"),
    "stochastic_knapsack": ("stochastic_knapsack", "Stochastic"),
    "two_stage_knapsack": ("two_stage_knapsack", "TwoStage"),
    "vrptw": ("vrptw", "Vrptw"),
    "orienteering": ("orienteering", "Orienteering"),
    "covering_tour": ("covering_tour", "Covering"),
}


def judge_of(problem: Problem) -> Judge[Problem]:
    module, name = JUDGES[problem.kind()]
    return getattr(import_module(f"{__name__}.{module}"), f"{name}Judge")(problem)


def decisions_of(problem: Problem) -> Decisions[Problem]:
    module, name = JUDGES[problem.kind()]
    return getattr(import_module(f"{__name__}.decisions.{module}"), f"{name}Decisions")(judge_of(problem))
