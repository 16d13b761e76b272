"""The one scheduler: it puts queries on the run's threads, and feeds what they find into the run as it comes."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

import numpy as np

from solvers.front.bounds import Evidence
from solvers.kernels.jit import Ints, Ints2
from solvers.search.endings import Stopped
from solvers.search.queries import Oracle, Query
from solvers.search.run import TICK_S, Run

# While queries are quick, a thread would idle as the next is drawn, so a few are drawn ahead.
QUICK_S = 0.01
QUICK_QUEUE = 24
TURN_S = 0.1

Steps = Iterator[None]
"""The work on one query. It yields often, so that it can share a thread."""


class Worker:
    """Does one thing at a time, in turns. As in stride scheduling, the least virtual time goes next."""

    phase = ""

    def __init__(self, virtual_s: float) -> None:
        self.virtual_s = virtual_s
        self.query: Query | None = None
        self.steps: Steps | None = None

    def take_on(self, zones: Ints2) -> None:
        """Set the steps and any query, if there is something to do. This runs on the run's thread."""
        raise NotImplementedError

    def rank(self) -> float:
        return self.virtual_s

    def stride(self) -> float:
        """What a second of its work adds to its virtual time."""
        return 1.0

    def take_turn(self, stop_flag: Ints) -> None:
        start = time.monotonic()
        for _ in self.steps or ():
            if stop_flag[0] or time.monotonic() > start + TURN_S:
                break
        else:
            self.steps = None
        self.charge(time.monotonic() - start)

    def charge(self, seconds: float) -> None:
        self.virtual_s += seconds * self.stride()


class Scheduler:
    """Findings reach the run's thread in order, so a bound never arrives before the solutions that it rests on."""

    def __init__(self, run: Run) -> None:
        self._run, self._in_flight, self._is_quick = run, 0, False
        self._events: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._zones, self._zones_due = np.empty((0, 0), np.int64), 0.0

    def solve(self, oracle: Oracle, queries: Iterable[Query]) -> None:
        """Answer them all. Each is drawn only when a thread is free, so a generator can skip what became moot."""
        for query in queries:
            self.launch(oracle, query)
            while self._in_flight > (self._run.threads - 1) * (QUICK_QUEUE if self._is_quick else 1):
                self._deliver()
        self.drain()

    def launch(self, oracle: Oracle, query: Query) -> None:
        """Start on a query, without waiting for it."""
        query.box = np.minimum(query.box, self._run.ceiling)
        self.connect(query)
        self._run.count("solves")
        self._start(partial(self._answer, oracle, query), Future.result)

    def share(self, workers: Sequence[Worker], until: Callable[[], bool] = lambda: False, patience: float = 0) -> None:
        """Give turns while a zone is pending. A worker that cannot go on retires, and the last one ends the run."""
        run, idle, setbacks = self._run, set(workers), [Stopped("converged")]

        def end_turn(worker: Worker, turn: Future[None]) -> None:
            try:
                turn.result()
                idle.add(worker)
            except Stopped as stopped:
                setbacks.append(stopped)

        while len(zones := self._pending_zones(patience)) and not until():
            candidates = [worker for worker in workers if worker in idle]
            while candidates and self._in_flight < run.threads:
                candidates.remove(worker := min(candidates, key=lambda worker: worker.rank()))
                if self._prepare(worker, zones):
                    idle.remove(worker)
                    run.enter(worker.phase)
                    self._start(partial(worker.take_turn, run.stop_flag), partial(end_turn, worker))
            if not self._in_flight and len(run.pending_zones()):
                raise setbacks[-1]
            self._deliver()

    def post(self, event: Callable[[], object]) -> None:
        """From any thread, have this called on the run's."""
        self._events.put(event)

    def drain(self, until: Callable[[], bool] = lambda: False) -> None:
        """Wait for the turns that are under way."""
        while self._in_flight and not until():
            self._deliver()

    def poll(self) -> bool:
        """Take in the news that has come. Return whether work is still under way."""
        while not self._events.empty():
            self._events.get()()
        return self._in_flight > 0

    def _pending_zones(self, patience: float) -> Ints2:
        """As they were a moment ago, if finding them would take more than one part in `patience` of the time."""
        if (start := time.monotonic()) >= self._zones_due:
            self._zones = self._run.pending_zones()
            self._zones_due = start + patience * (time.monotonic() - start)
        return self._zones

    def _prepare(self, worker: Worker, zones: Ints2) -> bool:
        """Whether an idle worker has a turn to take. During one, its query belongs to its thread."""
        if is_new := worker.steps is None:
            worker.take_on(zones)
        if worker.steps is not None and worker.query is not None:
            if is_new:
                self.connect(worker.query)
            worker.query.consider(self._run.archive.points())
        return worker.steps is not None

    def connect(self, query: Query) -> None:
        """Have what is found for the query reach the run. Any thread may call this."""
        run = self._run
        handles: dict[Evidence, Ints] = {}

        def record(bound: float, evidence: Evidence) -> None:
            if query.zones is not None:
                run.offer_empty(query.zones)
            elif evidence in handles:
                run.tighten_bound(handles[evidence], bound)
            else:
                handles[evidence] = run.offer_bound(query.weights, bound, query.box, evidence)
            if evidence is Evidence.WORD and run.trust.is_exposed:
                run.trust.check(run.archive.points(), handles[evidence])

        query.report = lambda values, solutions: self._events.put(partial(run.offer, values, solutions))
        query.on_bound = lambda bound, evidence: self._events.put(partial(record, bound, evidence))
        query.offer_bound = lambda *bound: self._events.put(partial(run.offer_bound, *bound))
        query.accepts, query.on_doubt, query.count = run.trust.accepted, run.trust.advise, run.count

    def _answer(self, oracle: Oracle, query: Query) -> None:
        start = time.monotonic()
        query.deadline = min(query.deadline, start + query.patience_s)
        oracle(query)
        query.seconds = time.monotonic() - start
        self._is_quick = query.seconds < QUICK_S

    def _start(self, work: Callable[[], None], on_end: Callable[[Future[None]], object]) -> None:
        def end(future: Future[None]) -> None:
            self._in_flight -= 1
            on_end(future)

        self._in_flight += 1
        self._run.pool.submit(work).add_done_callback(lambda future: self._events.put(partial(end, future)))

    def _deliver(self) -> None:
        """Wait up to a tick for news, and take in all that has come."""
        with suppress(Empty):
            self._events.get(timeout=TICK_S)()
        self.poll()
        self._run.tick()
