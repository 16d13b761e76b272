"""Presolve, the test of equations and the exact simplex method, each against listing."""

import math
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from gmpy2 import mpq

from solvers.rational.conditioning import widest_span
from solvers.rational.equations import has_whole_solution
from solvers.rational.partitions import without_nested_cliques
from solvers.rational.presolve import presolved
from solvers.rational.scaling import column_units, in_units
from solvers.rational.simplex import UnboundedBelow, minimise
from solvers.rational.system import Constraint, System, dot, rational_terms
from tests.numerics.models import Model, enumerated


def row(terms, low=None, high=None):
    return Constraint(
        "r", rational_terms(terms), -math.inf if low is None else mpq(low), math.inf if high is None else mpq(high)
    )


def system_of(bounds, is_integer, rows):
    lower, upper = (
        [bound if math.isinf(bound) else mpq(bound) for bound in side] for side in zip(*bounds, strict=True)
    )
    return System(lower, upper, is_integer, rows)


def holds(system, x):
    bounds = zip(system.lower, x, system.upper, strict=True)
    return all(low <= value <= high for low, value, high in bounds) and all(
        r.low <= dot(r.terms, x) <= r.high for r in system.rows
    )


def random_rows(random, size):
    def side():
        return Fraction(random.randint(-12, 12), random.choice([1, 2]))

    shapes = [lambda b: (None, b), lambda b: (b, None), lambda b: (b, b), lambda b: (b, b + 5)]
    terms = (
        {j: random.choice([0, 1, -1, 2, 3, -4, Fraction(1, 2), 1000, -1000]) for j in range(size)}
        for _ in range(random.randint(1, 3))
    )
    return [(coefficients, *random.choice(shapes[:2] + shapes)(side())) for coefficients in terms]


def test_presolve_keeps_the_solutions_of_positive_rows_on_binaries_that_it_fixes_on_the_way():
    for random in map(Random, range(400)):
        limits = [random.choice([(None, b), (b, None), (b, b)]) for b in random.choices(range(1, 6), k=3)]
        rows = [row({j: random.choice([0, 1, 1, 2, 5]) for j in range(5)}, *pair) for pair in limits]
        system = system_of([(0, 1)] * 5, [True] * 5, rows)
        reduced = presolved(system)
        for x in product(range(2), repeat=5):
            assert holds(system, x) == bool(reduced and holds(reduced, x))


def test_a_clique_around_a_partition_goes_and_the_solutions_stay():
    dropped = 0
    for random in map(Random, range(400)):
        members = [random.sample(range(6), random.randint(2, 5)) for _ in range(4)]
        limits = random.choices([(1, 1), (None, 1), (1, None), (1, 2)], [6, 3, 1, 1], k=4)
        terms = [{j: 2 if random.random() < 0.05 else 1 for j in each} for each in members]
        bounds, is_integer = [(0, 1)] * 5 + [random.choice([(0, 1), (-1, 1)])], [random.random() < 0.5] + [True] * 5
        system = system_of(bounds, is_integer, [row(each, *pair) for each, pair in zip(terms, limits, strict=True)])
        reduced = without_nested_cliques(system)
        dropped += len(system.rows) - len(reduced.rows)
        for x in product(range(2), range(2), range(2), range(2), range(2), range(-1, 2)):
            assert holds(system, x) == holds(reduced, x)
    assert dropped > 50


def test_presolve_keeps_exactly_the_solutions():
    for random in map(Random, range(400)):
        rows = [row(*stated) for stated in random_rows(random, 3)]
        system = system_of([(0, 1), (-2, 3), (-1, 4)], [True, True, False], rows)
        reduced = presolved(system)
        for x in product(range(2), range(-2, 4), [mpq(i, 4) for i in range(-4, 17)]):
            assert holds(system, x) == bool(reduced and holds(reduced, x))


def test_presolve_shrinks_a_big_m_and_drops_an_idle_row():
    rows = [row({0: 1, 1: -(10**9)}, high=0), row({0: 2, 2: 1}, high=14), row({0: 1, 2: 1}, high=10**12)]
    reduced = presolved(system_of([(0, math.inf), (0, 1), (0, 2**63)], [False, True, True], rows))
    assert ([r.terms for r in reduced.rows], reduced.upper) == ([{0: 1, 1: -7}, {0: 2, 2: 1}], [7, 1, 14])


def test_equations_have_a_whole_solution_just_when_their_minors_say_so():
    """For two independent equations: the minors' gcd must not change when the constants join them."""

    def minors(top, bottom):
        return math.gcd(*(top[i] * bottom[j] - top[j] * bottom[i] for i, j in product(range(len(top)), repeat=2)))

    for random in map(Random, range(400)):
        top, bottom = ([random.choice([2, 3, -4, 6, 9, 10, -15]) for _ in range(4)] for _ in range(2))
        rows = [row(dict(enumerate(numbers[:3])), numbers[3], numbers[3]) for numbers in (top, bottom)]
        if divisor := minors(top[:3], bottom[:3]):
            system = system_of([(-math.inf, math.inf)] * 3, [True] * 3, rows)
            assert has_whole_solution(system) == (divisor == minors(top, bottom))


def test_the_simplex_method_finds_the_best_vertex_from_any_guess():
    for random in map(Random, range(400)):
        rows, costs = random_rows(random, 2), {0: random.randint(-5, 5), 1: random.randint(1, 5)}
        vertices = enumerated(Model([("continuous", -9, 9)] * 2, rows, [(costs, 0)]), [()]).points
        system = system_of([(-9, 9)] * 2, [False] * 2, [row(*stated) for stated in rows])
        x = minimise(system, rational_terms(costs), lambda: False, random.choice([None, [0.0, 9.0], [-9.0, 1.0]]))
        assert (x is None) if not vertices else (holds(system, x) and (dot(costs, x),) == min(vertices))


def test_the_simplex_method_does_not_cycle_on_beales_example():
    rows = [row({0: "1/4", 1: -8, 2: -1, 3: 9}, high=0), row({0: "1/2", 1: -12, 2: "-1/2", 3: 3}, high=0)]
    costs = rational_terms({0: "-3/4", 1: 20, 2: "-1/2", 3: 6})
    bounds = [(0, math.inf), (0, math.inf), (0, 1), (0, math.inf)]
    assert dot(costs, minimise(system_of(bounds, [False] * 4, rows), costs, lambda: False)) == mpq(-5, 4)
    with pytest.raises(UnboundedBelow):
        minimise(system_of([(0, math.inf)] * 4, [False] * 4, rows), costs, lambda: False)


def test_scaling_mends_units_and_leaves_a_big_m_in_sight():
    bounds = [(0, 5), (0, math.inf), (0, 1), (0, math.inf)]
    rows = [row({0: 1, 1: "-1/1000000000"}, high=0), row({3: 1, 2: -(10**9)}, high=0)]
    system = system_of(bounds, [True, False, True, False], rows)
    units = column_units(system, [])
    assert (units, widest_span(in_units(system, units))[2:]) == ({1: 2**30}, (2, 3))
