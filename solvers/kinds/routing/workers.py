"""The three kinds of work: proving zones, bounding the whole front, and local search."""

from collections.abc import Callable, Iterator
from itertools import count, cycle, islice

import numpy as np

from schemas.problems.routes import routes_of
from solvers.front.archive import Solutions
from solvers.kernels.jit import Ints2
from solvers.kinds.routing.engine import Engine
from solvers.kinds.routing.iterated_search import search_sums
from solvers.kinds.routing.models import CoveringModel
from solvers.kinds.routing.network import as_routes
from solvers.kinds.routing.plans import Stepwise, spread_shares
from solvers.kinds.routing.query import Query
from solvers.kinds.routing.ruin_recreate import search_covers
from solvers.search.scheduler import Worker

SEED_SOLUTIONS = 6
BOUNDED_SHARES = 33
SEARCHED_SHARES = 65
LARGE = 60  # nodes; beyond this, proofs are rare and get a smaller share of the time
FIRST_ITERATIONS = 100
MOST_ITERATIONS = 2000
SLOWEST_PACE = 30
LAST_SEARCHES = 200  # without a new point, after which the searchers give up
HEAD_START_S = 0.5  # of the provers on small problems, which rarely need help, and of the searchers on large ones


class Prover(Worker):
    phase = "proving"

    def __init__(self, plan: Stepwise, engine: Engine, team: list["Prover"], account: float = 0.0) -> None:
        super().__init__(account)
        self._plan, self._engine, self._team = plan, engine, team

    def take_on(self, zones: Ints2) -> None:
        taken = [other.query for other in self._team if other.query and other.steps is not None]
        if query := self._plan.next_query(zones, taken, self.query):
            _seed(self._engine, self._plan, query)
            self.query, self.steps = query, self._engine.settle(query)

    def pace(self) -> float:
        return 4.0 if self._plan.model.size > LARGE else 1.0


class Bounder(Worker):
    """Linear relaxations spread along the front, which certify a gap long before the zones are proven."""

    phase = "bounding"

    def __init__(self, plan: Stepwise, engine: Engine, account: float) -> None:
        super().__init__(account)
        self._plan, self._engine = plan, engine
        self._shares = islice(spread_shares(), BOUNDED_SHARES if len(plan.model.axes) > 1 else 0)

    def take_on(self, zones: Ints2) -> None:
        if (share := next(self._shares, None)) is not None:
            self.query = self._plan.query_at(share)
            _seed(self._engine, self._plan, self.query)
            self.steps = self._engine.bound(self.query)

    def pace(self) -> float:
        return 0.5 if self._plan.model.size > LARGE or self._plan.run.target_gap else 4.0


class Campaign:
    """What the searchers share: where on the front to go next, and how long they have found nothing."""

    def __init__(self) -> None:
        self.aims = zip(count(), cycle(islice(spread_shares(), SEARCHED_SHARES)))
        self.misses = 0


class Searcher(Worker):
    """Local search. It gets less time the longer it finds nothing new."""

    phase = "searching"

    def __init__(self, plan: Stepwise, campaign: Campaign, account: float) -> None:
        super().__init__(account)
        self._plan, self._campaign = plan, campaign

    def take_on(self, zones: Ints2) -> None:
        if self._campaign.misses >= LAST_SEARCHES:
            return
        turn, share = next(self._campaign.aims)
        self.query = self._plan.query_at(share)
        starts = self._plan.solutions_near(self.query, 1)
        self.steps = self._search(self.query, starts[0] if len(starts) else None, turn, self._plan.points())

    def pace(self) -> float:
        return min((2 if self._plan.model.size > LARGE else 8) * (1 + self._campaign.misses / 2), SLOWEST_PACE)

    def _search(self, query: Query, start: Solutions | None, turn: int, known: Ints2) -> Iterator[None]:
        model, run = self._plan.model, self._plan.run
        iterations, seed = (
            min(FIRST_ITERATIONS + turn * model.size // 8, MOST_ITERATIONS),
            (run.options.seed + turn) % 2**31,
        )
        if isinstance(model, CoveringModel):
            found = search_covers(model, query.box, 4 * iterations, seed, run.stop_flag)
        else:
            found = search_sums(model, query.weights, start, iterations, seed, lambda: bool(run.stop_flag[0]))
        values = model.evaluate(found)
        new = found[~np.any(np.all(known <= values[:, None], axis=2), axis=1)]
        new = new[[not model.problem.faults_of(routes_of(row)) for row in new.tolist()]]
        self._campaign.misses = 0 if len(new) else self._campaign.misses + 1
        query.outbox.post_solutions(new)
        yield from ()


def hire(plan: Stepwise, new_engine: Callable[[], Engine], count: int) -> list[Worker]:
    """So many provers and searchers, and one bounder."""
    team: list[Prover] = []
    is_large, campaign = plan.model.size > LARGE, Campaign()
    team += [Prover(plan, new_engine(), team, HEAD_START_S * is_large) for _ in range(count)]
    searchers = [Searcher(plan, campaign, HEAD_START_S * (not is_large)) for _ in range(count)]
    return [*team, *searchers, Bounder(plan, new_engine(), HEAD_START_S)]


def _seed(engine: Engine, plan: Stepwise, query: Query) -> None:
    solutions = plan.solutions_near(query, SEED_SOLUTIONS).tolist()
    engine.generation.seed(as_routes([route for solution in solutions for route in routes_of(solution)]))
