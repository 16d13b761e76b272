import json
import os
import signal
import subprocess
from functools import partial

import pytest

from moserve import Client
from moserve.jobs.cache import CACHE_VARIABLE
from schemas.problems import KINDS
from tests.support.cases import assignment_of, endless_problem
from tests.support.shell import moserve
from tests.support.wire import COMMAND, eventually

pytestmark = pytest.mark.usefixtures("home")


def test_solve_prints_a_verdict_a_plot_and_a_table_and_exports(tmp_path):
    done = moserve("solve", "example:crews", "-o", tmp_path / "front.csv")
    assert done.returncode == 0
    assert all(part in done.stdout for part in ("proven to be the whole front", "└──", "risk (points), min", "◆"))
    assert (tmp_path / "front.csv").read_text().count("\n") > 100
    assert "--overwrite" in moserve("solve", "example:crews", "-o", tmp_path / "front.csv").stderr


def test_solve_takes_the_options_as_flags():
    done = moserve("solve", "example:crews", "--json", "--limit", "risk<=40", "--gap", "20%", "--name", "mine")
    document = json.loads(done.stdout)
    assert (document["name"], document["stop_reason"], document["gap"] <= 0.2) == ("mine", "gap", True)
    assert max(point["values"][2] for point in document["points"]) <= 40


def test_names_neither_drive_the_terminal_nor_break_its_encoding(tmp_path):
    name = "[bold]x\x1b[2J€"
    (tmp_path / "p.json").write_text(json.dumps(assignment_of([[1]]) | {"name": name, "rows": [name]}))
    report = moserve("solve", tmp_path / "p.json", env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    assert report.count("[bold]x\\x1b[2J\\u20ac") == 2


def test_call_sees_a_job_through_and_reads_arguments_from_anywhere(tmp_path):
    job = json.loads(moserve("call", "solve", '{"path": "example:shifts", "wait_s": 0}').stdout)
    assert job["status"] == "complete"
    (tmp_path / "arguments").write_text(arguments := json.dumps({"job_id": job["job_id"]}))
    assert json.loads(moserve("call", "get_job", f"@{tmp_path / 'arguments'}").stdout) == job
    assert json.loads(moserve("call", "get_job", "-", input=arguments).stdout) == job


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["solve", "missing.json"], 1), (["call", "describe", "{"], 1), (["call", "nothing"], 1), (["solve"], 2), ([], 2)],
)
def test_errors_set_the_exit_status_and_show_no_traceback(arguments, status):
    done = moserve(*arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert "moserve" in done.stderr
    assert "Traceback" not in done.stderr


def test_ctrl_c_prints_and_keeps_the_partial_front(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps(endless_problem()))
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background shell hands it down as ignored
    arguments = [*COMMAND, "solve", tmp_path / "p.json", "--time-limit", "60"]
    with (
        subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c) as command,
        Client() as client,
    ):
        eventually(lambda: any(job["point_count"] for job in client.list_jobs()["jobs"]))
        command.send_signal(signal.SIGINT)
        assert "stopped (cancelled)" in command.communicate(timeout=60)[0]
        assert command.returncode == 130
        assert client.list_jobs()["jobs"][0]["point_count"] > 0


def test_warmup_names_every_kind():
    assert [line.split(":")[0] for line in moserve("warmup").stdout.splitlines()] == list(KINDS)


def test_a_command_that_had_to_compile_points_to_warmup(tmp_path):
    done = moserve("solve", "example:crews", "--json", env=os.environ | {CACHE_VARIABLE: str(tmp_path / "empty")})
    assert json.loads(done.stdout)["status"] == "complete"
    assert done.stderr.count("`moserve warmup`") == 1


def test_deciding_from_the_shell(tmp_path):
    job_id = json.loads(moserve("solve", "example:features", "--json").stdout)["job_id"]
    assert job_id in moserve("jobs").stdout
    front = json.loads(moserve("front", job_id, "--limit", "goodwill>=10", "--json").stdout)["points"]
    choice = json.loads(moserve("choose", job_id, "--order", "revenue", "--limit", "goodwill>=10", "--json").stdout)
    assert choice["point"]["values"] == max(point["values"] for point in front)
    assert "Better:" in moserve("choose", job_id, "--weights", 1, 2).stdout
    assert "beats it" in moserve("evaluate", job_id, '{"items": ["import"]}').stdout
    assert "at least 1" in moserve("evaluate", "example:features", "-", input='{"items": []}').stdout
    assert "100 %" in moserve("compare", job_id, job_id).stdout
    assert moserve("export", job_id, tmp_path / "front.svg").returncode == 0


def test_a_job_is_resumed_and_deleted_from_the_shell():
    job = json.loads(moserve("solve", "example:crews", "--gap", "5", "--json").stdout)
    assert (job["stop_reason"], job["warnings"]) == ("gap", ["A gap of 5 is 500 % of each range. For 5 %, give 0.05."])
    assert "\ncomplete: " in moserve("resume", job["job_id"]).stdout
    assert moserve("delete", job["job_id"]).returncode == 0
    refusal = moserve("cancel", job["job_id"])
    assert (refusal.returncode, "`moserve jobs`" in refusal.stderr) == (1, True)


def test_an_example_is_copied_out_edited_and_solved(tmp_path):
    assert "roster" in moserve("example").stdout
    assert moserve("example", "roster", tmp_path / "ward").returncode == 0
    staff = tmp_path / "ward" / "staff.csv"
    staff.write_text(staff.read_text().replace("Amira", "Zoë"))
    assert "exists" in moserve("example", "roster", tmp_path / "ward").stderr
    assert "most_shifts (number): 5, 5, 4" in moserve("inspect", staff).stdout
    assert 'wishes.csv has no row "Zoë"' in moserve("solve", tmp_path / "ward" / "roster.model").stderr
    staff.write_text(staff.read_text().replace("Zoë", "Amira"))
    assert all(word in moserve("solve", tmp_path / "ward" / "roster.model").stdout for word in ("Roster of", "Night"))
