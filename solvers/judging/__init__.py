"""Judging solutions: their values, their faults and the tables that explain them. It needs no Numba."""

from importlib import import_module
from typing import Any

from schemas.problems.base import Problem
from solvers.judging.assignment import AssignmentJudge
from solvers.judging.base import Judge
from solvers.judging.covering_tour import CoveringJudge
from solvers.judging.decisions.base import Decisions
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
# By name, so that the server starts without them.
_DECISIONS = {
    "model": "model:ModelDecisions",
    "milp": "milp:MilpDecisions",
    "assignment": "assignment:AssignmentDecisions",
    "knapsack": "knapsack:KnapsackDecisions",
    "path": "path:PathDecisions",
    "stochastic_knapsack": "stochastic_knapsack:StochasticDecisions",
    "two_stage_knapsack": "two_stage_knapsack:TwoStageDecisions",
    "vrptw": "time_windows:VrptwDecisions",
    "orienteering": "time_windows:OrienteeringDecisions",
    "covering_tour": "covering_tour:CoveringDecisions",
}


def judge_of(problem: Problem) -> Judge[Problem]:
    return JUDGES[problem.kind()](problem)


def decisions_of(problem: Problem) -> Decisions[Problem]:
    module, name = _DECISIONS[problem.kind()].split(":")
    return getattr(import_module(f"{__name__}.decisions.{module}"), name)(judge_of(problem))
