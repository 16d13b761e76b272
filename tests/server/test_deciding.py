import pytest

from moserve import Client
from tests.support.cases import endless_problem, milp_of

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
    assert better["summary"] == "Gains f1 +1; costs f0 +40."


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
