"""Upper bounds on flows that could otherwise grow without end, by going round in circles."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from solvers.rational.system import ZERO, Bound, Constraint, System, is_finite


def without_circulation(system: System, is_costly: Sequence[bool]) -> System:
    """Bounds that cut off only solutions which another one equals or dominates.

    `is_costly` marks the variables of which less is no worse on any objective. If it is no worse for any inequality
    either, flow round a cycle can be taken away, and then no arc carries more than all its network's supplies.
    """
    ends: defaultdict[int, list[int]] = defaultdict(list)
    is_fit = [is_costly[j] and not whole and system.lower[j] == 0 for j, whole in enumerate(system.is_integer)]
    for i, row in enumerate(system.rows):
        for j, coefficient in row.terms.items():
            if row.low == row.high:
                ends[j].append(i)
            elif row.low > -math.inf if coefficient > 0 else row.high < math.inf:
                is_fit[j] = False
    arcs = {j: at for j, at in ends.items() if is_fit[j] and sorted(system.rows[i].terms[j] for i in at) == [-1, 1]}
    upper, seen = list(system.upper), set[int]()
    for first in (at[0] for at in arcs.values() if at[0] not in seen):
        nodes, members = [first], set[int]()
        seen.add(first)
        for node in nodes:
            members |= (incident := system.rows[node].terms.keys() & arcs.keys())
            nodes += (reached := {other for j in incident for other in arcs[j]} - seen)
            seen |= reached
        most = min(sum(_surplus(system, system.rows[i], members, sign) for i in nodes) for sign in (1, -1))
        for j in members:
            upper[j] = min(upper[j], most if most < math.inf else math.inf)
    return replace(system, upper=upper)


def _surplus(system: System, node: Constraint, arcs: set[int], sign: int) -> Bound:
    """The most that the node's arcs can add up to with this sign, given its other variables."""
    others = ((j, sign * c) for j, c in node.terms.items() if j not in arcs)
    ends = [(c, system.lower[j] if c > 0 else system.upper[j]) for j, c in others]
    return (
        max(sign * node.high - sum(c * end for c, end in ends), ZERO)
        if all(is_finite(end) for _, end in ends)
        else math.inf
    )
