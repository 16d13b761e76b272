"""From a front to one plan: the knee, priorities, more search, and files."""

import json
from random import Random

import openpyxl
import pytest

from moserve import Client
from schemas.text import figure
from tests.support.cases import endless_problem, knapsack_of
from tests.support.models import model_of
from tests.tui.pilot import SMALL, asynchronous, user_of

pytestmark = pytest.mark.usefixtures("home")

LINE = knapsack_of([[4000, 3000, 2000, 1000, 0], [0, 1, 2, 3, 4]], [1] * 5, 1)  # every point ties for the knee
MARKET_SPLIT = """x, miss = binary(range(60)), integer(range(7), max=3000)
for i, row in enumerate(rows):
    require(sum(a * x[j] for j, a in enumerate(row)) + miss[i] == sum(row) // 2)
minimize("missed", sum(miss[i] for i in range(7)))
minimize("taken", sum(x[j] for j in range(60)))"""


def market_shares():
    """No search proves the least miss in hours."""
    random = Random(0)
    return [[random.randrange(100) for _ in range(60)] for _ in range(7)]


@asynchronous
async def test_the_knee_is_the_servers_and_priorities_choose_or_solve():
    with Client() as client:
        job_id = client.solve(LINE)["job_id"]
        knee = client.choose(job_id)["point"]["id"]
    async with user_of(job_id, SMALL) as user:
        await user.settles()
        assert user.view.selected_id == knee

        await user.press("w")
        await user.fills(by="order", rank_0="1", rank_1="1")
        await user.click("#accept")
        await user.reads("f0 and f1 both have 1")
        await user.fills(rank_1="", tolerance_0="a lot")
        user.find("#accept").press()
        await user.reads('May give up f0: "a lot" is no tolerance')
        await user.fills(tolerance_0="1,000")
        user.find("#accept").press()
        await user.until(lambda: user.selected == [3000, 1] and user.app.screen is user.app.main)

        await user.press("f")
        await user.fills(goal="priorities", rank_1="1", tolerance_1="25%")
        await user.starts_job()
        assert user.view.values.tolist() == [[1000, 3]]
        await user.press("f")
        await user.fills(avoid="1")
        await user.starts_job()
        assert user.view.values.tolist() == [[1000, 3]]
        assert (user.job.order, user.job.tolerances) == (["f1"], {"f1": "25%"})


@asynchronous
async def test_unfinished_priorities_say_their_level_and_its_bound():
    with Client() as client:
        job = client.solve(model_of(MARKET_SPLIT, rows=market_shares()), goal="priorities", time_limit_s=0.5)
    level = job["level"]
    async with user_of(job["job_id"], SMALL) as user:
        bound = "no bound yet" if level["bound"] is None else f"the bound is {figure(level['bound'])}"
        await user.reads(f"level {level['number']} of 2", f"Level {level['number']} ({level['objective']})", bound)
        await user.sees("goal priorities")
        await user.press("r")
        await user.sees("Time limit")
        assert "Stop at gap" not in user.screen()


@asynchronous
async def test_choosing_searches_on_around_the_point():
    with Client() as client:
        job = client.solve(endless_problem(), time_limit_s=0.1)
    async with user_of(job["job_id"], SMALL) as user:
        await user.settles()
        await user.press("w")
        await user.fills(by="knee", refine="0.5")
        await user.click("#accept")
        await user.until(lambda: user.job.elapsed_s > job["elapsed_s"] and user.job.status == "stopped")
        await user.settles()
        with Client() as client:
            knee = client.choose(job["job_id"])["point"]["id"]
        await user.until(lambda: user.view.selected_id == knee)
        await user.press("3")
        await user.reads("Chosen as the knee", f"among the {user.job.point_count:,} points")


@asynchronous
async def test_numbers_read_as_people_write_them_and_plans_are_exported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = """x = integer(max=2)
minimize("cost", 23906.68900104 + x)
maximize("size", x)
show("Bill", [{"item": "=tea", "year": 2027, "kg": 2e-13, "price": 23906.68900104}])
show("Long", [{"name": f"the entry with the number {k}"} for k in range(600)])"""
    with Client() as client:
        job_id = client.solve(model_of(text))["job_id"]
    async with user_of(job_id) as user:
        await user.settles()
        await user.reads("=tea 2027 0 23,906.69", "cost 23,907.69", "cost, lower is better", "size, higher is better")
        assert "number 499\nand 100 more" in user.find("#tables").content.plain
        await user.press("e", "enter")
        await user.reads("Wrote 3 points")
        assert "Bill" in openpyxl.load_workbook(f"front-{job_id}.xlsx").sheetnames

        plan = tmp_path / f"plan-{job_id}-{user.view.selected_id}.json"
        plan.write_text("mine")
        await user.press("e")
        await user.types(f"front-{job_id}.json")
        await user.fills(what="plan")
        await user.press("enter")
        # The path's length decides where the message wraps, so it is not read off the screen.
        await user.until(lambda: any('"overwrite it" below' in str(t.content) for t in user.app.screen.query("Static")))
        assert plan.read_text() == "mine"
        await user.fills(overwrite=True)
        await user.press("enter")
        await user.reads("Wrote 1 point")
        assert [point["id"] for point in json.loads(plan.read_text())["points"]] == [user.view.selected_id]
