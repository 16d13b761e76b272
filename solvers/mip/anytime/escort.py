"""The team in a second role: it supplies plans and cuts, while one long tree does the proving."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from solvers.front.archive import Solutions
from solvers.kernels.jit import Floats, Floats2
from solvers.mip.anytime.team import SEARCH_PER_OUTLOOK, Team
from solvers.mip.exact.oracle import Formulation
from solvers.mip.program import Program
from solvers.search.endings import Stopped


class Escort(Team):
    def with_cuts(self) -> Formulation | None:
        """If it has found any."""
        board = self._board
        return None if board.tight is board.program else _Tightened(board.formulation, board.tight)

    def accompany(self, until: Callable[[], bool]) -> None:
        """Or until it has nothing left to do."""
        try:
            self._scheduler.share(self._workers, until, SEARCH_PER_OUTLOOK)
        except Stopped as stopped:
            if stopped.ending.stop_reason != "converged":
                raise


@dataclass(frozen=True)
class _Tightened:
    original: Formulation
    program: Program

    def solutions_of(self, variables: Floats2) -> Solutions:
        return self.original.solutions_of(variables)

    def variables_of(self, solution: NDArray[Any]) -> Floats:
        return self.original.variables_of(solution)
