import pytest

from tests.tui.pilot import asynchronous, user_of
from tui.widgets.route_map import RouteMap

pytestmark = pytest.mark.usefixtures("home")


@asynchronous
async def test_the_map_follows_the_selected_point():
    async with user_of("example:deliveries") as user:
        await user.settles()
        await user.sees(f"Solution of point {user.view.selected_id} ", "■")
        route_map = user.app.screen.query_one(RouteMap)
        before = route_map.drawing.routes
        await user.sees("■ depot", f"route 1: {len(before[0]) - 2} stops", "Garden centre", "Hospital")
        assert sorted(site for route in before for site in route if site) == list(range(1, 11))
        await user.press("right")
        await user.until(lambda: route_map.drawing.routes != before)


@asynchronous
async def test_a_solution_without_coordinates_has_no_map():
    async with user_of("example:shifts") as user:
        await user.settles()
        await user.sees(f"Solution of point {user.view.selected_id} ")
        assert not user.app.screen.query_one(RouteMap).display
