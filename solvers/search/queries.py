"""Single-objective questions about a model, and their dispatch to an oracle on each thread."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from solvers.front.archive import Solutions
from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Ints, Ints2
from solvers.search.run import TICK_S, Run

# While queries are quick, a thread would idle as the next is drawn, so a few are drawn ahead.
QUICK_S = 0.01
QUICK_QUEUE = 24


@dataclass(eq=False)
class Query:
    """Minimise weights @ y over the solutions with y <= box."""

    weights: Ints
    box: Ints
    start: NDArray[Any] | None = None  # a solution known to lie in the box
    deadline: float = math.inf  # on the monotonic clock
    patience_s: float = math.inf  # a dispatcher brings the deadline forward to this long after the query starts
    cutoff: float = EMPTY  # a value that is known to be attained: an oracle need not look at or beyond it
    is_optional: bool = False  # an oracle that cannot be exact leaves it unsettled, rather than end the run
    zones: Ints2 | None = None  # if given, the task is to find all that is new in these, and the weights only guide
    seconds: float = field(default=0.0, init=False)  # what it took, once it has ended
    cut: Ints | None = field(default=None, init=False)
    is_settled: bool = field(default=False, init=False)


class Listener(Protocol):
    def found(self, values: Ints2, solutions: Solutions) -> None:
        """Feasible solutions, whether or not they lie in the box."""

    def bounded(self, bound: float) -> None:
        """A proven lower bound on the query."""

    def settled(self, optimum: float) -> None:
        """The proven optimum, or EMPTY."""


class Oracle(Protocol):
    def minimise(self, query: Query, listener: Listener) -> None:
        """Return once the query is settled, its deadline passed or the run's stop flag raised; else raise an Ended."""


class Findings:
    """A listener that keeps what it hears."""

    def __init__(self) -> None:
        self.values: list[Ints] = []
        self.solutions: list[NDArray[Any]] = []
        self.bound, self.optimum = -EMPTY, -EMPTY

    def found(self, values: Ints2, solutions: Solutions) -> None:
        self.values.extend(values)
        self.solutions.extend(solutions)

    def bounded(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def settled(self, optimum: float) -> None:
        self.bound = self.optimum = optimum


class Dispatcher:
    """Runs queries on the run's threads, and feeds what they find into the run as it comes."""

    def __init__(self, run: Run, make_oracle: Callable[[], Oracle]) -> None:
        self._run, self._make_oracle = run, make_oracle
        self._oracles = threading.local()
        self._events: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._in_flight = 0
        self._is_quick = False

    def solve(self, queries: Iterable[Query]) -> None:
        """Settle them all. Each is drawn only when a thread is free, so a generator can skip what became moot."""
        for query in queries:
            query.box = np.minimum(query.box, self._run.frontier.ceiling)
            self._in_flight += 1
            self._run.count("solves")
            self._run.pool.submit(self._minimise, query).add_done_callback(self._report_end)
            self._wait_until((self._run.threads - 1) * (QUICK_QUEUE if self._is_quick else 1))
        self._wait_until(0)

    def _minimise(self, query: Query) -> None:
        if not hasattr(self._oracles, "mine"):
            self._oracles.mine = self._make_oracle()
        start = time.monotonic()
        query.deadline = min(query.deadline, start + query.patience_s)
        self._oracles.mine.minimise(query, _Relay(self._run, query, self._events))
        query.seconds = time.monotonic() - start
        self._is_quick = query.seconds < QUICK_S

    def _report_end(self, future: Future[None]) -> None:
        def end() -> None:
            self._in_flight -= 1
            future.result()

        self._events.put(end)

    def _wait_until(self, in_flight: int) -> None:
        while self._in_flight > in_flight:
            try:
                self._events.get(timeout=TICK_S)()
                while not self._events.empty():
                    self._events.get()()
            except Empty:
                pass
            self._run.tick()


@dataclass
class _Relay:
    """Carries an oracle's findings to the run's thread, in order: a bound never arrives before its solutions."""

    run: Run
    query: Query
    events: SimpleQueue[Callable[[], object]]

    def found(self, values: Ints2, solutions: Solutions) -> None:
        self.events.put(lambda: self.run.offer(values, solutions))

    def bounded(self, bound: float) -> None:
        self.events.put(lambda: self._record(np.array([bound])))

    def settled(self, optimum: float) -> None:
        self.query.is_settled = True
        self.bounded(optimum)

    def _record(self, bound: NDArray[np.float64]) -> None:
        query, cuts = self.query, self.run.frontier.cuts
        if query.zones is not None:
            cuts.add_empty(query.zones)
        elif query.cut is None:
            query.cut = cuts.add(query.weights[None], bound, query.box)
        else:
            cuts.tighten(query.cut, bound)
