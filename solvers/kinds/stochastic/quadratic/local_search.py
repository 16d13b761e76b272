"""Method `local_search`: tabu walks on weighted sums, and a Pareto local search (Paquete et al., 2004) between them.

With many objectives the front is first covered coarsely, then ever more finely, so that it is even at any time.
"""

import numpy as np

from solvers.front.tolerances import WEIGHT_EPSILON
from solvers.kernels.jit import Bits2, Floats2, Ints
from solvers.kernels.random_numbers import new_rng
from solvers.kernels.threads import batches
from solvers.kinds.stochastic.dominance import Filter
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.quadratic.bounds import add_root_bounds
from solvers.kinds.stochastic.quadratic.model import QuadraticModel
from solvers.kinds.stochastic.quadratic.moves import explore, new_tabu, walk_all
from solvers.kinds.stochastic.quadratic.packing import new_packing
from solvers.kinds.stochastic.rounds import Search, converge
from solvers.search.run import Run

FLIPS_PER_TASK = 1_000_000  # priced by the walks
SWAPS_PER_TASK = 150_000
FIRST_COARSENESS, LAST_COARSENESS = 1 / 16, 1e-5
REFILLS = 3
MOST_EXPLORED_ITEMS = 3000  # beyond, the swaps of one packing take too long


def solve(model: QuadraticModel, run: Run) -> None:
    converge(LocalSearch(model, run))


class LocalSearch(Search):
    def __init__(self, model: QuadraticModel, run: Run) -> None:
        super().__init__(Elite(model, run, model.size))
        self.elite.coarseness = FIRST_COARSENESS if len(model.axes) > 2 and model.size <= MOST_EXPLORED_ITEMS else 0.0
        self._model, self._run = model, run
        self._explored = np.empty(0, np.int64)  # ids
        self._size_when_refined = 0

    def bound(self) -> None:
        add_root_bounds(self._model, self.elite)

    def _search(self) -> None:
        self._run.enter("local search")
        self._walk()
        for _ in range(self.effort.waves if self._model.size <= MOST_EXPLORED_ITEMS else 0):
            if not self._explore() and not self._refine():
                break

    def _walk(self) -> None:
        """Walks start short, to cover the front, and some grow longer, to get deeper."""
        model, elite, random = self._model, self.elite, self.elite.random
        budget = min(max(FLIPS_PER_TASK // model.size, 256), 4 * model.size**2 + 64)
        tasks = []
        for _ in range(self.effort.tasks):
            steps = min(int((model.size + 16) * min(2 + self.rounds, 16) ** random.random()), budget)
            weights = elite.draw_weights(budget // steps, model.reach)
            starts = elite.best_for(weights) if self.rounds else _filled_by_ratio(model, weights)
            shaken = random.random((len(starts), 1)) ** 4 * min(1, steps / model.size / 2) / 2
            starts ^= random.random(starts.shape) < shaken
            tasks.append((starts, weights, steps, new_rng(random)))

        def walk(task: tuple[Bits2, Floats2, int, Ints], found: Filter) -> None:
            walk_all(model.items, new_packing(model.items), new_tabu(model.size), *task[:3], found, task[3])

        elite.search_all(walk, tasks)

    def _explore(self) -> bool:
        """Explore some points for the first time. Return whether there were any."""
        items, elite = self._model.items, self.elite
        positions = elite.positions()
        is_explored = np.isin(elite.ids[positions], self._explored)
        if is_explored.all():
            return False
        chosen, tasks = elite.random.permutation(positions[~is_explored]), self.effort.tasks
        chosen = chosen[: tasks * (4 * SWAPS_PER_TASK // (self._model.size + 16) ** 2 + 1)]
        ids, solutions = batches(elite.ids[chosen], tasks), batches(elite.solutions[chosen], tasks)
        earlier = elite.ids[positions[is_explored]]

        def explore_batch(batch: Bits2, found: Filter) -> int:
            return explore(items, new_packing(items), batch, found, self._run.stop_flag)

        counts = elite.search_all(explore_batch, solutions)
        self._explored = np.concatenate([earlier, *(part[:count] for part, count in zip(ids, counts, strict=True))])
        return True

    def _refine(self) -> bool:
        """Let in about twice as many points, unless there are too many. Return whether that changed anything."""
        elite = self.elite
        if not elite.coarseness or len(elite) >= elite.most_points:
            return False
        is_growing = len(elite) > 1.1 * self._size_when_refined or len(elite) > elite.most_points / 8
        is_halved = is_growing and elite.coarseness > LAST_COARSENESS
        elite.coarseness *= 0.5 ** (1 / (len(self._model.axes) - 1)) if is_halved else 0
        self._explored, self._size_when_refined = self._explored[:0], len(elite)
        return True


def _filled_by_ratio(model: QuadraticModel, weights: Floats2) -> Bits2:
    """For each weighting, the best ratios that fit. Pairs are counted with the previous such packing."""
    items, packed = model.items, np.full((len(weights), model.size), 0.5)
    for _ in range(REFILLS if model.has_pairs else 1):
        costs = weights @ items.singles
        if model.has_pairs:
            costs += np.einsum("wk,wki->wi", weights, np.tensordot(packed, items.pairs, 1))
        order = np.argsort(costs / (items.means + WEIGHT_EPSILON), axis=1)
        variances = items.base_variance + items.variances[order].cumsum(axis=1)
        reserves = items.safety * np.sqrt(variances * items.variance_unit)
        np.put_along_axis(packed, order, items.means[order].cumsum(axis=1) + reserves <= items.capacity, axis=1)
        packed *= costs < 0
    return packed.astype(np.int8)
