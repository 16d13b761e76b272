"""One front on a Dask cluster on this machine, and what more workers would give: python -m benchmarks.cluster

The figure is the time until a planning model's certified gap is as narrow as one thread gets it in its time. To project
it, each round is split as for that many workers, and its tasks really run, two at a time. The round then counts as long
as its longest task, plus the time that this process worked on merging. The network is not counted, and
the pretended workers share the two real ones' stock of relaxations.
"""

import argparse
import time
from random import Random
from typing import Any

from distributed import LocalCluster

from benchmarks.measure import moserve, percentage, print_table
from benchmarks.planning_models import MODELS
from moserve.jobs.cluster import DaskCluster
from moserve.jobs.kernels import choose_cache
from moserve.process import use_one_blas_thread
from schemas.options import Options
from schemas.problems import decode_problem
from solvers.registry import choose
from solvers.search.channel import Supervisor, Update

REAL_WORKERS = 2


class Pretending(DaskCluster):
    """Splits the work as for `pretended` workers, and keeps each round's tasks."""

    pretended = 0
    rounds: list[list[Any]]

    @property
    def size(self) -> int:
        return self.pretended

    def search(self, regions: list[Any]) -> list[Any]:
        self.rounds.append(super().search(regions))
        return list(self.rounds[-1])


class Deaf(Supervisor):
    def receive(self, update: Update) -> None:
        """Only the time matters."""


def seconds_to_gap(address: str, workers: int, document: dict[str, Any], gap: float, limit_s: float) -> float:
    from solvers.solve import solve

    problem, options = decode_problem(document), Options(threads=1, gap=gap, time_limit_s=limit_s)
    with Pretending(address, problem, options) as cluster:
        cluster.pretended, cluster.rounds = workers, []
        start, busy = time.perf_counter(), time.process_time()
        solve(choose(problem, options), Deaf(), cluster=cluster)
        if workers == REAL_WORKERS:
            return time.perf_counter() - start
        busy = time.process_time() - busy
        return busy + sum(max((t.result().seconds for t in tasks if t.done()), default=0) for tasks in cluster.rounds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="feed", choices=MODELS)
    parser.add_argument("--seconds", type=float, default=30, help="for the one thread")
    parser.add_argument("--workers", type=int, nargs="*", default=[REAL_WORKERS, 16, 128])
    arguments = parser.parse_args()
    use_one_blas_thread()
    choose_cache()
    document, limit_s = MODELS[arguments.model](Random(1)), arguments.seconds
    gap = moserve(document, limit_s, {"threads": 1}).gap or 0.0
    rows = [["1 thread, no cluster", f"{limit_s:.1f} s", "1.0"]]
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:  # type: ignore[no-untyped-call]
        seconds_to_gap(local.scheduler_address, REAL_WORKERS, document, 10, limit_s)  # loads the kernels everywhere
        for workers in arguments.workers:
            seconds = seconds_to_gap(local.scheduler_address, workers, document, gap, limit_s)
            how = "measured" if workers == REAL_WORKERS else "projected"
            rows.append([f"{workers}, {how}", f"{seconds:.1f} s", f"{limit_s / seconds:.1f}"])
    print_table(["workers", f"time to a gap of {percentage(gap)}", "speed-up"], rows)


if __name__ == "__main__":
    main()
