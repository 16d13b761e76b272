import csv
import json

import numpy as np
import pytest
from jsonschema import validate

from moserve import Client
from moserve.examples import EXAMPLES
from moserve.tools.fitting import size_of
from schemas.problems import KINDS
from tests.support.cases import assignment_of, milp_of, random_assignment, solved_assignment


@pytest.fixture(scope="module")
def case():
    problem = random_assignment(7, 3, seed=1)
    problem["objectives"][1]["sense"] = "max"
    return solved_assignment(problem)


@pytest.fixture(scope="module")
def job(client, case):
    return client.solve(case.problem)


@pytest.mark.parametrize("kind", KINDS)
def test_describe_gives_an_example_that_fits_its_schema_and_solves(client, kind):
    description = client.describe(kind)
    validate(description["example"], description["schema"])
    assert client.inspect_problem(description["example"])["method"] in [m["name"] for m in description["methods"]]
    assert client.solve(description["example"])["point_count"] > 1


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_packaged_examples_solve_without_warnings(client, name):
    job = client.solve(path=f"example:{name}")
    assert (job["status"], job["warnings"], job["point_count"] > 1) == ("complete", [], True)


@pytest.mark.parametrize("kind", KINDS)
def test_generated_problems_are_seeded_and_solve(client, kind):
    first, again, other = (client.generate(kind, 6, 2, seed=seed)["problem"] for seed in (1, 1, 2))
    assert first == again
    assert {**first, "name": ""} != {**other, "name": ""}
    assert client.solve(first)["status"] == "complete"


def test_a_large_generated_problem_goes_to_a_file(client):
    assert client.inspect_problem(path=client.generate("assignment", 100, 3)["path"])["sizes"]["rows"] == 100


def test_a_job_reports_ranges_in_the_objectives_own_senses(job, case):
    low, high = np.min(list(case.front()), axis=0), np.max(list(case.front()), axis=0)
    ranges = [(objective["best"], objective["worst"]) for objective in job["objectives"]]
    assert ranges == [(low[0], high[0]), (high[1], low[1]), (low[2], high[2])]
    assert {tuple(point["values"]) for point in job["preview"]} < case.front()


def test_the_front_is_paged_and_sorted_best_first(client, job, case):
    values, offset = [], 0
    while offset is not None:
        page = client.get_front(job["job_id"], offset=offset, limit=9, sort_by="f1")
        values += [tuple(point["values"]) for point in page["points"]]
        offset = page["next_offset"]
    assert sorted(values) == sorted(case.front())
    assert [v[1] for v in values] == sorted((v[1] for v in values), reverse=True)


def test_the_front_is_filtered_and_thinned(client, job, case):
    limits = [{"objective": "f0", "max": 70}]
    page = client.get_front(job["job_id"], limits=limits, spread=5)
    values = {tuple(point["values"]) for point in page["points"]}
    assert (page["total"], len(values)) == (len(case.front(limits)), 5)
    assert values <= case.front(limits)
    assert min(values)[0] == min(case.front())[0]


def test_a_solution_comes_with_its_slacks(client):
    job = client.solve(milp_of({"x": "integer", "idle": "binary"}, ["max 0.1 x - idle"], ["room: 2 x <= 7.5"]))
    answer = client.get_solution(job["job_id"], job["preview"][0]["id"])
    assert (answer["values"], answer["solution"]) == ([0.3], {"variables": {"x": 3}})
    assert answer["details"][1]["rows"] == [["room", 6, None, 7.5, 1.5]]


def test_a_milp_lists_constraint_rows_only_when_asked(client):
    rules = ["cap_x: x <= 3", "cap_y: y <= 2", "capital: x + y <= 9"]
    job_id = client.solve(milp_of({"x": "integer", "y": "integer"}, ["max x + y"], rules))["job_id"]

    def listed(**arguments):
        tables = client.choose(job_id, whole=False, **arguments)["details"]
        return {table["title"]: [row[0] for row in table["rows"]] for table in tables}

    assert listed() == {"Variables": ["x", "y"]}
    assert listed(constraints=["cap", "capital"]) == listed() | {"cap": ["cap_x", "cap_y"], "capital": ["capital"]}
    assert listed(constraints=["*"])["*"] == ["cap_x", "cap_y", "capital"]
    with pytest.raises(Client.ToolError, match='Did you mean "capital"'):
        listed(constraints=["capitol"])


@pytest.mark.parametrize(("size", "objectives"), [(60, 8), (120, 2), (600, 1)])
def test_a_default_answer_stays_under_8_kb_and_keeps_the_plan(client, size, objectives):
    problem = random_assignment(size, objectives)
    job = client.solve(problem, **({"gap": 0.9} if objectives > 1 else {}))
    whole, brief = client.choose(job["job_id"]), client.choose(job["job_id"], whole=False)
    solution = client.get_solution(job["job_id"], whole["point"]["id"], whole=False)
    assert max(map(size_of, [brief, solution, job])) < 8000
    assert (brief["point"] == whole["point"]) == (size < 600)
    rows = brief["details"][0]["rows"]
    assert rows == whole["details"][0]["rows"][: len(rows)] != []


def test_with_long_names_the_neighbours_give_way_to_the_plan(client):
    problem = random_assignment(4, 8)
    for objective in problem["objectives"]:
        objective["name"] += " für Lieferung und Lagerung über alle Standorte" * 2
    job_id = client.wait(client.solve(problem)["job_id"])["job_id"]
    whole, brief = client.choose(job_id), client.choose(job_id, whole=False)
    assert size_of(brief) < 8000 < size_of(whole)
    assert (brief["point"], brief["details"]) == (whole["point"], whole["details"])
    assert [each["changes"] for each in brief["neighbours"]] == [each["changes"] for each in whole["neighbours"]]
    assert "whole" in brief["abridged"]


def test_the_json_export_holds_every_point_with_its_solution(client, job, case, tmp_path):
    client.export(job["job_id"], tmp_path / "front.json")
    document = json.loads((tmp_path / "front.json").read_text())
    assert {key: document[key] for key in ["format_version", *job]} == {"format_version": 1, **job}
    assert {case.values_of(point["solution"]) for point in document["points"]} == case.front()
    assert all(case.values_of(point["solution"]) == tuple(point["values"]) for point in document["points"])


def test_the_csv_export_keeps_names_as_text(client, tmp_path):
    job = client.solve(assignment_of([[-1.5, 2], [3, 1]]) | {"rows": ["=1+1", "Zoë"], "columns": ["@x", 'a,"b"']})
    client.export(job["job_id"], tmp_path / "front.CSV")
    with (tmp_path / "front.CSV").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["id", "f0", "proven", "'=1+1", "Zoë"], ["1", "-0.5", "true", "'@x", 'a,"b"']]


def test_an_export_replaces_a_file_only_when_asked(client, job, tmp_path):
    path = tmp_path / "front.csv"
    path.write_text("mine")
    with pytest.raises(Client.ToolError, match="overwrite"):
        client.export(job["job_id"], path)
    assert path.read_text() == "mine"
    client.export(job["job_id"], path, overwrite=True)
    assert (path.read_text() != "mine", list(tmp_path.iterdir())) == (True, [path])


def test_set_replaces_fields_of_a_file(client):
    assert client.inspect_problem(path="example:bakery", set={"constraints": []})["sizes"]["constraints"] == 0


@pytest.mark.parametrize(
    ("tool", "arguments", "words"),
    [
        ("solve", {}, 'exactly one of "problem"'),
        ("solve", {"path": "example:crew"}, 'Did you mean "crews"'),
        ("solve", {"path": "/no/such/file"}, "there is no file"),
        ("solve", {"path": __file__}, "format cannot be told"),
        ("solve", {"path": "example:shifts", "method": "slab"}, 'Did you mean "slabs"'),
        ("solve", {"path": "example:shifts", "limits": [{"objective": "cots", "max": 1}]}, 'Did you mean "cost"'),
        ("describe", {"kind": "mlip"}, 'Did you mean "milp"'),
        ("get_solution", {"job_id": None, "point_id": 10**30}, "has no point"),
        ("get_front", {"job_id": None, "sort_by": "f9"}, "unknown objective"),
        ("export", {"job_id": None, "path": "front.xls"}, "unknown file ending"),
        ("export", {"job_id": None, "path": "/no/such/front.csv"}, "does not exist"),
        ("delete_job", {"job_id": "nothing"}, "list_jobs"),
    ],
)
def test_refusals_name_the_cause(client, job, tool, arguments, words):
    with pytest.raises(Client.ToolError) as refusal:
        client.call(tool, {key: job["job_id"] if value is None else value for key, value in arguments.items()})
    assert words in str(refusal.value)
