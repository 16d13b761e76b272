"""The team against brute force. For a long run: python -m tests.solvers.mip.anytime.test_method 2000"""

import sys
from random import Random

import pytest

from tests.numerics.checking import assert_no_false_claim, model_for, solve  # isort: skip (it chooses the cache)
from solvers.mip.anytime.settings import AnytimeSettings
from solvers.mip.exact.portfolio import Portfolio
from tests.solvers.mip.anytime.plans import PLANS, budgets, solved, vans
from tests.solvers.test_exact_methods import assert_exact
from tests.support.cases import milp_case, milp_of
from tests.support.solving import assert_certificate, assert_truthful, run

TEAM = AnytimeSettings(tries_proof_first=False, turn_s=0.0, least_drought_s=0.03)
# A prover would finish a tiny model before the others had had a turn.
TEAMS = [
    TEAM._replace(left_out=frozenset(names))
    for names in ([], ["tree"], ["tree", "core"], ["tree", "core", "branching"])
]


def team_for(seed):
    return {"method": "anytime", "parts": [TEAMS[seed // 7 % len(TEAMS)]], "seed": seed, "threads": 1 + seed % 2}


def check(model, seed):
    result = solve(model, **team_for(seed), **({"gap": 0.05} if len(model.objectives) > 2 and seed % 3 == 0 else {}))
    is_proven = assert_no_false_claim(model, result)
    assert is_proven or result.ending.stop_reason in ("gap", "numerics"), result.ending
    return result


def plan_for(seed):
    return solved(PLANS[seed % len(PLANS)](Random(seed)))


@pytest.mark.parametrize("seed", range(56))
def test_every_claim_on_a_plan_is_true_and_it_ends_at_the_front(seed):
    assert check(plan_for(seed), seed).ending.stop_reason != "numerics"


@pytest.mark.parametrize("seed", range(28))
def test_awkward_numbers_lead_to_no_false_claim(seed):
    check(model_for(seed), seed)


@pytest.mark.parametrize("seed", range(14, 21))
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_amounts_in_the_billions_lead_to_no_false_claim(seed):
    check(solved(budgets(Random(seed))), seed)


@pytest.mark.parametrize("seed", range(28))
def test_limits_a_stop_and_a_resume_change_nothing(seed):
    case, random = milp_case(seed) if seed % 2 else solved(PLANS[2 + seed % 3](Random(seed))).case(), Random(seed)
    limits = case.random_limits(random)
    first = run(case.problem, limits=limits, stop_at=random.choice([2, 6, 15]), **team_for(seed))
    second = run(case.problem, limits=limits, earlier=first, eager=True, **team_for(seed))
    assert (second.ending.status, second.points) == ("complete" if case.solutions else "infeasible", case.front(limits))
    for result in (first, second):
        assert_truthful(result, case.front(limits), case.signs)


def test_all_solutions_are_listed_after_the_team():
    document = milp_of(dict.fromkeys("abc", "binary"), ["max a + b + c", "min a + b + c"], ["a + b + c <= 2"])
    result = run(document, all_solutions=True, **team_for(0))
    assert sorted(map(len, result.alternatives.values())) == [2, 2]


@pytest.mark.parametrize(
    ("constraint", "status"),
    [("x - y >= 1", "unbounded"), ("x + y <= -1", "infeasible"), ("2 x - 2 y + 4 z = 1", "infeasible")],
)
def test_a_model_without_a_front_is_left_to_zone_search(constraint, status):
    document = milp_of(dict.fromkeys("xyz", "integer"), ["max x", "min y + z"], [constraint])
    assert run(document, **team_for(0)).ending.status == status


@pytest.mark.parametrize("names", ["xy", "xyz"])
def test_a_linear_front_is_filled_from_few_solves_and_thinned_to_the_gap(names):
    document = milp_of(dict.fromkeys(names, "continuous"), [f"min {n}" for n in names], [" + ".join(names) + " >= 1"])
    counts = []
    for gap in (0.2, 0.05):
        result = run(document, gap=gap, method="anytime", parts=[TEAM._replace(least_drought_s=5)])
        simplex = [(x / 40, y / 40, (40 - x - y) / 40)[: len(names)] for x in range(41) for y in range(41 - x)]
        assert result.gap <= gap
        assert_certificate(
            result.points,
            result.gap,
            result.last.certificate.scale,
            [p for p in simplex if sum(p) > 0.999],
            [1] * len(names),
        )
        assert "solves" not in result.last.statistics
        counts.append(len(result.points))
    assert counts[0] < counts[1] < (8 / 0.05) ** (len(names) - 1)


def test_a_patch_from_a_single_point_is_thinned_by_its_own_extent():
    variables = dict.fromkeys("ab", "binary") | {name: {"type": "continuous", "max": 1e5} for name in "xy"}
    document = milp_of(variables, ["min 2 a + 3 b + x", "min 3 a + 2 b + y"], ["2 a + 3 b >= 1", "x + y >= 1e5"])
    others = frozenset(["relaxation", "diving", "rounding", "branching", "guided", "crossover", "ball", "core", "tree"])
    team = TEAM._replace(left_out=others)
    result = run(document, stop_at=100, method="anytime", threads=1, parts=[team])
    assert 20 < len(result.points) < 300


@pytest.mark.parametrize("seed", range(4))
def test_a_penalty_that_hides_the_other_costs_from_highs_gives_no_false_bound(seed):
    costs, names = sorted(Random(seed).sample(range(1, 1000), 40)), [f"x{j}" for j in range(40)]
    document = milp_of(
        dict.fromkeys(names, "binary") | {"s": {"type": "integer", "max": 2}},
        ["min x0 + x1 + 1e12 s", f"min 5000 s + {' + '.join(f'{c} {x}' for c, x in zip(costs, names, strict=True))}"],
        [f"{' + '.join(names)} + s = 20"],
    )
    front = {(taken, sum(costs[:taken]) + sum(costs[2 : 22 - taken])) for taken in range(3)}
    result = run(document, eager=True, **team_for(7 + seed))
    assert (result.ending.status, result.ending.message, result.points) == ("complete", None, front)
    assert_truthful(result, front, [1, 1])


def test_a_free_variable_leaves_the_relaxation_its_bounds():
    variables = {"free": {"type": "continuous", "min": None}, "x": "continuous", "y": "continuous"}
    document = milp_of(
        variables, ["min 0.7 free + 4 x", "min y"], ["0.7 free + 3 x + y >= 1", "0.7 free + 3 x + 3 y >= 2"]
    )
    result = run(
        document, limits=[{"objective": "f1", "max": 5}], method="anytime", parts=[TEAM._replace(least_drought_s=5)]
    )
    assert (result.ending.stop_reason, "solves" in result.last.statistics) == ("gap", False)


def test_a_switch_on_other_choices_gets_cuts():
    assert any("cuts" in check(solved(vans(Random(seed))), 0).last.statistics for seed in range(5))


def test_a_quick_proof_needs_no_team():
    case = milp_case(4)
    result = run(case.problem, method="anytime")
    assert_exact(case, result)
    assert not any(name.endswith("_points") for name in result.last.statistics)


def test_one_objective_gets_its_tree_before_any_team():
    case = milp_case(4)
    document = case.problem | {"objectives": case.problem["objectives"][:1]}
    result = run(document, method="anytime", parts=[Portfolio(largest_tableau=0)])
    assert result.points == {min(case.front(), key=lambda point: point[0] * case.signs[0])[:1]}
    assert not any(name.endswith("_points") for name in result.last.statistics)


def main(count, first=0):
    failures = 0
    for seed in range(int(first), int(first) + int(count)):
        try:
            check(plan_for(seed // 2) if seed % 2 else model_for(seed // 2), seed // 2)
        except Exception as error:
            failures += 1
            print(f"seed {seed}: {error!r}"[:300], flush=True)
    print(f"{count} models, {failures} failed")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
