"""The five questions of `explain`, on linear problems."""

import json
from copy import deepcopy
from fractions import Fraction

import pytest

from tests.server.questions.programs import Program, dot, plans_of, points_of, solved
from tests.support.cases import endless_problem, milp_of
from tests.support.models import model_of

RUNS = [(kind, seed) for kind in ("milp", "model") for seed in range(100, 110)]
BAKERY = {
    "milp": milp_of(
        {"oven": "binary", "bread": "continuous", "cake": {"type": "continuous", "max": 3}},
        ["max 3 bread + 5 cake - 4 oven"],
        ["flour: 2 bread + cake <= 11", "hours: bread + cake <= 20 oven"],
    ),
    "model": model_of(
        "oven, bread, cake = binary(), continuous(), continuous(max=3)\n"
        "require(2 * bread + cake <= 11, 'flour')\n"
        "require(bread + cake <= 20 * oven, 'hours')\n"
        "maximize('f0', 3 * bread + 5 * cake - 4 * oven)"
    ),
}


@pytest.mark.parametrize(("kind", "seed"), RUNS)
def test_what_is_common_is_true_of_every_efficient_plan(client, kind, seed):
    program = Program(kind, seed)
    job, front = solved(client, program.problem(), all_solutions=True), program.front()
    answer = client.explain(job["job_id"])
    plans = [plan for plan in program.plans() if program.values(plan) in front]
    columns = dict(zip(program.names, zip(*plans, strict=True), strict=True))
    shares = {name: sum(columns[name]) / len(plans) for name in program.names[: program.binaries]}
    assert not answer["partial"]
    assert set(answer["always"]) == {name for name, share in shares.items() if share == 1}
    assert set(answer["never"]) == {name for name, share in shares.items() if share == 0}
    assert {s["decision"]: s["share"] for s in answer["sometimes"]} == {n: s for n, s in shares.items() if 0 < s < 1}
    ranges = {name: (min(columns[name]), max(columns[name])) for name in program.names[program.binaries :]}
    assert {r["decision"]: (r["min"], r["max"]) for r in answer["ranges"]} == ranges
    for share in answer["sometimes"]:
        values = [program.values(plan) for plan in plans if plan[program.names.index(share["decision"])]]
        assert share["ranges"] == [[min(column), max(column)] for column in zip(*values, strict=True)]


@pytest.mark.parametrize(("kind", "seed"), RUNS)
def test_a_why_not_is_the_nearest_plan_that_obeys(client, kind, seed):
    program = Program(kind, seed)
    job = solved(client, program.problem())
    points = points_of(client, job)
    scale = [max(column) - min(column) or abs(column[0]) or 1 for column in zip(*points.values(), strict=True)]
    for point_id in program.random.choices(list(points), k=2):

        def distance(values, point=points[point_id]):
            shortfalls = [
                Fraction(s * (a - b), r) for s, a, b, r in zip(program.signs, values, point, scale, strict=True)
            ]
            return max(shortfalls), sum(shortfalls)

        changed, arguments = program.with_condition()
        answer = client.explain(job["job_id"], point_id, **arguments)
        assert answer["possible"] == bool(changed.plans())
        if answer["possible"]:
            plan = program.plan_of(answer["point"]["solution"])
            assert plan in changed.plans()
            assert answer["point"]["proven"]
            assert distance(program.values(plan)) == min(distance(program.values(x)) for x in changed.plans())
            assert answer["changes"] == [a - b for a, b in zip(program.values(plan), points[point_id], strict=True)]


@pytest.mark.parametrize(("kind", "seed"), RUNS)
def test_each_repair_makes_the_problem_feasible_and_none_has_more_than_it_needs(client, kind, seed):
    program = Program(kind, seed)
    while program.plans():
        program.limits[program.random.randrange(len(program.rows))] -= 3

    def relaxed(relaxations, less=0):
        changed = deepcopy(program)
        for relaxation in relaxations:
            changed.limits[int(relaxation["constraint"][1])] += relaxation["by"] - less * (relaxation is relaxations[0])
        return changed.plans()

    repairs = client.explain(solved(client, program.problem())["job_id"])["repairs"]
    assert repairs
    for relaxations in (repair["relax"] for repair in repairs):
        assert relaxed(relaxations)
        assert not any(relaxed(relaxations[i:] + relaxations[:i], 0.01) for i in range(len(relaxations)))


@pytest.mark.parametrize(("kind", "seed"), RUNS[::3])
def test_two_plans_differ_and_each_meets_its_limits_as_its_numbers_say(client, kind, seed):
    program = Program(kind, seed)
    job = solved(client, program.problem())
    (first, x), (second, y) = program.random.choices(list(plans_of(client, job, program).items()), k=2)
    answer, moves = (
        client.explain(job["job_id"], first, other_point_id=second),
        list(zip(program.names, x, y, strict=True)),
    )
    assert answer["added"] == [name for name, a, b in moves[: program.binaries] if a < b]
    assert answer["removed"] == [name for name, a, b in moves[: program.binaries] if a > b]
    assert {tuple(c.values()) for c in answer["changed"]} == {m for m in moves[program.binaries :] if m[1] != m[2]}
    assert answer["changes"] == [b - a for a, b in zip(program.values(x), program.values(y), strict=True)]

    answer = client.explain(job["job_id"], first)
    slacks = {usage["constraint"]: usage["slack"] for usage in answer["binding"] + answer["slack"]}
    assert all(usage["slack"] == 0 for usage in answer["binding"])
    assert all(slacks[f"r{i}"] == program.limits[i] - dot(row, x) for i, row in enumerate(program.rows))
    assert tuple(sum(each["parts"].values()) for each in answer["breakdown"]) == program.values(x)


@pytest.mark.parametrize("kind", BAKERY)
def test_a_tight_limit_says_what_one_more_unit_would_gain(client, kind):
    job = solved(client, BAKERY[kind])
    answer = client.explain(job["job_id"], *points_of(client, job), time_limit_s=10)
    gains = {usage["constraint"]: usage["gains"]["f0"] for usage in answer["binding"]}
    assert gains == {"the max of cake": 3.5, "flour": 1.5}
    assert [(usage["constraint"], usage["slack"]) for usage in answer["slack"]] == [("hours", 13)]
    assert answer["breakdown"] == [{"objective": "f0", "parts": {"cake": 15, "bread": 12, "oven": -4}}]


@pytest.mark.parametrize("kind", BAKERY)
def test_what_is_impossible_names_the_constraints_that_forbid_it(client, kind):
    job = solved(client, BAKERY[kind])
    answer = client.explain(job["job_id"], *points_of(client, job), keep={"variables": {"bread": 6}})
    assert answer["possible"] is False
    assert [name.split(" (")[0] for name in answer["conflict"]] == ["flour", "keep bread"]


@pytest.mark.parametrize("kind", BAKERY)
def test_a_condition_on_one_yes_or_no_decision_is_dropped_and_not_moved(client, kind):
    job = solved(client, BAKERY[kind], keep={"variables": {"bread": 1}}, avoid={"decisions": ["oven"]})
    assert "Drop avoid oven." in [repair["summary"] for repair in client.explain(job["job_id"])["repairs"]]


def test_a_partial_front_is_said_to_be_so_and_a_default_answer_is_short(client):
    job_id = client.solve(endless_problem(), time_limit_s=1, wait_s=30)["job_id"]
    answer, whole = client.explain(job_id, whole=False), client.explain(job_id)
    assert answer["partial"]
    assert "partial" in answer["summary"]
    assert len(json.dumps(answer, separators=(",", ":"))) < 8000
    assert len(answer["sometimes"]) + answer["omitted"]["sometimes"] == len(whole["sometimes"])


def test_limits_narrow_the_plans_that_are_looked_at(client):
    job = solved(client, milp_of({"a": "binary", "b": "binary"}, ["max 3 a + b", "min 2 a + b"]))
    answer = client.explain(job["job_id"], limits=[{"objective": "f0", "min": 3}])
    assert answer["always"] == ["a"]
    assert [(share["decision"], share["where"]) for share in answer["sometimes"]] == [("b", "exactly where f0 is 4")]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"keep": {"decisions": ["oven"]}}, 'needs "point_id"'),
        ({"other_point_id": 1}, 'needs "point_id"'),
        ({"time_limit_s": 1}, "needs no search"),
        ({"point_id": 1, "limits": [{"objective": "f0", "min": 1}]}, "whole front"),
        ({"point_id": 1, "other_point_id": 1, "add": ["cake <= 1"]}, "as they are"),
        ({"limits": [{"objective": "f0", "min": 99}]}, "no point is within"),
    ],
)
def test_an_argument_of_another_question_is_refused(client, arguments, words):
    with pytest.raises(client.ToolError, match=words):
        client.explain(solved(client, BAKERY["milp"])["job_id"], **arguments)
