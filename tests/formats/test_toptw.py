import pytest

from moserve.formats.source import load_problem
from schemas.errors import InputError
from schemas.tools import Source

WHOLE = """4 2 3 1
0 50
  0 0.00 0.00 0.00 0.00 0 0 0 200
  1 3.00 4.00 5.00 10.00 1 1 1 10 60
  2 6.00 1.00 7.00 20.00 1 1 1 0 90
  3 -2.00 7.00 9.00 30.00 1 1 1 20 80
"""
FRACTIONAL = """6 1 2 4\r
500 200\r
 0 0.5 0 0 0 0 0 0 1000\r
 1 -1.5 1.25 2 12 1 4 1 2 4 8 276 548\r
 2 3.5 4 7 8 2 2 5 10 98 438\r
"""
PERIODIC = "1 2 2 2\n0 40\n0 40\n0 0 0 0 0 0 0\n1 3 4 0 7 1 2 1 2\n2 6 1 0 9 2 1 3\n"
DEPOTS = "6 2 1 2\n90 40\n90 40\n1 3 4 2 7 1 2 1 2 0 50\n2 0 0 0 0 0 0 0 99\n3 9 9 0 0 0 0 0 99\n"


@pytest.fixture
def load(tmp_path):
    def load_text(text, **settings):
        (tmp_path / "instance").write_bytes(text.encode())
        return load_problem(Source(path=str(tmp_path / "instance"), set=settings))

    return load_text


def test_each_column_and_the_assumptions(load):
    loaded = load(WHOLE)
    problem, (rounding, fleet) = loaded.problem, loaded.warnings
    assert (problem.kind(), problem.vehicles, problem.names) == ("orienteering", 1, ["0", "1", "2", "3"])
    assert [(s.x, s.y, s.service, s.profit, s.ready, s.due) for s in problem.stops[::3]] == [
        (0, 0, 0, 0, 0, 200),
        (-2, 7, 9, 30, 20, 80),
    ]
    assert problem.costs[0] == problem.times[0] == [0, 5, 6, 7.2]
    assert "tenths" in rounding
    assert "one route" in fleet


def test_windows_follow_lists_of_any_length_and_decimals_are_rounded_finer(load):
    problem = load(FRACTIONAL).problem
    assert [(s.service, s.profit, s.ready, s.due) for s in problem.stops[1:]] == [(2, 12, 276, 548), (7, 8, 98, 438)]
    assert problem.times[0] == [0, 2.35, 5]


@pytest.mark.parametrize("limits", ["50\n", ""])
def test_the_unused_line_may_be_short_or_missing(load, limits):
    assert load(WHOLE.replace("0 50\n", limits)).problem.stops == load(WHOLE).problem.stops


def test_settings_replace_the_assumptions(load):
    loaded = load(WHOLE, customers=2, vehicles=3, rounding="ceil", service_in_cost=True)
    assert (loaded.problem.vehicles, loaded.problem.times[0]) == (3, [0, 5, 7])
    assert loaded.problem.costs == [[0, 5, 7], [10, 5, 10], [14, 12, 7]]
    assert not load(WHOLE, vehicles=1, rounding="tenths").warnings
    assert load(WHOLE, vehicles=None).problem.vehicles is None


def test_as_a_vrptw_the_file_gives_the_fleet_and_a_second_cost(load, tmp_path):
    (tmp_path / "second").write_text(FRACTIONAL)
    problem = load(WHOLE, kind="vrptw", customers=2, second_cost=str(tmp_path / "second")).problem
    assert (problem.vehicles, problem.capacity, [stop.demand for stop in problem.stops]) == (2, 50, [0, 10, 20])
    assert problem.costs[1][0] == [0, 2.35, 5]


def test_several_depots_come_first_and_each_has_its_vehicles(load):
    problem = load(DEPOTS).problem
    assert (problem.kind(), problem.names, problem.depots, problem.closing) == (
        "vrptw",
        list("231"),
        [0, 1],
        [99, 99, 50],
    )
    assert [(v.count, v.depot, v.capacity, v.max_duration) for v in problem.fleet] == [
        (2, "2", 40, 90),
        (2, "3", 40, 90),
    ]
    untimed = load("2 4 1 2\n0 80\n0 70\n1 3 4 0 7 1 2 1 2\n2 0 0 0 0 0 0\n3 9 9 0 0 0 0\n").problem
    assert (untimed.closing, untimed.max_durations, untimed.stops[2].demand) == ([None] * 3, [None] * 2, 7)


def test_the_front_of_a_file(client, tmp_path):
    (tmp_path / "instance").write_text(WHOLE)
    job = client.wait(client.solve(path=tmp_path / "instance", set={"customers": 2})["job_id"])
    points = client.get_front(job["job_id"])["points"]
    assert [point["values"] for point in points] == [[0, 0], [10, 10], [12, 20], [15.2, 30]]


@pytest.mark.parametrize(
    ("text", "settings", "complaint"),
    [
        (WHOLE[: WHOLE.index("  3 -2")], {}, "line 1 declares 3 customers, but 2 follow"),
        (WHOLE.replace(" 20 80", " 20"), {}, "line 6: its 9 numbers do not fit"),
        (WHOLE.replace("6.00", "6,00"), {}, 'line 5: "6,00" is not a number'),
        (FRACTIONAL, {"kind": "vrptw"}, "states no fleet"),
        (PERIODIC, {}, r"Cordeau's files for periodic routing \(PVRP\)"),
        ("7" + DEPOTS[1:], {}, r"site-dependent routing with time windows \(SDVRPTW\)"),
        (DEPOTS[: DEPOTS.index("3 9 9")], {}, "declares 1 customers and 2 depots, but 2 lines of limits and 2 rows"),
        (DEPOTS, {"kind": "orienteering"}, "orienteering has no fleet"),
        ("0 1 1 1\n0 40\n0 0 0 0 0 0 0\n1 3 4 0 7 1 1 1\n", {}, r"capacitated routing \(VRP\)"),
        ("n 3\nm 2\ntmax 7.5\n0 0 0\n1 1 10\n2 0 0\n", {}, "Chao's team orienteering files"),
    ],
)
def test_damaged_files_and_relatives_are_refused_by_name(load, text, settings, complaint):
    with pytest.raises(InputError, match=complaint):
        load(text, **settings)
