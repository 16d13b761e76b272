import json

import numpy as np
import pytest

from moserve.examples import example_path
from schemas.errors import InputError
from solvers.judging import judge_of
from solvers.judging.scenarios import Scenarios
from solvers.judging.uncertainty import expected_overload, overload_probability
from solvers.kinds.stochastic.quadratic.packing import overload_from_variance
from tests.solvers.kinds.stochastic.cases import validated
from tests.support.solving import run

VENTURES, CONTAINERS = (json.loads(example_path(name).read_text()) for name in ("ventures", "containers"))
SAMPLED = CONTAINERS | {"scenarios": None, "mean": [12, 8, 14, 6, 9, 11, 10, 3], "variance": [4, 1, 0, 1, 0, 1, 2, 0]}


def with_pairs(*entries):
    matrix = [[0] * 8 for _ in range(8)]
    for i, j, value in entries:
        matrix[i][j] = value
    return VENTURES | {"objectives": [VENTURES["objectives"][0] | {"pair_values": matrix}]}


def rows_of(tables, title):
    return next(table.rows for table in tables if table.title.startswith(title))


@pytest.mark.parametrize(("room", "variance"), [(10, 100), (0, 4), (-7, 30), (5, 0), (-5, 0), (0, 0)])
def test_the_closed_forms_agree_with_simulation(room, variance):
    excess = np.random.default_rng(1).normal(-room, variance**0.5, 1_000_000)
    assert overload_probability(room, variance) == pytest.approx((excess > 0).mean(), abs=2e-3)
    assert expected_overload(room, variance) == pytest.approx(excess.clip(min=0).mean(), rel=1e-2)
    assert max(-room, 0) + overload_from_variance.py_func(room, variance**0.5) == pytest.approx(
        expected_overload(room, variance), rel=1e-12
    )


def test_a_portfolio_is_worth_what_simulation_pays():
    document = VENTURES | {"probability": None, "penalty": 3, "per_unit_weight": True}
    packed = [0, 1, 2, 4]
    assessment = judge_of(validated(document)).assess({"items": [VENTURES["items"][item] for item in packed]})
    drawn = np.random.default_rng(2).normal(VENTURES["mean"], np.sqrt(VENTURES["variance"]), (400_000, 8))[:, packed]
    overload, objective = (drawn.sum(axis=1) - 620).clip(min=0), VENTURES["objectives"][0]
    pairs = np.array(objective["pair_values"])[np.ix_(packed, packed)]
    payoff = drawn @ (np.array(objective["values"])[packed] + (pairs + pairs.T).sum(axis=1)) - 3 * overload
    risk = dict(rows_of(assessment.details, "Risk"))
    assert assessment.values[0] == pytest.approx(payoff.mean(), rel=1e-3)
    assert risk["probability of overload"] == pytest.approx((overload > 0).mean(), abs=3e-3)
    assert risk["expected overload"] == pytest.approx(overload.mean(), rel=1e-2)


def test_a_symmetric_matrix_counts_each_pair_once():
    assert run(with_pairs((0, 3, 9), (3, 0, 9))).points == run(with_pairs((0, 3, 9))).points != run(with_pairs()).points


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (VENTURES | {"penalty": 2}, 'exactly one of "penalty"'),
        (VENTURES | {"probability": None, "penalty": 0}, "problem.penalty"),
        (VENTURES | {"probability": 95}, "0.95 for 95 %"),
        (VENTURES | {"probability": 1}, "never fits for certain"),
        (VENTURES | {"variance": [1, -1] * 4}, r"problem.variance\[1\]: -1 is negative"),
        (VENTURES | {"variance": [1]}, "problem.variance: expected 8"),
        (VENTURES | {"capacity": -1}, "problem.capacity"),
        (with_pairs((2, 2, 1)), r"pair_values\[2\]\[2\]: the diagonal"),
        (with_pairs((1, 2, 1), (2, 1, 5)), r"pair_values\[1\]\[2\]: it is 1, but"),
        (CONTAINERS | {"scenarios": None}, "the weights are missing"),
        (CONTAINERS | {"scenarios": CONTAINERS["scenarios"][:2]}, "add up to 0.85"),
        (CONTAINERS | {"scenario_seed": 1}, "problem.scenario_seed: it is for sampling"),
        (CONTAINERS | {"capacities": []}, "problem.capacities"),
        (CONTAINERS | {"probability": 2}, "problem.probability"),
        (SAMPLED | {"scenario_count": 10**9}, "Use fewer scenarios"),
    ],
)
def test_bad_problems_are_refused_with_their_cause(document, message):
    with pytest.raises(InputError, match=message):
        validated(document)


def test_a_risky_or_misspelt_selection_is_reported():
    problem = validated(VENTURES)
    assert "which is below 0.9" in judge_of(problem).assess({"items": VENTURES["items"][:5]}).violations[0]
    assert judge_of(problem).assess({"items": ["insulation"] * 2}).values is None
    with pytest.raises(InputError, match='Did you mean "insulation"'):
        judge_of(problem).assess({"items": ["insolation"]})


@pytest.mark.parametrize(
    ("bags", "last_recourse", "violation"),
    [
        ({"1": ["timber", "tiles"]}, {}, "Bag 1 fits with probability 0,"),
        ({"1": ["timber", "coffee"]}, {}, "Scenario 3: Bag 1 ends 3 above"),
        ({"1": ["timber", "coffee"]}, {"remove": ["timber"], "add": {"1": ["cotton"]}}, "may not gain"),
        ({"1": ["timber"]}, {"remove": ["timber"]}, "may not lose"),
        ({"1": ["timber"]}, {"remove": ["rice"]}, "was not packed"),
        ({"1": ["timber"]}, {"add": {"2": ["timber"]}}, "more than once"),
    ],
)
def test_a_faulty_plan_is_reported(bags, last_recourse, violation):
    assessment = judge_of(validated(CONTAINERS)).assess({"bags": bags, "recourse": [{}, {}, last_recourse]})
    assert violation in assessment.violations[0]


def test_a_plan_reports_its_risk():
    plan = {
        "bags": {"1": ["timber", "coffee"]},
        "recourse": [{}, {"add": {"1": ["medicines"]}}, {"remove": ["coffee"]}],
    }
    assessment = judge_of(validated(CONTAINERS)).assess(plan)
    assert (assessment.values, assessment.violations) == ([2605, 7.65], [])
    assert rows_of(assessment.details, "Risk")[0] == ["1", 21, 20.1, 0.15, 0.45]


def test_samples_follow_their_seed_and_their_distribution():
    first, again, other = (validated(SAMPLED | {"scenario_count": 2000, "scenario_seed": s}) for s in (1, 1, 2))
    weights = np.array([scenario.weights for scenario in Scenarios(first).outcomes])
    assert Scenarios(first).outcomes == Scenarios(again).outcomes != Scenarios(other).outcomes
    assert weights.mean(axis=0) == pytest.approx(SAMPLED["mean"], abs=0.15)
    assert weights.var(axis=0) == pytest.approx(SAMPLED["variance"], rel=0.1)


def test_fresh_scenarios_value_a_sampled_plan():
    """One item of N(10, 4) in a bag of 11 is removed with probability 0.3085."""
    objective = {"name": "gain", "sense": "max", "values": [10], "late_values": [0], "removal_costs": [20]}
    weights = {"items": None, "mean": [10], "variance": [4], "capacities": [11], "probability": 0.5}
    problem = validated(SAMPLED | weights | {"objectives": [objective], "scenario_count": 1})
    [[_, planning, fresh, error]] = rows_of(judge_of(problem).explain([1, 0]), "Value on 200 fresh")
    assert planning in (10, -10)
    assert fresh == pytest.approx(10 - 20 * 0.3085, abs=3 * error)
    assert 0.5 < error < 0.8


@pytest.mark.parametrize("document", [VENTURES, CONTAINERS, SAMPLED | {"scenario_count": 4}])
def test_examples_are_proven_and_explained(document):
    recorder = run(document)
    problem = recorder.problem
    assert (recorder.ending.status, judge_of(problem).warnings()) == ("complete", [])
    assert len(recorder.points) > 3
    for _, solution in recorder.held.values():
        assert len(problem.sheet_row(solution.tolist())) == len(problem.sheet_header())
        assert all(
            len(row) == len(table.columns)
            for table in judge_of(problem).explain(solution.tolist())
            for row in table.rows
        )
