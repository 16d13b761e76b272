import pytest

from schemas.errors import InputError
from schemas.problems import decode_problem
from solvers.judging import judge_of
from tests.solvers.kinds.paths.brute_force import problem
from tests.support.solving import run

ARCS = [["1", "2", 0.1, 4], ["2", "3", 0.2, 7], ["1", "3", 1, 9], ["1", "3", 2, 10], ["3", "1", 1, 1]]
ROADS = problem(ARCS, ["sum", "min"], target="3")


def test_an_unreachable_target_is_infeasible():
    ending = run(problem([["1", "2", 1], ["3", "2", 1]], ["sum"], target="3")).ending
    assert ending.status == "infeasible"
    assert "No path leads from 1 to 3. Only 1 other node" in ending.message


def test_a_negative_cycle_is_named_only_if_it_is_on_the_way():
    arcs = [["1", "a", 1], ["a", "b", -3], ["b", "a", 2.5], ["1", "t", -4]]
    assert run(problem(arcs, ["sum"], target="t")).points == {(-4,)}
    for document in (problem(arcs, ["sum"]), problem([*arcs, ["b", "t", 9]], ["sum"], target="t")):
        ending = run(document).ending
        assert ending.status == "unbounded"
        assert "adds -0.5" in ending.message
        assert "cycle a, b, a (arcs 2, 3)" in ending.message or "cycle b, a, b (arcs 3, 2)" in ending.message


def test_a_negative_undirected_arc_is_a_cycle():
    ending = run(problem([["1", "2", -1]], ["sum"], target="2", directed=False)).ending
    assert ending.status == "unbounded"
    assert "undirected" in ending.message


def test_the_source_as_target_has_the_empty_path():
    result = run(problem(ARCS, ["sum", "sum"], target="1"), all_solutions=True)
    assert (result.solutions(), result.alternatives) == ([((0, 0), {"nodes": ["1"], "arcs": []})], {})


@pytest.mark.parametrize("target", ["3", None])
def test_rounded_data_get_no_proof(target):
    result = run(problem([["1", "2", 1 / 3, 1], ["2", "3", 2 / 7, 1], ["1", "3", 1, 1]], ["sum"] * 2, target=target))
    assert (result.ending.stop_reason, result.proven_ids) == ("numerics", set())
    assert result.points


def test_numbers_name_nodes():
    result = run(problem([[1, 2.0, "3.5"], ["2", "007", 1]], ["sum"], source=1, target="007"))
    assert result.solutions() == [((4.5,), {"nodes": ["1", "2", "007"], "arcs": [1, 2]})]


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({"objectives": [{"name": "fun", "sense": "max"}]}, {}, "fun.*longest path"),
        ({"objectives": [{"name": "f", "sense": "min", "combine": "min"}]}, {}, "only be maximised"),
        ({"arcs": [["1", "3", 1]]}, {}, r"arcs\[0\]: expected 4 entries"),
        ({"arcs": [["1", "3", 1, None]]}, {}, r"arcs\[0\]\[3\]: expected a number"),
        ({"arcs": [["1", None, 1, 1]]}, {}, r"arcs\[0\]\[1\]: expected the name"),
        ({"arcs": []}, {}, "arcs: there are none"),
        ({"arcs": [], "packed_arcs": {"nodes": ["1"], "ends": "AA==", "values": []}}, {}, "packed_arcs"),
        ({"source": "9"}, {}, "source: unknown node"),
        ({"no_through": ["9"]}, {}, "no_through: unknown node"),
        ({"target": "1"}, {}, "no arcs has no f2"),
        ({"target": None}, {"goal": "nadir"}, "single front"),
    ],
)
def test_bad_input_is_explained(change, options, words):
    with pytest.raises(InputError, match=words):
        run(ROADS | change, **options)


@pytest.mark.parametrize(
    ("solution", "values", "violations"),
    [
        ({"nodes": ["1", "2", "3"]}, [0.3, 4], []),
        ({"arcs": [4]}, [2, 10], []),
        ({"nodes": ["1", "2"], "arcs": [1]}, [0.1, 4], ["The path ends at 2, not at the target 3."]),
        ({"arcs": [3, 5, 3]}, [3, 1], ["1 is visited 2 times.", "3 is visited 2 times."]),
        ({"arcs": [2]}, None, ["Arc 2 does not leave 1, where the path has got to."]),
        ({"nodes": ["1", "2", "1"]}, None, ["No arc leads from 2 to 1."]),
        ({"nodes": ["2", "3"]}, None, ["The path starts at 2, not at the source 1."]),
        ({"nodes": ["1", "3"], "arcs": [1, 2]}, None, ["The arcs pass 1, 2, 3, which are not the nodes given."]),
    ],
)
def test_a_users_path_is_assessed(solution, values, violations):
    assessment = judge_of(decode_problem(ROADS)).assess(solution)
    assert (assessment.values, assessment.violations) == (values, violations)


@pytest.mark.parametrize(
    ("solution", "words"), [({"nodes": ["1", "3"]}, "arcs 3, 4 all lead"), ({"arcs": [6]}, "no arc 6"), ({}, "no path")]
)
def test_an_unclear_path_is_refused(solution, words):
    with pytest.raises(InputError, match=words):
        judge_of(decode_problem(ROADS)).assess(solution)


def test_the_explanation_runs_along_the_path():
    (table,) = judge_of(decode_problem(ROADS | {"directed": False, "source": "3"})).explain([1, 0, -1])
    assert table.rows == [[2, "3", "2", 0.2, 0.2, 7, 7], [1, "2", "1", 0.1, 0.3, 4, 4]]


def test_a_negative_cycle_through_a_source_that_no_path_may_pass_is_harmless():
    arcs = [["1", "2", 1], ["2", "1", -2], ["2", "3", 1]]
    assert run(problem(arcs, ["sum"], target="3", no_through=["1"])).points == {(2,)}
