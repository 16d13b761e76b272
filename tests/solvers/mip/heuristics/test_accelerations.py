"""Dominance, merging, side rows and aggregation, each against every point of a small cube."""

from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from schemas.options import Options
from solvers.front.bounds import EMPTY
from solvers.front.zones import UNBOUNDED
from solvers.mip.heuristics.cutting import Cutting
from solvers.mip.heuristics.faces import Backlog, Face
from solvers.mip.heuristics.pseudo_cuts import CutRelaxation
from solvers.mip.heuristics.reduced import ReducedProblem
from solvers.mip.heuristics.search import Search
from solvers.mip.heuristics.side_rows import SideRows
from solvers.mip.program import Program
from solvers.mip.rows import Rows
from solvers.search.queries import Query

SIZE = 11
CUBE = np.array(list(product((0.0, 1.0), repeat=SIZE)))


def inside(face):
    return (2 * CUBE - 1) @ face.signs(SIZE) == face.fixed_count


def random_faces(random, count):
    """Near one another, as those of successive relaxations are."""
    centre = random.choice([-1, 1], SIZE)
    return [Face.of(centre * random.choice([1, 0, -1], SIZE, p=[0.7, 0.25, 0.05])) for _ in range(count)]


def obeys(program):
    activities = CUBE @ program.rows.matrix(SIZE).T
    is_within = ((program.lower <= CUBE) & (program.upper >= CUBE)).all(axis=1)
    return is_within & ((program.rows.lower <= activities) & (activities <= program.rows.upper)).all(axis=1)


def random_search(seed):
    """On three capacities and, for odd seeds, a demand. Return it with each point's cost, or EMPTY."""
    random = np.random.default_rng(seed)
    weights = random.integers(1, 60, (4, SIZE))
    rows = Rows.at_most(weights, np.append(weights[:3].sum(axis=1) // 2, weights[3].sum()))
    rows = replace(rows, lower=np.append(np.full(3, -np.inf), seed % 2 * weights[3].sum() * 0.45 // 1))
    program = Program.binary(rows, -(weights[:3].sum(axis=0) // 3 + random.integers(-10, 30, (1, SIZE)) + 0.0))
    formulation = SimpleNamespace(program=program, solutions_of=lambda variables: variables)
    run = SimpleNamespace(stop_flag=np.zeros(1, np.int64), options=Options(seed=seed, time_limit_s=10_000))
    search = Search(formulation, Query(np.ones(1, np.int64), np.full(1, UNBOUNDED)), run)
    return search, np.where(obeys(program), CUBE @ program.objectives[0], EMPTY)


@pytest.mark.parametrize("seed", range(5))
def test_a_face_holds_another_if_it_has_all_its_points(seed):
    for face, other in product(random_faces(np.random.default_rng(seed), 12), repeat=2):
        assert face.holds(other) == (inside(face) >= inside(other)).all()
        points = CUBE[inside(face) | inside(other)]
        assert face.joined(other) == Face.of(points.min(axis=0) + points.max(axis=0) - 1)


@pytest.mark.parametrize("seed", range(10))
def test_merging_goes_as_far_as_its_limit_allows(seed):
    first, *others = random_faces(np.random.default_rng(seed), 10)
    fewest = first.fixed_count - seed % 5
    merged = first.merged(others, fewest)
    assert merged.holds(first)
    assert merged.fixed_count >= fewest
    assert all(merged.holds(other) or merged.joined(other).fixed_count < fewest for other in others)


@pytest.mark.parametrize("seed", range(5))
def test_the_backlog_keeps_every_unsolved_point_under_its_bound_and_no_dominated_face(seed):
    random, backlog = np.random.default_rng(seed), Backlog()
    bounds, is_solved = np.full(len(CUBE), EMPTY), np.zeros(len(CUBE), np.bool_)
    for face in random_faces(random, 60):
        if random.random() < 0.2:
            backlog.settle(face)
            is_solved |= inside(face)
        else:
            backlog.add(face, bound := random.integers(100))
            bounds = np.minimum(bounds, np.where(inside(face), bound, EMPTY))
        kept = [np.where(inside(face), bound, EMPTY) for face, bound in backlog.open.items()]
        assert (is_solved | (np.min([np.full(len(CUBE), EMPTY), *kept], axis=0) <= bounds)).all()
        assert sum(face.holds(other) for face, other in product(backlog.open, repeat=2)) == len(backlog.open)


@pytest.mark.parametrize("seed", range(12))
def test_side_rows_keep_every_better_solution(seed):
    search, costs = random_search(seed)
    sides, ranked = SideRows(search), np.argsort(costs)[: (costs < EMPTY).sum()]
    for point in ranked[[-1, len(ranked) // 8, 2, 0]]:
        search.offer(CUBE[[point]])
        sides.tighten()
        assert obeys(sides.program)[costs < search.best].all()
    assert not sides.tighten()


@pytest.mark.parametrize("seed", range(6))
def test_side_rows_fix_what_a_probe_rules_out_and_narrow_the_count(seed):
    search, costs = random_search(seed)
    program, sides = search.program, SideRows(search)
    search.offer(CUBE[[costs.argmin()]])
    sides.tighten()
    relaxation = search.relaxation_of(program)
    for variable, value in enumerate(1 - CUBE[costs.argmin()]):
        relaxation.restrict(*(np.where(np.arange(SIZE) == variable, value, end) for end in (0.0, 1.0)))
        if relaxation.solve().bound >= search.best:
            assert sides.program.lower[variable] == sides.program.upper[variable]
    assert sides.program.rows.upper[-1] - sides.program.rows.lower[-1] <= 2


@pytest.mark.parametrize("seed", range(8))
def test_a_reduced_problem_gives_its_faces_optimum(seed):
    search, costs = random_search(seed)
    optimum = Face.of(2 * CUBE[costs.argmin()] - 1)
    strangers = random_faces(np.random.default_rng(seed), 6)
    for face in [Face(0), optimum, *strangers, *map(optimum.joined, strangers)]:
        reduced = ReducedProblem(search, search.program, face)
        assert reduced.solve(EMPTY, np.inf)
        solved = len(reduced.found)
        reduced.explore(500)
        places = (np.reshape(reduced.found, (-1, SIZE)) @ 2 ** np.arange(SIZE)[::-1]).astype(np.int64)
        assert (inside(face)[places] & (costs[places] < EMPTY)).all()
        assert costs[places[:solved]].min(initial=EMPTY) == costs[inside(face)].min()


@pytest.mark.parametrize("most_rows", [1, 2, 5])
@pytest.mark.parametrize("seed", range(4))
def test_summed_cuts_keep_faces_small_and_bounds_true_and_do_not_cycle(seed, most_rows):
    search, costs = random_search(seed)
    cuts, is_cut, bound = CutRelaxation(search, most_rows), np.zeros(len(CUBE), np.bool_), -EMPTY
    for iteration in range(500):
        bound, x = cuts.relaxation.solve()
        assert bound <= costs[~is_cut].min(initial=EMPTY)
        if bound > costs.min():
            break
        assert search.fractional(x).sum() <= len(search.program.rows) + cuts.row_count
        cuts.cut_off(face := search.face_of(x))
        assert iteration != most_rows or cuts.row_count <= most_rows
        is_cut |= inside(face)
    assert bound > costs.min()


@pytest.mark.parametrize("hard_share", [0, 0.5, 1])
@pytest.mark.parametrize("seed", range(8))
def test_no_proof_rests_on_a_face_that_is_waiting_or_too_hard(seed, hard_share, monkeypatch):
    (search, costs), random, solve = random_search(seed), np.random.default_rng(seed), ReducedProblem.solve
    monkeypatch.setattr(ReducedProblem, "explore", lambda *_: None)
    monkeypatch.setattr(ReducedProblem, "solve", lambda *given: random.random() >= hard_share and solve(*given))
    cutting = Cutting(search)
    for _ in range(150):
        if cutting.is_exhausted or (x := cutting.relax()) is None:
            break
        cutting.cut_off(x)
        assert search.query.bound <= costs.min()
    cutting.finish()
    assert search.query.bound <= costs.min() <= search.best
    assert hard_share or search.query.bound == search.best
