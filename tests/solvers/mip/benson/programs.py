"""Small degenerate linear programs, and their corners and facets by enumeration in fractions."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from operator import le, mul, sub
from random import Random

import numpy as np
from gmpy2 import mpq

from tests.numerics.models import Model, dot, is_within

MOST_IMAGES = {2: 99, 3: 24, 4: 12}  # by the number of objectives, for the facets to be enumerated quickly


@cache
def degenerate(seed):
    """With its corners as its points."""
    random = Random(seed)
    while True:
        model = _drawn(random)
        if 1 < len(images := images_of(model)) <= MOST_IMAGES[len(model.objectives)]:
            return with_corners(model, images)


def _drawn(random):
    """Its few small numbers make ties, repeated rows, parallel columns and dependent objectives common."""
    size, count = random.randint(3, 5), random.choice([2, 3, 3, 4])
    variables = [("continuous", *random.choice([(0, 1), (0, 1), (0, 2), (-1, 1), (0, None)])) for _ in range(size)]

    def coefficients(choices):
        return {j: c for j in range(size) if (c := random.choice(choices))}

    rows, inside = [(dict.fromkeys(range(size), 1), None, size - 1)], [Fraction(random.randint(0, 1), 2)] * size
    for _ in range(random.randint(0, 3)):
        side = dot(row := coefficients([-1, 0, 0, 1, 1, 2, 3]), inside)
        rows.append((row, *random.choice([(None, side + 1), (side - 1, None), (side - 1, side + 1), (side, side)])))
    if random.random() < 0.3:
        variables[0] = ("continuous", None, None)
        rows.append(({0: 1, 1: -1}, -2, None))
    objectives = [(coefficients([-2, -1, -1, 0, 0, 1, 2]) or {0: 1}, 0) for _ in range(count)]
    if random.random() < 0.3:
        terms = {j: -sum(c.get(j, 0) for c, _ in objectives[:-1]) for j in range(size)}
        objectives[-1] = ({j: c for j, c in terms.items() if c} or {1: 1}, 0)
    return Model(variables, rows + rows[: random.randint(0, 1)], objectives)


def with_corners(model, images=None):
    return replace(model, points=sorted(set().union(*facets_of(images or images_of(model)).values())))


def images_of(model):
    """The values at every vertex of its solutions, which must be bounded."""
    size = len(model.variables)
    sides = [({j: 1}, low, high) for j, (_, low, high) in enumerate(model.variables)] + model.rows
    points = set()
    for chosen in combinations(sides, size):
        ends = list(product(*({low, high} - {None} for _, low, high in chosen)))
        for x in _solutions([[row.get(j, 0) for j in range(size)] for row, _, _ in chosen], ends):
            if all(is_within(dot(row, x), low, high) for row, low, high in sides):
                points.add(tuple(Fraction(int(y.numerator), int(y.denominator)) for y in model.values_at(x)))
    return [y for y in points if not any(other != y and all(map(le, other, y)) for other in points)]


def facets_of(points):
    """The corners on each, by its weights, which add up to 1."""
    if not points:
        return {}
    count, exact = len(points[0]), [tuple(map(mpq, point)) for point in points]
    directions, normals = np.eye(count, dtype=int).tolist(), set()
    for i, origin in enumerate(exact):
        for edges in combinations([list(map(sub, y, origin)) for y in exact[:i]] + directions, count - 1):
            for weights in _solutions([*edges, [1] * count], [[0] * (count - 1) + [1]]):
                if min(weights) >= 0 and all(_sum(weights, y) >= _sum(weights, origin) for y in exact):
                    normals.add(tuple(weights))
    least = {weights: min(_sum(weights, y) for y in exact) for weights in normals}
    through = {point: {w for w in normals if _sum(w, y) == least[w]} for point, y in zip(points, exact, strict=True)}
    corners = [y for y in points if not any(other != y and through[y] <= through[other] for other in points)]
    return {tuple(map(float, weights)): {y for y in corners if weights in through[y]} for weights in normals}


def _sum(weights, point):
    return sum(map(mul, weights, point))


def _solutions(matrix, sides):
    """One for each right-hand side, or none if the matrix is singular."""
    size, rows = len(matrix), [[*map(mpq, row), *(mpq(side[i]) for side in sides)] for i, row in enumerate(matrix)]
    for j in range(size):
        if (i := next((i for i in range(j, size) if rows[i][j]), None)) is None:
            return []
        pivot, rows[i] = [entry / rows[i][j] for entry in rows[i]], rows[j]
        rows = [[a - row[j] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[j] = pivot
    return list(zip(*rows, strict=True))[size:]


def packing(height, width, count, seed=0):
    """Larger than can be enumerated, with hundreds or thousands of corners."""
    random = np.random.default_rng(seed)
    matrix = random.integers(1, 100, (height, width)) * (random.random((height, width)) < 0.3)
    rows = [({j: c for j, c in enumerate(row) if c}, None, sum(row) // 3) for row in matrix.tolist()]
    objectives = [(dict(enumerate(row)), 0) for row in random.integers(-999, 0, (count, width)).tolist()]
    return Model([("continuous", 0, 1)] * width, rows, objectives)
