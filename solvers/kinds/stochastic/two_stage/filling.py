"""Greedy filling of the first stage. An item fits a bag if the bag stays safe."""

from solvers.kernels.jit import Ints, kernel, subroutine
from solvers.kinds.stochastic.two_stage.plan import NOTHING, Instance, Plan, WeightedCosts, is_safe, put


@subroutine
def fill(data: Instance, costs: WeightedCosts, plan: Plan, bag: int, barred: int) -> int:
    """Add each unpacked item that fits, best ratio first. List them after the first `barred` listed, which stay out."""
    count = barred
    for item in costs.by_first:
        if not plan.solution[item] and costs.first[item] < 0 and is_safe(data, plan, bag, item, NOTHING):
            is_barred = False
            for other in plan.listed[:barred]:
                is_barred |= other == item
            if not is_barred:
                put(data, plan, item, bag)
                plan.listed[count], count = item, count + 1
    return count


@kernel
def repair_and_fill(data: Instance, costs: WeightedCosts, plan: Plan, bags: Ints, is_filling: bool) -> None:
    """Drop the worst ratios from unsafe bags. Then fill the bags greedily, in the order given.

    The required items must be packed, and safe by themselves.
    """
    for item in costs.by_first[::-1]:
        bag = plan.solution[item]
        if (
            bag
            and not data.is_required[item]
            and (data.is_excluded[item] or not is_safe(data, plan, bag, NOTHING, NOTHING))
        ):
            put(data, plan, item, 0)
    for filled in bags[: len(bags) * is_filling]:
        fill(data, costs, plan, filled, 0)
