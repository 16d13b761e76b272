"""The kind `model`, through the tools."""

import csv
import json
import shutil
from pathlib import Path

import msgspec
import psutil
import pytest

from moserve import Client
from moserve.client.connection import server_command
from moserve.examples import example_path
from tests.support.models import model_of
from tests.support.wire import MODERN, Wire, eventually


@pytest.fixture
def roster(tmp_path):
    return Path(shutil.copytree(example_path("roster").parent, tmp_path / "ward"), "roster.model")


@pytest.fixture(scope="module")
def job_id(client):
    return client.solve(path="example:roster")["job_id"]


def titled(details):
    return {table["title"]: table for table in details}


def test_describe_teaches_the_language_briefly_and_its_model_runs(client, tmp_path):
    description = client.describe("model")
    assert len(msgspec.json.encode(description)) < 6000
    (tmp_path / "jobs.csv").write_text("Job,Minutes,Due\nA,50,01:00\nB,40,00:45\nC,30,01:00\n")
    (tmp_path / "saved.txt").write_text(description["language"].split("\n\n")[1])
    assert client.solve(path=tmp_path / "saved.txt")["status"] == "complete"


def test_inspecting_a_problem_shows_how_its_tables_were_read(client, roster, tmp_path):
    text = "May\nNo,Crew,Job,Hours (h)\n1,IDA,saw,1\n2,Ida,mow,2\n3,Jon,saw,3\n4,Jon,mow,4\n"
    (tmp_path / "jobs.csv").write_text(text)
    picks = {"kind": "assignment", "objectives": [{"name": "hours", "sense": "min"}]}
    (table,) = client.inspect_problem(path=tmp_path / "jobs.csv", set=picks)["tables"]
    uses = {column["header"]: column["use"] for column in table["columns"]}
    assert uses == {"Crew": "key", "Job": "key", "Hours (h)": "objective", "No": "unused"}
    assert (table["place"], table["first_rows"][0]) == ("lines 3 to 6", ["Ida", "saw", 1, 1])
    assert client.inspect_problem(path=roster)["tables"][0]["place"] == "lines 2 to 9 of staff.csv"


def test_inspecting_a_table_shows_its_columns(client, roster):
    inspection = client.inspect_problem(path=roster.with_name("staff.csv"))
    (table,) = inspection["tables"]
    assert (inspection["kind"], table["row_count"], table["first_rows"][0]) == ("table", 8, ["Amira", 245, 5, True])
    assert [(c["attribute"], c["type"]) for c in table["columns"][2:]] == [
        ("most_shifts", "number"),
        ("senior", "yes/no"),
    ]


def test_a_solution_is_in_the_users_words(client, job_id):
    choice = client.choose(job_id, constraints=["contract"])
    tables, (work,) = titled(choice["details"]), choice["point"]["solution"]["variables"].values()
    header, rows = tables["Roster"]["columns"], tables["Roster"]["rows"]
    assert header == ["name", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    assert [
        [row[0], day, shift, 1] for row in rows for day, shift in zip(header[1:], row[1:], strict=True) if shift
    ] == work
    tight = sum(row[-1] == 0 for row in tables["contract"]["rows"])
    assert ["contract", 8, tight] in tables["Constraints"]["rows"]
    assert tables["contract"]["rows"][0][:4] == ["p = Amira", sum(row[0] == "Amira" for row in work), "<=", 5]
    with pytest.raises(Client.ToolError, match='Did you mean "cover"'):
        client.choose(job_id, constraints=["covers"])


def test_without_show_each_family_has_a_table(client):
    text = """
t = table(rows, key=["a", "b"])
x, n = integer(t, days, max=2), integer(max=3)
maximize("f", n + x["p", 1, 7])
minimize("g", sum(x.values()) - x["p", 1, 7])
"""
    job = client.solve(model_of(text, rows=[{"a": "p", "b": 1}, {"a": "p", "b": 2}], days=[7, 8]))
    choice = client.choose(job["job_id"])
    assert choice["point"]["solution"] == {"variables": {"x": [["p", 1, 7, 2]], "n": 3}}
    assert [table["columns"] for table in choice["details"]] == [["a", "b", "days", "value"], ["variable", "value"]]


def test_a_table_that_fails_spoils_nothing_else(client):
    job = client.solve(
        model_of("n = integer(max=3)\nminimize('f', n)\nshow('A', [{'k': 1 / n}])\nshow('B', [{'n': n}])")
    )
    first, fault, variables = client.choose(job["job_id"])["details"]
    assert (first["rows"], variables["rows"]) == ([[0]], [["n", 0]])
    assert fault["rows"][0][0].startswith("line 3: division by zero")


def test_evaluate_names_what_is_broken(client, job_id):
    solution = client.choose(job_id)["point"]["solution"]
    name, day, shift, _ = solution["variables"]["work"].pop()
    violations = client.evaluate(solution, job_id=job_id)["violations"]
    assert violations[0].startswith(f"cover (day = {day}, shift = {shift}) does not hold: ")
    solution["variables"]["work"].append([name, day, shift, 2])
    assert (
        f"work[{name}, {day}, {shift}] is 2, but must be at most 1."
        in client.evaluate(solution, job_id=job_id)["violations"]
    )
    for variables, words in (
        ({"wrok": []}, '"work"'),
        ({"work": [["Amra", day, shift, 1]]}, '"Amira"'),
        ({"work": [[1]]}, "name, day"),
    ):
        with pytest.raises(Client.ToolError, match=words):
            client.evaluate({"variables": variables}, job_id=job_id)


def test_a_conflict_is_in_the_users_words(client, roster):
    roster.write_text(
        roster.read_text() + "for p in staff:\n    require(not (p.senior and work[p, 'Wed', 'Early']), 'course')\n"
    )
    job = client.solve(path=roster)
    assert job["status"] == "infeasible"
    assert job["message"].endswith(
        "a senior on the early shift (day = Wed), course (p = Amira), course (p = Carys), course (p = Farid)."
    )


def test_a_job_outlives_its_files(roster, tmp_path):
    with Client(tmp_path / "home") as client:
        front, job = client.solve(path=roster)["preview"], client.solve(path=roster, gap=0.9)
    shutil.rmtree(roster.parent)
    with Client(tmp_path / "home") as client:
        assert [point["values"] for point in client.resume_job(job["job_id"])["preview"]] == [
            p["values"] for p in front
        ]
        assert "Roster" in titled(client.choose(job["job_id"])["details"])


def test_set_gives_data(client):
    tighter = client.solve(path="example:projects", set={"data": {"budget": 150, "bugdet": 1}})
    assert tighter["objectives"][0]["best"] < client.solve(path="example:projects")["objectives"][0]["best"]
    assert tighter["warnings"] == ['data gives "bugdet", which the model never uses.']
    for source in ({"set": {"budget": 150}}, {"data": {"budget": 150}}):
        assert client.solve(path="example:projects", **source)["objectives"] == tighter["objectives"]
    with pytest.raises(Client.ToolError, match='Did you mean "budget"'):
        client.solve(path="example:projects", data={"bugdet": 150})


def test_a_preference_is_in_the_models_language(client, job_id):
    preference = {"sense": "max", "expression": "abs(3 - sum(work['Hugo', d, s] for d in need for s in shifts) * 9)"}
    job = client.solve(path="example:roster", goal="best", preference=preference)
    work = client.choose(job["job_id"])["point"]["solution"]["variables"]["work"]
    assert job["preference_value"] == abs(3 - 9 * sum(row[0] == "Hugo" for row in work))
    assert job["preview"][0]["values"] in [point["values"] for point in client.get_front(job_id)["points"]]
    with pytest.raises(Client.ToolError, match=r'preference.expression: .*Did you mean "work"'):
        client.solve(path="example:roster", goal="best", preference={"sense": "max", "expression": "wrk"})


def test_exports_hold_the_plans(client, job_id, tmp_path):
    paths = {ending: Path(client.export(job_id, tmp_path / f"front.{ending}")["path"]) for ending in ("csv", "json")}
    rows = list(csv.DictReader(paths["csv"].read_text("utf-8-sig").splitlines()))
    points = json.loads(paths["json"].read_text())["points"]
    expected = [
        [str(point["id"]), "Roster", *row[:3]] for point in points for row in point["solution"]["variables"]["work"]
    ]
    assert [[row[column] for column in ("id", "table", "name", "day", "shift")] for row in rows] == expected


def test_a_plan_stays_text_in_a_spreadsheet(client, tmp_path):
    job = client.solve(model_of("x = binary()\nminimize('f', x)\nshow('=A1', [{'+a': '@b'}])"))
    assert (
        Path(client.export(job["job_id"], tmp_path / "f.csv")["path"]).read_text().endswith("'+a\n1,0,true,'=A1,'@b\n")
    )


def test_a_large_solution_is_abridged(client):
    job = client.solve(model_of("x, y = binary(range(4000)), binary()\nmaximize('f', sum(x.values()) + y)"))
    solution = client.call("get_solution", {"job_id": job["job_id"], "point_id": job["preview"][0]["id"]})
    assert (solution["solution"]["variables"]["x"][0], solution["solution"]["variables"]["y"]) == ([0, 1], 1)
    assert (len(msgspec.json.encode(solution)) < 20_000, "incomplete" in solution["abridged"]) == (True, True)


def test_a_root_confines_the_tables(home, roster):
    outside = shutil.copy(roster.with_name("staff.csv"), roster.parents[1])
    roster.with_name("link.csv").symlink_to(outside)
    with Client(command=server_command("--root", str(roster.parent))) as client:
        for path in ("../staff.csv", outside, "link.csv"):
            roster.write_text(text := f"x = binary(table({path!r}))")
            for source in (
                {"path": "roster.model"},
                {"problem": model_of(text)},
                {"path": "example:roster", "set": {"model": text}},
            ):
                with pytest.raises(
                    Client.ToolError, match="no file" if "set" in source and path == "link.csv" else "confined"
                ):
                    client.inspect_problem(**source)
        inline = model_of("x = binary(table('staff.csv'))\nminimize('f', x['Esi'])")
        assert client.inspect_problem(inline)["sizes"]["decisions"] == 8
        assert client.inspect_problem(path="example:roster")["kind"] == "model"


def test_compiling_leaves_the_server_free_and_can_be_cancelled(home):
    endless = model_of("def f0(): pass\n" + "".join(f"def f{k + 1}(): f{k}(); f{k}()\n" for k in range(60)) + "f60()")
    with Wire() as wire:
        server = psutil.Process(wire.process.pid)
        wire.send(
            id=1, method="tools/call", params={"name": "solve", "arguments": {"problem": endless}, "_meta": MODERN}
        )
        assert wire.call("solve", path="example:lunch")["status"] == "complete"
        wire.send(method="notifications/cancelled", params={"requestId": 1})
        eventually(lambda: server.cpu_percent(0.3) == 0)
        assert all(job["phase"] == "ended" for job in wire.call("list_jobs")["jobs"])


def test_a_pivot_follows_the_tables_order_even_over_a_sparse_family(client):
    text = """
days = table([{"day": day} for day in ("Mon", "Tue", "Wed")])
x = binary([(p, d) for p in ("B", "A") for d in days if (p, d) != ("B", "Mon")])
maximize("f", sum(x.values()))
show("Plan", [{"who": p, "day": d, "on": x[p, d] == 1} for p, d in x], pivot=True)
"""
    (plan,) = client.choose(client.solve(model_of(text))["job_id"])["details"]
    assert [plan["columns"], *plan["rows"]] == [
        ["who", "Mon", "Tue", "Wed"],
        ["B", None, "yes", "yes"],
        ["A", *["yes"] * 3],
    ]
