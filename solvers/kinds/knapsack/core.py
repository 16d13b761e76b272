"""Method `core`, for the multidimensional knapsack.

The solutions are split by their number of items (Vasquez and Hao, 2001; Vimont, Boussier and Vasquez, 2008). On each
plane, tabu search among the items of small reduced cost finds solutions, and branch and bound proves what it can. With
several objectives, the same walks seed the slab method's fallback.
"""

import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Bits, Bits2, Ints, Ints2
from solvers.kinds.knapsack.hyperplanes import Hyperplane
from solvers.kinds.knapsack.model import KnapsackModel
from solvers.kinds.knapsack.slabs import KnapsackLister
from solvers.mip.exact import zones
from solvers.search.run import Run
from solvers.slabs.engine import SlabSearch

PLANES_EACH_SIDE = 4
FIRST_WORK = 3_000_000  # of a walk, in swaps times rows
WORK_PER_ROW = 40_000_000  # at most; it takes longer to meet a feasible solution among many rows
COUNTED_ROWS = (10, 30)
GUIDED_SHARE = 0.25  # of the walks, which search around a good solution
GUIDES = 8
SEEDING_WORK = 30_000_000
TURN_S = 0.1

# Easy problems are proven at once. After that, walks get most of the time while they still pay, and the proof later.
EARLY_S, EARLY_SHARE = 1.5, 0.5
LEAST_SHARE, WALKING_S = 0.1, 15.0


def solve(model: KnapsackModel, run: Run) -> None:
    if len(model.axes) > 1:
        SlabSearch(KnapsackLister(model), run, partial(_seed, model, run.stop_flag)).search()
        zones.explain_emptiness(model, run)
        return
    if not model.capacities.margins.any():
        _CoreSearch(model, run).search()
    if len(run.pending_zones()) or not len(run.archive) or run.options.all_solutions:
        zones.solve(model, run)


def _seed(model: KnapsackModel, stop_flag: Ints, weights: Ints, seed: int) -> tuple[Ints2, Bits2]:
    random, whole = np.random.default_rng(seed), Hyperplane(model, weights, 0, model.size, stop_flag)
    count = min(max(int(whole.count + random.uniform(-1, 1)), 0), model.size)
    found = Hyperplane(model, weights, count, count, stop_flag).walk(SEEDING_WORK, random)
    return model.evaluate(found), found


class _CoreSearch:
    def __init__(self, model: KnapsackModel, run: Run) -> None:
        self._model, self._run, self._unit = model, run, np.ones(1, np.int64)
        self._random = np.random.default_rng(run.options.seed)
        self._start, self._proving_s, self._work = time.monotonic(), 0.0, FIRST_WORK
        self._guides: defaultdict[int, list[Bits]] = defaultdict(list)  # the best solutions of each plane
        run.enter("relaxations")
        whole = run.call(self._plane, (0, model.size))
        self._handle = run.offer_bound(self._unit, whole.bound)
        self._offer(whole.greedy)
        low = max(int(whole.count) - PLANES_EACH_SIDE, 0)
        high = min(int(whole.count) + PLANES_EACH_SIDE + 1, model.size)
        spans = [(0, low), *((count, count) for count in range(low + 1, high)), (high, model.size)]
        self._planes = sorted(run.map(self._plane, spans), key=lambda plane: plane.bound)

    def search(self) -> None:
        run = self._run
        run.enter("searching cores")
        while True:
            best = self._best()
            planes = [plane for plane in self._planes if plane.bound < best]
            run.tighten_bound(self._handle, min((plane.bound for plane in planes), default=EMPTY))
            if not len(run.pending_zones()) or any(plane.is_stuck for plane in planes):
                return
            for found in run.map(lambda task: task(), self._turns(planes, best)):
                self._offer(found)
            self._work = min(2 * self._work, WORK_PER_ROW * int(np.clip(self._model.row_count, *COUNTED_ROWS)))

    def _turns(self, planes: list[Hyperplane], best: float) -> list[Callable[[], Bits2]]:
        elapsed, threads = time.monotonic() - self._start, self._run.threads
        share = EARLY_SHARE if elapsed < EARLY_S else max(LEAST_SHARE, min(1 - WALKING_S / elapsed, 1 - LEAST_SHARE))
        single = [plane for plane in planes if plane.least == plane.most]
        has_warmed_up = self._work > 16 * FIRST_WORK
        if not single or (has_warmed_up and self._proving_s < share * elapsed):
            self._proving_s += TURN_S
            return [partial(self._prove, plane, best) for plane in planes[:threads]] + self._walks(
                single, threads - len(planes), best
            )
        return self._walks(single, 4 * threads, best)

    def _walks(self, planes: list[Hyperplane], count: int, best: float) -> list[Callable[[], Bits2]]:
        """A plane's chance grows steeply with the room that its bound leaves."""
        if not planes or count <= 0:
            return []
        bounds = np.array([plane.first_bound for plane in planes])
        room = min(best, bounds.max() + np.ptp(bounds) + 1) - bounds
        odds = (room / (best - bounds.min() if best < EMPTY else 1)) ** 3
        chosen = self._random.choice(len(planes), count, p=odds / odds.sum())
        self._run.count("walks", count)
        tasks: list[Callable[[], Bits2]] = []
        for i, random in zip(chosen, self._random.spawn(count), strict=True):
            guides = self._guides[planes[i].least]
            guide = guides[random.integers(len(guides))] if guides and random.random() < GUIDED_SHARE else None
            tasks.append(partial(planes[i].walk, self._work, random, guide))
        return tasks

    def _prove(self, plane: Hyperplane, best: float) -> Bits2:
        deadline, found = time.monotonic() + TURN_S, [plane.prove(best)]
        while time.monotonic() < deadline and not (plane.bound >= best or plane.is_stuck or len(found[-1])):
            found.append(plane.prove(best))
        return np.vstack(found)

    def _plane(self, span: tuple[int, int]) -> Hyperplane:
        return Hyperplane(self._model, self._unit, *span, self._run.stop_flag)

    def _best(self) -> float:
        return float(self._run.archive.points().min(initial=self._run.ceiling[0] + 1))

    def _offer(self, solutions: Bits2) -> None:
        self._run.offer(self._model.evaluate(solutions), solutions)
        for x in solutions:
            guides = self._guides[int(x.sum())]
            if not any(np.array_equal(x, guide) for guide in guides):
                guides[:] = sorted([*guides, x], key=lambda guide: int(self._model.costs[0] @ guide))[:GUIDES]
