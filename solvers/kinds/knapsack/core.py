"""Method `core`, for the multidimensional knapsack.

Beam search among the doubtful items finds solutions. For the proof, the solutions are split by their number of items
(Vimont, Boussier and Vasquez, 2008), and branch and bound does what it can on each plane. With several objectives,
beams seed the slab method's fallback.
"""

import time
from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np

from solvers.front.bounds import EMPTY
from solvers.kernels.jit import Bits2, Ints, Ints2
from solvers.kinds.knapsack.hyperplanes import Hyperplane
from solvers.kinds.knapsack.model import KnapsackModel
from solvers.kinds.knapsack.slabs import KnapsackLister
from solvers.mip.exact import zones
from solvers.mip.heuristics.beam.ensemble import Instance
from solvers.mip.heuristics.beam.search import BeamSearch
from solvers.search.run import Run
from solvers.slabs.engine import SlabSearch

PLANES_EACH_SIDE = 4
FIRST_NODES, MOST_NODES = 2**12, 2**22  # of a beam; they double from round to round
NODES_BEFORE_PROVING = SEEDING_NODES = 2**17
SEEDS_PER_BEAM, SEEDED_ENTRIES = 500, 2**20  # the runners-up of a weighted sum lie along the front
BEAMS_PER_THREAD = 2  # in a round
TURN_S = 0.1

# Easy problems are proven at once. After that, beams get most of the time while they still pay, and the proof later.
EARLY_S, EARLY_SHARE = 1.5, 0.5
BEAMS_S, LEAST_SHARE, MOST_SHARE = 15.0, 0.1, 0.9
COMPARED_BEAMS = 6  # when the latest all end at the incumbent or with nothing, they have stopped paying
PATIENCE = 4  # where the tree gives up, zone search takes over at this multiple of the incumbent's time

Turns = list[Callable[[], Bits2]]


def solve(model: KnapsackModel, run: Run) -> None:
    if len(model.axes) > 1:
        SlabSearch(KnapsackLister(model), run, partial(_seed, model, run.stop_flag)).search()
        zones.explain_emptiness(model, run)
        return
    if model.capacities.margins.any():  # the planes need exact rows
        run.offer(*run.call(_seed, model, run.stop_flag, np.ones(1, np.int64), run.options.seed))
    else:
        _CoreSearch(model, run).search()
    if len(run.pending_zones()) or not len(run.archive) or run.options.all_solutions:
        zones.solve(model, run)


def _instance(model: KnapsackModel, weights: Ints) -> Instance:
    rows, limits, margins = model.capacities
    return Instance(*(part.astype(np.float64) for part in (weights @ model.costs, rows, limits - margins)))


def _seed(model: KnapsackModel, stop_flag: Ints, weights: Ints, seed: int) -> tuple[Ints2, Bits2]:
    beams = BeamSearch(_instance(model, weights), stop_flag, min(SEEDS_PER_BEAM, SEEDED_ENTRIES // model.size + 1))
    found = beams.insist(SEEDING_NODES, np.random.default_rng(seed))
    return model.evaluate(found), found


class _CoreSearch:
    def __init__(self, model: KnapsackModel, run: Run) -> None:
        self._model, self._run, unit = model, run, np.ones(1, np.int64)
        self._random = np.random.default_rng(run.options.seed)
        self._start, self._nodes = time.monotonic(), FIRST_NODES
        self._owed_s = 0.0  # to the proof
        self._improved_s = 0.0  # when the incumbent was found
        self._outcomes: deque[float] = deque(maxlen=COMPARED_BEAMS)
        run.enter("relaxations")
        whole = run.call(self._plane, (0, model.size))
        self._handle = run.offer_bound(unit, whole.bound)
        self._offer(whole.greedy)
        low = max(int(whole.count) - PLANES_EACH_SIDE, 0)
        high = min(int(whole.count) + PLANES_EACH_SIDE + 1, model.size)
        spans = [(0, low), *((count, count) for count in range(low + 1, high)), (high, model.size)]
        self._planes = sorted(run.map(self._plane, spans), key=lambda plane: plane.bound)
        self._beams = run.call(BeamSearch, _instance(model, unit), run.stop_flag)

    def search(self) -> None:
        run = self._run
        run.enter("searching cores")
        while True:
            best = self._best()
            planes = [plane for plane in self._planes if plane.bound < best]
            run.tighten_bound(self._handle, min((plane.bound for plane in planes), default=EMPTY))
            start, is_stuck = time.monotonic(), any(plane.is_stuck for plane in planes)
            if not len(run.pending_zones()) or (is_stuck and start - self._start > PATIENCE * self._improved_s):
                return
            if self._nodes > NODES_BEFORE_PROVING and self._owed_s > 0 and not is_stuck:
                self._take_turns([partial(self._prove, plane, best) for plane in planes[: run.threads]], run.threads)
                self._owed_s -= time.monotonic() - start
            else:
                self._take_turns([], BEAMS_PER_THREAD * run.threads)
                self._nodes, share = min(2 * self._nodes, MOST_NODES), self._proving_share()
                self._owed_s += (time.monotonic() - start) * share / (1 - share)

    def _take_turns(self, proofs: Turns, count: int) -> None:
        """Beams make up the count."""
        beams: Turns = [partial(self._run_beam, random) for random in self._random.spawn(count - len(proofs))]
        self._run.count("beams", len(beams))
        for found in self._run.map(lambda turn: turn(), proofs + beams):
            self._offer(found)

    def _proving_share(self) -> float:
        elapsed = time.monotonic() - self._start
        by_time = EARLY_SHARE if elapsed < EARLY_S else LEAST_SHARE if elapsed < BEAMS_S else MOST_SHARE
        futility = sum(outcome in (self._best(), np.inf) for outcome in self._outcomes) / COMPARED_BEAMS
        return max(by_time, MOST_SHARE * futility**2)

    def _run_beam(self, random: np.random.Generator) -> Bits2:
        found = self._beams.search(self._nodes, random)
        self._outcomes.append(float(self._model.evaluate(found).astype(np.float64).min(initial=np.inf)))
        return found

    def _prove(self, plane: Hyperplane, best: float) -> Bits2:
        deadline, found = time.monotonic() + TURN_S, [plane.prove(best)]
        while time.monotonic() < deadline and not (plane.bound >= best or plane.is_stuck or len(found[-1])):
            found.append(plane.prove(best))
        return np.vstack(found)

    def _plane(self, span: tuple[int, int]) -> Hyperplane:
        return Hyperplane(self._model, *span, self._run.stop_flag)

    def _best(self) -> float:
        return float(self._run.archive.points().min(initial=self._run.ceiling[0] + 1))

    def _offer(self, solutions: Bits2) -> None:
        if self._run.offer(self._model.evaluate(solutions), solutions):
            self._improved_s = time.monotonic() - self._start
