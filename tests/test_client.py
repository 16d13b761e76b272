"""The clients' methods. The protocol beneath them is tested in tests/server."""

import inspect
from typing import get_args

import anyio
import numpy as np
import pytest

from moserve import AsyncClient, Client
from moserve.tools.catalogue import TOOLS


def keywords_of(method):
    for parameter in inspect.signature(method).parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD:
            yield from get_args(parameter.annotation)[0].__annotations__
        elif parameter.name not in ("self", "on_progress"):
            yield parameter.name


@pytest.mark.parametrize("tool", [tool.definition() for tool in TOOLS], ids=lambda tool: tool["name"])
def test_a_method_is_typed_with_the_arguments_of_its_tool(tool):
    keywords = set(keywords_of(getattr(Client, tool["name"])))
    assert keywords - {"whole"} == tool["inputSchema"]["properties"].keys() - {"whole"}


def test_the_asynchronous_client_asks_what_follows_a_front(home, tmp_path):
    async def decide():
        async with AsyncClient() as client:
            first = await client.wait((await client.solve(path="example:features"))["job_id"])
            started = await client.solve(from_job=first["job_id"], keep={"items": ["dark mode"]})
            job_id = (await client.wait(started["job_id"]))["job_id"]
            assert "dark mode" in (await client.explain(job_id))["always"]
            point_id = (await client.choose(job_id, weights=np.array([1, 2])))["point"]["id"]
            assert (await client.explain(job_id, point_id, keep={"items": ["search", "import"]}))["possible"] is False
            assert (await client.plot(job_id, point_id))["png"].startswith(b"\x89PNG")
            assert (await client.export(job_id, tmp_path / "plan.xlsx", point_id=point_id))["point_count"] == 1
            with pytest.raises(client.ToolError, match='Did you mean "weeks"'):
                await client.solve(from_job=job_id, change={"constraints.week.max": 3})

    anyio.run(decide)
