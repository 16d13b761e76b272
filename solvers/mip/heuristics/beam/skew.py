"""What a normal slack misses of an exponential one: it is never negative, and often large.

As in expectation propagation (Minka, 2001), each row's normal term is taken out of a partial solution's likelihood and
the true one put in. The difference is fitted by two parabolas, which a kernel can evaluate in SIMD:

    linear * e + quadratic * e**2 + steepness * max(knot - e, 0)**2,    for an expected slack of 1 + e
"""

import math
from functools import cache

import numpy as np

from solvers.kernels.jit import Floats2, Floats3

LINEAR, QUADRATIC, KNOT, STEEPNESS = range(4)
GRADES = 64


def skew_terms(certainties: Floats2) -> Floats3:
    """By level, term and row. A certainty is the share of a slack's variance that the open items cannot explain."""
    return _table()[(certainties * GRADES).astype(np.int64).clip(0, GRADES - 1)].transpose(0, 2, 1)


@cache
def _table() -> Floats2:
    return np.array([_fit((grade + 0.5) / GRADES) for grade in range(GRADES)])


def _fit(certainty: float) -> tuple[float, float, float, float]:
    """By least squares, weighted with the likelihood, for the best of some knots."""
    deviates, knots = np.linspace(-4, 4, 65), np.linspace(-1.2, 0.6, 13) * math.sqrt(certainty)
    excess = deviates * math.sqrt(certainty)
    mean, variance = 1 + excess / certainty, 1 / certainty - 1  # of the slack, by the other rows and the items alone
    surprise = mean - np.log([math.erfc(z) for z in (variance - mean) / math.sqrt(2 * variance)])
    emphasis = np.exp((surprise.min() - surprise) / 2)
    hinges = (knots[:, None] - excess).clip(min=0) ** 2
    bases = np.stack(np.broadcast_arrays(excess, excess**2, hinges, 1.0), axis=1) * emphasis
    target = (surprise - deviates**2 / 2) * emphasis
    fits = np.linalg.solve(bases @ bases.transpose(0, 2, 1), (bases @ target)[..., None])
    best = np.square((fits * bases).sum(axis=1) - target).sum(axis=1).argmin()
    linear, quadratic, steepness, _ = fits[best, :, 0]
    return linear, quadratic, knots[best], steepness
