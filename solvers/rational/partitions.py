"""Presolve for set partitioning: a row that asks for exactly one of some 0-1 variables empties any row around it."""

from collections import defaultdict
from dataclasses import replace
from itertools import islice

from solvers.rational.system import ONE, ZERO, Constraint, System, distinct, without_fixed

MOST_PASSES = 8
MOST_COMPARISONS = 500_000  # in a pass


def without_nested_cliques(system: System) -> System:
    """The same solutions. If there is nothing to take out, it is the very same system."""
    binaries = {j for j, is_whole in enumerate(system.is_integer) if is_whole and system.lower[j] == ZERO}
    binaries = {j for j in binaries if system.upper[j] == ONE}
    if not any(row.low == ONE and _is_clique(row, binaries) for row in system.rows):
        return system
    cliques = {i: set(row.terms) for i, row in enumerate(system.rows) if _is_clique(row, binaries)}
    listed, zeros = set(cliques), set[int]()
    for _ in range(MOST_PASSES):
        if not (found := _drop_outer(cliques, [i for i in cliques if system.rows[i].low == ONE])):
            break
        zeros |= found
        for members in cliques.values():
            members -= found
    if len(cliques) == len(listed):
        return system
    upper = [ZERO if j in zeros else high for j, high in enumerate(system.upper)]
    rows = [row for i, row in enumerate(system.rows) if i in cliques or i not in listed]
    return replace(system, upper=upper, rows=[without_fixed(row, system.lower, upper) for row in rows])


def _is_clique(row: Constraint, binaries: set[int]) -> bool:
    has_limits = row.high == ONE and row.low <= ONE
    return has_limits and binaries.issuperset(row.terms) and all(c == ONE for c in distinct(row.terms.values()))


def _drop_outer(cliques: dict[int, set[int]], partitions: list[int]) -> set[int]:
    """Remove the cliques that hold a whole partition. Return their other variables, which must be 0."""
    samples = {i: next(iter(cliques[i])) for i in partitions if cliques[i]}
    holders, sampled, zeros = defaultdict(list), set(samples.values()), set[int]()
    for i, members in cliques.items():
        for j in members & sampled:
            holders[j].append(i)
    pairs = ((inner, outer) for inner, j in samples.items() for outer in holders[j] if outer != inner)
    for inner, outer in islice(pairs, MOST_COMPARISONS):
        if inner in cliques and outer in cliques and cliques[inner] <= cliques[outer]:
            zeros |= cliques.pop(outer) - cliques[inner]
    return zeros
