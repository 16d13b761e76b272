import csv

import pytest

from moserve import Client
from tests.support.cases import random_assignment
from tests.tui.pilot import asynchronous, user_of

pytestmark = pytest.mark.usefixtures("home")


@asynchronous
async def test_keys_and_mouse_move_one_selection_through_plots_table_and_solution():
    async with user_of("example:crews") as user:
        await user.settles()
        for key, objective, direction in (("right", 0, 1), ("up", 1, 1), ("left", 0, -1), ("down", 1, -1)):
            before = user.selected[objective]
            await user.press(key)
            assert (user.selected[objective] - before) * direction > 0
        await user.sees(f"Solution of point {user.view.selected_id} ", "Alder crew")

        await user.click("Scatter #plot", offset=(1, 8))
        assert user.selected[0] < user.view.low[0] + 0.1 * (user.view.high[0] - user.view.low[0])
        await user.press("2", "end", "up")
        assert user.view.row == len(user.view) - 2
        await user.press("home")
        await user.click("PointTable", offset=(4, 5))
        await user.until(lambda: user.view.row == 3)

        selected = user.view.selected_id
        await user.press("s", "S", "y")
        await user.sees("hours ▼", "↑ risk")
        assert (user.view.values[0, 1], user.view.selected_id) == (user.view.high[1], selected)

        await user.press("v", "right")
        await user.sees("Parallel coordinates")
        before = user.selected[1]
        await user.press("up")
        assert user.selected[1] < before


@asynchronous
async def test_limits_weights_and_export(tmp_path):
    async with user_of("example:crews") as user:
        await user.settles()
        everything = user.view.values
        await user.press("l", "tab")
        await user.types("35000")
        await user.press("enter")
        await user.sees("beyond the limits")
        within = everything[everything[:, 0] <= 35000]
        assert len(user.view) == len(within)

        await user.press("w")
        for weight in ("0", "0", "1"):
            await user.types(weight)
            await user.press("tab")
        await user.press("enter")
        await user.sees("Chosen as the best weighted sum", "Better: cost by")
        assert user.selected[2] == within[:, 2].min()

        await user.press("e")
        await user.types(str(tmp_path / "front.doc"))
        await user.press("enter")
        await user.sees("unknown file ending")
        await user.types(str(tmp_path / "front.csv"))
        await user.press("enter")
        await user.sees("Wrote")
        assert len(list(csv.reader((tmp_path / "front.csv").read_text().splitlines()))) == len(everything) + 1


@asynchronous
async def test_markup_and_escapes_in_names_stay_text_in_either_theme():
    problem = random_assignment(4, 3) | {"name": "[red]job\x1b[2J", "rows": ["[/]a", "b:smile:", "c\\", "d"]}
    problem["objectives"][0] |= {"name": "[bold]x[/]", "unit": "[@click=q]"}
    with Client() as client:
        job_id = client.solve(problem)["job_id"]
    async with user_of(job_id) as user:
        await user.sees("[red]job\\x1b[2J", "→ [bold]x[/] ([@click=q])", "[bold]x[/] ▲", "[/]a", "b:smile:")
        await user.press("t", "v")
        await user.sees("Parallel coordinates", "[bold]x[/] (")
        assert not user.app.current_theme.dark
        await user.press("d")
        await user.sees("[red]job\\x1b[2J and its points")
        assert "\x1b" not in user.screen()


@asynchronous
async def test_one_objective_shows_incumbent_and_bound_and_the_palette_runs_commands():
    with Client() as client:
        job_id = client.solve(random_assignment(6, 1))["job_id"]
    async with user_of(job_id) as user:
        await user.sees("f0 against time", "best found", "Solution of point")
        await user.press("ctrl+p", *"Export")
        await user.sees("Export the front")
        await user.press("enter")
        await user.sees("If it exists")


@asynchronous
async def test_evaluating_a_plan_selects_what_beats_it_and_jobs_can_be_compared():
    with Client() as client:
        client.solve(path="example:features", goal="nadir")
    async with user_of("example:features") as user:
        await user.settles()
        await user.press("i")
        await user.types('{"items": ["import"]}')
        await user.press("enter")
        await user.sees("revenue: 21; goodwill: 3", "another solution beats it")
        assert user.selected[0] >= 21
        await user.press("enter", "m")
        await user.click("#accept")
        await user.sees("holds 100 % of them")


@asynchronous
async def test_paths_to_all_nodes_name_their_node():
    with Client() as client:
        job = client.solve(path="example:commute", set={"target": None})
        targets = {point["id"]: point["target"] for point in client.get_front(job["job_id"])["points"]}
    async with user_of(job["job_id"]) as user:
        await user.settles()
        await user.sees(f"◆ point {user.view.selected_id} to {targets[user.view.selected_id]}")
        await user.press("2", "end")
        assert targets[user.view.counterpart_id()] == targets[user.view.selected_id]
        await user.press("f")
        await user.sees("Avoid")
        assert "Keep" not in user.screen()


@asynchronous
async def test_a_solution_that_arrives_late_does_not_replace_the_reasons_for_a_choice():
    async with user_of("example:shifts", key_repeat_s=1.0) as user:
        await user.settles()
        await user.press("k")
        await user.until(lambda: not any(worker.group in ("choice", "solution") for worker in user.app.workers))
        await user.pilot.pause()
        assert "Chosen as the knee" in user.screen()
