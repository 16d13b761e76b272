"""The three kinds of work that share a run's time: proving zones, bounding the whole front, and local search."""

from collections.abc import Callable, Sequence
from itertools import count, cycle, islice
from typing import NamedTuple, Protocol

from solvers.front.archive import Solutions
from solvers.kernels.jit import Ints2
from solvers.search.queries import Query
from solvers.search.run import Run
from solvers.search.scheduler import Steps, Worker
from solvers.search.weights import bisecting_shares

BOUNDED_SHARES = 33
SEARCHED_SHARES = 65
LONGEST_STRIDE = 30
LAST_END_SEARCHES = 20

Work = Callable[[Query], Steps]
"""It is called on the run's thread, and its steps are taken on another."""

Heuristic = Callable[[Query, int, Ints2], tuple[Ints2, Solutions]]
"""From a query, the number of earlier searches and the known points, to solutions that those do not cover."""


class Planner(Protocol):
    def next_query(self, zones: Ints2, taken: Sequence[Query], previous: Query | None) -> Query | None:
        """What a prover should settle next, besides the queries that others have taken."""

    def query_at(self, share: float) -> Query:
        """A query whose optimum lies about this far along the front."""


class Pacing(NamedTuple):
    head_start_s: float = 0.5  # of the provers on easy problems, and of the searchers on hard ones
    last_searches: int = 200  # without a new point, after which the searchers give up


class Stage(NamedTuple):
    """A bounder's place among several, from the quickest to the tightest."""

    shares: int = BOUNDED_SHARES
    delay: float = 1  # in head starts
    stride: float = 0.5  # while bounds matter


class Team:
    """What the workers share. On a hard problem proofs are rare, and get a smaller share of the time."""

    def __init__(self, run: Run, planner: Planner, is_hard: bool) -> None:
        self.run, self.planner, self.is_hard, self.pacing = run, planner, is_hard, run.part(Pacing)
        self.aims, self.misses = zip(count(), cycle(islice(bisecting_shares(), SEARCHED_SHARES))), 0
        self.provers: list[Worker] = []


class Prover(Worker):
    phase = "proving"

    def __init__(self, team: Team, settle: Work) -> None:
        super().__init__(team.pacing.head_start_s * team.is_hard)
        self._team, self._settle = team, settle
        team.provers.append(self)

    def take_on(self, zones: Ints2) -> None:
        taken = [other.query for other in self._team.provers if other.query and other.steps is not None]
        if query := self._team.planner.next_query(zones, taken, self.query):
            self.query, self.steps = query, self._settle(query)

    def stride(self) -> float:
        return 4.0 if self._team.is_hard else 1.0


class Bounder(Worker):
    """Relaxations spread along the front, which certify a gap long before the zones are proven."""

    phase = "bounding"

    def __init__(self, team: Team, relax: Work, stage: Stage | None = None) -> None:
        self._team, self._relax, self._stage = team, relax, stage or Stage()
        super().__init__(self._stage.delay * team.pacing.head_start_s)
        lone_shares = int(self._stage.delay < 1)  # with one objective, only what comes before the provers is of use
        self._shares = islice(bisecting_shares(), self._stage.shares if len(team.run.ceiling) > 1 else lone_shares)

    def take_on(self, zones: Ints2) -> None:
        if (share := next(self._shares, None)) is not None:
            self.query = self._team.planner.query_at(share)
            self.steps = self._relax(self.query)

    def stride(self) -> float:
        return self._stage.stride if self._team.is_hard or self._team.run.target_gap else 4.0


class Searcher(Worker):
    """Local search. It gets less time the longer it finds nothing new."""

    phase = "searching"

    def __init__(self, team: Team, heuristic: Heuristic) -> None:
        super().__init__(team.pacing.head_start_s * (not team.is_hard))
        self._team, self._heuristic = team, heuristic

    def take_on(self, zones: Ints2) -> None:
        if self._team.misses < self._team.pacing.last_searches:
            turn, share = next(self._team.aims)
            self.query = self._team.planner.query_at(share)
            self.steps = self._search(self.query, turn, self._team.run.archive.points())

    def stride(self) -> float:
        return min((2 if self._team.is_hard else 8) * (1 + self._team.misses / 2), LONGEST_STRIDE)

    def _search(self, query: Query, turn: int, known: Ints2) -> Steps:
        values, solutions = self._heuristic(query, turn, known)
        self._team.misses = 0 if len(values) else self._team.misses + 1
        query.report(values, solutions)
        yield from ()


class EndSearcher(Worker):
    """Long searches for the best value of the first objective, which users hold against a single-objective solver's."""

    phase = "searching"

    def __init__(self, team: Team, heuristic: Heuristic, delay: float) -> None:
        """The heuristic is told how many of these searches in a row have failed. The delay is in head starts."""
        super().__init__(delay * team.pacing.head_start_s)
        self._team, self._heuristic, self._misses = team, heuristic, 0

    def take_on(self, zones: Ints2) -> None:
        if self._misses < min(LAST_END_SEARCHES, self._team.pacing.last_searches):
            self.query = self._team.planner.query_at(0.0)
            self.steps = self._search(self.query, self._team.run.archive.points())

    def stride(self) -> float:
        return 0.5 * (1 + (self._misses / 4) ** 2)

    def _search(self, query: Query, known: Ints2) -> Steps:
        values, solutions = self._heuristic(query, self._misses, known)
        is_better = len(values) and (values @ query.weights).min() <= query.cutoff
        self._misses = 0 if is_better else self._misses + 1
        query.report(values, solutions)
        yield from ()
