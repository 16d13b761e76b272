"""Which solver a query goes to first, and for how long."""

from solvers.front.tolerances import MOST_EXACT_ENTRIES
from solvers.mip.highs import Highs
from solvers.mip.program import Program

LARGEST_TABLEAU = 400_000  # entries; beyond this a sparse solver wins
MOST_LINEAR_ENTRIES = 100  # of a linear program that is solved exactly at once; a warm start in HiGHS soon wins
FIRST_GUESS_S = 0.25  # of a HiGHS solve


class Portfolio:
    """Two solvers in turn. It learns how long the first deserves before a query goes to HiGHS. Threads share one."""

    def __init__(self, gateway: type[Highs] = Highs, largest_tableau: int = LARGEST_TABLEAU) -> None:
        self.gateway, self.uses_branching, self.highs_solves = gateway, True, 0
        self.uses_cpsat = False  # before the others, on the programs that it takes
        self.has_solutions, self._largest_tableau = False, largest_tableau
        self._highs_s, self._saved_s, self._failures = FIRST_GUESS_S, 4 * FIRST_GUESS_S, 0

    def afresh(self) -> "Portfolio":
        """For another program."""
        other = Portfolio(self.gateway, self._largest_tableau)
        other.uses_branching = self.uses_branching
        return other

    def can_branch(self, program: Program) -> bool:
        return (len(program.rows) + len(program.objectives)) * len(program.lower) <= self._largest_tableau

    def branches_first(self, program: Program) -> bool:
        most_entries = MOST_EXACT_ENTRIES if program.has_choices else MOST_LINEAR_ENTRIES
        return self.uses_branching and self.can_branch(program) and program.continuous_entries <= most_entries

    def takes_groups(self, program: Program) -> bool:
        return self.branches_first(program) and program.is_whole and program.span.is_sound

    def allowance_s(self) -> float:
        """A share of the time that it has saved, or after failures an ever smaller share of what HiGHS takes."""
        return max(min(self._saved_s / 4, 4 * self._highs_s), self._highs_s / 2 / (1 + self._failures))

    def note_branching(self, seconds: float, is_settled: bool) -> None:
        self._saved_s += is_settled * self._highs_s - seconds
        self._failures = 0 if is_settled else self._failures + 1

    def note_highs(self, seconds: float) -> None:
        self.highs_solves += 1
        self._highs_s += (seconds - self._highs_s) / min(self.highs_solves, 8)
