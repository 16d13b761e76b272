import pytest

from moserve.formats.source import load_problem
from schemas.errors import InputError
from schemas.tools import Source

SOLOMON = """TOWN

VEHICLE
NUMBER     CAPACITY
  3         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0     0      0    200     0
    1      3      4    10     10     60     5
    2      6      1    20      0     90     5
    3     -2      7    30     20     80     5
"""
VRPLIB = """NAME : GEOFFREY
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 50
NODE_COORD_SECTION
2 0 0
1 3.0 4
3 6 1
4 -2 7.5
DEMAND_SECTION
1 10
2 0
3 20
4 30
DEPOT_SECTION
2
-1
EOF
"""
EXPLICIT = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"


@pytest.fixture
def read(tmp_path):
    def read_text(text, **settings):
        (tmp_path / "instance").write_text(text)
        return load_problem(Source(path=str(tmp_path / "instance"), set=settings)).problem

    return read_text


def test_solomon_with_its_settings_and_a_second_cost(read, tmp_path):
    (tmp_path / "second").write_text(VRPLIB)
    problem = read(SOLOMON, customers=2, rounding="tenths", second_cost=str(tmp_path / "second"))
    assert (problem.name, problem.vehicles, problem.capacity, problem.names) == ("TOWN", 3, 50, ["0", "1", "2"])
    assert [(s.demand, s.ready, s.due, s.service) for s in problem.stops[1:]] == [(10, 10, 60, 5), (20, 0, 90, 5)]
    assert problem.times == problem.objectives[1].values == [[0, 5, 6], [5, 0, 4.2], [6, 4.2, 0]]
    assert read(SOLOMON).times[0] == [0, 5, 7, 8]
    assert read(SOLOMON.lower().replace("    ", "\t")).stops == read(SOLOMON).stops


def test_vrplib_follows_node_numbers_and_puts_the_depot_first(read):
    problem = read(VRPLIB)
    assert (problem.names, problem.vehicles, problem.times[0]) == (["2", "1", "3", "4"], None, [0, 5, 6, 8])
    assert [stop.demand for stop in problem.stops] == [0, 10, 20, 30]


def test_files_serve_the_other_kinds(read):
    assert [stop.profit for stop in read(SOLOMON, kind="orienteering").stops] == [0, 10, 20, 30]
    tour = read(VRPLIB, kind="covering_tour", customers=1, mandatory=1, max_stops=2)
    assert (tour.mandatory, tour.customer_names, tour.walks) == ([1], ["4"], [[8, 6, 10]])


@pytest.mark.parametrize(
    ("layout", "entries"),
    [
        ("FULL_MATRIX", "9999 1 2 1\n9999 3 2 3 9999"),
        ("UPPER_ROW", "1 2\n3"),
        ("LOWER_ROW", "1 2 3"),
        ("LOWER_DIAG_ROW", "0 1 0 2 3 0"),
        ("UPPER_DIAG_ROW", "0 1 2 0 3 0"),
    ],
)
def test_tsplib_matrix_layouts(read, layout, entries):
    problem = read(EXPLICIT.format(layout, entries))
    assert (problem.vehicles, problem.times) == (1, [[0, 1, 2], [1, 0, 3], [2, 3, 0]])


@pytest.mark.parametrize(("metric", "distance"), [("ATT", 16), ("MAN_2D", 70), ("MAX_2D", 40), ("GEO", 5393)])
def test_tsplib_formulas(read, metric, distance):
    assert read(f"EDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n1 0 0\n2 30 40\n").times[0][1] == distance


@pytest.mark.parametrize(
    ("text", "settings", "complaint"),
    [
        (SOLOMON.replace(" 6 ", " 6.5 "), {}, "line 12: this format holds only whole numbers"),
        (SOLOMON.replace("90     5", "90"), {}, "line 12: expected 7 numbers"),
        (SOLOMON, {"customers": 4}, "customers: this file does not allow 4. Give 1 to 3"),
        (SOLOMON, {"rounding": "up"}, "rounding"),
        (SOLOMON, {"second_cost": "missing.txt"}, "second_cost: missing.txt: there is no file"),
        (VRPLIB.replace("7.5", "7,5"), {}, 'line 10: "7,5" is not a number'),
        (VRPLIB.replace("3 20\n", ""), {}, "DEMAND_SECTION has 3 rows"),
        (VRPLIB.replace("2\n-1", "5\n-1"), {}, "Give some of the nodes from 1 to 4"),
        (VRPLIB.replace("DEMAND_", "BACKHAUL_"), {}, "BACKHAUL_SECTION is not supported"),
        (VRPLIB.replace("CAPACITY", "VEHICLES_MAX_OVERTIME"), {}, '"VEHICLES_MAX_OVERTIME" is not supported'),
        (VRPLIB.replace("CVRP", "OVRP"), {}, '"TYPE OVRP" is not supported'),
        (EXPLICIT.format("UPPER_ROW", "1 2"), {}, "expected 3 numbers, got 2"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read, text, settings, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text, **settings)
