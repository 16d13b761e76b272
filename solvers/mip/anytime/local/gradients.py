"""The primal-dual hybrid gradient method with diagonal scaling (Pock and Chambolle, 2011), restarted to averages."""

from typing import NamedTuple

from solvers.kernels.jit import Floats, Ints, kernel
from solvers.mip.anytime.local.matrix import Matrix

STEPS_PER_RESTART = 40


class Side(NamedTuple):
    """The variables, or the rows."""

    values: Floats
    sums: Floats  # since the last restart
    step_sizes: Floats
    lower: Floats
    upper: Floats


@kernel
def restart_cycle(matrix: Matrix, costs: Floats, primal: Side, dual: Side, leaps: Floats, stop_flag: Ints) -> None:
    """Take some steps, and go to their average."""
    for _ in range(STEPS_PER_RESTART):
        if stop_flag[0]:
            return
        starts, indices, coefficients = matrix.columns
        for column in range(len(costs)):
            reduced = costs[column]
            for entry in range(starts[column], starts[column + 1]):
                reduced -= coefficients[entry] * dual.values[indices[entry]]
            before = primal.values[column]
            after = min(max(before - primal.step_sizes[column] * reduced, primal.lower[column]), primal.upper[column])
            primal.values[column], leaps[column] = after, 2 * after - before
            primal.sums[column] += after
        starts, indices, coefficients = matrix.rows
        for row in range(matrix.constraint_count):
            activity = -dual.values[row] / dual.step_sizes[row]
            for entry in range(starts[row], starts[row + 1]):
                activity += coefficients[entry] * leaps[indices[entry]]
            dual.values[row] = dual.step_sizes[row] * (min(max(activity, dual.lower[row]), dual.upper[row]) - activity)
            dual.sums[row] += dual.values[row]
    for side in (primal, dual):
        for i in range(len(side.sums)):
            side.values[i], side.sums[i] = side.sums[i] / STEPS_PER_RESTART, 0.0
