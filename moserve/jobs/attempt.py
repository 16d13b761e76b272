"""One attempt at a job, inside a worker: the solver runs on one thread, and this one watches and stores."""

import threading
import time
import traceback
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from queue import Empty, SimpleQueue

from msgspec import structs

from moserve.jobs.clock import Clock
from moserve.jobs.cluster import ClusterError, DaskCluster
from moserve.jobs.database import StoreError
from moserve.jobs.record import JobRecord
from moserve.jobs.store import Store, UnknownJob
from moserve.jobs.warm_start import warm_start
from moserve.process import memory_limit_bytes, resident_bytes
from schemas.jobs import Ending
from schemas.options import Options
from solvers.kernels.compiling import on_compiling
from solvers.kernels.interpreting import NeedsCompiling
from solvers.registry import Choice, choose, load
from solvers.search.channel import Saved, Supervisor, Update
from solvers.search.endings import Ended

WATCH_INTERVAL_S = 0.04
HEARTBEAT_S = 0.25
# A solver that has not returned this long after being stopped is abandoned. What it has reported is kept.
CANCEL_GRACE_S = 0.3
LIMIT_GRACE_S = 1.0


class Attempt(Supervisor):
    """`inherited_bytes` is the memory that the worker holds from earlier work, for which this job is not to blame."""

    first_phase = "starting"

    def __init__(
        self, store: Store, record: JobRecord, closing: threading.Event, scheduler: str | None, inherited_bytes: int
    ) -> None:
        super().__init__()
        self._scheduler = scheduler
        self._store, self._record, self._closing = store, record, closing
        self._news: SimpleQueue[Update | Ending] = SimpleQueue()
        self._clock = Clock()  # it stands still until the kernels are ready, and while more are compiled
        self._abandon_at: float | None = None
        self._is_compiling = False
        self._memory_limit = memory_limit_bytes(record.options.memory_limit_mb) + inherited_bytes

    def receive(self, update: Update) -> None:
        self._news.put(update if self._clock.is_running else replace(update, phase="compiling"))

    def seconds_left(self) -> float:
        return max(self._record.seconds_left - self._clock.seconds(), 0.0)

    def run(self) -> bool:
        """See the attempt to its end. Return False if the solver had to be abandoned, and so the process must end."""
        threading.Thread(target=self._solve, daemon=True).start()
        reported_at = time.monotonic()
        while True:
            try:
                news: Update | Ending | None = self._news.get(timeout=WATCH_INTERVAL_S)
            except Empty:
                news = None
            if isinstance(news, Ending):
                self._report(None, news)
                return self._is_idle()
            if news and news.is_final:
                ending = self._news.get()
                assert isinstance(ending, Ending)
                self._report(news, ending)
                return self._is_idle()
            if news or time.monotonic() - reported_at >= HEARTBEAT_S:
                self._report(news, None)
                reported_at = time.monotonic()
            self._enforce_limits()
            if self._abandon_at and time.monotonic() >= self._abandon_at and self._news.empty():
                self._report(None, Ending("stopped", self.stop_reason))
                return False

    def _is_idle(self) -> bool:
        for thread in self.stragglers:
            thread.join(LIMIT_GRACE_S)
        return not any(thread.is_alive() for thread in self.stragglers)

    def _solve(self) -> None:
        try:
            choice = choose(self._store.problem(self._record), self._options())
            with on_compiling(self._note_compiling, self._clock.release):
                load(choice.method.entry)
                from solvers.solve import solve

                self._clock.release()
                choice, saved = self._starting_point(choice)
                with self._cluster_for(choice) as cluster:
                    ending = solve(choice, self, saved, cluster)
        except Ended as ended:
            ending = ended.ending
        except NeedsCompiling:
            ending = Ending("failed")  # only for an attempt that cannot end the job so
        except MemoryError:
            ending = Ending("stopped", "memory_limit", "The machine ran out of memory.")
        except (StoreError, UnknownJob, ClusterError) as error:
            ending = Ending("failed", message=str(error))
        except Exception as error:
            traceback.print_exc()
            ending = Ending("failed", message=f"A bug in moserve: {type(error).__name__}: {str(error)[:300]}")
        self._news.put(ending)

    def _options(self) -> Options:
        return self._record.attempt_options()

    def _starting_point(self, choice: Choice) -> tuple[Choice, Saved]:
        from moserve.jobs.narrowing import narrowed

        record, saved = self._record, self._store.saved(self._record.job_id)
        if record.refinement:
            saved = replace(saved, focus=record.refinement.point_id)
        if record.origin and saved.points is None:
            saved = warm_start(self._store, record.origin.job_id, choice.problem, saved)
        if record.origin and record.reach is not None:
            choice, saved = narrowed(choice, saved, record.origin, record.reach, self)
            with self._store.editing(record.job_id) as stored:
                stored.options.limits, stored.reach = choice.options.limits, None
        return choice, saved

    def _cluster_for(self, choice: Choice) -> AbstractContextManager[DaskCluster | None]:
        problem, options, method, _ = choice
        is_divisible = method.works_by_zones and len(problem.criteria()) > 1
        if self._scheduler and is_divisible and options.goal == "front":
            return DaskCluster(self._scheduler, problem, options)
        return nullcontext()

    def _note_compiling(self) -> None:
        self._clock.hold()
        if not self._is_compiling:
            self._is_compiling = True
            with self._store.editing(self._record.job_id) as record:
                if record.is_active:
                    record.phase = "compiling"

    def _elapsed_s(self) -> float:
        return self._record.elapsed_s + self._clock.seconds()

    def _report(self, update: Update | None, ending: Ending | None) -> None:
        if not self._store.report(self._record.job_id, self._record.attempt, self._elapsed_s(), update, ending):
            self.stop("cancelled")

    def _enforce_limits(self) -> None:
        if self._closing.is_set():
            self.stop("interrupted")
        elif not self._store.is_wanted(self._record):
            self.stop("cancelled")
        elif self._clock.is_running and not self.seconds_left():
            self.stop("time_limit")
        elif self._clock.is_running and resident_bytes() > self._memory_limit:
            self.stop("memory_limit")
        if self.stop_reason and not self._abandon_at:
            grace = LIMIT_GRACE_S if self.stop_reason == "time_limit" else CANCEL_GRACE_S
            self._abandon_at = time.monotonic() + (grace if self._clock.is_running else 0)


class InterpretedAttempt(Attempt):
    """It fills the wait for the compiler, so its time is free. It ends the job only with the answer that was asked for.

    Otherwise it leaves its points and proofs to the compiled attempt that follows.
    """

    first_phase = "compiling"

    def receive(self, update: Update) -> None:
        super().receive(replace(update, phase="compiling"))

    def seconds_left(self) -> float:
        return self._record.seconds_left

    def _options(self) -> Options:
        return structs.replace(super()._options(), threads=1)  # more would only queue for the GIL

    def _report(self, update: Update | None, ending: Ending | None) -> None:
        if ending and (ending.status in ("complete", "infeasible", "unbounded") or ending.stop_reason == "gap"):
            super()._report(update, ending)
        elif not self._store.report(self._record.job_id, self._record.attempt, self._record.elapsed_s, update):
            self.stop("cancelled")
