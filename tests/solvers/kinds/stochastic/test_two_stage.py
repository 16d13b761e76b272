from random import Random

import numpy as np
import pytest

from solvers.kinds.stochastic.evolution import by_fitness
from solvers.kinds.stochastic.generators import generate_two_stage
from solvers.kinds.stochastic.rounds import Effort
from solvers.kinds.stochastic.two_stage.filling import repair_and_fill
from solvers.kinds.stochastic.two_stage.model import TwoStageModel
from solvers.kinds.stochastic.two_stage.mthm import improve
from solvers.kinds.stochastic.two_stage.plan import new_plan, weigh_costs
from solvers.kinds.stochastic.two_stage.plan_tree import BranchSettings
from solvers.kinds.stochastic.two_stage.sums.shortlists import SumSettings
from tests.solvers.kinds.stochastic.cases import assert_solutions_hold, signs_of, two_stage, two_stage_front, validated
from tests.support.solving import assert_truthful, run

HEURISTICS = ("annealing", "mthm", "mthmn")


def generated(size, count, seed=1):
    return {"kind": "two_stage_knapsack", **generate_two_stage(size, count, Random(seed))}


def multiple_knapsack():
    """The customary example of Martello and Toth's heuristic."""
    values = [80, 20, 60, 40, 60, 60, 65, 25, 30]
    return {
        "kind": "two_stage_knapsack",
        "capacities": [100, 150],
        "scenarios": [{"probability": 1, "weights": [40, 10, 40, 30, 50, 50, 55, 25, 40]}],
        "probability": 1,
        "objectives": [
            {"name": "profit", "sense": "max", "values": values, "late_values": [0] * 9, "removal_costs": values}
        ],
    }


@pytest.mark.parametrize("seed", range(16))
def test_auto_equals_brute_force(seed):
    recorder = run(two_stage(seed))
    assert (recorder.ending.status, recorder.points) == ("complete", two_stage_front(two_stage(seed)))
    assert_solutions_hold(recorder)


@pytest.mark.parametrize("seed", range(100, 150))
def test_the_tree_alone_equals_brute_force_and_is_truthful_throughout(seed):
    settings = BranchSettings(small=0, work_per_node=200, first_capacity=1, sums_per_batch=4)
    parts = [Effort(tasks=0), SumSettings(most_sets=0), settings]
    document = two_stage(seed)
    recorder, true_front = run(document, eager=seed % 4 < 2, parts=parts), two_stage_front(document)
    assert (recorder.ending.status, recorder.points) == ("complete", true_front)
    assert_truthful(recorder, true_front, signs_of(document))
    assert_solutions_hold(recorder)


@pytest.mark.parametrize("method", HEURISTICS)
@pytest.mark.parametrize("seed", range(20, 28))
def test_heuristics_give_valid_plans_and_true_gaps(method, seed):
    document = two_stage(seed)
    recorder = run(document, method=method, iterations=1)
    assert_solutions_hold(recorder)
    assert_truthful(recorder, two_stage_front(document), signs_of(document))
    assert recorder.ending.stop_reason == "converged" or (method, recorder.gap) == ("annealing", 0)


@pytest.mark.parametrize("method", ["auto", "mthm", "mthmn"])
def test_a_seed_and_a_budget_repeat_on_any_threads(method):
    document = generated(40, 2)
    first, again, other = (
        run(document, method=method, iterations=2, seed=seed, threads=threads)
        for seed, threads in ((1, 1), (1, 3), (2, 3))
    )
    assert first.points == again.points != other.points
    assert_solutions_hold(first)


def test_a_stopped_run_resumes_to_the_same_front():
    document = generated(9, 2)
    stopped = run(document, stop_at=3)
    assert stopped.ending.stop_reason == "cancelled"
    assert run(document, earlier=stopped).points == run(document).points


def test_one_scenario_is_the_multiple_knapsack():
    recorder = run(multiple_knapsack())
    assert (recorder.ending.status, recorder.points) == ("complete", {(350,)})


@pytest.mark.parametrize(("is_variant", "profit"), [(False, 350), (True, 345)])
def test_mthm_and_its_variant_reach_their_known_profits(is_variant, profit):
    data, bags = TwoStageModel(validated(multiple_knapsack())).data, np.array([1, 2])
    values = np.array(multiple_knapsack()["objectives"][0]["values"])
    plan, costs = new_plan(data, np.zeros(9, np.int8)), weigh_costs(data, np.ones(1))
    repair_and_fill(data, costs, plan, bags, True)
    assert values[plan.solution[:9] > 0].sum() == 320
    improve(data, costs, plan, bags, is_variant, np.zeros(1, np.int64))
    assert values[plan.solution[:9] > 0].sum() == profit


def test_fitness_is_by_rank_then_crowding_with_clones_last():
    values = np.array([[5, 5], [1, 8], [0, 9], [9, 0], [0, 9], [4, 4], [6, 6]])
    assert by_fitness(values).tolist() == [2, 3, 5, 1, 0, 6, 4]


def test_an_excluded_item_does_not_keep_mthm_from_swapping():
    document = multiple_knapsack()
    document["scenarios"][0]["weights"].append(1)
    for key in ("values", "late_values", "removal_costs"):
        document["objectives"][0][key] = [*document["objectives"][0][key], 1]
    data, bags = TwoStageModel(validated(document | {"excluded": ["10"]})).data, np.array([1, 2])
    plan, costs = new_plan(data, np.zeros(10, np.int8)), weigh_costs(data, np.ones(1))
    repair_and_fill(data, costs, plan, bags, True)
    improve(data, costs, plan, bags, False, np.zeros(1, np.int64))
    assert plan.solution[:10].tolist() == [1, 1, 2, 2, 0, 1, 2, 2, 0, 0]
