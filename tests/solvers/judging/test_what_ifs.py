"""The specialised kinds with required and excluded decisions, warm starts and repairs, against brute force."""

from dataclasses import replace
from random import Random

import msgspec
import numpy as np
import pytest

from solvers.judging import decisions_of, judge_of
from solvers.kinds.routing.settings import RoutingSettings
from solvers.kinds.stochastic.quadratic.branch import BranchSettings as QuadraticSettings
from solvers.kinds.stochastic.rounds import Effort
from solvers.kinds.stochastic.two_stage.plan_tree import BranchSettings as TwoStageSettings
from solvers.registry import FAMILIES, Methods
from tests.support.priorities import by_priorities, random_priorities
from tests.support.solving import assert_truthful, prepared, run
from tests.support.what_ifs import KINDS, Question, infeasible_question, is_near, random_problem

SEEDS = range(3)
METHODS = [(kind, method) for kind in KINDS for method in FAMILIES[kind].methods]
UNAIDED = [
    [Effort(tasks=0, waves=0), RoutingSettings(listing_labels=0), TwoStageSettings(small=0, work_per_node=200)],
    [
        Effort(tasks=0, waves=0),
        RoutingSettings(listing_labels=0, pool_labels=12, combining_steps=0),
        QuadraticSettings(small=0, most_counted=0),
    ],
]


def document_of(question, plan=None):
    problem = prepared(question.problem)[0]
    for name, part in question.conditions.items():
        problem = decisions_of(problem).restricted(part, name == "keep")
    return msgspec.to_builtins(problem if plan is None else decisions_of(problem).anchored(plan))


def decisions_in(problem, solution):
    decisions = decisions_of(problem)
    keys = decisions.taken(solution[None]).keys
    return frozenset(decisions.words(keys[~decisions.is_quantity(keys)].tolist()))


def carried_to(document, earlier):
    solutions = earlier.saved().points.solutions
    return decisions_of(prepared(document)[0]).carried(earlier.problem, solutions)


def what_if(kind, random):
    """A question, its problem, and perhaps the starts that an earlier job gives it."""
    original = Question.feasible(kind, random)
    earlier = run(document_of(original.restricted(random) if random.random() < 0.3 else original), threads=1)
    question, plan = original.changed(random).restricted(random, may_clash=random.random() < 0.2), None
    if question.may_stay_close and random.random() < 0.4:
        _, solution = random.choice(list(earlier.held.values()))
        question = replace(question, anchor=decisions_in(earlier.problem, solution))
        plan = earlier.problem.named(solution.tolist())
    document = document_of(question, plan)
    return question, document, carried_to(document, earlier) if random.random() < 0.6 else ()


def assert_plans_hold(question, result):
    for values, solution in result.held.values():
        assert question.holds(values, decisions_in(result.problem, solution))
        assessment = judge_of(result.problem).assess(result.problem.named(solution.tolist()))
        assert assessment.violations == []
        assert is_near(assessment.values, values)


def assert_answered(question, result):
    assert result.ending.status == ("complete" if question.plans else "infeasible"), result.ending
    question.assert_front(result.points)
    assert_plans_hold(question, result)
    if "penalty" not in question.problem:
        assert_truthful(result, question.front, question.signs)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("kind", "method"), [(kind, method.name) for kind, method in METHODS if method.is_exact])
def test_an_exact_method_finds_the_front_of_a_what_if(kind, method, seed):
    question, document, starts = what_if(kind, Random(f"{method} {seed}"))
    parts = [[], *UNAIDED][seed % 3]
    assert_answered(question, run(document, starts=starts, method=method, parts=parts, eager=True))


@pytest.mark.parametrize("seed", SEEDS[::3])
@pytest.mark.parametrize(("kind", "method"), [(kind, method.name) for kind, method in METHODS if not method.is_exact])
def test_a_heuristic_obeys_and_claims_nothing_false(kind, method, seed):
    random = Random(f"{method} {seed}")
    question, document, starts = what_if(kind, random)
    while method not in [usable.name for usable, _ in Methods(prepared(document)[0]).usable()]:
        question, document, starts = what_if(kind, random)
    result = run(document, starts=starts, method=method, iterations=3, eager=True)
    assert_plans_hold(question, result)
    if result.ending.status in ("complete", "infeasible"):
        assert_answered(question, result)
    elif "penalty" not in question.problem:
        assert_truthful(result, question.front, question.signs)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_goals_limits_and_resuming_respect_a_what_if(kind, seed):
    random = Random(seed)
    question, document, starts = what_if(kind, random)
    while not question.plans or "penalty" in document:
        question, document, starts = what_if(kind, random)
    front, signs = question.front, question.signs.tolist()
    names, weights = [o.name for o in prepared(document)[0].criteria()], [random.randint(1, 5) for _ in signs]

    priorities = random_priorities(random, front, names, signs)
    point, _ = by_priorities(front, names, signs, priorities["order"], priorities["tolerances"])
    assert run(document, starts=starts, **priorities).points == {point}

    costs = np.multiply(weights, signs)
    (best,) = run(document, starts=starts, goal="best", preference={"sense": "min", "weights": costs.tolist()}).points
    assert is_near(costs @ best, min(costs @ point for point in front))
    assert best in front

    supported = run(document, starts=starts, goal="supported").points
    assert supported <= front
    assert is_near(min(costs @ point for point in supported), costs @ best)

    side = random.choice(["min", "max"])
    within = {point for point in front if (point[0] >= best[0] if side == "min" else point[0] <= best[0])}
    options = {"limits": [{"objective": names[0], side: best[0]}]}
    first = run(document, starts=starts, stop_at=random.choice([1, 2, 5]), **options)
    assert_truthful(first, within, signs)
    resumed = run(document, first, **options)
    assert (resumed.ending.status, resumed.points) == ("complete", within)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", ["assignment", "knapsack", "stochastic_knapsack", "path"])
def test_all_solutions_lists_those_that_obey(kind, seed):
    random = Random(seed)
    question, document, starts = what_if(kind, random)
    while "penalty" in document:
        question, document, starts = what_if(kind, random)
    result = run(document, starts=starts, all_solutions=True)
    listed = [
        (decisions_in(result.problem, solution), values)
        for point_id, (values, first) in result.held.items()
        for solution in [first, *result.alternatives.get(point_id, [])]
    ]
    assert len(listed) == len(set(listed))
    assert set(listed) == {plan for plan in question.plans if plan.values in question.front}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_only_feasible_solutions_are_carried_to_any_other_problem(kind, seed):
    random = Random(seed)
    original = Question.feasible(kind, random)
    earlier = run(original.problem, threads=1)
    assert len(carried_to(original.problem, earlier)) == len(earlier.held)
    others = [Question(random_problem(kind, random)), *(original.changed(random) for _ in range(3))]
    if kind == "path":
        others.append(Question(original.problem | {"directed": not original.problem["directed"]}))
    for document in (document_of(question.restricted(random)) for question in others):
        problem = prepared(document)[0]
        for solution in carried_to(document, earlier).tolist():
            assert judge_of(problem).assess(problem.named(solution)).violations == []


def search(problem):
    result = run(msgspec.to_builtins(problem), threads=1)
    assert result.ending.status in ("complete", "infeasible"), result.ending
    return next((solution.tolist() for _, solution in result.held.values()), None)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_each_repair_is_enough_and_no_larger_than_needed(kind, seed):
    question = infeasible_question(kind, Random(seed))
    repairs = list(decisions_of(prepared(document_of(question))[0]).repairs(search))
    assert repairs
    for repair in repairs:
        question.assert_least_repair(msgspec.to_builtins(repair))
