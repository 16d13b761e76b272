"""Two bounds for every variable, which spares the method a first phase."""

import numpy as np

from solvers.front.tolerances import ARTIFICIAL_BOUND
from solvers.kernels.jit import Floats, inline, kernel
from solvers.mip.simplex.workspace import Variables, Workspace

MARGIN = 100.0  # of a row's reach; slacks that start so far out are the first to be repaired, which saves pivots


@inline
def _confine(variables: Variables, j: int, lower: float, upper: float, least: float, most: float) -> None:
    """A nonbasic variable starts at a bound of its own, if it has one."""
    variables.lower[j], variables.upper[j] = max(lower, min(least, upper)), min(upper, max(most, lower))
    if variables.sides[j] > 0 and variables.lower[j] > lower:
        variables.sides[j] = -1
    if variables.sides[j] < 0 and variables.upper[j] < upper:
        variables.sides[j] = 1
    variables.is_working[j] = False


@kernel
def box(work: Workspace, lower: Floats, upper: Floats) -> None:
    """A slack's missing bound goes by its row's reach: a far wider one would cost digits."""
    variables, matrix, least, most = work.variables, work.variables.matrix, work.basics.lower, work.basics.upper
    width = len(lower) - len(least)
    least[:], most[:] = -1.0, 1.0
    for j in range(width):
        lowest, highest = min(upper[j], 0.0) - ARTIFICIAL_BOUND, max(lower[j], 0.0) + ARTIFICIAL_BOUND
        _confine(variables, j, lower[j], upper[j], lowest, highest)
        for k in range(matrix.starts[j], matrix.ends[j]):
            first, second = matrix.values[k] * variables.lower[j], matrix.values[k] * variables.upper[j]
            least[matrix.indices[k]] -= first if first > second else second
            most[matrix.indices[k]] -= second if first > second else first
    for row in range(len(least)):
        low, high = lower[width + row], upper[width + row]
        margin = MARGIN * min(most[row] - least[row], ARTIFICIAL_BOUND / MARGIN)
        lowest, highest = least[row] - margin if low == -np.inf else low, most[row] + margin if high == np.inf else high
        _confine(variables, width + row, low, high, lowest, highest)


@kernel
def rests_on_the_box(variables: Variables, lower: Floats, upper: Floats) -> bool:
    for j, side in enumerate(variables.sides):
        if (side > 0 and variables.lower[j] > lower[j]) or (side < 0 and variables.upper[j] < upper[j]):
            return True
    return False
