"""Resources, links to them and the offer of the app, through a real server's pipes."""

import json

import pytest

from moserve.tools.resources import JOBS_PER_PAGE, MOST_POINTS
from tests.support.cases import random_assignment
from tests.support.wire import MODERN, WITH_APPS

APP = "ui://moserve/explorer"


def test_a_front_and_its_plans_are_resources(wire):
    job = wire.solved(problem=random_assignment(15, 3))
    wire.initialize()

    def read(uri):
        (contents,) = wire.request("resources/read", uri=uri)["result"]["contents"]
        assert (contents["uri"], contents["mimeType"]) == (uri, "application/json")
        return json.loads(contents["text"])

    (listed,) = wire.request("resources/list")["result"]["resources"]
    front, base = read(listed["uri"]), f"moserve://jobs/{job['job_id']}"
    assert (front["job"], front["total"], len(front["points"])) == (job, job["point_count"], MOST_POINTS)
    point_id = front["points"][5]["id"]
    assert read(f"{base}/plans/{point_id}") == wire.call("get_solution", job_id=job["job_id"], point_id=point_id)
    for uri in (f"{base}/plans/99999999", f"{base}/plans/x", "moserve://jobs/none/front", "notes"):
        assert wire.request("resources/read", uri=uri)["error"]["code"] == -32002
        assert wire.request("resources/read", uri=uri, _meta=MODERN)["error"]["code"] == -32602
    assert wire.request("resources/read")["error"]["code"] == -32602


def test_the_list_of_resources_comes_in_pages(wire):
    ids = [wire.call("solve", problem=random_assignment(2, 1), wait_s=0)["job_id"] for _ in range(JOBS_PER_PAGE + 2)]
    first = wire.request("resources/list", _meta=MODERN)["result"]
    last = wire.request("resources/list", cursor=first["nextCursor"], _meta=MODERN)["result"]
    assert [entry["uri"].split("/")[3] for entry in first["resources"] + last["resources"]] == ids[::-1]
    assert "nextCursor" not in last
    assert wire.request("resources/list", cursor="-1", _meta=MODERN)["error"]["code"] == -32602


@pytest.mark.parametrize("is_modern", [False, True])
def test_the_app_is_offered_only_to_hosts_that_can_show_it(wire, is_modern):
    other_type = {"extensions": {"io.modelcontextprotocol/ui": {"mimeTypes": ["text/plain"]}}}
    for capabilities in (WITH_APPS, {}, other_type, {"extensions": 3}):
        meta = MODERN | {"io.modelcontextprotocol/clientCapabilities": capabilities} if is_modern else {}
        opening = "server/discover" if is_modern else "initialize"
        offered = wire.request(opening, capabilities=capabilities, _meta=meta)["result"]["capabilities"]
        listing = wire.request("tools/list", _meta=meta)
        tools = listing["result"]["tools"]
        signs = [
            "extensions" in offered,
            {tool["name"]: tool.get("_meta") for tool in tools}["solve"] == {"ui": {"resourceUri": APP}},
            APP in [entry["uri"] for entry in wire.request("resources/list", _meta=meta)["result"]["resources"]],
            "result" in wire.request("resources/read", uri=APP, _meta=meta),
        ]
        assert signs == [capabilities is WITH_APPS] * 4
        assert len(json.dumps(listing, separators=(",", ":"))) < 28_000


def test_a_link_goes_only_to_revisions_that_have_them(wire, tmp_path):
    job_id = wire.solved(path="example:shifts")["job_id"]
    call = {"name": "export", "arguments": {"job_id": job_id, "path": str(tmp_path / "front.csv"), "overwrite": True}}
    for version, count in [("2024-11-05", 1), ("2025-03-26", 1), ("2025-06-18", 2), ("2025-11-25", 2)]:
        wire.initialize(version)
        assert len(wire.request("tools/call", **call)["result"]["content"]) == count
        assert len(wire.request("tools/call", **call, _meta=MODERN)["result"]["content"]) == 2
