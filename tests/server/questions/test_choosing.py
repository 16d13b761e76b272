"""`choose` with tolerances, and with more time."""

import pytest

from tests.server.questions.programs import Program, points_of, solved
from tests.support.cases import endless_problem


@pytest.mark.parametrize("seed", range(200, 212))
def test_tolerances_choose_from_a_front_what_the_goal_priorities_finds(client, seed):
    program = Program("milp", seed)
    order = program.random.sample(range(len(program.signs)), len(program.signs))
    allowances, points = {k: program.random.randint(0, 9) for k in order[:-1]}, program.front()
    for k in order:
        best = min(program.signs[k] * point[k] for point in points)
        points = {point for point in points if program.signs[k] * point[k] <= best + allowances.get(k, 0)}
    ranking = {"order": [f"f{k}" for k in order], "tolerances": {f"f{k}": size for k, size in allowances.items()}}
    chosen = tuple(client.choose(solved(client, program.problem())["job_id"], **ranking)["point"]["values"])
    assert chosen in points
    assert [chosen] == list(points_of(client, solved(client, program.problem(), goal="priorities", **ranking)).values())


def test_refining_searches_on_and_never_chooses_worse(client):
    job = client.solve(endless_problem(), time_limit_s=0.5, wait_s=30)
    before, after = (client.choose(job["job_id"], order=["f1"], **more)["point"] for more in ({}, {"refine_s": 1}))
    refined = client.get_job(job["job_id"])
    assert after["values"][1] <= before["values"][1]
    assert refined["status"] == "stopped"
    assert refined["elapsed_s"] >= job["elapsed_s"] + 1
    assert refined["point_count"] > job["point_count"]


def test_a_proven_job_has_nothing_to_refine(client):
    job = solved(client, Program("milp", 0).problem())
    assert "nothing to refine" in client.choose(job["job_id"], refine_s=30)["rule"]
    assert client.get_job(job["job_id"])["elapsed_s"] == job["elapsed_s"]
