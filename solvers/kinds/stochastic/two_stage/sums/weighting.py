"""One weighted sum of the objectives, and the allowance of work for minimising it."""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import TINY_ROOT
from solvers.kernels.jit import Floats, Floats2, Ints, Ints2, inline
from solvers.kernels.lanes import is_raised
from solvers.kinds.stochastic.two_stage.model import TwoStageModel

LARGEST_EXACT_SUM = 2**50


class Weighting(NamedTuple):
    first: Floats
    gains: Floats2  # by scenario and item, what adding it saves, times the scenario's probability
    removal: Floats2  # likewise, what removing it costs
    by_gain: Ints2  # by scenario, the items from most to least per unit of weight
    by_removal: Ints2
    step: float  # 1 if all costs add up exactly, or else 0


class Allowance(NamedTuple):
    work: Ints  # one number: what is left, in units of about one node of a tree
    stop_flag: Ints


def is_exact(model: TwoStageModel, weights: Ints) -> bool:
    return bool(weights @ model.reach <= LARGEST_EXACT_SUM)


def weigh(model: TwoStageModel, weights: Ints) -> Weighting:
    data = model.data
    gains, removal, sizes = -data.late @ weights, data.removal @ weights, data.scenario_weights + TINY_ROOT
    by_gain, by_removal = np.argsort(-gains / sizes), np.argsort(-removal / sizes)
    return Weighting(data.first @ weights, gains, removal, by_gain, by_removal, float(is_exact(model, weights)))


@inline
def spend(allowance: Allowance, work: int) -> bool:
    """Return whether the search may go on. Once it may not, the work left stays negative."""
    allowance.work[0] = -1 if is_raised(allowance.stop_flag) else allowance.work[0] - work
    return bool(allowance.work[0] >= 0)
