"""Looking for any solution, by weighing the rows that stay broken ever more heavily.

After Feasibility Jump (Luteberget and Sartor, 2023), with the moves of Local-MIP (Lin, Zou and Cai, 2024).
"""

import numpy as np

from solvers.kernels.jit import Floats, Ints, kernel
from solvers.kernels.random_numbers import below
from solvers.mip.anytime.local.matrix import NONE, Matrix
from solvers.mip.anytime.local.moves import BROKEN, CLOCK, Walk, best_repair, note_rows, recount, shift

SAMPLED_ROWS = 3
TABU_MOVES = 5


@kernel
def reach_feasibility(matrix: Matrix, walk: Walk, increments: Floats, moves: int, stop_flag: Ints) -> bool:
    """Go on from the walk's point and weights. `increments` are what each row's weight grows by."""
    recount(matrix, walk)
    for _ in range(moves):
        if not walk.state[BROKEN] or stop_flag[0]:
            break
        walk.state[CLOCK] += 1
        chosen, chosen_step, least = NONE, 0.0, np.inf
        for _ in range(min(SAMPLED_ROWS, walk.state[BROKEN])):
            row = walk.broken[below(walk.rng, walk.state[BROKEN])]
            column, step, change = best_repair(matrix, walk, row, False)
            if change >= 0:
                walk.weights[row] += increments[row]
            if change < least:
                chosen, chosen_step, least = column, step, change
        if least < 0:
            shift(matrix, walk, chosen, chosen_step)
            note_rows(matrix, walk, chosen)
            walk.locked_until[chosen] = walk.state[CLOCK] + 2 + below(walk.rng, TABU_MOVES)
    walk.state[CLOCK] += 2 + TABU_MOVES
    return bool(walk.state[BROKEN] == 0)
