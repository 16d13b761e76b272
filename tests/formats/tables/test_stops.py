from datetime import datetime, time

import pytest

from schemas.errors import InputError
from tests.formats.tables.support import load, loaded, warned, workbook

ROUND = {"kind": "vrptw", "speed_kmh": 30}
STOPS = """name,lat,lon,demand,ready,due,service
Depot,52.52,13.405,,07:00,18:00,
Mill,52.48,13.35,4,08:30,12:00,10
Farm,52.56,13.46,5,13:00,14:30,15
"""
VANS = (
    "Type,Count,Capacity,Fixed cost,Cost per km,Cost per hour,Shift (h),Depot\nVan,2,9,60,2,30,8,depot\nBike,,4,,,,,\n"
)


def stops_of(tmp_path, content, **settings):
    return load(tmp_path, content, ROUND, **settings).stops


def with_column(header, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(STOPS.splitlines(), [header, *cells], strict=True))


def test_each_column(tmp_path):
    found = loaded(tmp_path, STOPS, ROUND, capacity=9, detour=1.3)
    problem, mill = found.problem, found.problem.stops[1]
    assert (problem.names, problem.capacity, problem.detour) == (["Depot", "Mill", "Farm"], 9, 1.3)
    assert (mill.lat, mill.lon, mill.demand, mill.ready, mill.due, mill.service) == (
        52.48,
        13.35,
        4,
        "08:30",
        "12:00",
        10,
    )
    assert [column.use for column in found.table_views()[0].columns][:3] == ["key", "lat", "lon"]
    assert len(found.warnings) == 1


@pytest.mark.parametrize(
    "text",
    [
        "Monday\n\nCustomer;Latitude;Lng;Qty (kg);Earliest;Latest;Service time (min)\n"
        "Depot;52,520;13,405;0;7:00;6 pm;0\nMill;52,480;13,350;4;8h30;12:00:00;10\n"
        "Farm;5,256E+01;13,460;5;1:00 PM;2:30 p.m.;15\nTotal;;;9;;;25\n",
        "Stop\tGPS\tParcels\tTime window\tDuration\nDepot\t52.52, 13.405\t-\t07:00-18:00\t\n"
        "Mill\t(52,48; 13,35)\t4\t8:30 to 12:00\t0:10\nFarm\t52.56 N 13.46 E\t5\t1:00 – 2:30 PM\t15 min\n",
        "name,lon/lat,demand,ready,due,service\nDepot,13.405 52.52,0,0.291667,0.75,0\n"
        "Mill,13°21'E 52°28'48\"N,4,0.3542,0.5,0.006944\nFarm,E13.46 N52.56,5,0.541667,0.604167,0.010417\n",
    ],
)
def test_other_ways_to_write_the_same_stops(tmp_path, text):
    assert stops_of(tmp_path, text) == stops_of(tmp_path, STOPS)


def test_units_in_headers_and_the_other_hemispheres(tmp_path):
    text = "name,lat,lon,open (h),service (s)\nDepot,33.9S,70.5 W,7,\nMill,-33.8,-70.6,8.5,90\n"
    assert [(s.lat, s.lon, s.ready, s.service) for s in stops_of(tmp_path, text)] == [
        (-33.9, -70.5, 420, 0),
        (-33.8, -70.6, 510, 1.5),
    ]


def test_set_names_columns_and_the_rest_are_passed_over(tmp_path):
    text = "Phone,Firma,N,O,Kisten,due,Address\n0171,Depot,0,0,0,9,A St\n0172,Mill,3,4,2,8,B St\n"
    found = loaded(
        tmp_path, text, {"kind": "vrptw", "name": "Firma", "x": "O", "y": "N", "demand": "kisten", "due": None}
    )
    assert [(s.name, s.x, s.demand, s.due) for s in found.problem.stops] == [
        ("Depot", 0, 0, None),
        ("Mill", 4, 2, None),
    ]
    assert 'These columns were not used: "Phone", "due", "Address".' in found.warnings


@pytest.mark.parametrize("column", [("depot", "", "", "x"), ("Is depot", 0, 0, 1), ("Type", "shop", "", "Warehouse")])
def test_a_marked_depot_comes_first_and_matrices_follow(tmp_path, column):
    problem = load(tmp_path, with_column(*column), ROUND, distance=[[0, 1, 2], [3, 0, 4], [5, 6, 0]])
    assert (problem.names, problem.lengths) == (["Farm", "Depot", "Mill"], [[0, 5, 6], [2, 0, 1], [4, 3, 0]])


def test_depots_that_are_assumed_or_idle_are_told(tmp_path):
    assert 'first stop, on row 2 ("Yard")' in warned(tmp_path, STOPS.replace("Depot", "Yard"), ROUND)
    two = loaded(tmp_path, with_column("depot", "yes", "no", "yes"), ROUND)
    assert two.problem.depots == [0, 2]
    assert 'Every vehicle starts at "Depot"' in " ".join(two.warnings)


@pytest.mark.parametrize(
    ("settings", "measures"),
    [
        ({"speed_kmh": 30, "fleet": [{"name": "van"}]}, ["cost", "longest_route"]),
        ({"speed_kmh": 30}, ["distance", "longest_route"]),
        ({}, ["distance"]),
        ({"speed_kmh": 30, "objectives": [{"name": "Longest route"}, {"name": "driving"}]}, ["longest_route", None]),
    ],
)
def test_objectives(tmp_path, settings, measures):
    problem = load(tmp_path, STOPS, {"kind": "vrptw", "due": None}, **settings)
    assert [objective.measure for objective in problem.objectives] == measures


def test_orienteering(tmp_path):
    text = "x,y,prize,must visit,due\n0,0,,,40\n3,4,30,yes,\n6,8,45,no,20\n"
    problem = load(tmp_path, text, {"kind": "orienteering"})
    assert (problem.names, problem.mandatory, problem.closing) == (["1", "2", "3"], [1], [40, None, 20])
    assert [stop.profit for stop in problem.stops] == [0, 30, 45]


def test_a_workbook_with_time_cells_and_a_sheet_of_vehicles(tmp_path):
    def type_times(book):
        book["Monday"]["E3"], book["Monday"]["F3"] = time(8, 30), datetime(2027, 3, 1, 12)

    content = workbook({"Vehicles": VANS, "Monday": STOPS}, type_times)
    problem = load(tmp_path, content, ROUND)
    van, bike = problem.fleet
    assert problem.stops == stops_of(tmp_path, STOPS)
    assert (van.count, van.fixed_cost, van.cost_per_distance, van.cost_per_time, van.max_duration) == (
        2,
        60,
        2,
        0.5,
        480,
    )
    assert (van.depot, bike.name, bike.count, bike.capacity) == ("Depot", "Bike", None, 4)
    assert '"Vehicles" was not used' in warned(tmp_path, content, ROUND, capacity=9)
    with pytest.raises(InputError, match=r'sheet "Vehicles", row 2 \("Van"\), column 8 .* is no depot'):
        load(tmp_path, workbook({"Monday": STOPS, "Vehicles": VANS.replace("depot", "Mill")}), ROUND)


def test_a_stop_that_no_vehicle_can_serve_is_named_by_its_row(tmp_path):
    text = "Monday\n" + STOPS.replace("08:30,12:00", "07:00,07:05")
    late, heavy = loaded(tmp_path, text, ROUND, capacity=4).warnings[:2]
    assert late.startswith('row 4 ("Mill"): no vehicle can serve it: ')
    assert heavy.startswith('row 5 ("Farm"): no vehicle can serve it: ')


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("52.48", "north", r'2 \("lat"\): "north" is no latitude'),
        ("52.48", "52.48E", r'2 \("lat"\): "52.48E" is no latitude'),
        ("52.48", "5248", r'2 \("lat"\): the latitude 5248 is not between -90 and 90'),
        ("13.35", "", r'3 \("lon"\): the coordinate is missing'),
        (",4,", ",-4,", r'4 \("demand"\): -4 is negative'),
        (",4,", ",some,", r'4 \("demand"\): expected a plain number'),
        ("12:00", "08:00", r'6 \("due"\): the window closes at 08:00, before it opens at 08:30'),
        ("12:00", "soon", r'6 \("due"\): "soon" is no time'),
        ("08:30", "8.30", r'5 \("ready"\): 8.3 may be hours or minutes'),
        ("08:30,12:00", "2027-03-01 08:30,2027-03-02 12:00", r'6 \("due"\): .* is on another day'),
        (",10", ",10 kg", r'7 \("service"\): .*"10 kg"'),
    ],
)
def test_a_bad_cell_is_named_by_its_row_stop_and_column(tmp_path, old, new, complaint):
    with pytest.raises(InputError, match=r'row 3 \("Mill"\), column ' + complaint):
        stops_of(tmp_path, STOPS.replace(old, new).replace(",15", ","))


@pytest.mark.parametrize(
    ("text", "settings", "complaint"),
    [
        (STOPS.replace("Farm", "Mill"), ROUND, r'row 4 \("Mill"\), column 1 \("name"\): "Mill" is also on row 3'),
        (with_column("Pick-up qty", 0, 1, 2), ROUND, "Pick-up qty.*pickups are not modelled"),
        (with_column("Lunch break", 30, "", ""), ROUND, "breaks are not modelled"),
        (with_column("type", "depot", "reload", ""), ROUND, 'row 3 .*"Mill".*reloads are not modelled'),
        (with_column("depot", "North", "North", "South"), ROUND, "expected yes or no"),
        (with_column("volume", 0, 1, 2).replace("demand", "weight"), ROUND, '"weight", "volume" could each be demand'),
        (STOPS.replace("lon", "where"), ROUND, "a column for lat, but none for lon"),
        ("name,address\nDepot,A St\nMill,B St\n", ROUND, "no coordinates were found"),
        ('name,gps\nDepot,"52,52"\nMill,"52,48"\n', ROUND, "expected two coordinates"),
        (STOPS, ROUND | {"demand": "boxes"}, 'set.demand: unknown column "boxes"'),
        (STOPS, {"kind": "orienteering"}, "no column of profits"),
        (STOPS, None, 'To plan routes through these stops.*"kind": "vrptw"'),
        ("x,y\n" + "1,2\n" * 2002, ROUND, "2,001"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(tmp_path, text, settings, complaint):
    with pytest.raises(InputError, match=complaint):
        load(tmp_path, text, settings)
