"""The proof for goal `supported`.

Only a few weights get a shortlist, which reaches a margin beyond the optimum. Any other weights are a mixture of
those, and a first stage that is on none of their shortlists costs at least the same mixture of their floors. Where
that is no less than the best plan on the shortlists, this plan is the optimum.
"""

from itertools import combinations

import numpy as np

from solvers.front.tolerances import LEAST_PIVOT
from solvers.kernels.jit import Floats2, Ints, Ints2
from solvers.kinds.stochastic.two_stage.sums.shortlists import OutOfSpace, Shortlist, Shortlister
from solvers.kinds.stochastic.two_stage.sums.weighting import is_exact
from solvers.search.facets import walk_facets

MARGIN = 0.006  # of the weighted ranges
SPARE_NEIGHBOURS = 3  # shortlists that a mixture may choose from, beyond one for each objective


def prove_hull(shortlister: Shortlister) -> None:
    walk_facets(shortlister.run, Mixtures(shortlister).settle)


class Mixtures:
    def __init__(self, shortlister: Shortlister) -> None:
        self._shortlister, self._ranges = shortlister, shortlister.elite.ranges(shortlister.model.reach)
        self._shortlists: list[Shortlist] = []
        self._margin = MARGIN

    def settle(self, weights: Ints2) -> bool:
        """The weights that are farthest from any shortlist get the next."""
        while len(weights := weights[[not self._settle_by_mixture(row) for row in weights]]):
            remotest = int(self._distances(weights).min(axis=1, initial=np.inf).argmax())
            if not self._settle_by_shortlist(weights[remotest]):
                return False
            weights = np.delete(weights, remotest, axis=0)
        return True

    def _settle_by_shortlist(self, weights: Ints) -> bool:
        shortlister, margin = self._shortlister, float(np.ceil(self._margin * (weights @ self._ranges)))
        self._offer_best(weights, self._neighbours(weights))
        try:
            self._shortlists.append(shortlister.shortlist(weights, margin, shortlister.settings.hull_stages))
        except OutOfSpace:
            self._margin = 0.0  # ties with the optimum then need no listing
            return margin > 0 and self._settle_by_shortlist(weights)
        least = shortlister.least_known(weights)
        if is_exact(shortlister.model, weights):
            shortlister.run.offer_bound(weights, float(least))
        return least <= self._shortlists[-1].floor

    def _settle_by_mixture(self, weights: Ints) -> bool:
        self._shortlister.run.tick()
        neighbours, reach, count = self._neighbours(weights), self._shortlister.model.reach, len(weights)
        if len(neighbours) < count:
            return False
        corners, floors = np.array([s.weights for s in neighbours], np.float64), np.array([s.floor for s in neighbours])
        cones = np.array(list(combinations(range(len(neighbours)), count)))
        cones = cones[abs(np.linalg.det(self._directions(corners)[cones])) > LEAST_PIVOT]
        if not len(cones):
            return False
        shares = np.linalg.solve(corners[cones].transpose(0, 2, 1), weights[:, None].astype(np.float64)).clip(min=0)
        misses = abs((shares * corners[cones]).sum(axis=1) - weights) @ reach
        bounds = (shares[..., 0] * floors[cones]).sum(axis=1) - 2 * misses - self._shortlister.error(weights)
        if bounds.max() < self._shortlister.least_known(weights):
            return False
        self._offer_best(weights, [neighbours[corner] for corner in cones[bounds.argmax()]])
        return True

    def _offer_best(self, weights: Ints, shortlists: list[Shortlist]) -> None:
        if shortlists:
            self._shortlister.offer_best(weights, np.vstack([shortlist.stages for shortlist in shortlists]))

    def _directions(self, weights: Ints2 | Floats2) -> Floats2:
        scaled = weights.reshape(-1, len(self._ranges)) * self._ranges
        directions: Floats2 = scaled / scaled.sum(axis=1, keepdims=True)
        return directions

    def _distances(self, weights: Ints2) -> Floats2:
        """By row of weights and shortlist."""
        listed = self._directions(np.array([shortlist.weights for shortlist in self._shortlists]))
        distances: Floats2 = abs(self._directions(weights)[:, None] - listed).sum(axis=2)
        return distances

    def _neighbours(self, weights: Ints) -> list[Shortlist]:
        nearest = self._distances(weights[None])[0].argsort()[: len(weights) + SPARE_NEIGHBOURS]
        return [self._shortlists[index] for index in nearest]
