"""A `path` problem as integer costs to minimise. A path adds them up, or takes the largest for a bottleneck."""

import math

import numpy as np

from schemas.problems.path import PathObjective, PathProblem
from solvers.front.axes import Axis, sum_axis
from solvers.front.decimals import whole_multiples
from solvers.kernels.jit import Floats, Indices2, Ints, Ints2


class PathModel:
    solution_type = np.int32
    worst = None

    def __init__(self, problem: PathProblem) -> None:
        self.problem, table = problem, problem.table
        self.node_count = len(table.nodes)
        self.ends: Indices2 = np.frombuffer(table.ends, np.int32).reshape(-1, 2)
        scaled = [
            _scaled(objective, np.frombuffer(values), self.node_count)
            for objective, values in zip(problem.objectives, table.values, strict=True)
        ]
        self.axes = [axis for _, axis in scaled]
        self.is_sum = [objective.combine == "sum" for objective in problem.objectives]
        # By objective, then arc. A last entry that changes no value serves the -1 that solutions are padded with.
        self.costs: Ints2 = np.array(
            [np.append(costs, 0 if adds else costs.min()) for (costs, _), adds in zip(scaled, self.is_sum, strict=True)]
        )
        # No path's value is further from 0.
        self.reach = [
            min(int(sizes.max()) * self.node_count, math.ceil(sizes.sum(dtype=float))) if adds else int(sizes.max())
            for sizes, adds in zip(abs(self.costs), self.is_sum, strict=True)
        ]

    def evaluate(self, solutions: Indices2) -> Ints2:
        return np.column_stack(
            [
                costs[solutions].sum(axis=1) if adds else costs[solutions].max(axis=1)
                for costs, adds in zip(self.costs, self.is_sum, strict=True)
            ]
        )


def _scaled(objective: PathObjective, values: Floats, node_count: int) -> tuple[Ints, Axis]:
    if objective.combine != "sum":
        return sum_axis(objective, values, 1)
    # A few huge arcs, as often stand for closed roads, cannot fill a whole path.
    sizes = abs(values)
    if whole := whole_multiples(values, min(node_count, math.ceil(sizes.sum() / (sizes.max() or 1)))):
        return whole[0], Axis(objective, whole[1])
    return sum_axis(objective, values, node_count)
