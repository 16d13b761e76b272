"""A heuristic that works in rounds. `iterations` counts them, and a seed repeats them on any number of threads."""

from typing import NamedTuple

from solvers.kinds.stochastic.elite import Elite
from solvers.search.endings import Stopped
from solvers.search.run import Run

LEAST_IDLE_ROUNDS = 200
BOUNDING_ROUND = 6


class Effort(NamedTuple):
    """Of one round."""

    tasks: int = 4  # side by side
    waves: int = 4  # of Pareto local search


class Search:
    def __init__(self, elite: Elite) -> None:
        self.elite, self.rounds, self._fruitful_round, self.effort = elite, 0, 0, elite.run.part(Effort)

    def advance(self) -> None:
        next_id = self.elite.next_id
        self._search()
        self.rounds += 1
        self.elite.run.count("rounds")
        if self.elite.next_id > next_id:
            self._fruitful_round = self.rounds

    def is_idle(self, least_rounds: int) -> bool:
        """Whether the latter half of the search, and at least so many rounds, found nothing."""
        return self.rounds - self._fruitful_round >= max(least_rounds, self._fruitful_round)

    def bound(self) -> None:
        """Offer the bounds that give the points a gap."""
        raise NotImplementedError

    def _search(self) -> None:
        raise NotImplementedError


def converge(search: Search, message: str | None = None) -> None:
    """Search until the iterations are spent or, without any, until nothing new turns up."""
    run = search.elite.run
    budget = run.options.iterations
    while search.rounds != budget and (budget or not search.is_idle(LEAST_IDLE_ROUNDS)) and not has_reached_gap(run):
        search.advance()
        if search.rounds == min(budget or BOUNDING_ROUND, BOUNDING_ROUND):
            search.bound()
    end_heuristic(run, message)


def has_reached_gap(run: Run) -> bool:
    """Whether the bounds certify the gap that was asked for, or with one objective the optimum."""
    is_worth_asking = run.target_gap or len(run.ceiling) == 1
    return bool(is_worth_asking and run.has_bounds and not len(run.pending_zones()))


def end_heuristic(run: Run, message: str | None = None) -> None:
    if len(run.pending_zones()) or run.options.all_solutions:
        raise Stopped("converged", message)
