from fractions import Fraction

import pytest
from msgspec.structs import replace

from solvers.judging import judge_of
from solvers.registry import FAMILIES, Choice
from solvers.search.recasting import Recast, Recasts
from solvers.solve import solve
from tests.support.cases import assignment_as_milp, knapsack_as_milp, knapsack_of
from tests.support.solving import Recorder, prepared, run

MILPS = {
    "assignment_slabs": assignment_as_milp(6),
    "knapsack_slabs": knapsack_as_milp(knapsack_of([[9, 2, 7, 4, 5, 1], [1, 8, 3, 6, 5, 9]], [3, 4, 3, 5, 2, 4], 10)),
}


def mirrored(milp):
    """Another milp, with the variables in reverse, and objectives that are doubled less 6."""
    objectives = [
        replace(
            objective,
            expression=None,
            terms={milp.variables[j].name: float(2 * c) for j, c in linear.terms.items()},
            constant=float(2 * linear.constant - 6),
        )
        for objective, linear in zip(milp.objectives, milp.linear_objectives, strict=True)
    ]
    other, count = replace(milp, variables=milp.variables[::-1], objectives=objectives), len(objectives)
    return Recast(other, [Fraction(1, 2)] * count, [3] * count, lambda x: x[:, ::-1], lambda x: x[:, ::-1])


@pytest.mark.parametrize("name", MILPS)
def test_a_chain_of_two_recasts_reports_and_resumes_in_the_first_problems_terms(name):
    problem, options = prepared(MILPS[name])
    method = next(method for method in FAMILIES["milp"].methods if method.name == name).through(mirrored, "milp")
    choice = Choice(problem, options, method, Recasts(problem).along(method.chain))
    assert choice.recast.problem.kind() == name.removesuffix("_slabs")
    solve(choice, stopped := Recorder(problem, stop_at=3))
    assert stopped.points
    ending = solve(choice, resumed := Recorder(problem, stopped), stopped.saved())
    assert (ending.status, resumed.points) == ("complete", run(MILPS[name], method="branch").points)
    for values, solution in resumed.solutions():
        assessment = judge_of(problem).assess(solution)
        assert (tuple(assessment.values), assessment.violations) == (values, [])


def test_each_link_is_tried_once_and_one_that_fails_ends_the_chain():
    problem, tried = prepared(MILPS["knapsack_slabs"])[0], []

    def failing(problem):
        tried.append(problem)

    recasts = Recasts(problem)
    assert [recasts.along(chain) for chain in [(mirrored, failing), (mirrored, failing, mirrored)] * 2] == [None] * 4
    assert len(tried) == 1
