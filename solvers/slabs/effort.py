"""What listing each slab has cost, and so how much deeper it should go next.

The work grows as a high power of the depth. A slab that goes far at once is listed against zones that are long out of
date, and deeper than its zones would have needed once they were split.
"""

import numpy as np

from solvers.kernels.jit import Floats, Ints

LIGHT_WORK, LIGHT_WORK_PER_CHOICE = 2000, 100  # a slab may grow to this at once, as setting it up costs as much
WORK_GROWTH = 3.0  # from one listing to the next
LEAST_EXPONENT, USUAL_EXPONENT, GREATEST_EXPONENT = 3.0, 6.0, 10.0
TELLING_DEEPENING = 1.05  # a smaller one says too little about the exponent


class Effort:
    """For each slab, the `work` that it takes to list it to a `depth`, as measured or estimated."""

    def __init__(self, size: int) -> None:
        self._light_work = LIGHT_WORK + LIGHT_WORK_PER_CHOICE * size
        self.work, self.depths = np.empty((2, 0), np.int64)
        self._exponents: Floats = np.empty(0)

    def add(self, done: Ints) -> None:
        """New slabs. Those that an earlier run has listed to some depth are taken to be well under way."""
        self.depths = np.concatenate([self.depths, done])
        self.work = np.concatenate([self.work, np.where(done > 0, self._light_work, 0)])
        self._exponents = np.concatenate([self._exponents, np.where(done > 0, USUAL_EXPONENT, LEAST_EXPONENT)])

    def inherit(self, rows: Ints, parents: Ints, thickness: Floats) -> None:
        """Start new slabs so deep that they share the work of their parents, to which they are otherwise alike."""
        shares, self._exponents[rows] = np.bincount(parents)[parents] + 1, self._exponents[parents]
        depths = self.depths[parents] * thickness / shares ** (1 / self._exponents[rows])
        self.work[rows], self.depths[rows] = self.work[parents] // shares, np.maximum(self.depths[rows], depths)

    def record(self, rows: Ints, depths: Ints, work: Ints) -> None:
        deepening = (depths + 1) / (self.depths[rows] + 1).clip(min=1)
        seen = np.log((work + 1) / (self.work[rows] + 1)) / np.log(deepening.clip(min=TELLING_DEEPENING))
        coming = (seen + 1).clip(LEAST_EXPONENT, GREATEST_EXPONENT)  # it rises with the depth
        self._exponents[rows] = np.where(deepening > TELLING_DEEPENING, coming, self._exponents[rows])
        self.work[rows], self.depths[rows] = work, depths

    def limited(self, depths: Floats) -> Ints:
        """As much of these depths as the next listings should take on. A slab's first stays near the surface."""
        growth = np.maximum(WORK_GROWTH, self._light_work / (self.work + 1)) ** (1 / self._exponents)
        limits = np.where(self.depths < 0, depths / 4 + 1, (self.depths + 2) * growth)
        return np.asarray(np.minimum(depths, limits), np.int64)

    def expected_work(self, depths: Ints) -> Floats:
        deepening = (depths + 1) / (self.depths + 1).clip(min=1)
        return np.asarray(self.work * np.where(self.depths < 0, 1.0, deepening) ** self._exponents)
