import pytest

from schemas.problems.base import Drawing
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
async def test_the_map_keeps_its_proportions_and_marks_every_depot():
    async with user_of("example:deliveries") as user:
        await user.settles()
        await user.sees(f"Solution of point {user.view.selected_id} ", "■")
        route_map = user.app.screen.query_one(RouteMap)
        route_map.show(Drawing(["Yard", "Mill", "Quay"], [0, 9, 0], [0, 9, 9], [[0, 1, 0]], [2]))
        await user.sees("Quay")
        (left, low), (right, high) = (route_map.get_hires_pixel_from_coordinate(at, at) for at in (0, 9))
        assert right - left == pytest.approx(2 * (low - high), rel=0.15)
        canvas = route_map.query_one("#plot")
        assert sum(canvas.render_line(row).text.count("■") for row in range(canvas.size.height)) == 2


@asynchronous
async def test_a_solution_without_coordinates_has_no_map():
    async with user_of("example:shifts") as user:
        await user.settles()
        await user.sees(f"Solution of point {user.view.selected_id} ")
        assert not user.app.screen.query_one(RouteMap).display
