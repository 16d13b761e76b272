"""Branch and bound in exact arithmetic. It is slow, and takes any numbers: infinite bounds, and big-Ms of any size."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from solvers.rational.presolve import presolved_within
from solvers.rational.simplex import UnboundedBelow, minimise
from solvers.rational.system import Bound, Constraint, Rational, System, Terms, ceil_to, dot, floor_to, is_finite

PASSES_PER_NODE = 3


def improving_solutions(
    system: System, costs: Terms, cutoff: Callable[[], Bound], must_stop: Callable[[], bool]
) -> Iterator[list[Rational]]:
    """Solutions that cost at most the cutoff, which the caller lowers, until none is left.

    With rational data, a relaxation without a least cost means a problem without one, if it has any solution
    (Meyer, 1974). Only then is UnboundedBelow raised.
    """
    try:
        yield from _search(system, costs, cutoff, must_stop)
    except UnboundedBelow:
        if next(_search(system, {}, lambda: math.inf, must_stop), None) is not None:
            raise


def _search(
    system: System, costs: Terms, cutoff: Callable[[], Bound], must_stop: Callable[[], bool]
) -> Iterator[list[Rational]]:
    """Best bound first, then the newest node. A dive along an endless range is put off, as it may never end."""
    ages = count(0, -1)
    nodes: list[tuple[Bound, int, int, System, list[float] | None]] = [(-math.inf, 0, next(ages), system, None)]
    while nodes and nodes[0][0] <= cutoff():
        _, strayed, _, parent, guess = heapq.heappop(nodes)
        wanted = Constraint("the cutoff", costs, -math.inf, cutoff())
        if (node := presolved_within(parent, [wanted], PASSES_PER_NODE)) is None:
            continue
        if (x := minimise(node, costs, must_stop, guess)) is None or (bound := dot(costs, x)) > cutoff():
            continue
        if (j := _branching_variable(node, x)) is None:
            yield x
            continue
        below, above = replace(node, upper=list(node.upper)), replace(node, lower=list(node.lower))
        below.upper[j], above.lower[j], guess = floor_to(x[j]), ceil_to(x[j]), list(map(float, x))
        for child in (below, above) if x[j] % 1 > 0.5 else (above, below):
            heapq.heappush(nodes, (bound, strayed + (not is_finite(child.reach(j))), next(ages), child, guess))


def _branching_variable(node: System, x: list[Rational]) -> int | None:
    """Of the fractional ones, that with the narrowest range, which is soonest fixed."""
    fractional = [j for j, value in enumerate(x) if node.is_integer[j] and value.denominator > 1]
    return min(fractional, key=lambda j: (node.upper[j] - node.lower[j], abs(x[j] % 1 - 0.5)), default=None)
