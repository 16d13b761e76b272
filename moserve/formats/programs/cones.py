"""An ordering cone as ordinary objectives: y is better than z if it is on every generator of the dual cone."""

import math
from fractions import Fraction
from itertools import combinations
from operator import mul

from moserve.formats.programs.program import Terms
from schemas.errors import InputError
from schemas.numbers import exact
from schemas.problems.base import MOST_OBJECTIVES

Vector = tuple[int, ...]

MOST_SUBSETS = 5000  # of the generators, each of which may span a side of the cone
DEGENERATE = 'the ordering cone must hold no whole line, and must have an inside. Check the lines "k".'


def dual_generators(generators: list[list[float]], dimension: int, is_dual: bool) -> list[Vector]:
    """The extreme ones, in the least whole numbers. The given generators may be the dual cone's already."""
    sides = _sides([_whole(list(map(exact, generator))) for generator in generators if any(generator)], dimension)
    edges = _sides(sides, dimension)
    if min(len(sides), len(edges)) < dimension:
        raise InputError(DEGENERATE)
    if len(dual := edges if is_dual else sides) > MOST_OBJECTIVES:
        raise InputError(f"the ordering cone has {len(dual)} sides. Each is an objective, and {MOST_OBJECTIVES} fit.")
    return dual


def objectives_of_cone(objectives: dict[str, Terms], generators: list[Vector]) -> dict[str, Terms]:
    """Each is named by its formula."""
    sums: dict[str, Terms] = {}
    for generator in generators:
        factors = {name: factor for name, factor in zip(objectives, generator, strict=True) if factor}
        totals: dict[str, Fraction] = {}
        for name, factor in factors.items():
            for variable, coefficient in objectives[name].items():
                totals[variable] = totals.get(variable, Fraction()) + factor * exact(coefficient)
        parts = (f"{'+-'[factor < 0]} {f'{abs(factor)} ' * (abs(factor) != 1)}{n}" for n, factor in factors.items())
        sums[" ".join(parts).removeprefix("+ ")] = {variable: float(c) for variable, c in totals.items() if c}
    return sums


def _sides(generators: list[Vector], dimension: int) -> list[Vector]:
    """The inner normals of the cone that they span."""
    if math.comb(len(generators), dimension - 1) > MOST_SUBSETS:
        raise InputError("the ordering cone has too many generators. State its sides as the objectives.")
    normals = filter(None, (_normal(subset, dimension) for subset in combinations(generators, dimension - 1)))
    signed = {tuple(sign * entry for entry in normal) for normal in normals for sign in (1, -1)}
    products = {normal: [sum(map(mul, normal, generator)) for generator in generators] for normal in signed}
    return sorted((normal for normal, row in products.items() if any(row) and min(row) >= 0), reverse=True)


def _normal(vectors: tuple[Vector, ...], dimension: int) -> Vector | None:
    """The one direction that is at right angles to them all, or None if there are more."""
    basis = [tuple(int(i == k) for i in range(dimension)) for k in range(dimension)]
    for vector in vectors:
        products = {direction: sum(map(mul, direction, vector)) for direction in basis}
        if (pivot := next((direction for direction in basis if products[direction]), None)) is None:
            return None
        pairs = ((products[other], zip(other, pivot, strict=True)) for other in basis if other != pivot)
        basis = [_whole([products[pivot] * a - product * b for a, b in entries]) for product, entries in pairs]
    return basis[0]


def _whole(vector: list[Fraction | int]) -> Vector:
    factor = math.lcm(*(entry.denominator for entry in vector))
    whole = [int(entry * factor) for entry in vector]
    return tuple(entry // math.gcd(*whole) for entry in whole)
