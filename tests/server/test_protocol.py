"""The wire rules, through a real server's pipes."""

import json
import re
import sys
from itertools import pairwise, product, takewhile

import pytest
from jsonschema import Draft202012Validator, validate

from moserve.rpc.salvage import request_id_in
from moserve.tools.catalogue import TOOLS
from schemas.limits import LARGEST_MESSAGE_BYTES
from tests.support.cases import endless_problem
from tests.support.wire import MODERN, Wire, eventually

LEGACY = ["2024-11-05", "2025-03-26", "2025-06-18", "2025-11-25"]


def test_every_legacy_revision_is_echoed_and_served(wire):
    for version in LEGACY:
        assert wire.initialize(version)["protocolVersion"] == version
        assert wire.request("ping")["result"] == {}
        result = wire.request("tools/call", name="describe")["result"]
        assert json.loads(result["content"][0]["text"]) == result["structuredContent"]
        assert "resultType" not in result
    assert wire.initialize("2031-01-01")["protocolVersion"] == "2025-11-25"


def test_the_era_is_chosen_for_each_request(wire):
    discovery = wire.request("server/discover", _meta=MODERN)["result"]
    assert set(discovery["supportedVersions"]) == {"2026-07-28", *LEGACY}
    assert wire.initialize()["serverInfo"] == discovery["_meta"]["io.modelcontextprotocol/serverInfo"]
    for method, field in [("prompts/list", "prompts"), ("resources/list", "resources")]:
        assert wire.request(method)["result"] == {field: []}
        modern = wire.request(method, _meta=MODERN)["result"]
        assert (modern["resultType"], modern["ttlMs"], modern["cacheScope"]) == ("complete", 0, "private")


def test_bad_lines_get_errors_and_the_server_lives_on(wire):
    for line, code in [
        (b"{not json", -32700),
        (b'"\xff"', -32700),
        (b"[" * 100_000, -32700),
        (b"7", -32600),
        (b'{"jsonrpc": "2.0", "id": null, "method": "ping"}', -32600),
        (b'[{"jsonrpc": "2.0", "id": 1, "method": "ping"}]', -32600),
    ]:
        wire.write(line + b"\n")
        response = wire.read()
        assert (response["error"]["code"], "id" in response) == (code, False)
    wire.send(method="notifications/unheard_of")
    wire.send(id=5, result={})
    wire.write(b'\r\n\xef\xbb\xbf{"jsonrpc": "2.0", "id": 0, "method": "ping", "extra": 1}\r\n')
    assert wire.read() == {"jsonrpc": "2.0", "id": 0, "result": {}}


@pytest.mark.parametrize("value", [rb'"\ud800"', b"1e999", b"NaN", b'"\xff"', b"[" * 5000 + b"]" * 5000], ids=range(5))
def test_an_unreadable_request_is_answered_by_its_own_id(value):
    params = b'"params": {"id": 1, "text": "\\"id\\": 2 }", "list": [{"a": 0, "id": 3}], "bad": %s}' % value
    for written, identity in [(b"0", 0), (b"-7", -7), (rb'"a\"\u00e9"', 'a"é'), (b"1.5", None), (b"null", None)]:
        for line in (b'{"id": %s, %s}' % (written, params), b'{%s, "id" : %s }' % (params, written)):
            assert request_id_in(line) == identity
    assert request_id_in(b"{" + params) is None


def test_errors_carry_the_id_wherever_it_stands(wire):
    start = b'{"jsonrpc": "2.0", "method": "tools/call", "params": {"id": 1, "text": '
    too_large = b'"%s"' % (b"x" * LARGEST_MESSAGE_BYTES)
    for value, code in [(rb'"\ud800"', -32700), (b'0, "text": 1', -32700), (too_large, -32600)]:
        wire.write(start + value + b'}, "id": "last", "extra": true}\n')
        response = wire.read()
        assert (response["id"], response["error"]["code"]) == ("last", code)
    assert wire.request("ping")["result"] == {}


def reports_of(wire, tool, **arguments):
    params = {"name": tool, "arguments": arguments, "_meta": MODERN | {"progressToken": "p"}}
    wire.send(id=1, method="tools/call", params=params)
    reports = [message["params"] for message in takewhile(lambda message: "id" not in message, iter(wire.read, None))]
    assert all(0 < report["progress"] <= report["total"] for report in reports)
    assert all(before["progress"] < after["progress"] for before, after in pairwise(reports))
    return reports


def test_evaluate_and_explain_report_their_progress_towards_a_total(wire):
    job = wire.solved(problem=endless_problem(), gap=0.9)
    diagonal = {"assignment": {str(i): str(i) for i in range(1, 61)}}
    assert reports_of(wire, "evaluate", problem=endless_problem(), solution=diagonal, time_limit_s=1.2)
    plan = {"job_id": job["job_id"], "point_id": job["preview"][-1]["id"]}
    assert reports_of(wire, "explain", **plan, keep={"assignment": {"1": "1", "2": "2"}}, time_limit_s=1.2)


def test_a_silent_tool_is_reported_to_be_working(home):
    script = """
import time
from moserve.__main__ import main
from moserve.jobs.scheduler import Scheduler
from moserve.rpc import progress
progress.LONGEST_SILENCE_S = 0
Scheduler.end_orphans = lambda scheduler: time.sleep(0.8)
main()
"""
    with Wire(command=[sys.executable, "-P", "-c", script]) as wire:
        assert {report["message"] for report in reports_of(wire, "list_jobs")} == {"working"}
        assert wire.call("list_jobs")["total"] == 0  # without a token, the next line is the answer


def test_bad_requests(wire):
    version = "io.modelcontextprotocol/protocolVersion"
    assert wire.request("tools/list")["error"]["code"] == -32602
    assert wire.request("ping", _meta=MODERN)["error"]["code"] == -32601
    assert wire.request("nothing", _meta=MODERN)["error"]["code"] == -32601
    assert wire.request("tools/list", _meta={version: "2026-07-28"})["error"]["code"] == -32602
    assert 'Did you mean "solve"' in wire.request("tools/call", name="solv", _meta=MODERN)["error"]["message"]
    error = wire.request("tools/list", _meta=MODERN | {version: "2099-01-01"})["error"]
    assert (error["code"], error["data"]["requested"]) == (-32022, "2099-01-01")
    refusal = wire.request("tools/call", name="get_job", arguments={"job_id": "x"}, _meta=MODERN)["result"]
    assert (refusal["isError"], "structuredContent" in refusal) == (True, False)


def test_batches_in_their_one_revision(wire):
    wire.initialize("2025-03-26")
    note, ping = {"jsonrpc": "2.0", "method": "notifications/initialized"}, {"jsonrpc": "2.0", "method": "ping"}
    wire.write(json.dumps([note]).encode() + b"\n")
    wire.write(json.dumps([ping | {"id": "a"}, note, ping | {"id": 2}]).encode() + b"\n")
    assert [response["id"] for response in wire.read()] == ["a", 2]


def test_cancelling_a_wait_leaves_the_job_but_cancelling_its_solve_stops_it(wire):
    wire.initialize()
    wire.send(
        id=1, method="tools/call", params={"name": "solve", "arguments": {"problem": endless_problem(), "wait_s": 45}}
    )
    job_id = eventually(lambda: wire.call("list_jobs")["jobs"])[0]["job_id"]
    wire.send(id=2, method="tools/call", params={"name": "get_job", "arguments": {"job_id": job_id, "wait_s": 45}})
    wire.send(method="notifications/cancelled", params={"requestId": 2})
    assert wire.job_with_points(job_id)["status"] == "running"
    wire.send(method="notifications/cancelled", params={"requestId": 1})
    job = wire.call("get_job", job_id=job_id, wait_s=30)  # an answer to 1 or 2 would fail this call
    assert (job["stop_reason"], job["point_count"] > 0) == ("cancelled", True)


def test_native_output_does_not_reach_the_protocol(home):
    script = """
import os
from moserve.rpc import mcp
from moserve.__main__ import main
plain = mcp.McpHandler.handle
mcp.McpHandler.handle = lambda *arguments: (os.write(1, b"noise"), plain(*arguments))[1]
main()
"""
    with Wire(command=[sys.executable, "-P", "-c", script]) as wire:
        assert wire.request("ping")["result"] == {}


def test_the_server_process_never_loads_a_solver(home, tmp_path):
    imports = tmp_path / "imports"
    with (
        imports.open("w") as log,
        Wire(command=[sys.executable, "-X", "importtime", "-m", "moserve"], stderr=log) as wire,
    ):
        assert wire.call("solve", problem=wire.call("generate", kind="assignment")["problem"])["status"] == "complete"
    assert "moserve.server" in imports.read_text()
    assert not re.search("numba|highspy", imports.read_text())


def nodes(schema):
    yield schema
    for child in [*schema.get("properties", {}).values(), *([schema["items"]] if "items" in schema else [])]:
        yield from nodes(child)


def test_schemas_are_of_the_kind_that_every_host_accepts(wire):
    tools = wire.request("tools/list", _meta=MODERN)["result"]["tools"]
    assert len(json.dumps(tools, separators=(",", ":"))) < 28_000
    assert len(wire.initialize()["instructions"]) < 2048
    structure = {"type", "properties", "items", "required"}
    for tool in tools:
        assert re.fullmatch("[a-z][a-z0-9_]{0,31}", tool["name"])
        assert 0 < len(tool["description"]) < 2048
        assert tool["annotations"]["readOnlyHint"] or not tool["name"].startswith(("get_", "list_"))
        for schema in (tool["inputSchema"], tool["outputSchema"]):
            Draft202012Validator.check_schema(schema)
            assert schema["type"] == "object"
            assert all("items" in node for node in nodes(schema) if node.get("type") == "array")
        assert all(set(node) <= structure for node in nodes(tool["outputSchema"]))
        for node in nodes(tool["inputSchema"]):
            assert node["type"]
            assert set(node) <= structure | {"enum", "description", "default", "minimum", "maximum"}
            assert node.get("default", 0) is not None
    arguments = [pair for tool in tools for pair in tool["inputSchema"]["properties"].items()]
    of_several_types = {name for name, schema in arguments if not isinstance(schema["type"], str)}
    assert of_several_types == {"add", "target", "weights"}  # some hosts take only one type, so these stay few


RULE = {"name": "risk", "weights": [1, 2, 3, 4], "max": 5}


@pytest.mark.parametrize(
    ("name", "forms"),
    [
        ("weights", [[2, 0.5], {"cost": 2}]),
        ("target", [[None, 20], {"cost": 1.5, "time": None}]),
        ("add", ["x <= 1", ["x <= 1", "y >= 2"], RULE, [RULE]]),
        ("tolerances", [{"cost": "2%", "time": 3}]),
        ("limits", [[{"objective": "cost", "min": 1, "max": 2.5}]]),
        ("change", [{"data.budget": "+10%", "constraints.cost.max": 99}]),
        ("keep", [{"items": ["Drains"]}, {"variables": {"opened": [["W7", 1]]}}]),
        ("preference", [{"sense": "max", "weights": [1, 2]}, {"sense": "min", "weights": {"cost": 1}}]),
    ],
)
def test_each_form_of_an_argument_fits_its_schema(name, forms):
    takers = [tool for tool in TOOLS if name in tool.types[0].__struct_fields__]
    assert takers
    for tool, form in product(takers, forms):
        validate(form, tool.definition()["inputSchema"]["properties"][name])
