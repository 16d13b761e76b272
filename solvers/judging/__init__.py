"""Judging solutions: their values, their faults and the tables that explain them. It needs no Numba."""

from typing import Any

from schemas.problems.base import Problem
from solvers.judging.assignment import AssignmentJudge
from solvers.judging.base import Judge
from solvers.judging.covering_tour import CoveringJudge
from solvers.judging.knapsack import KnapsackJudge
from solvers.judging.milp import MilpJudge
from solvers.judging.model import ModelJudge
from solvers.judging.path import PathJudge
from solvers.judging.stochastic_knapsack import StochasticJudge
from solvers.judging.time_windows import OrienteeringJudge, VrptwJudge
from solvers.judging.two_stage_knapsack import TwoStageJudge

JUDGES: dict[str, type[Judge[Any]]] = {
    "model": ModelJudge,
    "milp": MilpJudge,
    "assignment": AssignmentJudge,
    "knapsack": KnapsackJudge,
    "path": PathJudge,
    "stochastic_knapsack": StochasticJudge,
    "two_stage_knapsack": TwoStageJudge,
    "vrptw": VrptwJudge,
    "orienteering": OrienteeringJudge,
    "covering_tour": CoveringJudge,
}


def judge_of(problem: Problem) -> Judge[Problem]:
    return JUDGES[problem.kind()](problem)
