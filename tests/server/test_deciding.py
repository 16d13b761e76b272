import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from moserve import Client
from moserve.examples import EXAMPLES
from tests.support.cases import endless_problem, milp_of, random_assignment

POINTS = [(0, 0), (10, 6), (20, 9), (60, 10)]  # cost, and quality to maximise


@pytest.fixture(scope="module")
def job_id(client):
    cost, quality = (" + ".join(f"{point[k]} x{j}" for j, point in enumerate(POINTS)) for k in range(2))
    variables = {f"x{j}": "binary" for j in range(4)}
    return client.solve(milp_of(variables, [f"min {cost}", f"max {quality}"], ["x0 + x1 + x2 + x3 = 1"]))["job_id"]


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        ({}, [20, 9]),
        ({"weights": [1, 0]}, [0, 0]),
        ({"weights": [2, 1]}, [10, 6]),
        ({"weights": {"f1": 1}}, [60, 10]),
        ({"target": [12, 5]}, [10, 6]),
        ({"target": {"f0": 70, "f1": 12}}, [60, 10]),
        ({"order": ["f1", "f0"]}, [60, 10]),
        ({"order": ["f1"], "limits": [{"objective": "f0", "max": 15}]}, [10, 6]),
    ],
)
def test_choose_follows_its_rule(client, job_id, rule, values):
    point = client.choose(job_id, **rule)["point"]
    assert point["values"] == values
    assert point["solution"] == {"variables": {f"x{POINTS.index(tuple(values))}": 1}}


def test_choose_tells_what_the_neighbours_gain_and_cost(client, job_id):
    cheaper, better = client.choose(job_id)["neighbours"]
    assert (cheaper["improves"], cheaper["changes"]) == ("f0", [-10, -3])
    assert better["summary"] == "Better: f1 by 1. Worse: f0 by 40."


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"weights": [1]}, "one for each of f0, f1"),
        ({"weights": [1, -1]}, "at least 0"),
        ({"weights": [1, 1], "order": ["f0"]}, "Give one"),
        ({"order": ["F0"]}, 'Did you mean "f0"'),
        ({"limits": [{"objective": "f0", "max": -1}]}, "no point is within"),
    ],
)
def test_choose_refuses(client, job_id, rule, cause):
    with pytest.raises(Client.ToolError, match=cause):
        client.choose(job_id, **rule)


def test_watching_in_small_pages_ends_with_the_same_front(client):
    job_id = client.solve(endless_problem(), time_limit_s=0.7, wait_s=0)["job_id"]
    held, changes = {}, {"cursor": None, "more": True}
    while changes["more"] or changes["job"]["status"] in ("queued", "running"):
        changes = client.watch_job(job_id, changes["cursor"], limit=333)
        assert len(changes["ids"]) + len(changes["removed"]) <= 333
        for point_id in changes["removed"]:
            held.pop(point_id, None)
        for point_id, values in zip(changes["ids"], changes["values"], strict=True):
            held[point_id] = (values, point_id in changes["proven"])
    assert held == {p["id"]: (p["values"], p["proven"]) for p in client.get_front(job_id, limit=100_000)["points"]}
    assert client.watch_job(job_id, changes["cursor"])["ids"] == []


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_point_evaluates_to_its_values_and_is_efficient(client, example):
    job = client.solve(path=f"example:{example}")
    for point in job["preview"][1:3]:
        solution = client.get_solution(job["job_id"], point["id"])["solution"]
        for subject in ({"job_id": job["job_id"]}, {"path": f"example:{example}"}):
            evaluation = client.evaluate(solution, **subject)
            assert (evaluation["feasible"], evaluation["efficient"]) == (True, True)
            assert evaluation["values"] == pytest.approx(point["values"], rel=1e-9)


def test_evaluate_finds_what_beats_a_plan_and_leaves_no_job(client):
    jobs = client.list_jobs()["total"]
    evaluation = client.evaluate({"items": ["import", "dark mode"]}, path="example:features")
    better = client.evaluate(evaluation["dominated_by"]["solution"], path="example:features")
    assert (evaluation["efficient"], better["efficient"], client.list_jobs()["total"]) == (False, True, jobs)
    assert all(new >= old for new, old in zip(better["values"], evaluation["values"], strict=True))


def test_evaluate_with_continuous_variables(client):
    problem = milp_of({"x": "continuous", "y": "continuous"}, ["max x", "max y"], ["x + 2 y <= 4"])
    assert client.evaluate({"variables": {"x": 2, "y": 1}}, problem=problem)["efficient"] is True
    assert client.evaluate({"variables": {"x": 2, "y": 0.9}}, problem=problem)["efficient"] is False
    offset = milp_of({"x": "continuous", "y": "integer"}, ["min x + 1000000", "min y"], ["3 x >= 1"])
    for plan in ({"x": 9}, {"x": 0.3333332, "y": 100}):
        assert client.evaluate({"variables": plan}, problem=offset)["efficient"] is False


@pytest.mark.parametrize(
    ("example", "solution", "violations"),
    [
        ("features", {"items": ["offline", "cloud sync", "billing"]}, ["comes to 18", "conflict of", "at least 1"]),
        ("bakery", {"variables": {"bread": 7, "cake": 1.5}}, ["at most 6", "oven_hours", "whole number"]),
        ("shifts", {"assignment": {"Nurse A": "night", "Nurse B": "night"}}, ["cannot take", "2 times", "unassigned"]),
    ],
)
def test_evaluate_names_each_violation(client, example, solution, violations):
    evaluation = client.evaluate(solution, path=f"example:{example}")
    assert not evaluation["feasible"]
    assert all(part in found for part, found in zip(violations, evaluation["violations"], strict=True))


def test_compare_measures_a_part_of_the_front_against_the_whole(client, job_id):
    problem = milp_of({"x": "binary"}, ["min 10 x + 10", "max 3 x + 6"])
    comparison = client.compare([job_id, client.solve(problem)["job_id"]])
    whole, part = comparison["jobs"]
    assert comparison["reference"] == pytest.approx([66, -1])
    assert (whole["share"], whole["epsilon"], part["share"]) == (1, 0, 0.5)
    assert whole["hypervolume"] == pytest.approx(10 * 1 + 10 * 7 + 40 * 10 + 6 * 11)
    assert part["epsilon"] == pytest.approx(10 / 60)


def test_inspect_warns_of_likely_mistakes(client):
    aligned = milp_of({"x": "binary", "y": "binary", "z": "binary"}, ["min x + 3 y", "max -2 x - 6 y"])
    assert [
        words in " ".join(client.inspect_problem(aligned)["warnings"]) for words in ("hardly conflict", "uses z")
    ] == [True] * 2
    assert client.inspect_problem(endless_problem())["suggested_gap"] == 0.05
    assert client.inspect_problem(path="example:crews")["warnings"] == []


def test_a_huge_solution_is_abridged_only_for_those_who_did_not_ask_for_it_whole(client):
    names = [f"a_rather_long_name_{j}" for j in range(2000)]
    job = client.solve(milp_of(dict.fromkeys(names, "binary"), ["max " + " + ".join(names)]))
    brief = client.call("choose", {"job_id": job["job_id"]})
    assert len(json.dumps(brief)) < 20_000
    assert "incomplete" in brief["abridged"]
    assert len(client.choose(job["job_id"])["point"]["solution"]["variables"]) == 2000


def test_names_stay_text_in_pictures_and_the_report(client, tmp_path):
    name = "</script><b>$x^$ -->"
    problem = random_assignment(4, 3) | {"name": name, "rows": [name, "b", "c", "d"]}
    problem["objectives"][0]["name"] = name
    job_id = client.solve(problem)["job_id"]
    svg, png, page = (
        Path(client.export(job_id, tmp_path / f"f.{e}")["path"]).read_bytes() for e in ("svg", "png", "html")
    )
    assert not [node for node in ElementTree.fromstring(svg).iter() if node.tag.endswith(("}b", "}script"))]
    assert png.startswith(b"\x89PNG")
    assert (page.count(b"</script>"), b"<b>" in page, b"://" in page) == (2, False, False)
    data = json.loads(page.split(b'type="application/json">')[1].split(b"</script>")[0])
    assert data["job"]["name"] == data["job"]["objectives"][0]["name"] == name


def test_a_path_is_judged_among_those_to_its_own_node(client, tmp_path):
    (tmp_path / "roads.csv").write_text("From;To;Time\na;b;1,5\nb;c;1\na;c;3\n")
    settings = {"kind": "path", "source": "a", "objectives": [{"name": "time", "sense": "min"}]}
    job_id = client.solve(path=tmp_path / "roads.csv", set=settings)["job_id"]
    assert client.evaluate({"nodes": ["a", "b", "c"]}, job_id=job_id)["efficient"] is True
    assert client.evaluate({"nodes": ["a", "c"]}, job_id=job_id)["dominated_by"]["values"] == [2.5]
    with pytest.raises(Client.ToolError, match="front for each node"):
        client.choose(job_id)
