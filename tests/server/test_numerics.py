"""What the tools say of awkward numbers."""

import math

import pytest

from tests.support.cases import assignment_of, knapsack_of, milp_of

NOISE = 0.1 + 0.2


@pytest.mark.parametrize(
    "problem",
    [
        knapsack_of([[1, 1]], [0.7, NOISE], 1),
        milp_of(dict.fromkeys("ab", "binary"), ["max a + b"], [f"0.7 a + {NOISE} b <= 1"]),
        milp_of(dict.fromkeys("ab", "binary"), ["max a + b"], [{"terms": {"a": 0.5, "b": 0.5}, "max": 1 - 2**-53}]),
    ],
)
def test_float_noise_is_read_as_its_decimal_with_a_warning(client, problem):
    job = client.solve(problem=problem)
    assert (job["status"], job["preview"][0]["values"]) == ("complete", [2])
    assert ["float noise" in warning for warning in job["warnings"]] == [True]


def test_float_noise_in_an_edge_list(client, tmp_path):
    (path := tmp_path / "arcs.csv").write_text(f"from,to,km\na,b,{NOISE}\nb,c,1\n")
    fields = {"kind": "path", "source": "a", "target": "c", "objectives": [{"name": "km", "sense": "min"}]}
    job = client.solve(path=str(path), set=fields)
    assert (job["status"], job["preview"][0]["values"], "float noise" in job["warnings"][0]) == (
        "complete",
        [1.3],
        True,
    )


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (
            milp_of({"x": "continuous", "on": "binary"}, ["min on - x"], ["link: x <= 1e12 on"]),
            ['"link"', '"on"', "big-M"],
        ),
        (milp_of({"x": "integer", "y": "integer"}, [f"min {math.pi} x + y"], ["x + y >= 1"]), ['"f0"', '"x"', "Round"]),
        (assignment_of([[1 / 3, 1], [2, 3]]), ['"f0"', "0.3333333333333333", "Round"]),
        (knapsack_of([[1e15 + 1, 2e15 + 3, 0.5]], [1, 1, 1], 1), ['"f0"', "2e+15", "stand-in"]),
    ],
)
def test_inspect_warns_beforehand(client, problem, words):
    (warning,) = client.inspect_problem(problem=problem)["warnings"]
    assert all(word in warning for word in words)


def test_inspect_is_silent_about_numbers_that_are_dealt_with(client):
    shrinking = milp_of({"x": {"type": "continuous", "max": 50}, "on": "binary"}, ["min on - x"], ["x <= 1e12 on"])
    for problem in (shrinking, assignment_of([[1e15, 1.25], [2, 3]])):
        assert client.inspect_problem(problem=problem)["warnings"] == []


def test_the_job_names_what_inspect_did(client):
    problem = assignment_of([[1 / 3, 1], [2, 3]])
    (warning,), job = client.inspect_problem(problem=problem)["warnings"], client.solve(problem=problem)
    assert (job["stop_reason"], job["message"].endswith(warning.partition(". ")[2])) == ("numerics", True)


@pytest.mark.parametrize("items", [[], ["1"], ["2"], ["1", "2"]])
def test_a_plan_on_rounded_values_does_not_beat_itself(client, items):
    problem = knapsack_of([[math.e, math.pi], [-1, -2]], [1, 1], 2)
    job_id = client.solve(problem=problem)["job_id"]
    for source in ({"problem": problem}, {"job_id": job_id}):
        assert client.evaluate({"items": items}, **source)["efficient"] is not False


@pytest.mark.parametrize("slope", [0.001, 1, 7, 5000])
@pytest.mark.parametrize("x", [0, 1 / 3, 10])
def test_every_point_of_a_steep_linear_front_is_efficient(client, slope, x):
    problem = milp_of({"x": {"type": "continuous", "max": 10}}, [f"max {slope} x", "min x"])
    assert client.evaluate({"variables": {"x": x}}, problem=problem)["efficient"] is True


def test_a_large_fixed_cost_hides_no_saving(client):
    problem = milp_of({"open": "binary", "x": "continuous"}, ["min 80000000 open + x", "max open"])
    assert client.evaluate({"variables": {"open": 1, "x": 2}}, problem=problem)["efficient"] is False


def test_float_noise_in_a_limit_or_a_plan(client):
    problem = milp_of(
        {"x": {"type": "integer", "max": 3}, "y": {"type": "continuous", "max": 1e30}}, ["max 0.1 x", "min x + y"]
    )
    limits = [{"objective": "f0", "min": 0.1 * 3}]
    job = client.solve(problem=problem, limits=limits)
    assert (job["point_count"], "float noise" in job["warnings"][0]) == (1, True)
    assert client.get_front(job["job_id"], limits=limits)["total"] == 1
    assert client.evaluate({"variables": {"x": 0.1 * 3 * 10}}, problem=problem)["efficient"] is True


def test_plans_in_tiny_and_in_huge_units(client):
    tiny = milp_of({"x": {"type": "continuous", "max": 5e-9}}, ["max 1e9 x"])
    verdicts = [client.evaluate({"variables": {"x": x}}, problem=tiny) for x in (0, 5e-9, 1e-7)]
    assert [(v["feasible"], v["efficient"]) for v in verdicts] == [(True, False), (True, True), (False, None)]
    huge = milp_of({"x": "continuous"}, ["min x"], ["x >= 1e9"])
    assert client.evaluate({"variables": {"x": 1e9 + 0.05}}, problem=huge)["efficient"] is False
