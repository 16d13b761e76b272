"""One front on a Dask cluster on this machine, and what more workers would give: python -m benchmarks.cluster

The figure is the time until a planning model has the hypervolume that one thread reaches in its time. To project
it, each round is split as for that many workers, and its tasks really run, two at a time. A round then counts as long
as its longest task plus the sending of its tasks, and the whole as no less than the merging takes. The network is not
counted, and the pretended workers share the two real ones' stock of relaxations.
"""

import argparse
import time
from collections.abc import Callable, Collection
from random import Random
from typing import Any

import moocore
import numpy as np
from distributed import LocalCluster

from benchmarks.distances import signs_of
from benchmarks.measure import Json, Point, moserve, print_table
from benchmarks.planning_models import MODELS
from moserve.jobs.cluster import DaskCluster
from moserve.jobs.kernels import choose_cache
from moserve.process import use_one_blas_thread
from schemas.options import Options
from schemas.problems import decode_problem
from solvers.registry import choose
from solvers.search.channel import Supervisor, Update

REAL_WORKERS = 2
MARGIN = 0.1  # of each range, beyond the nadir, for the hypervolume's reference point

Test = Callable[[Collection[Point]], bool]


class Pretending(DaskCluster):
    """Splits the work as for `pretended` workers, and keeps each round's tasks."""

    pretended, sending_s, merging_s, _merging_since = 0, 0.0, 0.0, 0.0
    rounds: list[tuple[float, list[Any]]]

    @property
    def size(self) -> int:
        return self.pretended

    def search(self, regions: list[Any]) -> list[Any]:
        start = time.thread_time()
        self.rounds.append((regions[0].seconds, super().search(regions)))
        self.sending_s += time.thread_time() - start
        return list(self.rounds[-1][1])

    def news(self) -> list[Any]:
        """What this thread does between some news and the next call is the cost of merging."""
        now, news = time.thread_time(), super().news()
        self.merging_s += now - self._merging_since if self._merging_since else 0.0
        self._merging_since = now if news else 0.0
        return news

    def projected_s(self) -> float:
        longest = (
            max([allowed_s, *(t.result().seconds for t in tasks if t.done())]) for allowed_s, tasks in self.rounds
        )
        return max(self.sending_s + sum(longest), self.merging_s)


class Until(Supervisor):
    def __init__(self, is_enough: Test) -> None:
        super().__init__()
        self._is_enough, self._held = is_enough, dict[int, Point]()

    def receive(self, update: Update) -> None:
        for point_id in update.removed.tolist():
            del self._held[point_id]
        self._held.update(zip(update.added.ids.tolist(), map(tuple, update.added.values.tolist()), strict=True))
        if self._held and self._is_enough(self._held.values()):
            self.stop("cancelled")


def as_good_as(front: Collection[Point], document: Json) -> Test:
    signs = signs_of(document)
    costs = signs * np.array(list(front))
    reference = costs.max(axis=0) + MARGIN * np.ptp(costs, axis=0)
    volume = moocore.hypervolume(costs, reference)
    return lambda points: bool(moocore.hypervolume(signs * np.array(list(points)), reference) >= volume)


def seconds_until(is_enough: Test, address: str, workers: int, document: Json, limit_s: float) -> float:
    from solvers.solve import solve

    problem, options = decode_problem(document), Options(threads=1, time_limit_s=limit_s)
    with Pretending(address, problem, options) as cluster:
        cluster.pretended, cluster.rounds = workers, []
        start = time.perf_counter()
        solve(choose(problem, options), Until(is_enough), cluster=cluster)
        return time.perf_counter() - start if workers == REAL_WORKERS else cluster.projected_s()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", default="forest", choices=MODELS)
    parser.add_argument("--seconds", type=float, default=40, help="for the one thread")
    parser.add_argument("--workers", type=int, nargs="*", default=[REAL_WORKERS, 16, 128])
    arguments = parser.parse_args()
    use_one_blas_thread()
    choose_cache()
    document, limit_s = MODELS[arguments.model](Random(1)), arguments.seconds
    is_enough = as_good_as(moserve(document, limit_s, {"threads": 1}).points, document)
    rows = [["1 thread, no cluster", f"{limit_s:.1f} s", "1.0"]]
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:  # type: ignore[no-untyped-call]
        seconds_until(bool, local.scheduler_address, REAL_WORKERS, document, limit_s)  # loads the kernels everywhere
        for workers in arguments.workers:
            seconds = seconds_until(is_enough, local.scheduler_address, workers, document, limit_s)
            how = "measured" if workers == REAL_WORKERS else "projected"
            rows.append([f"{workers}, {how}", f"{seconds:.1f} s", f"{limit_s / seconds:.1f}"])
    print_table(["workers", "time", "speed-up"], rows)


if __name__ == "__main__":
    main()
