"""Variables as the nodes of a graph in which the rows join them."""

from solvers.front.tolerances import TABLEAU_FEASIBILITY
from solvers.kernels.jit import Flags, Floats, Indices, Ints, inline, kernel
from solvers.kernels.random_numbers import below, uniform
from solvers.mip.anytime.local.matrix import NONE, Matrix


@inline
def _root(parents: Indices, column: int) -> int:
    while parents[column] != column:
        parents[column] = parents[parents[column]]
        column = parents[column]
    return column


@kernel
def label_components(matrix: Matrix, lower: Floats, upper: Floats, x: Floats, steps: Floats, labels: Indices) -> None:
    """Group the steps between two solutions so that any of the groups, added to x, give a solution."""
    starts, columns, coefficients = matrix.rows
    for column in range(len(x)):
        labels[column] = column
    for row in range(len(lower)):
        least = most = 0.0
        for entry in range(starts[row], starts[row + 1]):
            term, change = coefficients[entry] * x[columns[entry]], coefficients[entry] * steps[columns[entry]]
            least, most = least + term + min(change, 0.0), most + term + max(change, 0.0)
        if least < lower[row] - TABLEAU_FEASIBILITY or most > upper[row] + TABLEAU_FEASIBILITY:
            first = NONE
            for entry in range(starts[row], starts[row + 1]):
                if steps[columns[entry]]:
                    root = _root(labels, columns[entry])
                    labels[root] = first = root if first == NONE else first
    for column in range(len(x)):
        labels[column] = _root(labels, column)


@kernel
def grow_ball(matrix: Matrix, seeds: Indices, counts: Flags, size: int, rng: Ints, ball: Indices, is_in: Flags) -> int:
    """Spread from the seeds until `size` variables are in that count. Return how many are in `ball`.

    A short row ties its variables closely and is taken whole; a long one only now and then.
    """
    starts, columns, _ = matrix.rows
    length = done = taken_seeds = 0
    while size > 0 and (done < length or taken_seeds < len(seeds)):
        if done == length:
            seed, taken_seeds = seeds[taken_seeds], taken_seeds + 1
            if not is_in[seed]:
                ball[length], is_in[seed], length, size = seed, True, length + 1, size - counts[seed]
            continue
        for place in range(matrix.columns.starts[ball[done]], matrix.columns.starts[ball[done] + 1]):
            row = matrix.columns.indices[place]
            width = starts[row + 1] - starts[row]
            if row < matrix.constraint_count and uniform(rng) * width * width < 4 * size and 2 * width < len(ball):
                first = below(rng, width)
                for offset in range(width):
                    column = columns[starts[row] + (first + offset) % width]
                    if size > 0 and not is_in[column]:
                        ball[length], is_in[column], length, size = column, True, length + 1, size - counts[column]
        done += 1
    return length


@kernel
def release_blockers(
    matrix: Matrix,
    x: Floats,
    appeal: Floats,
    size: int,
    rng: Ints,
    is_released: Flags,
    holders: Indices,
    queue: Indices,
) -> None:
    """Mark `size` variables that are 1: those that block an appealing one, which in turn shares a clique with them."""
    (starts, columns, _), (column_starts, rows, _) = matrix.rows, matrix.columns
    for row in range(matrix.constraint_count):
        holders[row] = NONE
        for column in columns[starts[row] : starts[row + 1] if matrix.is_clique[row] else 0]:
            holders[row] = column if x[column] else holders[row]
    length = 0
    for attempt in range(20 * size):
        row = below(rng, matrix.constraint_count)
        if length and attempt % 8:
            released = queue[below(rng, length)]
            row = rows[column_starts[released] + below(rng, column_starts[released + 1] - column_starts[released])]
        if length < size and matrix.is_clique[row] and starts[row] < starts[row + 1]:
            entering = columns[starts[row]]
            for column in columns[starts[row] : starts[row + 1]]:
                entering = column if appeal[column] > appeal[entering] else entering
            appeal[entering] = 0.0
            for other in rows[column_starts[entering] : column_starts[entering + 1]]:
                if matrix.is_clique[other] and holders[other] != NONE and not is_released[holders[other]]:
                    queue[length], is_released[holders[other]] = holders[other], True
                    length += 1
