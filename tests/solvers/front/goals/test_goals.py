"""The goals and all_solutions, for every exact method, against brute force."""

from random import Random

import highspy
import numpy as np
import pytest

from schemas.errors import InputError
from schemas.options import MOST_ALTERNATIVES
from tests.support.cases import assignment_of, case_for, decimal, exact_runs, knapsack_of, milp_of, random_assignment
from tests.support.solving import run


def feasible_case(kind, method, seed):
    random = Random(seed)
    case = next(case for offset in range(99) if (case := case_for(kind, method, 1000 * seed + offset)).solutions)
    return case, random, case.random_limits(random) if seed % 3 == 0 else []


def is_corner(point, others):
    """Whether no mixture of the others is as good, by a linear program."""
    if not len(others):
        return True
    highs, span = highspy.Highs(), np.ptp([point, *others], axis=0).clip(min=1e-9)
    highs.silent()
    shares = highs.addVariables(len(others))
    highs.addConstr(shares.sum() == 1)
    for row in ((others - point) / span).T:
        highs.addConstr((row * shares).sum() <= 0)
    highs.setOptionValue("primal_feasibility_tolerance", 1e-10)
    highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(16)))
def test_best_by_weights(kind, method, seed):
    case, random, limits = feasible_case(kind, method, seed)
    weights, sense = [random.randint(-9, 9) * random.choice([0.5, 101]) for _ in case.signs], random.choice([min, max])
    preference = {"sense": sense.__name__, "weights": weights}
    result = run(case.problem, method=method, goal="best", preference=preference, limits=limits)
    scores = {p: sum(decimal(w) * decimal(v) for w, v in zip(weights, p, strict=True)) for p in case.front(limits)}
    assert (result.ending.status, len(result.points)) == ("complete", min(len(scores), 1))
    for point in result.points:
        assert float(scores[point]) == float(sense(scores.values())) == result.last.findings["preference_value"]


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(20, 36)))
def test_best_by_a_preference_on_the_solutions(kind, method, seed):
    case, random, limits = feasible_case(kind, method, seed)
    sense, sizes = random.choice([min, max]), [random.randint(-20, 20) for _ in range(36)]
    if kind == "assignment":
        shape = np.shape(case.problem["objectives"][0]["values"])
        stated = {"values": np.resize(sizes, shape).tolist()}
    elif kind == "knapsack":
        stated = {"values": sizes[: len(case.problem["objectives"][0]["values"])]}
    else:
        stated = {"expression": " + ".join(f"{sizes[j]} x{j}" for j in range(len(case.problem["variables"])))}

    def score(solution):
        return (
            sum(stated["values"][int(i) - 1][int(j) - 1] for i, j in solution.get("assignment", {}).items())
            + sum(sizes[int(item) - 1] for item in solution.get("items", []))
            + sum(sizes[int(name[1:])] * value for name, value in solution.get("variables", {}).items())
        )

    front, options = case.front(limits), {"goal": "best", "preference": {"sense": sense.__name__, **stated}}
    first = run(case.problem, method=method, limits=limits, stop_at=random.choice([2, 10, 10**6]), **options)
    result = run(case.problem, first, method=method, limits=limits, **options)
    assert (result.ending.status, len(result.points)) == ("complete", min(len(front), 1))
    for values, solution in result.solutions():
        best = sense(score(other) for other, point in case.solutions if tuple(map(float, point)) in front)
        assert (score(solution), result.last.findings["preference_value"]) == (best, best)
        assert case.values_of(solution) == values in front
    assert all(snapshot.proven <= front for snapshot in first.snapshots)


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(40, 52)))
def test_nadir(kind, method, seed):
    case, _, limits = feasible_case(kind, method, seed)
    result, front = run(case.problem, method=method, goal="nadir", limits=limits), case.front(limits)
    assert result.ending.status == "complete"
    assert result.points <= front
    if front:
        worst, attained = ((np.array(list(p)) * case.signs).max(axis=0) * case.signs for p in (front, result.points))
        assert result.last.findings["nadir"] == worst.tolist() == attained.tolist()


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(60, 76)))
def test_supported(kind, method, seed):
    case, _, limits = feasible_case(kind, method, seed)
    result, front = run(case.problem, method=method, goal="supported", limits=limits), sorted(case.front(limits))
    costs = np.reshape(front, (-1, len(case.signs))) * case.signs
    assert result.ending.status == "complete"
    assert result.points == {p for i, p in enumerate(front) if is_corner(costs[i], np.delete(costs, i, axis=0))}


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(80, 92)))
def test_all_solutions(kind, method, seed):
    case, _, limits = feasible_case(kind, method, seed)
    result, front = run(case.problem, method=method, all_solutions=True, limits=limits), case.front(limits)
    listed = [
        (values, result.problem.named(solution.tolist()))
        for point_id, (values, first) in result.held.items()
        for solution in [first, *result.alternatives.get(point_id, [])]
    ]
    expected = [(point, s) for s, values in case.solutions if (point := tuple(map(float, values))) in front]
    assert result.ending.status == "complete"
    assert len(listed) == len(expected)
    assert all(entry in listed for entry in expected)


def test_all_solutions_stop_at_the_cap_and_say_so():
    result = run(knapsack_of([[1] * 16], [1] * 16, 8), all_solutions=True)
    (others,) = result.alternatives.values()
    assert len(np.unique(others, axis=0)) == MOST_ALTERNATIVES
    assert "cap" in result.ending.message


def test_best_lists_far_less_than_the_front():
    problem, preference = random_assignment(25, 3), {"sense": "min", "weights": [5, -2, 3]}
    whole, best = run(problem), run(problem, goal="best", preference=preference)
    assert best.last.findings["preference_value"] == min(5 * a - 2 * b + 3 * c for a, b, c in whole.points)
    assert best.last.statistics["steps"] < whole.last.statistics["steps"] / 5


@pytest.mark.parametrize(
    ("problem", "options", "cause"),
    [
        (assignment_of([[1]]), {"goal": "best"}, "best needs one"),
        (assignment_of([[1]]), {"goal": "best", "preference": {"sense": "min", "weights": [1, 2]}}, "one for each"),
        (assignment_of([[1]]), {"goal": "best", "preference": {"sense": "min", "expression": "x"}}, "kind milp"),
        (assignment_of([[1]]), {"goal": "best", "preference": {"sense": "min", "values": [[None]]}}, "is allowed"),
        (assignment_of([[1]]), {"method": "movns", "all_solutions": True}, "heuristic"),
        (milp_of({"x": "continuous"}, ["min x", "max x"]), {"goal": "nadir"}, "finite front"),
        (milp_of({"x": "continuous"}, ["min x"]), {"all_solutions": True}, "infinitely many"),
    ],
)
def test_what_cannot_be_had_is_refused(problem, options, cause):
    with pytest.raises(InputError, match=cause):
        run(problem, **options)


def test_a_cut_on_another_box_does_not_prune_an_unbounded_zone():
    variables = {name: {"type": "integer", "max": 2} for name in "xyz"}
    problem = milp_of(variables, ["min -6x + y + 8z", "min 7x - 8y - 8z", "min 6y + z"], ["5x + 5y + 2z <= 12"])
    result = run(problem, goal="best", preference={"sense": "min", "weights": [846, 993, 890]}, threads=1)
    assert result.last.findings["preference_value"] == min(
        846 * a + 993 * b + 890 * c for a, b, c in run(problem).points
    )
