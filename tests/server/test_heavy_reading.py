"""Reading a large problem is part of its job."""

import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

import moserve
from moserve import Client
from moserve.tools.assistants import LIGHT_BYTES
from tests.support.cases import SLOW_MODEL, random_assignment
from tests.support.wire import COMMAND, MODERN, Wire, eventually, is_gone

pytestmark = pytest.mark.usefixtures("home")

SLOW = {"kind": "model", "model": SLOW_MODEL}
ITEMS = {
    "kind": "knapsack",
    "objectives": [{"name": "value", "sense": "max"}],
    "constraints": [{"name": "kg", "max": 3}],
}


def items_file(folder, rows, last_row=""):
    path = folder / "items.csv"
    path.write_text("item,value,kg\n" + "".join(f"item {i},{i % 997},{2 + i % 89}\n" for i in range(rows)) + last_row)
    assert path.stat().st_size > LIGHT_BYTES
    return str(path)


def assistants(wire):
    return [child for child in wire.workers() if not is_gone(child) and "moserve.tools.assistant" in child.cmdline()]


def reading(wire, job_id):
    return eventually(lambda: (job := wire.call("get_job", job_id=job_id))["phase"] == "reading" and job)


def ended(wire, job_id):
    return eventually(lambda: (job := wire.call("get_job", job_id=job_id, wait_s=1))["phase"] == "ended" and job)


def test_the_call_answers_while_the_job_reads_and_a_cancel_ends_the_reading():
    with Wire() as wire:
        job = reading(wire, wire.call("solve", problem=SLOW, name="slow", wait_s=0)["job_id"])
        assert (job["status"], job["name"], job["objectives"]) == ("running", "slow", [])
        eventually(lambda: wire.call("get_job", job_id=job["job_id"])["message"] == "Compiling the model.")
        assert wire.call("get_front", job_id=job["job_id"])["total"] == 0
        assert wire.call("watch_job", job_id=job["job_id"])["ids"] == []
        assert [listed["phase"] for listed in wire.call("list_jobs")["jobs"]] == ["reading"]
        (reader,) = assistants(wire)
        assert wire.call("cancel_job", job_id=job["job_id"])["stop_reason"] == "cancelled"
        assert eventually(lambda: is_gone(reader))


@pytest.mark.parametrize("tool", ["cancel_job", "delete_job"])
def test_another_server_can_end_the_reading(tool):
    with Wire() as wire, Client() as other:
        job_id = reading(wire, wire.call("solve", problem=SLOW, wait_s=0)["job_id"])["job_id"]
        (reader,) = assistants(wire)
        other.call(tool, {"job_id": job_id})
        assert eventually(lambda: is_gone(reader))


def test_a_waiting_call_hears_of_the_reading_and_can_be_cancelled():
    with Wire() as wire:
        call = {"name": "solve", "arguments": {"problem": SLOW, "wait_s": 40}, "_meta": MODERN | {"progressToken": 1}}
        wire.send(id=1, method="tools/call", params=call)
        eventually(lambda: wire.read()["params"]["message"] == "Compiling the model.")
        wire.send(method="notifications/cancelled", params={"requestId": 1})
        with Client() as other:
            assert eventually(lambda: other.list_jobs()["jobs"][0]["stop_reason"] == "cancelled")


def test_a_job_that_is_cancelled_just_as_its_reading_ends_harms_no_other():
    unwatched = "from moserve.jobs.store import Store\nStore.is_wanted = lambda *_: True\n"
    script = f"{unwatched}from moserve.__main__ import main\nmain()"
    with Wire(command=[sys.executable, "-P", "-c", script]) as wire, Client() as other:
        job_id = wire.call("solve", problem=SLOW | {"model": SLOW_MODEL.replace("5000", "450")}, wait_s=0)["job_id"]
        (reader,) = assistants(wire)
        assert other.cancel_job(job_id)["stop_reason"] == "cancelled"
        eventually(lambda: reader.cpu_percent(0.5) == 0)
        assert wire.solved(path="example:shifts")["status"] == "complete"
        assert wire.call("get_job", job_id=job_id)["stop_reason"] == "cancelled"


def test_the_time_limit_ends_the_reading(tmp_path):
    with Wire() as wire:
        job = wire.solved(problem=SLOW, time_limit_s=0.5)
        assert (job["stop_reason"], "time_limit_s" in job["hint"]) == ("time_limit", True)
        wire.call("export", job_id=job["job_id"], path=str(tmp_path / "front.json"))
        assert json.loads((tmp_path / "front.json").read_text())["points"] == []
    with Client() as client, pytest.raises(Client.ToolError, match="before its problem was read"):
        client.choose(job["job_id"])


def test_the_memory_limit_ends_the_reading_and_any_server_can_resume_it(tmp_path):
    items_file(tmp_path, 300_000)
    with Wire(cwd=tmp_path) as wire:
        job = wire.solved(path="items.csv", set=ITEMS, memory_limit_mb=90)
        assert (job["stop_reason"], job["name"], job["kind"]) == ("memory_limit", "items.csv", "")
    with Client() as client:
        job = client.wait(client.resume_job(job["job_id"], memory_limit_mb=4000)["job_id"])
    assert (job["status"], job["kind"], job["preview"][0]["values"]) == ("complete", "knapsack", [996])


@pytest.mark.parametrize("victim", ["assistant", "server"])
def test_a_kill_while_reading_leaves_a_job_to_resume(victim):
    with Wire() as wire:
        job_id = reading(wire, wire.call("solve", problem=SLOW, wait_s=0)["job_id"])["job_id"]
        (reader,) = assistants(wire)
        (reader if victim == "assistant" else wire.process).kill()
        eventually(lambda: is_gone(reader))
        with Wire() as other:
            assert ended(other, job_id)["stop_reason"] == "interrupted"
            assert reading(other, other.call("resume_job", job_id=job_id, wait_s=0)["job_id"])


def test_a_refusal_within_the_wait_is_the_calls_error_and_leaves_no_job(tmp_path):
    with Client() as client:
        with pytest.raises(Client.ToolError, match="line 80002"):
            client.solve(path=items_file(tmp_path, 80_000, "last,many,1\n"), set=ITEMS, wait_s=45)
        assert client.list_jobs()["total"] == 0


def test_a_late_refusal_fails_the_job_and_is_an_error_to_whoever_follows_it(tmp_path):
    late = SLOW_MODEL.replace("5000", "450").replace('x["a"]', 'x["b"]')
    (tmp_path / "late.model").write_text(late)
    with Wire() as wire:
        job_id = wire.call("solve", path=str(tmp_path / "late.model"), wait_s=0)["job_id"]
        job = ended(wire, job_id)
    assert (job["status"], "line 7" in job["message"], "Mend it" in job["hint"]) == ("failed", True, True)
    command = subprocess.run([*COMMAND, "solve", tmp_path / "late.model"], capture_output=True, text=True)
    assert (command.returncode, command.stdout, "line 7" in command.stderr) == (1, "", True)
    with Client() as client, pytest.raises(Client.ToolError, match="line 7"):
        moserve.solve(tmp_path / "late.model", client=client)


def test_a_question_about_a_job_waits_for_its_problem(tmp_path):
    with Client() as client:
        job = client.solve(path=items_file(tmp_path, 400_000), set=ITEMS, wait_s=0)
        verdict = client.evaluate({"items": ["item 1", "item 2"]}, job_id=job["job_id"])
    assert (verdict["feasible"], verdict["values"]) == (False, [3])


def test_a_large_problem_in_the_call_is_read_as_a_small_one_is():
    problem = random_assignment(620, 1)
    problem["objectives"][0]["values"][0][:2] = [None, float("inf")]
    with Wire() as wire:
        job = wire.solved(problem=problem | {"rows": [f"{'row' * 2000} {i}" for i in range(620)]})
        assert (job["status"], len(job["warnings"]), bool(assistants(wire))) == ("complete", 1, True)


def test_large_refusals_and_exports_leave_the_server_small(tmp_path):
    with Wire() as wire:
        job = wire.solved(problem=random_assignment(17, 4, largest=1000))
        server = psutil.Process(wire.process.pid)
        before, path = server.memory_info().rss, items_file(tmp_path, 250_000, "last,many,1\n")
        for tool in ("solve", "inspect_problem") * 2:
            arguments = {"path": path, "set": ITEMS} | ({"wait_s": 45} if tool == "solve" else {})
            assert wire.request("tools/call", name=tool, arguments=arguments, _meta=MODERN)["result"]["isError"]
        assert wire.call("export", job_id=job["job_id"], path=str(tmp_path / "front.html"))["point_count"] > 10_000
        assert server.memory_info().rss < before + 25 * 2**20


def test_a_large_message_is_not_held_on_to():
    with Wire() as wire:
        wire.call("list_jobs")
        server = psutil.Process(wire.process.pid)
        before, problem = (
            server.memory_info().rss,
            {"kind": "knapsack", "items": [f"item {i}" for i in range(2_000_000)]},
        )
        assert wire.request("tools/call", name="solve", arguments={"problem": problem}, _meta=MODERN)["result"][
            "isError"
        ]
        assert eventually(lambda: server.memory_info().rss < before + 40 * 2**20)


def test_an_export_that_is_cut_off_leaves_no_file(tmp_path):
    (folder := tmp_path / "exports").mkdir()
    with Wire() as wire:
        job = wire.solved(problem=random_assignment(17, 4, largest=1000))
        arguments = {"job_id": job["job_id"], "path": str(folder / "front.xlsx")}
        wire.send(id=1, method="tools/call", params={"name": "export", "arguments": arguments, "_meta": MODERN})
        (writer,) = eventually(lambda: assistants(wire))
        eventually(lambda: any(target.startswith(str(folder)) for target in open_files(writer)))
        wire.process.kill()
        eventually(lambda: is_gone(writer))
    assert list(folder.iterdir()) == []


def open_files(process):
    """psutil leaves out those without a name."""
    folder = f"/proc/{process.pid}/fd"
    return [os.path.realpath(f"{folder}/{descriptor}") for descriptor in os.listdir(folder)]  # noqa: PTH208


def test_lists_shorten_a_name_that_an_older_release_stored(home):
    with Client() as client:
        job_id = client.solve(path="example:shifts")["job_id"]
        with closing(sqlite3.connect(home / "jobs.sqlite")) as store, store:
            store.execute("UPDATE jobs SET record = json_set(record, '$.name', ?)", ["n" * 1_000_000])
        assert len(json.dumps(client.list_jobs())) < 1000
        assert len(client.get_job(job_id)["name"]) == 1_000_000
