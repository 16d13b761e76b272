from dataclasses import replace
from random import Random

import pytest
from gmpy2 import mpq

from solvers.rational.cuts import switch_cuts
from solvers.rational.flows import without_circulation
from solvers.rational.presolve import presolved
from solvers.rational.simplex import minimise
from solvers.rational.system import dot
from tests.solvers.mip.anytime.plans import lanes, lot_sizes, solutions, solved, system_of


@pytest.mark.parametrize("seed", range(12))
def test_no_solution_breaks_a_cut(seed):
    model = lot_sizes(Random(seed), weeks=4)
    model.variables = [(kind, low, 40 if high is None and seed % 2 else high) for kind, low, high in model.variables]
    cuts = list(switch_cuts(system_of(model)))
    breaking = [{j: -c for j, c in cut.terms.items()} for cut in cuts]
    assert len(cuts) > 1
    assert all(dot(cut.terms, list(map(mpq, x))) <= 0 for x in solutions(model, breaking) for cut in cuts)


@pytest.mark.parametrize("seed", range(8))
def test_cuts_lift_a_lazy_relaxation_close_to_the_optimum(seed):
    model = solved(lot_sizes(Random(seed)))
    system, costs = presolved(system_of(model)), {j: mpq(c) for terms, _ in model.objectives for j, c in terms.items()}
    loose, tight = (
        dot(costs, minimise(replace(system, rows=[*system.rows, *cuts]), costs, lambda: False))
        for cuts in ([], switch_cuts(system))
    )
    best = min(map(sum, model.points))
    assert 0 <= best - tight <= (best - loose) / 3


@pytest.mark.parametrize("seed", range(20))
def test_bounds_on_flows_keep_the_front(seed):
    model = solved(lanes(Random(seed)))
    is_costly = [all(terms.get(j, 0) >= 0 for terms, _ in model.objectives) for j in range(len(model.variables))]
    upper = without_circulation(presolved(system_of(model)), is_costly).upper
    bounded = replace(
        model, variables=[(kind, low, int(high)) for (kind, low, _), high in zip(model.variables, upper, strict=True)]
    )
    assert max(upper[-6:]) < 10
    assert solved(bounded).case().front() == model.case().front()
