"""Method `cpsat`, and CP-SAT in the anytime team. tests/server/test_anytime.py has what happens without the extra."""

from itertools import combinations, permutations
from random import Random

import pytest

from schemas.errors import InputError
from solvers.kinds.milp.model import MilpModel
from solvers.mip.anytime.settings import AnytimeSettings
from solvers.mip.disjunctions import count_disjunctions
from tests.solvers.mip.anytime.plans import lot_sizes, rota
from tests.solvers.test_exact_methods import assert_exact
from tests.support.cases import Case, milp_case, milp_of
from tests.support.solving import assert_truthful, prepared, run


def machine(jobs, seed=0):
    """One machine's order of jobs, for two weighted sums of their starts."""
    random, places = Random(seed), range(jobs)
    minutes, *weights = (random.choices(range(1, 30), k=jobs) for _ in range(3))
    variables, rows, horizon = {f"s{j}": {"type": "integer", "max": sum(minutes)} for j in places}, [], 2 * sum(minutes)
    for a, b in combinations(places, 2):
        variables[f"o{a}_{b}"] = "binary"
        rows.append(f"s{b} - s{a} >= {minutes[a]} - {horizon} + {horizon} o{a}_{b}")
        rows.append(f"s{a} - s{b} >= {minutes[b]} - {horizon} o{a}_{b}")
    document = milp_of(
        variables, [f"min {' + '.join(f'{w} s{j}' for j, w in enumerate(row))}" for row in weights], rows
    )
    starts = ([sum(minutes[i] for i in order[: order.index(j)]) for j in places] for order in permutations(places))
    return document, (tuple(sum(w * s for w, s in zip(row, start, strict=True)) for row in weights) for start in starts)


@pytest.mark.parametrize("seed", range(24))
def test_it_finds_the_front_and_claims_nothing_false_on_the_way(seed):
    case = milp_case(seed)
    limits = case.random_limits(Random(seed)) if seed % 2 else []
    result = run(case.problem, method="cpsat", limits=limits, eager=True)
    assert_exact(case, result, limits)
    assert_truthful(result, case.front(limits), case.signs)


@pytest.mark.parametrize("method", ["cpsat", "anytime"])
def test_a_schedule_goes_to_it(method):
    document, points = machine(5)
    front = Case(document, [(None, point) for point in points]).front()
    result = run(document, method=method, eager=True, parts=[AnytimeSettings(tries_proof_first=False)])
    assert (result.ending.status, result.points) == ("complete", front)
    assert result.last.statistics["cpsat_solves"] > 0
    assert_truthful(result, front, [1, 1])


def test_only_either_or_constraints_count_as_disjunctions():
    documents = machine(5)[0], rota(Random(0)).problem(), lot_sizes(Random(0)).problem()
    assert [count_disjunctions(MilpModel(prepared(document)[0]).program) for document in documents] == [10, 0, 0]


def test_continuous_variables_are_refused():
    with pytest.raises(InputError, match="cpsat needs integer variables only"):
        run(lot_sizes(Random(0)).problem(), method="cpsat")
