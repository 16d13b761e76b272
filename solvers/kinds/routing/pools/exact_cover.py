"""Every way to share the customers out among a pool's routes, whose reduced costs add up to at most a gap.

The search is depth-first and solves no linear program. It serves the customer with the least to try next, and keeps a
table of the sets of customers that have proved too dear.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.bit_sets import WORD, lowest_bit, without_lowest
from solvers.kernels.jit import Flags, Floats, Floats2, Indices, Indices2, Ints, Ints2, inline, kernel, subroutine
from solvers.kernels.masks import BLOCK, disjoint
from solvers.kernels.random_numbers import scrambled
from solvers.kinds.routing.master.prices import Charges, charge
from solvers.kinds.routing.networks.network import DURATION
from solvers.kinds.routing.networks.routes import FIRST_STOP

EXHAUSTED, PAUSED, FULL = range(3)
START, SPLIT, END, NEXT = range(4)  # a level's routes: those without its customer, then those with, and the next one
TOUCHED = NEXT + 1  # the cuts of which the routes above it visit an odd number of nodes singly
GAP, NEED = range(2)  # what is left to a level, and the least with which it has served everyone
DEPTH, POINTS, WORK = range(3)
SHARE, EFFORT = range(2)  # by customer


class Pool(NamedTuple):
    measures: Ints2
    vehicles: Ints
    shares: Floats  # one over the number of stops
    singles: Ints  # the cuts of which it visits one node. With two such routes a cut is slack, which costs its dual.
    charges: Charges
    is_bottleneck: Flags  # by objective
    margin: float  # for rounding errors in the table


class Table(NamedTuple):
    """For sets of customers, by hash, a gap below which they cannot be served."""

    sets: Ints2
    needs: Floats


class Stack(NamedTuple):
    """Each level lists the routes that fit beside those chosen above it, the cheapest first."""

    routes: Indices
    costs: Floats
    visits: Ints2  # by word, then entry
    levels: Ints2
    amounts: Floats2
    unserved: Ints2  # by level, as bits
    spare: Ints  # vehicles, by type
    by_customer: Floats2
    table: Table
    state: Ints


class Points(NamedTuple):
    """Those found, of which none dominates another."""

    values: Ints2
    routes: Indices2  # by point, ending in -1


@inline
def _move(stack: Stack, source: int, target: int) -> None:
    stack.routes[target], stack.costs[target] = stack.routes[source], stack.costs[source]
    for word in range(len(stack.visits)):
        stack.visits[word, target] = stack.visits[word, source]


@subroutine
def _note(pool: Pool, stack: Stack, points: Points, depth: int) -> None:
    """Keep the solution of the routes that are chosen down to this level, if it is a new point."""
    count, values = stack.state[POINTS], points.values
    for k in range(2):
        values[count, k] = 0
        for level in range(depth + 1):
            measures = pool.measures[stack.routes[stack.levels[level, NEXT] - 1]]
            if pool.is_bottleneck[k]:
                values[count, k] = max(values[count, k], measures[DURATION])
            else:
                values[count, k] += measures[k]
    first, second = values[count, 0], values[count, 1]
    for point in range(count - 1, -1, -1):
        if values[point, 0] <= first and values[point, 1] <= second:
            return
        if first <= values[point, 0] and second <= values[point, 1]:
            count -= 1
            values[point, 0], values[point, 1] = values[count, 0], values[count, 1]
            for level in range(points.routes.shape[1]):
                points.routes[point, level] = points.routes[count, level]
    for level in range(depth + 1):
        points.routes[count, level] = stack.routes[stack.levels[level, NEXT] - 1]
    values[count, 0], values[count, 1], points.routes[count, depth + 1] = first, second, -1
    stack.state[POINTS] = count + 1


@inline
def _gather(pool: Pool, stack: Stack, depth: int, chosen: int) -> int:
    """List the routes that fit beside the chosen one as the next level. Return where they end."""
    start, split, end = stack.levels[depth, START], stack.levels[depth, SPLIT], stack.levels[depth, END]
    gap, first_words, taken = stack.amounts[depth + 1, GAP], stack.visits[0], stack.visits[0, chosen]
    touched = stack.levels[depth + 1, TOUCHED]
    while start < split and stack.costs[start] <= gap:
        fitting = disjoint(first_words[start:], taken)
        while fitting:
            entry, fitting = start + lowest_bit(fitting), fitting & fitting - 1
            slack = gap - stack.costs[entry]
            if touched and entry < split:
                slack -= charge(pool.charges, touched & pool.singles[stack.routes[entry]], slack)
            is_wanted = (entry < split) & (slack >= 0)
            for word in range(1, len(stack.visits)):
                is_wanted &= stack.visits[word, entry] & stack.visits[word, chosen] == 0
            _move(stack, entry, end)
            end += is_wanted
        start += BLOCK
    stack.state[WORK] += (start - stack.levels[depth, START]) // 2 + 6 * (end - stack.levels[depth, END])
    return end


@inline
def _slot_of(stack: Stack, depth: int) -> tuple[int, bool]:
    """Where the level's unserved customers belong in the table, and whether they are there."""
    key, is_known = 0, True
    for word in stack.unserved[depth]:
        key = scrambled(key ^ word ^ word >> 29)
    slot = key >> 32 & len(stack.table.needs) - 1
    for word, nodes in enumerate(stack.unserved[depth]):
        is_known &= stack.table.sets[slot, word] == nodes
    return slot, is_known


@inline
def _close_level(stack: Stack, depth: int) -> None:
    """Note what it takes at least to serve the level's customers, for any other routes that leave the same."""
    slot, need = _slot_of(stack, depth)[0], stack.amounts[depth, NEED]
    stack.table.needs[slot] = min(need, stack.amounts[depth, GAP])
    for word, nodes in enumerate(stack.unserved[depth]):
        stack.table.sets[slot, word] = nodes
    spent = stack.amounts[depth - 1, GAP] - stack.amounts[depth, GAP]
    stack.amounts[depth - 1, NEED] = min(stack.amounts[depth - 1, NEED], spent + need)


@inline
def _serve_all(stack: Stack, depth: int, start: int, end: int) -> bool:
    for word in range(len(stack.visits)):
        served = 0
        for visits in stack.visits[word, start:end]:
            served |= visits
        if served != stack.unserved[depth, word]:
            return False
    return True


@subroutine
def _open_level(pool: Pool, stack: Stack, depth: int, start: int, end: int) -> bool:
    """Choose the customer with the least to try, unless the customers' cheapest shares of a route exceed the gap."""
    gap, (shares, efforts) = stack.amounts[depth, GAP], (stack.by_customer[SHARE], stack.by_customer[EFFORT])
    shares[:], efforts[:] = np.inf, 0.0
    for entry in range(start, end):
        share, effort = stack.costs[entry] * pool.shares[stack.routes[entry]], 1.05 - stack.costs[entry] / (gap + 1)
        for word in range(len(stack.visits)):
            visits = stack.visits[word, entry]
            while visits:
                node, visits = WORD * word + lowest_bit(visits), without_lowest(visits)
                shares[node], efforts[node] = min(shares[node], share), efforts[node] + effort * effort
    stack.state[WORK] += 20 * (end - start) + len(shares)
    bound, customer, least = 0.0, 0, np.inf
    for node, effort in enumerate(efforts):
        if effort:
            bound += shares[node]
            if effort < least:
                customer, least = node, effort
    if bound > gap:
        return False
    split, top = start, end
    for entry in range(start, end):
        serves = stack.visits[customer >> 6, entry] >> (customer & 63) & 1
        _move(stack, entry, top if serves else split)
        split, top = split + 1 - serves, top + serves
    for entry in range(end, top):
        _move(stack, entry, split + entry - end)
    level = stack.levels[depth]
    level[START], level[SPLIT], level[END], level[NEXT] = start, split, end, split
    return True


@kernel
def begin(routes: Indices2, pool: Pool, stack: Stack) -> bool:
    """Fill in the pool and open the first level. Return whether there is anything to search."""
    for r, route in enumerate(routes):
        stops = once = twice = 0
        for word in range(len(stack.visits)):
            stack.visits[word, r] = 0
        for node in route[FIRST_STOP:]:
            if node == 0:
                break
            stack.visits[node >> 6, r] |= 1 << (node & 63)
            stops, once, twice = stops + 1, once | pool.charges.touches[node], twice | once & pool.charges.touches[node]
        pool.shares[r], pool.singles[r] = 1 / stops, once & ~twice
    return _serve_all(stack, 0, 0, len(pool.shares)) and _open_level(pool, stack, 0, 0, len(pool.shares))


@kernel
def search(pool: Pool, stack: Stack, points: Points, work: int) -> int:
    """Go on until the search is exhausted, the work has reached this amount, or there is no more room."""
    state, levels, amounts = stack.state, stack.levels, stack.amounts
    while state[DEPTH] >= 0:
        depth = state[DEPTH]
        chosen = levels[depth, NEXT]
        if chosen == levels[depth, END]:
            state[DEPTH] -= 1
            if depth:
                _close_level(stack, depth)
                stack.spare[pool.vehicles[stack.routes[levels[depth - 1, NEXT] - 1]]] += 1
            continue
        if state[WORK] >= work:
            return PAUSED
        needed = levels[depth, END] + 2 * (levels[depth, SPLIT] - levels[depth, START] + BLOCK)
        if needed > len(stack.costs) or state[POINTS] == len(points.values):
            return FULL
        levels[depth, NEXT], state[WORK] = chosen + 1, state[WORK] + 40
        route, touched, unserved = stack.routes[chosen], levels[depth, TOUCHED], 0
        cost = stack.costs[chosen] + charge(pool.charges, touched & pool.singles[route], np.inf)
        gap, levels[depth + 1, TOUCHED] = amounts[depth, GAP] - cost, touched ^ pool.singles[route]
        amounts[depth + 1, GAP], amounts[depth + 1, NEED] = gap, np.inf
        for word in range(len(stack.visits)):
            stack.unserved[depth + 1, word] = stack.unserved[depth, word] & ~stack.visits[word, chosen]
            unserved |= stack.unserved[depth + 1, word]
        slot, is_known = _slot_of(stack, depth + 1)
        if not unserved or not stack.spare[pool.vehicles[route]]:  # with other routes before it, one may be spare
            amounts[depth, NEED] = min(amounts[depth, NEED], cost)
            if stack.spare[pool.vehicles[route]]:
                _note(pool, stack, points, depth)
        elif not is_known or stack.table.needs[slot] <= gap + pool.margin:
            start, end = levels[depth, END], _gather(pool, stack, depth, chosen)
            if _serve_all(stack, depth + 1, start, end) and _open_level(pool, stack, depth + 1, start, end):
                stack.spare[pool.vehicles[route]] -= 1
                state[DEPTH] += 1
            else:
                _close_level(stack, depth + 1)
    return EXHAUSTED
