import numpy as np
import pytest

from moserve import Client
from tests.support.cases import random_assignment
from tests.tui.pilot import asynchronous, user_of
from tui.bound import Bound

pytestmark = pytest.mark.usefixtures("home")

OUTLINE, POINTS = np.array([[0.0, 8], [2, 2], [8, 0]]), np.array([[8.0, 0], [4, 4], [0, 8]])


@pytest.mark.parametrize("way", [1, -1])
def test_the_open_area_lies_between_the_bound_and_what_the_points_dominate(way):
    inside, beyond, dominated = [[3, 3], [1, 6], [7, 1]], [[1, 1], [-1, 20], [20, -1]], [[4, 4], [5, 6], [1, 9]]
    assert Bound(OUTLINE[::way], POINTS).open_among(np.array(inside + beyond + dominated)).tolist() == inside


@asynchronous
async def test_an_unfinished_front_is_drawn_with_its_bound_until_it_is_proven():
    problem = random_assignment(25, 2, largest=1000)
    problem["objectives"][1]["sense"] = "max"
    with Client() as client:
        job_id = client.solve(problem, gap=0.2)["job_id"]
    async with user_of(job_id) as user:
        await user.settles()
        await user.sees("bound", "░ may hold better", "→ f0, lower is better", "↑ f1, higher is better")
        await user.until(lambda: user.screen().count("░") > 1)
        found, bound = user.view.values * [1, -1], np.array(user.view.mirror.bound) * [1, -1]
        await user.press("x")
        await user.sees("░ may hold better", "→ f1")
        await user.press("b")
        await user.until(lambda: "░" not in user.screen())

        await user.press("b", "r", "enter")
        await user.sees("✓ complete")
        await user.settles()
        await user.until(lambda: "░" not in user.screen())
        later = [costs for costs in (user.view.values * [1, -1]).tolist() if not (found <= costs).all(axis=1).any()]
        assert later
        assert Bound(bound, found).open_among(np.array(later)).tolist() == later
