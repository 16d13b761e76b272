"""The official MCP client, which also checks every result against its output schema."""

import json
import os
import sys

import anyio
import pytest
from mcp import Client, StdioServerParameters

from tests.support.cases import endless_problem


def connect(mode):
    server = StdioServerParameters(command=sys.executable, args=["-m", "moserve", "serve"], env=dict(os.environ))
    return Client(server, mode=mode)


@pytest.mark.parametrize(
    ("mode", "version"), [("auto", "2026-07-28"), ("legacy", "2025-11-25"), ("2026-07-28", "2026-07-28")]
)
def test_lists_the_tools_and_solves_with_progress(home, mode, version):
    reports = []

    async def on_progress(progress, total, message):
        assert progress <= total
        reports.append((progress, message))

    async def main():
        async with connect(mode) as client:
            assert client.protocol_version == version
            assert "solve" in [tool.name for tool in (await client.list_tools()).tools]
            small = await client.call_tool("solve", {"path": "example:shifts"})
            assert small.structured_content["status"] == "complete"
            arguments = {"problem": endless_problem(), "time_limit_s": 1.2}
            large = await client.call_tool("solve", arguments, progress_callback=on_progress)
            assert large.structured_content["stop_reason"] == "time_limit"

    anyio.run(main)
    seconds = [progress for progress, _ in reports]
    assert seconds == sorted(set(seconds))
    assert any("point" in message for _, message in reports)


@pytest.mark.parametrize("mode", ["auto", "legacy"])
def test_reads_the_resources(home, mode):
    async def main():
        async with connect(mode) as client:
            job = (await client.call_tool("solve", {"path": "example:shifts"})).structured_content
            (listed,) = (await client.list_resources()).resources
            front = json.loads((await client.read_resource(listed.uri)).contents[0].text)
            assert len(front["points"]) == job["point_count"]
            template, point = (await client.list_resource_templates()).resource_templates[1], front["points"][0]
            plan = await client.read_resource(template.uri_template.format(job_id=job["job_id"], point_id=point["id"]))
            assert json.loads(plan.contents[0].text)["values"] == point["values"]

    anyio.run(main)


def test_every_tool_matches_its_output_schema(home, tmp_path):
    async def main():
        async with connect("auto") as client:
            unused = {tool.name for tool in (await client.list_tools()).tools}

            async def call(tool, **arguments):
                result = await client.call_tool(tool, arguments)
                assert not result.is_error, result.content
                unused.discard(tool)
                return result.structured_content

            await call("describe")
            await call("describe", kind="milp")
            await call("generate", kind="milp")
            await call("inspect_problem", path="example:bakery")
            job = await call("solve", path="example:bakery")
            same = {"job_id": job["job_id"]}
            await call("list_jobs")
            await call("evaluate", **same, solution={"variables": {"cake": 4}})
            await call("compare", job_ids=[job["job_id"]])
            await call("get_solution", **same, point_id=job["preview"][0]["id"])
            await call("export", **same, path=str(tmp_path / "front.csv"))
            await call("explain", **same, point_id=job["preview"][0]["id"])
            await call("explain", **same, point_id=job["preview"][0]["id"], add="cake >= 1")
            await call("choose", **same, target=[None, 20])
            readers = ("get_job", "get_front", "choose", "explain", "plot", "watch_job")
            for tool in (*readers, "cancel_job", "resume_job", "delete_job"):
                await call(tool, **same)
            assert not unused

    anyio.run(main)
