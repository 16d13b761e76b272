"""Lower bounds on a weighted cost: merge the bags, and put a price on their weight. The items then separate."""

from typing import NamedTuple

import numpy as np

from solvers.front.tolerances import ACCUMULATED_ERROR
from solvers.kernels.jit import Flags2, Floats, Floats2, Floats3
from solvers.kinds.stochastic.elite import Elite
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.plan import Instance
from solvers.search.weights import even_weights

ROOT_WEIGHTS = 24


class LagrangianBound(NamedTuple):
    """A plan costs at least its packed items' first costs, the recourse terms and the offsets."""

    first: Floats
    recourse: Floats3  # by scenario, item, and whether it is packed
    offsets: Floats  # by scenario
    is_barred: Flags2  # by item, and whether it is packed
    price: float  # of a unit of weight

    def item_costs(self) -> Floats2:
        """By item, and whether it is packed. What is barred costs as much as its opposite, and so bounds nothing."""
        costs = self.recourse.sum(axis=0) + np.outer(self.first, (0, 1))
        return np.where(self.is_barred, costs[:, ::-1], costs)

    def bound(self) -> float:
        return float(self.item_costs().min(axis=1).sum() + self.offsets.sum())


def recourse_terms(data: Instance, late: Floats2, removal: Floats2, price: float) -> Floats3:
    """By scenario, item and whether it is packed: the cheaper of paying for its weight and staying out."""
    charges = price * data.chances[:, None] * data.scenario_weights
    return np.stack([np.minimum(late + charges, 0), np.minimum(charges, removal)], axis=-1)


def relax(data: Instance, weights: Floats) -> LagrangianBound:
    """The bound is concave in the price, whose best value lies among the items' ratios."""
    first, late, removal = data.first @ weights, data.late @ weights, data.removal @ weights
    loads = data.chances[:, None] * data.scenario_weights
    room = np.minimum(data.chances * data.capacities.sum(), loads.sum(axis=1)) * (1 + ACCUMULATED_ERROR)

    is_barred = np.column_stack([data.is_required, data.is_excluded])[:-1]

    def at(price: float) -> LagrangianBound:
        return LagrangianBound(first, recourse_terms(data, late, removal, price), -price * room, is_barred, price)

    ratios = np.maximum(-first, -late.sum(axis=0)).clip(min=0) / np.maximum(loads.sum(axis=0), 1)
    prices = np.unique(np.append(ratios, 0))
    low, high = 0, len(prices) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if at(prices[middle + 1]).bound() > at(prices[middle]).bound() else (low, middle)
    return at(prices[low])


def bound_errors(model: TwoStageModel, weights: Floats2) -> Floats:
    return weights @ (ACCUMULATED_ERROR * model.reach)


def add_root_bounds(model: TwoStageModel, elite: Elite) -> None:
    run = elite.run
    run.enter("bounding")
    weights = even_weights(elite.ranges(model.reach), ROOT_WEIGHTS)
    bounds = np.array(list(run.map(lambda row: relax(model.data, row).bound(), weights)))
    run.offer_bound(weights.astype(np.int64), np.ceil(bounds - bound_errors(model, weights)))
