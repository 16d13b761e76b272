"""The goal `priorities`, for every kind, against brute force."""

from random import Random

import pytest

from solvers.kinds.stochastic.rounds import Effort
from tests.solvers.front.goals.test_goals import feasible_case
from tests.solvers.kinds.paths import brute_force as paths
from tests.solvers.kinds.routing import cases as routing
from tests.solvers.kinds.stochastic import cases as stochastic
from tests.support.cases import exact_runs
from tests.support.priorities import by_priorities, random_priorities, ranked_positions
from tests.support.solving import prepared, run

SEEDS = 12


def check(document, front, random, limits=(), **options):
    """Stop the run somewhere and resume it. Every level that it has reported on the way must be true."""
    objectives = prepared(document)[0].criteria()
    names, signs = [o.name for o in objectives], [1 if o.sense == "min" else -1 for o in objectives]
    priorities, levels = random_priorities(random, front, names, signs), []
    options |= priorities | {"limits": list(limits), "threads": random.choice([1, 2])}
    point, bests = by_priorities(front, names, signs, priorities["order"], priorities["tolerances"])

    def note_level(update):
        levels.append(update.findings.get("level"))

    first = run(document, stop_at=random.choice([1, 2, 4, 10**6]), until=note_level, **options)
    result = run(document, first, **options) if first.ending.status != "complete" else first
    assert (result.ending.status, result.points) == ("complete", {point})
    assert result.snapshots[-1].proven == {point}
    assert "level" not in result.last.findings
    assert all(snapshot.proven <= front and len(snapshot.points) <= 1 for snapshot in first.snapshots) or limits
    for level in filter(None, levels):
        k = ranked_positions(names, priorities["order"])[level.number - 1]
        assert level.objective == names[k]
        assert level.bound is None or signs[k] * level.bound <= signs[k] * float(bests[level.number - 1])
    return result


def limited(front, document, random):
    """A limit at one point's value, on either side, and the part of the front that it leaves."""
    objectives = prepared(document)[0].criteria()
    k, side = random.randrange(len(objectives)), random.choice(["min", "max"])
    value = random.choice(sorted(front))[k]
    within = {point for point in front if (point[k] >= value if side == "min" else point[k] <= value)}
    return within, [{"objective": objectives[k].name, side: value}]


def check_with_or_without_limits(document, front, seed, **options):
    random = Random(seed)
    front, limits = limited(front, document, random) if seed % 3 == 0 else (front, [])
    return check(document, front, random, limits, **options)


@pytest.mark.parametrize(("kind", "method", "seed"), exact_runs(range(100, 100 + SEEDS)))
def test_linear_kinds(kind, method, seed):
    case = feasible_case(kind, method, seed)[0]
    is_listing = seed % 4 == 1
    result = check_with_or_without_limits(case.problem, case.front(), seed, method=method, all_solutions=is_listing)
    ((point_id, (values, first)),) = result.held.items()
    listed = [result.problem.named(row.tolist()) for row in [first, *result.alternatives.get(point_id, [])]]
    assert {case.values_of(solution) for solution in listed} == {values}
    if is_listing:
        assert len(listed) == sum(tuple(map(float, point)) == values for _, point in case.solutions)


@pytest.mark.parametrize("seed", range(4 * SEEDS))
def test_paths(seed):
    documents = (paths.random_problem(Random(1000 * seed + offset)) for offset in range(99))
    document, (by_point,) = next((d, fronts.values()) for d in documents if (fronts := paths.efficient_paths(d)))
    options = {"method": ["astar", "martins"][seed % 2], "all_solutions": seed % 4 == 1}
    result = check_with_or_without_limits(document, set(by_point), seed, **options)
    (((point, found),),) = (front.items() for front in paths.reported_paths(result).values())
    assert found == by_point[point] if options["all_solutions"] else found <= by_point[point]


@pytest.mark.parametrize("kind", routing.RANDOM)
@pytest.mark.parametrize("seed", range(SEEDS))
def test_routing(kind, seed):
    documents = (routing.RANDOM[kind](Random(1000 * seed + offset), 5) for offset in range(99))
    document, front = next((d, front) for d in documents if len(front := routing.true_front(d)) > seed % 3)
    result = check_with_or_without_limits(document, front, seed, method=["auto", "sem"][seed % 2])
    assert all(routing.measured(document, solution) == values for values, solution in result.solutions())


@pytest.mark.parametrize("seed", range(0, 2 * SEEDS, 2))
def test_stochastic_knapsacks(seed):
    document = stochastic.quadratic(seed)
    check_with_or_without_limits(document, stochastic.quadratic_front(document), seed, parts=[Effort(tasks=0, waves=0)])


@pytest.mark.parametrize("seed", range(SEEDS))
def test_two_stage_knapsacks(seed):
    document = stochastic.two_stage(seed)
    check_with_or_without_limits(document, stochastic.two_stage_front(document), seed, parts=[Effort(tasks=0)])
