"""What-ifs and explanations, checked against brute force."""

from copy import deepcopy

import pytest

from moserve import Client
from tests.support.cases import knapsack_of, milp_of, solved_knapsack
from tests.tui.pilot import SMALL, asynchronous, user_of

pytestmark = pytest.mark.usefixtures("home")

NAMES = ["Drains", "[b]Roof", "Park", "Library", "Statue", "Lights"]
WORKS = knapsack_of([[9, 7, 1, 4, 0, 20], [1, 3, 9, 7, 1, 20]], [3, 3, 3, 3, 9, 1], 7)


def solved(problem, **options):
    with Client() as client:
        return client.solve(problem, **options)["job_id"]


def shown(user):
    return set(map(tuple, user.view.values.tolist()))


def front_of_works(capacity, keep=(), avoid=(), more=()):
    problem = deepcopy(WORKS)
    problem["constraints"] = [problem["constraints"][0] | {"max": capacity}, *more]
    case = solved_knapsack(problem)
    taken = [{NAMES[int(item) - 1] for item in plan["items"]} for plan, _ in case.solutions]
    case.solutions = [s for s, t in zip(case.solutions, taken, strict=True) if t >= set(keep) and t.isdisjoint(avoid)]
    return case.front()


@asynchronous
async def test_a_what_if_amends_the_problem_and_is_drawn_beside_its_original():
    original = solved(WORKS | {"items": NAMES})
    async with user_of(original, SMALL) as user:
        await user.settles()
        await user.press("f", "enter")
        await user.reads("Nothing would differ")
        for fields, fault in (
            ({"change": "constraints.1.max"}, "Change: expected a path, = and the new value"),
            ({"change": "constraints.1.mx = 10"}, 'Did you mean "max"?'),
            ({"change": "constraints.1.max = +100%", "keep": "Drians"}, 'Did you mean "Drains"?'),
        ):
            await user.fills(**fields)
            await user.press("enter")
            await user.reads(fault)
            assert "$." not in user.screen()

        await user.fills(avoid="a\nb\nc\nd")
        user.find("#gap").focus()
        await user.sees("Stop at gap")  # the form has scrolled
        user.find("#change").focus()

        await user.fills(keep="", avoid="Park", add='{"weights": [0, 1, 0, 1, 0, 0], "max": 1}')
        await user.until(lambda: user.find("#keep").words)
        await user.press("tab", "D", "right")
        await user.starts_job()
        assert shown(user) == front_of_works(14, ["Drains"], ["Park"], [{"weights": [0, 1, 0, 1, 0, 0], "max": 1}])
        await user.reads(f"what-if of {original}", "keep Drains, avoid Park", "+ before")
        await user.press("a")
        await user.reads("The best f0 stays at 36 (proven)", "f1 36 to 24 28 to 24")

        what_if = user.job.job_id
        await user.press("escape")
        await user.starts_job("o")
        assert (user.job.job_id, shown(user)) == (original, front_of_works(7))
        await user.starts_job("o")
        assert user.job.job_id == what_if


@asynchronous
async def test_a_what_if_may_be_about_the_selected_plan():
    original = solved(WORKS | {"items": NAMES})
    async with user_of(original) as user:
        await user.settles()
        await user.press("2", "home", "f")
        point_id = user.view.selected_id
        await user.fills(avoid="Drains", scope="point")
        await user.starts_job()
        await user.reads(f"The nearest to point {point_id} of job {original}")
        assert (31, 30) in shown(user) <= front_of_works(7, avoid=["Drains"])

        await user.starts_job("o")
        await user.press("2", "home", "f")
        await user.fills(scope="close", goal="priorities")  # the form still says what to avoid
        await user.fills(rank_2="1")
        await user.starts_job()
        assert [objective.name for objective in user.job.objectives] == ["f0", "f1", "changes"]
        assert shown(user) == {(27, 23, 1)}


@asynchronous
async def test_explaining_what_is_shared_what_differs_and_why_not():
    async with user_of(solved(WORKS | {"items": NAMES}), SMALL) as user:
        await user.settles()
        await user.press("2", "end", "p", "home", "a")
        await user.reads("In every plan Lights", "In no plan Statue", "[b]Roof")
        await user.press("right", "right")
        await user.reads("Added Drains [b]Roof Removed Park Library", "Better: f0 by 11. Worse: f1 by 12.")

        await user.press("right", "enter", "enter")
        await user.reads("Say what the plan should keep")
        await user.fills(avoid="Drains")
        await user.press("enter")
        await user.reads("It is possible", "f0 31 -5 f1 30 +6")
        await user.fills(keep="Statue")
        await user.press("enter")
        await user.reads("No plan obeys", "In conflict")


@asynchronous
async def test_explaining_what_binds_and_what_must_give():
    variables = {"x": {"type": "continuous", "max": 9000}, "y": {"type": "continuous", "max": 9000}}
    problem = milp_of(variables, ["max 3 x + y"], ["oven: 7 x + 7 y <= 10000", "flour: x <= 2000"])
    async with user_of(solved(problem), SMALL) as user:
        await user.settles()
        await user.reads("f0 4,285.71")
        await user.press("a", "right")
        await user.reads("oven <= 10,000 0.4286 in f0", "flour 1,428.57 <= 2,000 571.43")

        await user.press("escape", "f")
        await user.fills(add="order: x >= 1500")
        await user.starts_job()
        await user.reads("infeasible", "press a for the least that must give")
        await user.press("a")
        await user.reads("oven raise its limit by 500, to 10,500", "order lower its limit by 71.4")
