from fractions import Fraction
from random import Random

import numpy as np
import pytest

from solvers.kinds.knapsack.generator import generate
from solvers.kinds.knapsack.model import KnapsackModel
from solvers.kinds.knapsack.slabs import KnapsackLister
from tests.support.cases import knapsack_of, solved_knapsack
from tests.support.solving import prepared, run


@pytest.mark.parametrize(("size", "objectives", "rows"), [(70, 2, 1), (40, 2, 3), (24, 3, 2)])
def test_slabs_agree_with_branching_beyond_the_table_of_subsets(size, objectives, rows):
    problem, *others = (generate(size, objectives, Random(seed)) for seed in range(rows))
    problem["constraints"] += [other["constraints"][0] for other in others]
    slabs, branch = (run(problem | {"kind": "knapsack"}, method=method).points for method in ("slabs", "branch"))
    assert slabs == branch


@pytest.mark.parametrize("seed", range(6))
def test_weights_with_every_digit_are_exact_even_when_a_load_touches_the_capacity(seed):
    random = Random(seed)
    weights, values = [random.random() for _ in range(9)], [random.choices(range(1, 99), k=9) for _ in range(2)]
    values[0][:4] = [500] * 4
    case = solved_knapsack(knapsack_of(values, weights, sum(weights[:4])))
    result = run(case.problem)
    assert (result.ending.status, result.points) == ("complete", case.front())


def test_values_of_twelve_digits_are_exact():
    random = Random(1)
    weights, *values = (random.choices(range(1, 10**12), k=10) for _ in range(4))
    case = solved_knapsack(knapsack_of(values, weights, sum(weights) // 2))
    result = run(case.problem)
    assert (result.ending.status, result.points) == ("complete", case.front())


def test_infeasibility_names_the_rows():
    problem = knapsack_of([[1, 2, 3]], [5, 5, 1], 4) | {"items": ["a", "b", "c"], "choose_one": [["a", "b"]]}
    ending = run(problem).ending
    assert ending.status == "infeasible"
    assert "constraint 1, choose one of a, b" in ending.message


def test_a_load_in_doubt_is_not_mistaken_for_one_already_seen():
    case = solved_knapsack(knapsack_of([[5, 2, 1], [5, 7, 7]], [2 / 3, 1 / 3, 0.5], 1))
    assert run(case.problem).points == case.front()


@pytest.mark.parametrize("spread", [0, 3, 1000])
def test_a_long_step_of_the_simplex_method_ends_at_the_relaxations_optimum(spread):
    random = Random(spread)
    weights = random.choices(range(1, 30), k=600)
    values = [weight * (1 + random.randint(0, spread)) for weight in weights]
    room, best = sum(weights) // 2, Fraction(0)
    model = KnapsackModel(prepared(knapsack_of([values], weights, room))[0])
    for value, weight in sorted(zip(values, weights, strict=True), key=lambda item: -item[0] / item[1]):
        best, room = best + Fraction(value * min(weight, room), weight), room - min(weight, room)
    (bound,) = KnapsackLister(model).optimise(np.ones((1, 1), np.int64), np.zeros(1, np.int64)).bounds
    assert model.axes[0].to_user(np.array([bound])) == int(best)
