"""Cliques of the conflict graph, in which two 0-1 variables are joined if some row allows only one of them."""

from solvers.kernels.jit import Floats, Indices, inline, kernel
from solvers.mip.anytime.local.matrix import Matrix

NO_CANDIDATE = -1


@inline
def _promote_rivals(matrix: Matrix, member: int, size: int, rivalries: Indices, candidates: Indices) -> int:
    """List the variables in conflict with this member and all earlier ones. Return how many they are."""
    (starts, columns, _), (column_starts, rows, _) = matrix.rows, matrix.columns
    rivalries[member], count = NO_CANDIDATE, 0
    for row in rows[column_starts[member] : column_starts[member + 1]]:
        for column in columns[starts[row] : starts[row + 1] if matrix.is_clique[row] else 0]:
            if rivalries[column] == size:
                rivalries[column], candidates[count], count = size + 1, column, count + 1
    return count


@kernel
def grow_violated_clique(
    matrix: Matrix,
    x: Floats,
    least_sum: float,
    appeal: Floats,
    member: int,
    members: Indices,
    rivalries: Indices,
    candidates: Indices,
) -> int:
    """Greedily from one member. Return how many `members` it has, or 0 if their values cannot reach that sum."""
    rivalries[:], total = 0, 0.0
    for size in range(len(members)):
        members[size], total = member, total + x[member]
        count = _promote_rivals(matrix, member, size, rivalries, candidates)
        member, reach = candidates[0], total
        for column in candidates[:count]:
            member, reach = column if appeal[column] > appeal[member] else member, reach + x[column]
        if reach < least_sum or count == 0:
            break
    return size + 1 if total >= least_sum else 0
