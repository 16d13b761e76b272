import csv
import json

import psutil
import pytest

from moserve import Client
from moserve.examples import example_path
from tests.solvers.kinds.paths.brute_force import efficient_paths

COMMUTE = json.loads(example_path("commute").read_text())


def test_the_example_has_no_targets_on_its_points(client):
    job = client.solve(path="example:commute", wait_s=30)
    points = client.get_front(job_id=job["job_id"])["points"]
    assert {tuple(point["values"]) for point in points} == set(efficient_paths(COMMUTE)["Office"])
    assert list(points[0]) == ["id", "values", "proven"]
    fastest = client.get_solution(job_id=job["job_id"], point_id=points[0]["id"])
    assert fastest["solution"] == {"nodes": ["Home", "Station", "Central", "Office"], "arcs": [1, 4, 12]}


def test_without_a_target_every_point_names_its_own(client, tmp_path):
    document = {name: value for name, value in COMMUTE.items() if name != "target"}
    true = {(node, point) for node, front in efficient_paths(document).items() for point in front}
    job = client.solve(problem=document, wait_s=30)
    assert (job["status"], job["method"], job["gap"]) == ("complete", "martins", 0)
    page = client.get_front(job_id=job["job_id"], limit=200)
    assert {(point["target"], tuple(point["values"])) for point in page["points"]} == true
    for name in ("all.json", "all.csv"):
        client.export(job_id=job["job_id"], path=str(tmp_path / name))
    points = json.loads((tmp_path / "all.json").read_text())["points"]
    rows = list(csv.DictReader((tmp_path / "all.csv").read_text("utf-8-sig").splitlines()))
    assert len(points) == len(true)
    for point, row in zip(points, rows, strict=True):
        assert point["target"] == point["solution"]["nodes"][-1] == row["target"] == row["nodes"].split(" > ")[-1]


@pytest.mark.parametrize("target", ["2000", None])
def test_the_memory_limit_leaves_a_partial_front(tmp_path, target):
    before = set(psutil.Process().children(recursive=True))
    with Client(tmp_path) as client:
        path = client.generate("path", size=2000, objectives=4)["path"]
        client.solve(path="example:commute", wait_s=30)
        used = max(process.memory_info().rss for process in set(psutil.Process().children(recursive=True)) - before)
        job = client.solve(path=path, set={"target": target}, memory_limit_mb=used // 2**20 + 25, wait_s=30)
    assert (job["status"], job["stop_reason"]) == ("stopped", "memory_limit")
    assert job["point_count"] > 0
