"""The limits on input, and what a server may touch."""

import gzip
import json

import psutil
import pytest

from moserve import Client
from moserve.client.connection import server_command
from moserve.examples import example_path
from moserve.formats import text
from moserve.formats.source import load_problem
from schemas.errors import InputError
from schemas.limits import LARGEST_MESSAGE_BYTES, MOST_QUEUED_JOBS
from schemas.tools import Source
from tests.support.cases import endless_problem, random_assignment
from tests.support.wire import Wire


def test_a_root_confines_reading_and_writing_through_links_too(home, tmp_path):
    root, outside = tmp_path / "root", tmp_path / "outside"
    for folder in (root, outside):
        folder.mkdir()
        (folder / "plan.json").write_bytes(example_path("shifts").read_bytes())
    (root / "door").symlink_to(outside)
    (root / "link.json").symlink_to(outside / "plan.json")
    with Client(command=server_command("--root", str(root))) as client:
        job_id = client.solve(path="plan.json")["job_id"]
        for path in ("../outside/plan.json", str(outside / "plan.json"), "door/plan.json", "link.json"):
            for attempt in (
                lambda path: client.inspect_problem(path=path),
                lambda path: client.export(job_id, path, overwrite=True),
                lambda path: client.generate("milp", path=path, overwrite=True),
            ):
                with pytest.raises(Client.ToolError, match="confined"):
                    attempt(path)
        assert client.export(job_id, "front.csv")["path"] == str(root / "front.csv")
        assert client.inspect_problem(path=client.generate("assignment", 90)["path"])["sizes"]["rows"] == 90
    assert (outside / "plan.json").read_bytes() == example_path("shifts").read_bytes()


def test_no_port_is_opened(home):
    with Wire() as wire:
        wire.call("solve", path="example:shifts")
        processes = [psutil.Process(wire.process.pid), *wire.workers()]
        assert len(processes) > 1
        assert [process.net_connections("inet") for process in processes] == [[]] * len(processes)


def test_a_huge_or_deep_message_is_refused_and_the_server_goes_on(home):
    with Wire() as wire:
        wire.write(b'{"jsonrpc": "2.0", "id": 7, "method": "' + b"x" * LARGEST_MESSAGE_BYTES + b'"}\n')
        refusal = wire.read()
        assert (refusal["id"], "larger than" in refusal["error"]["message"]) == (7, True)
        wire.write(b"[" * 100_000 + b"\n")
        assert "error" in wire.read()
        assert wire.request("ping")["result"] == {}


def test_the_queue_has_a_limit(home):
    with Client(command=server_command("--workers", "1")) as client:
        client.solve(endless_problem(), threads=1, wait_s=0.1)
        for _ in range(MOST_QUEUED_JOBS):
            client.solve(random_assignment(1, 1), wait_s=0)
        with pytest.raises(Client.ToolError, match="queued, which is the limit"):
            client.solve(random_assignment(1, 1), wait_s=0)


def test_a_file_that_unpacks_beyond_the_limit_is_refused(tmp_path):
    (tmp_path / "small.gz").write_bytes(gzip.compress(b" " * 10_001))
    with pytest.raises(InputError, match="which is the limit"):
        text.read_bytes(tmp_path / "small.gz", largest=10_000)


@pytest.mark.parametrize("content", ["s3cret " * 5000, "s3cret,s3cret\n" * 5000, json.dumps({"kind": "s3cret" * 5000})])
def test_errors_do_not_echo_a_file_at_length(tmp_path, content):
    (tmp_path / "private").write_text(content)
    with pytest.raises(InputError) as refusal:
        load_problem(Source(path=str(tmp_path / "private")))
    assert str(refusal.value).count("s3cret") <= 12
