import pytest

from schemas.decoding import decode
from schemas.errors import InputError
from schemas.options import Limit
from schemas.problems import decode_problem
from schemas.tools import SolveArguments
from tests.support.cases import assignment_of, milp_of


def test_what_hosts_mangle_is_repaired():
    given = {
        "problem": '{"kind": "milp"}',
        "limits": ['{"objective": "cost", "max": "12.5"}'],
        "threads": 2.0,
        "seed": "3",
        "method": None,
        "gap": "null",
        "name": "null",
    }
    expected = SolveArguments(
        problem={"kind": "milp"}, limits=[Limit(objective="cost", max=12.5)], threads=2, seed=3, name="null"
    )
    assert decode(given, SolveArguments) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"wait_s": "soon"}, '$.wait_s: expected a number from 0 to 45, got "soon".'),
        ({"gap": "nan"}, "$.gap: expected a number of at least 0"),
        ({"time_limit_s": 0}, "$.time_limit_s: expected a number above 0"),
        ({"threads": 1.5}, "$.threads: expected a whole number"),
        ({"threads": True}, "$.threads: expected a whole number"),
        ({"time_limit": 5}, 'Did you mean "time_limit_s"?'),
        ({"limits": [{"max": 3}]}, '$.limits[0]: the field "objective" is missing'),
    ],
)
def test_bad_arguments(given, message):
    with pytest.raises(InputError) as refusal:
        decode(given, SolveArguments)
    assert message in str(refusal.value)


def test_null_frees_a_variable_even_when_other_fields_need_repair():
    problem = decode_problem(milp_of({"x": {"type": "Integer", "min": None, "max": "4"}}, ["max x"]))
    assert problem.variables[0].bounds() == (None, 4)


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({}, "problem.kind: the kind of problem is missing"),
        ({"kind": "asignment"}, 'Did you mean "assignment"?'),
        (milp_of({"x": "binary"}, ["min x"]) | {"constrains": []}, 'Did you mean "constraints"?'),
        (milp_of({"x": "int"}, ["min x"]), 'problem.variables[0].type: unknown value "int"'),
        (milp_of({"x": {"type": "integer", "max": -1}}, ["min x"]), "min 0 above max -1"),
        (milp_of({"x": "binary"}, ["min x"] * 9), "Give 1 to 8 objectives"),
        (milp_of({"x": "binary"}, ["min 1e40 x"]), "Use larger units"),
        (assignment_of([[1, 2], [3]]), "problem.objectives[0].values[1]: expected 2 numbers, got 1"),
        (assignment_of([[1, "a"]]), 'problem.objectives[0].values[0][1]: expected a number, got "a"'),
        (assignment_of([]), "the matrix is empty"),
        (assignment_of([[1], [2]]) | {"rows": ["a", "a"]}, 'the name "a" is used 2 times'),
        (assignment_of([[1], [2]]) | {"rows": ["a"]}, "problem.rows: there are 1 names"),
    ],
)
def test_bad_problems(document, message):
    with pytest.raises(InputError) as refusal:
        decode_problem(document).validate()
    assert message in str(refusal.value)
