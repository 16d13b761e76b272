import json
import re

import pytest

from moserve import Client
from schemas.jobs import Sample
from tests.support.cases import knapsack_of, random_assignment
from tests.tui.pilot import LARGE, SMALL, asynchronous, user_of
from tui.gap_history import gaps_on_latest_scale
from tui.widgets.chart import Ticks
from tui.widgets.history import GapChart
from tui.widgets.scatter import Scatter

pytestmark = pytest.mark.usefixtures("home")


def restated(*certificates):
    return gaps_on_latest_scale([Sample(0, 1, gap, None, None, scale) for gap, scale in certificates])


def test_a_gap_that_rose_with_its_scale_is_drawn_on_the_latest():
    assert restated((0.5, [40, 10]), (0.25, [20, 40]), (0.75, [20, 20])) == [1, 0.5, 0.5]


def test_a_withdrawn_gap_starts_the_history_anew():
    assert restated((0.1, [5]), (None, None), (0.4, [5]), (0.5, [5])) == [0.1, None, 0.4, 0.4]


def test_samples_without_a_scale_stand_alone():
    assert restated((0.1, None), (0.2, None), (0.4, [5])) == [0.1, 0.2, 0.4]


@pytest.mark.parametrize(
    ("ticks", "labels"),
    [
        ([0.5, 1.5], ["0.5", "1.5"]),
        ([0.1 + 0.2], ["0.3"]),
        ([0, 2.5e9], ["0", "2.5e+09"]),
        ([1e9 + 10, 1e9 + 20], ["1,000,000,010", "1,000,000,020"]),
    ],
)
def test_a_label_says_exactly_where_its_tick_is(ticks, labels):
    assert Ticks(4).get_labels_for_ticks(ticks) == labels


def test_whole_values_get_whole_ticks():
    assert Ticks(8, is_whole=True).get_ticks(4, 6) == [4, 5, 6]


def labels_under(user, chart):
    area = chart.content_region
    return re.split(r"\s{2,}", user.screen().splitlines()[area.bottom - 1][area.x : area.right].strip())


@pytest.mark.parametrize("size", [SMALL, LARGE])
@asynchronous
async def test_the_last_tick_label_is_whole(size, tmp_path):
    values = [[10**12, 10**12 + 40, 10**12 + 100], [9 * 10**6, 5 * 10**6, 0]]
    (tmp_path / "large.json").write_text(json.dumps(knapsack_of(values, [1, 1, 1], 1)))
    async with user_of(str(tmp_path / "large.json"), size) as user:
        await user.settles()
        scatter, chart = user.app.main.query_one(Scatter), user.app.main.query_one(GapChart)
        await user.until(lambda: all(re.fullmatch(r"1(,\d{3}){4}", label) for label in labels_under(user, scatter)))
        assert labels_under(user, scatter)[-1] > "1,000,000,000,050"
        await user.press("4")
        await user.sees("Certified gap: 0 %")
        for seconds in (0.1, 1, 25, 300, 100_000):
            chart.mirror.job.elapsed_s = seconds
            chart.redraw()
            await user.pilot.pause()
            await user.until(lambda: all(label.endswith(" s") for label in labels_under(user, chart)))


@asynchronous
async def test_the_status_gives_the_gap_in_units():
    with Client() as client:
        job = client.wait(client.solve(random_assignment(20, 3), gap=0.2)["job_id"])
    async with user_of(job["job_id"], SMALL) as user:
        await user.sees("stopped (gap)", "certified gap", "No plan is better by more than")
        await user.until(lambda: job["gap_summary"] in " ".join(user.screen().split()))
        assert user.view.mirror.history[-1].gap_scale == user.job.gap_scale
