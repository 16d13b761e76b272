"""What-ifs and explanations of the specialised kinds through a real server, against brute force."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from tests.support.what_ifs import KINDS, Question, arc_in_words, infeasible_question, is_near

SEEDS = range(1)

pytestmark = [pytest.mark.parametrize("kind", KINDS), pytest.mark.parametrize("seed", SEEDS)]


def solved(client, problem=None, **arguments):
    return client.wait(client.solve(problem, **arguments)["job_id"])


def decisions_in(problem, solution):
    match problem["kind"]:
        case "assignment":
            return frozenset(map(": ".join, solution["assignment"].items()))
        case "knapsack" | "stochastic_knapsack":
            return frozenset(solution["items"])
        case "two_stage_knapsack":
            return frozenset().union(*solution["bags"].values())
        case "path":
            return frozenset([*solution["nodes"][1:-1], *(arc_in_words(problem, arc) for arc in solution["arcs"])])
    legs = [leg for route in solution["routes"] for leg in pairwise(["1", *route, "1"])]
    return frozenset([*map(" > ".join, legs), *choices_of(problem).intersection(stop for stop, _ in legs)])


def choices_of(problem):
    """The decisions of which `explain` says that no plan takes them."""
    values = problem.get("objectives", [{}])[0].get("values")
    match problem["kind"]:
        case "assignment":
            cells = ((i, j) for i, row in enumerate(values) for j in range(len(row)))
            allowed = ((i, j) for i, j in cells if all(o["values"][i][j] is not None for o in problem["objectives"]))
            return {f"{i + 1}: {j + 1}" for i, j in allowed}
        case "path":
            return {node for arc in problem["arcs"] for node in arc[:2]} - {problem["source"], problem["target"]}
        case "vrptw":
            return set()
        case "orienteering" | "covering_tour":
            sites = enumerate(problem.get("stops") or problem["facilities"], 1)
            return {str(number) for number, site in sites if number > 1 and not site.get("mandatory")}
    return {str(item + 1) for item in range(len(values))}


def plans_in(client, job, question):
    """By point, its values and its decisions. They must be the question's front."""
    assert job["status"] == ("complete" if question.plans else "infeasible")
    ids = [point["id"] for point in client.get_front(job["job_id"], limit=1000)["points"]]
    points = [client.get_solution(job["job_id"], point_id) for point_id in ids]
    plans = {i: (p["values"], decisions_in(question.problem, p["solution"])) for i, p in zip(ids, points, strict=True)}
    question.assert_front({tuple(values) for values, _ in plans.values()})
    assert all(question.holds(*plan) for plan in plans.values())
    return plans


@cache
def first_job(client, kind, seed):
    random = Random(f"first {seed}")
    while not 1 < len((question := Question.feasible(kind, random)).front) < 40:
        pass
    job = solved(client, question.problem)
    return question, job["job_id"], plans_in(client, job, question)


def test_a_what_if_is_the_front_of_the_changed_problem(client, kind, seed):
    random = Random(seed)
    original, job_id, plans = first_job(client, kind, seed)
    for factors in ((0.5, 0.8), (1.25, 2)):
        question = original.changed(random, factors).restricted(random)
        arguments = {"from_job": job_id, "change": question.change, **question.conditions}
        if question.may_stay_close and random.random() < 0.5:
            point_id, (_, anchor) = random.choice(list(plans.items()))
            question, arguments = (
                replace(question, anchor=anchor),
                arguments | {"point_id": point_id, "stay_close": True},
            )
        plans_in(client, solved(client, **arguments), question)


def test_a_what_if_about_one_plan_gives_a_part_of_the_new_front(client, kind, seed):
    random = Random(seed)
    original, job_id, plans = first_job(client, kind, seed)
    question = original.changed(random).restricted(random)
    point_id = random.choice(list(plans))
    job = solved(client, from_job=job_id, point_id=point_id, change=question.change, **question.conditions)
    points = client.get_front(job["job_id"], limit=1000)["points"]
    assert bool(points) == bool(question.front)
    assert all(any(is_near(point["values"], values) for values in question.front) for point in points)


def test_always_and_never_are_true_of_the_whole_front(client, kind, seed):
    question, job_id, plans = first_job(client, kind, seed)
    taken, answer = [decisions for _, decisions in plans.values()], client.explain(job_id)
    always, ever = frozenset.intersection(*taken), frozenset.union(*taken)
    assert not answer["partial"]
    assert set(answer["always"]) == always
    assert set(answer["never"]) == choices_of(question.problem) - ever
    shares = {words: sum(words in decisions for decisions in taken) / len(taken) for words in ever - always}
    assert {each["decision"]: each["share"] for each in answer["sometimes"]} == pytest.approx(shares, abs=0.01)

    (one, (_, before)), (other, (_, after)), *_ = plans.items()
    difference = client.explain(job_id, one, other_point_id=other)
    assert (set(difference["added"]), set(difference["removed"])) == (after - before, before - after)


def test_a_why_not_is_the_nearest_plan_that_obeys(client, kind, seed):
    random = Random(seed)
    original, job_id, plans = first_job(client, kind, seed)
    front = np.array([values for values, _ in plans.values()])
    scale = np.where(np.ptp(front, axis=0) > 0, np.ptp(front, axis=0), abs(front).max(axis=0, initial=1))
    for may_clash in (False, True):
        while not (question := original.restricted(random, may_clash)).conditions:
            pass
        point_id = random.choice(list(plans))
        answer = client.explain(job_id, point_id, time_limit_s=45, **question.conditions)
        assert answer["possible"] == bool(question.plans)
        if not question.plans:
            assert answer["conflict"]
            continue
        point = answer["point"]
        assert point["proven"]
        assert question.holds(point["values"], decisions_in(question.problem, point["solution"]))
        assert is_near(answer["changes"], np.subtract(point["values"], plans[point_id][0]))
        shortfalls = (np.array([point["values"], *question.front]) - plans[point_id][0]) * question.signs / scale
        own, *others = zip(shortfalls.max(axis=1).round(7), shortfalls.sum(axis=1), strict=True)
        assert is_near(own, min(others))


def test_each_repair_is_enough_and_no_larger_than_needed(client, kind, seed):
    question = infeasible_question(kind, Random(1000 + seed))
    job = solved(client, question.problem, **question.conditions)
    assert job["status"] == "infeasible"
    repairs = client.explain(job["job_id"], time_limit_s=45)["repairs"]
    assert repairs
    for repair in repairs:
        question.assert_least_repair(repair["relax"])
