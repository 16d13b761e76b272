import pytest

from moserve.formats.source import load_problem
from schemas.errors import InputError
from schemas.tools import Source

NODES = """DIMENSION: 5
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 3 4
2 0 0
3 6 8
4 9 9
5 1 7
DEMAND_SECTION
1 4
2 0
3 5
4 0
5 6
"""
ONE_DEPOT, TWO_DEPOTS = "DEPOT_SECTION\n2\n-1\n", "DEPOT_SECTION\n2\n4\n-1\n"
HOMES = TWO_DEPOTS + "VEHICLES_DEPOT_SECTION\n1 2\n3 2\n2 4\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 20 50\n2 0 99\n3 0 99\n4 0 99\n5 0 99\n"


@pytest.fixture
def read(tmp_path):
    def read_parts(headers, sections=ONE_DEPOT, **settings):
        (tmp_path / "instance").write_text(f"{headers}\n{NODES}{sections}EOF\n")
        return load_problem(Source(path=str(tmp_path / "instance"), set=settings)).problem

    return read_parts


def test_depots_come_first_and_equal_vehicles_make_a_type(read):
    problem = read("VEHICLES: 3\nCAPACITY: 9\nSERVICE_TIME: 2\nVEHICLES_MAX_DURATION: 60", HOMES + WINDOWS)
    assert (problem.names, problem.depots, problem.homes) == (list("24135"), [0, 1], [0, 1])
    assert [stop.service for stop in problem.stops] == [0, 0, 2, 2, 2]
    assert [(v.count, v.capacity, v.max_duration) for v in problem.fleet] == [(2, 9, 60), (1, 9, 60)]
    assert [objective.measure for objective in problem.objectives] == ["distance"]
    assert read("", HOMES, customers=1).names == list("241")


def test_vehicle_costs_make_cost_the_objective(read):
    sections = "CAPACITY_SECTION\n1 9\n2 20\n3 9\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1\n2 1.5\n3 1\n"
    problem = read("VEHICLES_FIXED_COST: 30", ONE_DEPOT + sections)
    types = [(v.count, v.capacity, v.fixed_cost, v.cost_per_distance) for v in problem.fleet]
    assert (types, problem.objectives[0].measure) == ([(2, 9, 30, 1), (1, 20, 30, 1.5)], "cost")


def test_equal_vehicles_at_one_depot_need_no_fleet(read):
    problem = read("DISTANCE: 0", ONE_DEPOT + "CAPACITY_SECTION\n1 9\n2 9\n")
    assert (problem.fleet, problem.vehicles, problem.capacity) == (None, 2, 9)


def test_depots_without_stated_vehicles_have_any_number(read):
    assert [(v.depot, v.count) for v in read("CAPACITY: 9", TWO_DEPOTS).fleet] == [("2", None), ("4", None)]


@pytest.mark.parametrize(
    "headers", ["DISTANCE: 40\nSERVICE_TIME: 2", "VEHICLES_MAX_DISTANCE: 40", "DISTANCE: 40\nVEHICLES_MAX_DURATION: 50"]
)
def test_a_length_limit_that_equals_a_duration(read, headers):
    assert read(headers).max_durations == [40]


def test_settings_apply_to_a_lone_type_or_replace_the_fleet(read):
    (lone,) = read("DISTANCE: 40\nCAPACITY: 9", vehicles=2, capacity=12).fleet
    assert (lone.count, lone.capacity, lone.max_duration) == (2, 12, 40)
    assert read("VEHICLES: 2\nCAPACITY: 9", fleet=[{"name": "van"}]).fleet[0].capacity is None


def test_a_measure_follows_the_matrix_and_not_the_drawing(read):
    weights = "EDGE_WEIGHT_SECTION\n" + "70 " * 10 + "\n"
    assert read("DISTANCE: 400\nEDGE_WEIGHT_FORMAT: LOWER_ROW", ONE_DEPOT + weights).lengths[0][1] == 70


@pytest.mark.parametrize(
    ("headers", "sections", "settings", "complaint"),
    [
        ("DISTANCE: 40", ONE_DEPOT + WINDOWS, {}, "DISTANCE is not supported together with waiting"),
        ("VEHICLES_MAX_DISTANCE: 40\nSERVICE_TIME: 2", ONE_DEPOT, {}, "MAX_DISTANCE is not supported .* service"),
        ("DISTANCE: 40", ONE_DEPOT, {"speed_kmh": 30}, "only while times equal distances"),
        ("VEHICLES: 4", HOMES, {}, "VEHICLES_DEPOT_SECTION has 3 rows. Give one for each of the 4"),
        ("VEHICLES: 4", TWO_DEPOTS, {}, "does not say where each vehicle is"),
        ("", HOMES.replace("3 2", "3 5"), {}, "names the node 5"),
        ("", HOMES.replace("3 2", "1 2"), {}, "one row for each vehicle"),
        ("", HOMES, {"kind": "orienteering"}, "orienteering has no fleet"),
        ("CAPACITY: 9", "CAPACITY_SECTION\n1 9\n", {}, "both CAPACITY and CAPACITY_SECTION"),
        ("VEHICLES_FIXED_COST: -1", ONE_DEPOT, {}, "VEHICLES_FIXED_COST: -1 is negative"),
        ("", "VEHICLES_RELOAD_DEPOT_SECTION\n1 2\n", {}, "reloads are not modelled"),
        ("", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 3 5\n", {}, "site dependencies are not modelled"),
        ("BREAK_DURATION: 30", ONE_DEPOT, {}, "breaks are not modelled"),
    ],
)
def test_what_would_be_another_problem_is_refused(read, headers, sections, settings, complaint):
    with pytest.raises(InputError, match=complaint):
        read(headers, sections, **settings)
