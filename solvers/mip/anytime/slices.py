"""Neighbourhoods in a model's own terms: some days, some machines, some people."""

import numpy as np

from solvers.kernels.jit import Floats
from solvers.mip.anytime.board import Board
from solvers.mip.anytime.outlook import Aim, Outlook
from solvers.mip.anytime.relaxing import Relaxations
from solvers.mip.anytime.sub_mips import SubMip
from solvers.mip.program import Dimension, Program

MOST_DIMENSIONS = 6


class Slicer(SubMip):
    """Frees the decisions of a few members of one index: neighbours in its order, or those a guide would change."""

    def __init__(self, board: Board, relaxations: Relaxations, dimension: Dimension, number: int) -> None:
        self.name, self._dimension = f"slice_{number + 1}", dimension
        super().__init__(board, relaxations)

    def work_on(self, aim: Aim, outlook: Outlook) -> None:
        x, (columns, members) = self.base(aim, outlook), self._dimension
        scores = np.full(len(x), np.inf)
        np.minimum.at(scores, columns, self._ranks(aim, x)[members])
        is_free = self.least(scores + self.random.random(len(x))) & np.isfinite(scores)
        self.search(aim, is_free, x, is_solution=True)

    def _ranks(self, aim: Aim, x: Floats) -> Floats:
        """The order in which the members are freed."""
        columns, members = self._dimension
        count, draw = int(members.max()) + 1, self.random.integers(3)
        if draw == 0:
            keys = abs(np.arange(count) - self.random.uniform(0, count - 1))
        else:
            keys = self.random.exponential(size=count)
            if draw == 1 and (guide := self.guide_for(aim)):
                differences = np.bincount(members, abs(x - guide.x).clip(max=1)[columns], count)
                keys /= differences**2 + 0.1
        return np.argsort(np.argsort(keys)).astype(np.float64)


def slices_of(program: Program) -> list[Dimension]:
    """The dimensions with the most variables. One without that index belongs to the members that it has a row with."""
    dimensions = program.structure.dimensions if program.structure else []
    return [_extended(each, program) for each in sorted(dimensions, key=lambda d: -len(d.columns))[:MOST_DIMENSIONS]]


def _extended(dimension: Dimension, program: Program) -> Dimension:
    """Only rows with one or two members count, as a budget joins everything."""
    rows, member_of = program.rows, np.full(len(program.lower), -1)
    member_of[dimension.columns] = dimension.members
    row, member = rows.row_of_entry, member_of[rows.columns]
    has_member, first, last = member >= 0, np.full(len(rows), member_of.max()), np.full(len(rows), -1)
    np.minimum.at(first, row[has_member], member[has_member])
    np.maximum.at(last, row, member)
    is_third = has_member & (member != first[row]) & (member != last[row])
    joins = ~has_member & ((last >= 0) & (np.bincount(row, is_third, len(rows)) == 0))[row]
    return Dimension(
        np.concatenate([dimension.columns, np.tile(rows.columns[joins], 2)]),
        np.concatenate([dimension.members, first[row[joins]], last[row[joins]]]),
    )
