"""The heuristics for 0-1 programs, and the recognition of assignments and knapsacks in a milp."""

from random import Random

import pytest

from schemas.errors import InputError
from schemas.options import Options
from schemas.problems import decode_problem
from solvers.registry import choose
from tests.support.cases import knapsack_case, milp_of, random_assignment
from tests.support.solving import assert_truthful, run

RELAXATIONS = ["hipl", "himip", "hiri", "hir"]


def multidimensional(size, rows, objectives=1, seed=0):
    random = Random(seed)
    weights = [random.choices(range(1, 1000), k=size) for _ in range(rows)]
    values = [
        [sum(item) // rows + random.randrange(500) for item in zip(*weights, strict=True)] for _ in range(objectives)
    ]
    return {
        "kind": "knapsack",
        "objectives": [{"name": f"f{k}", "sense": "max", "values": row} for k, row in enumerate(values)],
        "constraints": [{"weights": row, "max": sum(row) // 3} for row in weights],
    }


def as_text(coefficients, names):
    return " + ".join(f"{c} {name}" for c, name in zip(coefficients, names, strict=True))


def method_for(document):
    return choose(decode_problem(document), Options()).method.name


@pytest.mark.parametrize("method", ["tabu", "scatter", "core", *RELAXATIONS])
@pytest.mark.parametrize(("objectives", "seed"), [(1, 0), (1, 1), (2, 2)])
def test_incumbents_are_good_and_bounds_are_true(method, objectives, seed):
    problem = multidimensional(26, 4, objectives, seed)
    front = run(problem, method="branch").points
    result = run(problem, method=method, iterations=12 if objectives == 1 else 2, eager=objectives == 1)
    assert_truthful(result, front, [-1] * objectives)
    assert result.gap is not None
    assert max(result.points)[0] >= 0.95 * max(front)[0]
    assert result.ending.stop_reason == "converged" or result.points == front


@pytest.mark.parametrize("method", RELAXATIONS)
@pytest.mark.parametrize("seed", range(12))
def test_relaxations_end_with_a_proof_on_any_small_program(method, seed):
    case = knapsack_case(seed, most_objectives=1)
    result = run(case.problem, method=method, iterations=1000)
    assert (result.ending.status, result.points) == ("complete" if case.solutions else "infeasible", case.front())


@pytest.mark.parametrize("method", RELAXATIONS)
def test_relaxations_take_continuous_variables(method):
    variables = {"a": "binary", "b": "binary", "x": "continuous", "y": "continuous"}
    problem = milp_of(variables, ["min 10 a + 14 b + 2 x + 1.5 y"], ["x <= 6 a", "y <= 9 b", "x + y >= 5.5"])
    result = run(problem, method=method)
    assert (result.ending.status, result.points) == ("complete", {(21,)})


@pytest.mark.parametrize("method", RELAXATIONS)
@pytest.mark.parametrize("seed", range(3))
def test_relaxations_prove_mixed_programs_with_a_fixed_variable(method, seed):
    random, sites = Random(seed), range(7)
    variables = {f"{name}{i}": kind for i in sites for name, kind in (("open", "binary"), ("make", "continuous"))}
    variables["given"] = {"type": "continuous", "min": 5, "max": 5}
    costs = " + ".join(f"{random.randint(20, 60)} open{i} + {random.randint(4, 12) / 4} make{i}" for i in sites)
    rows = [f"make{i} <= {random.randint(8, 20)} open{i}" for i in sites]
    problem = milp_of(variables, [f"min {costs} + given"], [*rows, " + ".join(f"make{i}" for i in sites) + " >= 40.5"])
    result = run(problem, method=method, iterations=1000)
    assert (result.ending.status, result.points) == ("complete", run(problem, method="branch").points)


def test_scatter_starts_from_what_the_relaxations_find():
    problem = multidimensional(40, 5, seed=3)
    assert run(problem, method="scatter", iterations=1).points == run(problem, method="core").points


def test_a_method_says_what_it_needs():
    with pytest.raises(InputError, match="binary and continuous"):
        run(milp_of({"x": "integer"}, ["min x"]), method="hipl")
    with pytest.raises(InputError, match="capacities only"):
        run(milp_of({"x": "binary"}, ["min x"], ["x >= 1"]), method="tabu")


@pytest.mark.parametrize(("width", "relation"), [(5, "="), (7, "<=")])
def test_an_assignment_is_recognised_with_its_constants_and_resumes(width, relation):
    cells = [(i, j) for i in range(5) for j in range(width) if (i, j) != (1, 2)]
    names, matrices = [f"x[{i},{j}]" for i, j in cells], random_assignment(7, 2)["objectives"]
    first, second = (as_text([m["values"][i][j] for i, j in cells], names) for m in matrices)
    rows = [" + ".join(name for name in names if f"[{i}," in name) + " = 1" for i in range(5)]
    columns = [" + ".join(name for name in names if f",{j}]" in name) + f" {relation} 1" for j in range(width)]
    problem = milp_of(dict.fromkeys(names, "binary"), [f"min ({first}) / 3 + 2.5", f"max {second}"], columns + rows)
    result = run(problem, earlier=run(problem, stop_at=3))
    assert method_for(problem) == "assignment_slabs"
    assert result.points == run(problem, method="branch").points
    for values, solution in result.solutions():
        chosen = [cells[names.index(name)] for name in solution["variables"]]
        assert (len(chosen), sum(matrices[1]["values"][i][j] for i, j in chosen)) == (5, values[1])
    assert method_for(problem | {"constraints": [*columns, *rows, "x[0,0] + x[1,1] <= 1"]}) == "branch"


@pytest.mark.parametrize(("rows", "objectives", "method"), [(1, 2, "knapsack_slabs"), (5, 1, "core")])
def test_a_knapsack_is_recognised(rows, objectives, method):
    knapsack, names = multidimensional(20, rows, objectives), [f"x{j}" for j in range(20)]
    problem = milp_of(
        dict.fromkeys(names, "binary"),
        [f"max {as_text(objective['values'], names)}" for objective in knapsack["objectives"]],
        [f"{as_text(row['weights'], names)} <= {row['max']}" for row in knapsack["constraints"]],
    )
    assert method_for(problem) == method
    assert run(problem).points == run(knapsack, method="branch").points
