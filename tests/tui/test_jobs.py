import json
import sys

import psutil
import pytest

from moserve import Client
from tests.support.cases import SLOW_MODEL, endless_problem
from tests.tui.pilot import SMALL, asynchronous, user_of

pytestmark = pytest.mark.usefixtures("home")


@pytest.fixture
def endless_file(tmp_path):
    (tmp_path / "endless.json").write_text(json.dumps(endless_problem()))
    return str(tmp_path / "endless.json")


@asynchronous
async def test_the_first_screen_offers_the_examples_and_every_page_fits_a_small_terminal():
    async with user_of(size=SMALL) as user:
        await user.sees("Pick an example", "crews")
        await user.press("enter")
        await user.sees("✓ complete", "pay (EUR)", "◆ point")
        for key, text in (("2", "pay ▲"), ("3", "Amira"), ("4", "Certified gap: 0 %"), ("5", "━ Jobs")):
            await user.press(key)
            await user.sees(text)
        await user.press("question_mark")
        await user.sees("Cancel the job")


@asynchronous
async def test_watch_cancel_resume_and_delete(endless_file):
    async with user_of(endless_file) as user:
        await user.sees("▶ running", "◆ point")
        seen = len(user.view)
        await user.until(lambda: len(user.view) > seen)
        await user.press("c")
        await user.sees("stopped (cancelled)")
        await user.settles()
        seen = len(user.view)
        await user.press("r")
        await user.types("1")
        await user.press("enter")
        await user.sees("stopped (time limit)")
        assert user.job.point_count >= seen
        await user.press("d", "escape")
        await user.sees("stopped (time limit)")
        await user.press("d", "enter")
        await user.sees("Pick an example")


@asynchronous
async def test_a_job_of_another_server_appears_with_its_history_and_can_be_cancelled():
    async with user_of() as user:
        await user.sees("Pick an example")
        with Client() as agent:
            job_id = agent.solve(endless_problem(), name="the agent's job", wait_s=0)["job_id"]
            await user.sees("the agent's job", "◆ point")
            await user.press("c")
            await user.settles()
            assert agent.get_job(job_id)["stop_reason"] == "cancelled"
            points = agent.get_front(job_id, limit=100_000)["points"]
        view, stored = user.view, sorted((p["id"], p["values"], p["proven"]) for p in points)
        await user.until(
            lambda: sorted(zip(view.ids.tolist(), view.values.tolist(), view.proven.tolist(), strict=True)) == stored
        )
    async with user_of(job_id) as latecomer:
        await latecomer.settles()
        assert latecomer.view.mirror.history == view.mirror.history


@asynchronous
async def test_the_start_form_inspects_refuses_and_solves():
    async with user_of(size=SMALL) as user:
        await user.sees("crews")
        await user.press("n")
        await user.sees("model: 168 decisions", "auto uses anytime")
        await user.click("#path")
        await user.types("missing.json")
        await user.sees("there is no file")
        await user.types("example:crews")
        await user.click("#gap")
        await user.types("much")
        await user.press("enter")
        await user.sees("Gap: expected a number")
        await user.types("20")
        await user.press("enter")
        await user.sees("stopped (gap)")
        assert 0 < user.job.gap <= 0.2


@asynchronous
async def test_quitting_asks_first_while_its_own_job_runs(endless_file):
    async with user_of(endless_file) as user:
        await user.sees("▶ running")
        await user.press("q")
        await user.sees("Quitting stops 1 job")
        await user.press("escape")
        assert user.app.return_code is None
        await user.press("q", "enter")
        await user.until(lambda: user.app.return_code == 0)
    with Client() as client:
        assert client.list_jobs()["jobs"][0]["stop_reason"] == "interrupted"


@asynchronous
async def test_a_dead_server_is_reported_and_can_be_replaced():
    others = set(psutil.Process().children())
    async with user_of("example:shifts") as user:
        await user.settles()
        (server,) = set(psutil.Process().children()) - others
        server.kill()
        await user.sees("The server is gone")
        stale = user.view
        await user.press("enter")
        await user.until(lambda: user.view is not stale and user.view.row is not None)
        await user.settles()
        await user.press("k")
        await user.sees("Chosen as the knee")


@asynchronous
async def test_errors_come_in_a_dialog():
    async with user_of("nowhere.json") as user:
        await user.sees("neither a job nor a problem", "there is no file")
    async with user_of(command=[sys.executable, "-c", "exit('Permission denied')"]) as user:
        await user.sees("The server is gone", "Permission denied")


@asynchronous
async def test_a_job_that_is_reading_shows_that_and_can_be_cancelled_and_resumed(tmp_path):
    (tmp_path / "slow.model").write_text(SLOW_MODEL)
    async with user_of(str(tmp_path / "slow.model")) as user:
        await user.sees("▶ running", "Compiling the model")
        await user.press("f", "i", "c")
        await user.sees("stopped (cancelled)")
        (tmp_path / "slow.model").write_text(SLOW_MODEL.replace("5000", "1"))
        await user.press("r", "enter")
        await user.sees("✓ complete", "◆ point")
