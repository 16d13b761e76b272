from functools import partial
from random import Random

import numpy as np
import pytest

from schemas.options import MOST_ALTERNATIVES
from solvers.kinds.paths.generator import generate
from solvers.kinds.paths.search import Slices
from solvers.search.family import ZoneCap
from tests.solvers.kinds.paths.brute_force import efficient_paths, problem, random_problem, reported_paths, signs_of
from tests.support.solving import assert_truthful, run

SEEDS = 120
HOUAS_ARCS = [
    ["1", "2", 5, 5, 5, 5],
    ["1", "3", 3, 4, 5, 6],
    ["2", "3", 1, 2, 10, 10],
    ["2", "4", 1, 1, 5, 5],
    ["3", "2", 2, 1, 5, 10],
    ["3", "4", 3, 2, 5, 4],
]


def sliced(steps, *parts):
    """`run`, with many moments at which even a small search reports, stops and resumes."""
    return partial(run, parts=[Slices(steps, steps, first_probe=2), *parts])


def grid(size, combines, seed=0):
    fields = generate(size, len(combines), Random(seed))
    return problem(fields["arcs"], combines, target=fields["target"])


def assert_minimal_set(recorder, true):
    found = reported_paths(recorder)
    assert {node: set(front) for node, front in found.items()} == {node: set(front) for node, front in true.items()}
    assert all(paths <= true[node][point] for node, front in found.items() for point, paths in front.items())


@pytest.mark.parametrize(("method", "has_target"), [("astar", True), ("martins", True), ("martins", False)])
def test_the_minimal_and_the_maximal_set_match_brute_force(method, has_target):
    for seed in range(SEEDS):
        run_sliced = sliced(1000 if seed % 2 else 3)
        document = random_problem(Random(seed), has_target)
        true = efficient_paths(document)
        minimal, maximal = run_sliced(document, method=method), run_sliced(document, method=method, all_solutions=True)
        assert minimal.ending.status == maximal.ending.status == ("complete" if true else "infeasible"), seed
        assert_minimal_set(minimal, true)
        assert reported_paths(maximal) == true, seed
        assert minimal.proven_ids >= set(minimal.held)


@pytest.mark.parametrize("has_target", [True, False])
def test_limits_filter_the_front(has_target):
    for seed in range(100):
        random = Random(seed)
        document = random_problem(random, has_target)
        if not (true := efficient_paths(document)):
            continue
        k, side = random.randrange(len(document["objectives"])), random.choice(["min", "max"])
        bound = random.choice([point[k] for front in true.values() for point in front]) + random.choice([0, 0, -1])
        for node, front in list(true.items()):
            true[node] = {y: paths for y, paths in front.items() if (y[k] >= bound if side == "min" else y[k] <= bound)}
        true = {node: front for node, front in true.items() if front}
        limits = [{"objective": f"f{k + 1}", side: bound}]
        result = run(document, limits=limits)
        assert result.ending.status == "complete", seed
        assert_minimal_set(result, true)
        assert reported_paths(run(document, limits=limits, all_solutions=True)) == true, seed


def test_a_path_with_a_dominated_start_is_listed():
    """Example 5.2 of Houas (2008), in which Martins' own test loses 1-2-4."""
    result = run(problem(HOUAS_ARCS, ["sum", "sum", "min", "min"]), all_solutions=True)
    assert reported_paths(result) == {
        "2": {(5, 5, 5, 6): {(2, 5)}},
        "3": {(3, 4, 5, 6): {(2,)}},
        "4": {(6, 6, 5, 5): {(1, 4), (2, 5, 4)}},
    }


def test_roughly_broken_ties_let_no_dominated_label_through():
    huge = 10**13 + 1  # leaves the key no room for the low bits of the second criterion
    arcs = [["1", "2", 1, value] for value in (5, 3, 4, 6)] + [["2", "3", huge, huge], ["2", "3", huge, huge + 1]]
    document = problem(arcs, ["sum", "sum"])
    assert_minimal_set(run(document), efficient_paths(document))


@pytest.mark.parametrize("combine", ["sum", "min"])
def test_alternatives_stop_at_the_cap_and_say_so(combine):
    document = grid(400, [combine])
    document["arcs"] = [[tail, head, 1] for tail, head, _ in document["arcs"]]
    result = run(document, all_solutions=True)
    (paths,) = reported_paths(result)["400"].values()
    assert len(paths) == MOST_ALTERNATIVES + 1
    assert result.ending.status == "complete"
    assert "cap" in result.ending.message


def test_one_objective_lists_its_ties():
    arcs = [["1", "2", 2], ["1", "3", 1], ["3", "2", 1], ["1", "4", 1], ["4", "2", 2]]
    assert reported_paths(run(problem(arcs, ["sum"], target="2"), all_solutions=True)) == {"2": {(2,): {(1,), (2, 3)}}}


def test_a_maze_of_dead_ends_does_not_trap_the_listing():
    maze = [[tail, head, 0] for tail, head, _ in grid(400, ["sum"])["arcs"]]
    result = run(problem([*maze, ["s", "1", 1], ["1", "t", 1]], ["sum"], source="s", target="t"), all_solutions=True)
    assert reported_paths(result) == {"t": {(2,): {(len(maze) + 1, len(maze) + 2)}}}


@pytest.mark.parametrize("combines", [["sum"] * 2, ["sum"] * 3, ["min", "sum", "sum"], ["sum"] * 5, ["max", "min"]])
@pytest.mark.parametrize("options", [{}, {"gap": 0.1}, {"gap": 0.1, "limits": [{"objective": "f2", "min": 2}]}])
def test_every_report_is_true_and_a_resumed_job_completes(combines, options):
    document = grid(49, combines, seed=len(combines))
    true = run(document, **options | {"gap": 0}).points
    run_sliced = sliced(25)
    whole = run_sliced(document, eager=True, **options)
    assert_truthful(whole, true, signs_of(document))
    assert not true or whole.gap <= options.get("gap", 0)
    for stop_at in {1, len(whole.snapshots) // 2 + 1, len(whole.snapshots)}:
        stopped = run_sliced(document, stop_at=stop_at, **options)
        resumed = run_sliced(document, earlier=stopped, eager=True, **options | {"gap": 0})
        assert_truthful(resumed, true, signs_of(document))
        assert (resumed.ending.status, resumed.points) == ("complete", true)


def test_gaps_are_true_on_odd_graphs():
    run_sliced = sliced(2)
    for seed in range(100):
        document, gap = random_problem(Random(seed)), [0.05, 0.3, 0.8][seed % 3]
        for true in efficient_paths(document).values():
            result = run_sliced(document, eager=True, gap=gap)
            assert_truthful(result, set(true), signs_of(document))
            assert result.gap <= gap, seed


def test_a_gap_saves_labels_and_a_resume_does_too():
    run_sliced = sliced(500)
    document = grid(900, ["sum", "sum"])
    whole = run_sliced(document, eager=True)
    rough = run_sliced(document, gap=0.1)
    resumed = run_sliced(document, earlier=run_sliced(document, stop_at=len(whole.snapshots) * 9 // 10))
    assert rough.ending.stop_reason == "gap"
    assert rough.last.statistics["labels"] < whole.last.statistics["labels"] * 0.7
    assert resumed.last.statistics["labels"] < whole.last.statistics["labels"]


def test_unsplit_zones_keep_the_gap_true():
    document = grid(49, ["sum"] * 4)
    true = run(document).points
    run_sliced = sliced(25, ZoneCap(10, 16))
    for gap in (0, 0.2):
        result = run_sliced(document, eager=True, gap=gap)
        assert_truthful(result, true, signs_of(document))
        assert result.gap <= gap


def test_paths_to_all_nodes_resume_without_repeats():
    document = grid(36, ["sum", "sum", "min"]) | {"target": None}
    whole = run(document)
    run_sliced = sliced(20)
    stopped = run_sliced(document, stop_at=9)
    assert (stopped.ending.status, stopped.gap) == ("stopped", None)
    assert 0 < len(stopped.held) < len(whole.held)
    resumed = run_sliced(document, earlier=stopped)
    assert (resumed.gap, reported_paths(resumed)) == (0, reported_paths(whole))


def test_the_other_goals_range_over_the_front():
    document = grid(64, ["sum", "min", "sum"])
    front = np.array(sorted(run(document).points))
    assert run(document, goal="nadir").last.findings["nadir"] == [
        front[:, 0].max(),
        front[:, 1].min(),
        front[:, 2].max(),
    ]
    best = run(document, goal="best", preference={"sense": "min", "weights": [2, 5, -1]})
    assert best.last.findings["preference_value"] == (front @ [2, 5, -1]).min()
    arcs = [["1", "a", 10, 1], ["a", "t", 10, 1], ["a", "b", 0, 1], ["1", "b", 1, 10], ["b", "t", 1, 10]]
    assert run(problem(arcs, ["sum", "sum"], target="t"), goal="supported").points == {(2, 20), (20, 2)}
