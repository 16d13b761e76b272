"""The facets of the goal `supported`, through the tools."""

import json

import numpy as np
import openpyxl
import pytest

import moserve
from tests.solvers.mip.benson.programs import packing
from tests.support.cases import milp_of, random_assignment

AMOUNTS = {name: {"type": "continuous", "max": 4} for name in "xy"}
PROGRAM = milp_of(AMOUNTS, ["max 10 x + 5", "min 4 - y"], ["x + y <= 6"])


def solved(client, problem, **options):
    return client.wait(client.solve(problem, **{"goal": "supported"} | options)["job_id"])


def test_the_weights_are_in_the_objectives_own_units(client):
    job = solved(client, PROGRAM)
    page = client.get_front(job["job_id"], facets=True)
    values = {point["id"]: point["values"] for point in page["points"]}
    assert [(f["weights"], f["value"], sorted(values[i] for i in f["points"])) for f in page["facets"]] == [
        ([1, 0], -45, [[45, 2]]),
        (pytest.approx([1 / 11, 10 / 11]), pytest.approx(-25 / 11), [[25, 0], [45, 2]]),
        ([0, 1], 0, [[25, 0]]),
    ]
    assert (job["method"], job["statistics"]["facets"], page["total"]) == ("benson", 3, 3)
    assert "facets" in job["hint"]
    assert "facets" not in client.get_front(job["job_id"])
    assert client.get_front(job["job_id"], facets=True, limits=[{"objective": "f0", "min": 30}])["total"] == 2


@pytest.mark.parametrize("problem", [packing(10, 24, 3).problem(), random_assignment(9, 3)], ids=["linear", "whole"])
def test_pages_and_exports_hold_every_facet_with_just_its_optima(client, problem, tmp_path):
    job_id, facets, offset = solved(client, problem)["job_id"], [], 0
    while offset is not None:
        page = client.get_front(job_id, facets=True, offset=offset)
        assert len(json.dumps(page, separators=(",", ":"))) < 8192
        facets, offset = facets + page["facets"], page["next_offset"]
    client.export(job_id, tmp_path / "front.json")
    document = json.loads((tmp_path / "front.json").read_text())
    assert document["facets"] == facets
    ids, values = (np.array([point[field] for point in document["points"]]) for field in ("id", "values"))
    for facet in facets:
        excess = values @ facet["weights"] - facet["value"]
        assert excess.min() > -1e-6
        assert sorted(ids[excess < 1e-6]) == facet["points"]
    client.export(job_id, tmp_path / "front.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "front.xlsx")["Facets"].values
    assert (header[-2:], len(rows)) == (("least sum", "points"), len(facets))
    assert rows[1][:4] == pytest.approx([*facets[1]["weights"], facets[1]["value"]], abs=1e-6)


def test_a_job_without_facets_says_how_to_get_them(client):
    with pytest.raises(client.ToolError, match='"goal": "supported"'):
        client.get_front(solved(client, PROGRAM, goal="front")["job_id"], facets=True)
    job_id = client.solve(packing(60, 200, 4).problem(), goal="supported", wait_s=0)["job_id"]
    client.cancel_job(job_id)
    with pytest.raises(client.ToolError, match="once the job is complete"):
        client.get_front(job_id, facets=True)


def test_a_result_lists_its_facets(home):
    assert [facet["weights"][0] for facet in moserve.solve(PROGRAM, goal="supported").facets()] == pytest.approx(
        [1, 1 / 11, 0]
    )
