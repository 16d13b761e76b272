"""Sharing the run's threads among proving, bounding and local search, a short turn at a time."""

import time
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait

from solvers.kernels.jit import Ints, Ints2
from solvers.kinds.routing.query import Outbox, Query
from solvers.search.endings import Stopped
from solvers.search.run import TICK_S, Run

TURN_S = 0.1


class Worker:
    """Works on one query at a time. Of the idle workers, the one with the least on its account goes next."""

    phase = ""

    def __init__(self, account: float = 0.0) -> None:
        self.account = account
        self.query: Query | None = None
        self.steps: Iterator[None] | None = None

    def take_on(self, zones: Ints2) -> None:
        """Set the query and its steps, if there is something to do. This runs on the run's thread."""
        raise NotImplementedError

    def pace(self) -> float:
        """What a second of its work adds to its account."""
        return 1.0

    def take_turn(self, stop_flag: Ints) -> None:
        start = time.monotonic()
        for _ in self.steps or ():
            if stop_flag[0] or time.monotonic() > start + TURN_S:
                break
        else:
            self.steps = None
        self.account += (time.monotonic() - start) * self.pace()


def work(run: Run, outbox: Outbox, workers: Sequence[Worker]) -> None:
    """Go on until no zone is pending. A worker that cannot go on retires, and the last one ends the run."""
    workers, setback = list(workers), Stopped("converged")
    turns: dict[Future[None], Worker] = {}
    archive = run.frontier.archive
    try:
        while len(zones := run.pending_zones()):
            for worker in sorted(workers, key=lambda worker: worker.account):
                if len(turns) < run.threads and worker not in turns.values():
                    if worker.steps is None:
                        worker.take_on(zones)
                    elif worker.query:  # only between turns: during one, the query belongs to the worker's thread
                        worker.query.consider(archive.values[archive.positions()])
                    if worker.steps is not None:
                        run.enter(worker.phase)
                        turns[run.pool.submit(worker.take_turn, run.stop_flag)] = worker
            if not turns:
                raise setback
            ended = wait(turns, TICK_S, FIRST_COMPLETED).done
            outbox.deliver()
            run.tick()
            for turn in ended:
                worker = turns.pop(turn)
                try:
                    turn.result()
                except Stopped as stopped:
                    workers.remove(worker)
                    setback = stopped
    finally:
        outbox.deliver()
