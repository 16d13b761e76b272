"""One front on a Dask cluster on this machine, and what more workers would give: python -m benchmarks.cluster"""

import heapq
import time
from random import Random
from typing import Any

from distributed import LocalCluster

from benchmarks.instances import generated
from benchmarks.measure import print_table
from moserve.jobs.cluster import DaskCluster
from moserve.jobs.kernels import choose_cache
from moserve.process import use_one_blas_thread
from schemas.options import Options
from schemas.problems import decode_problem
from solvers.registry import choose
from solvers.search.channel import Supervisor, Update

SIZE, OBJECTIVES = 70, 3


class Recording(DaskCluster):
    """Splits the work as for `pretended` workers, and keeps each round's tasks."""

    pretended = 0
    rounds: list[list[Any]]

    @property
    def size(self) -> int:
        return self.pretended

    def search(self, known: Any, regions: list[Any], seconds: float) -> list[Any]:
        self.rounds.append(super().search(known, regions, seconds))
        return list(self.rounds[-1])


class Deaf(Supervisor):
    def receive(self, update: Update) -> None:
        """Only the time matters."""


def timed_run(address: str | None, workers: int) -> tuple[float, list[list[float]], float]:
    """The seconds that it took, those of each round's tasks, and those that this process worked."""
    from solvers.solve import solve

    problem, options = decode_problem(generated("milp", SIZE, OBJECTIVES)(Random(1))), Options(threads=1)
    start, busy = time.perf_counter(), time.process_time()
    if address is None:
        solve(choose(problem, options), Deaf())
        return time.perf_counter() - start, [], 0.0
    with Recording(address, problem, options) as cluster:
        cluster.pretended, cluster.rounds = workers, []
        solve(choose(problem, options), Deaf(), cluster=cluster)
        seconds, busy = time.perf_counter() - start, time.process_time() - busy
        return seconds, [[task.result().seconds for task in tasks] for tasks in cluster.rounds], busy


def makespan(tasks: list[float], workers: int) -> float:
    ends = [0.0] * workers
    for seconds in tasks:
        heapq.heapreplace(ends, ends[0] + seconds)
    return max(ends)


def main() -> None:
    use_one_blas_thread()
    choose_cache()
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:  # type: ignore[no-untyped-call]
        timed_run(local.scheduler_address, 2)  # loads the kernels everywhere
        alone, on_two = timed_run(None, 1)[0], timed_run(local.scheduler_address, 2)[0]
        rows = [
            ["1 thread, no cluster", f"{alone:.1f} s", "1.0"],
            ["2, measured", f"{on_two:.1f} s", f"{alone / on_two:.1f}"],
        ]
        for workers in (16, 128):
            _, rounds, merging_s = timed_run(local.scheduler_address, workers)
            seconds = merging_s + sum(makespan(tasks, workers) for tasks in rounds)
            rows.append([f"{workers}, from task times", f"{seconds:.1f} s", f"{alone / seconds:.1f}"])
    print_table(["workers", "time", "speed-up"], rows)


if __name__ == "__main__":
    main()
