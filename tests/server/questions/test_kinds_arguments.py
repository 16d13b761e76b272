"""How the specialised kinds read the arguments of a what-if, on the examples."""

import json
import re

import pytest

from tests.server.questions.programs import solved
from tests.support.what_ifs import KINDS

TWINS = {
    "kind": "path",
    "objectives": [{"name": "time", "sense": "min"}],
    "arcs": [["A", "B", 10], ["B", "A", 20], ["B", "C", 100]],
    "source": "A",
    "target": "C",
    "directed": False,
}
TRIANGLE = {
    "kind": "vrptw",
    "stops": [{"name": "Depot", "x": 0, "y": 0}, {"name": "Mill", "x": 3, "y": 0}, {"name": "Farm", "x": 3, "y": 4}],
    "objectives": [{"name": "driving"}],
}


def best(job):
    return [objective["best"] for objective in job["objectives"]]


@pytest.mark.parametrize("kind", KINDS)
def test_the_guide_of_a_kind_shows_arguments_that_fit_its_example(client, kind):
    guide = client.describe(kind)
    paths = re.findall(r'(?:such as| or) "([^"]+)', hint := guide["hint"])
    starts = re.finditer(r"(avoid|add) takes? ", hint)
    arguments = {start[1]: json.JSONDecoder().raw_decode(hint, start.end())[0] for start in starts}
    assert paths
    assert arguments
    assert client.inspect_problem(guide["example"], change=dict.fromkeys(paths, "+100%"), **arguments)["kind"] == kind


@pytest.mark.parametrize(
    ("arguments", "time"),
    [
        ({"change": {"arcs.C > B.time": 1}}, 11),
        ({"change": {"arcs.A > B.time": "+200%"}}, 130),
        ({"change": {"arcs.A > B (arc 1).time": 50}}, 120),
        ({"change": {"arcs.2.time": 5}}, 105),
        ({"change": {"arcs.*.time": "-50%"}}, 55),
        ({"avoid": {"arcs": [1]}}, 120),
        ({"avoid": {"arcs": ["B > A (arc 1)"]}}, 120),
    ],
)
def test_an_arc_goes_by_its_ends_or_its_number(client, arguments, time):
    assert best(solved(client, TWINS, **arguments)) == [time]


@pytest.mark.parametrize(
    ("arguments", "driving"),
    [
        ({"change": {"travel_time": "+10%"}}, 13.2),
        ({"change": {"travel_time.Mill.Farm": None, "travel_time.Farm.Mill": 7}}, 15),
        ({"change": {"travel_time": "+100%", "stops.Farm.y": 0}}, 12),
        ({"keep": {"routes": [["Depot", "Mill", "Depot"]]}}, 16),
    ],
)
def test_times_from_coordinates_are_changed_and_a_whole_route_is_kept(client, arguments, driving):
    assert best(solved(client, TRIANGLE, **arguments)) == [driving]


def test_an_added_constraint_takes_weights_by_item(client):
    by_item, listed = (
        best(solved(client, path="example:features", add={"weights": weights, "max": 1}))
        for weights in ({"billing": 2, "dark mode": 1}, [0, 1, 2, 0, 0, 0])
    )
    assert by_item == listed != best(solved(client, path="example:features"))


def test_a_knapsack_names_its_conflict(client):
    job_id = solved(client, path="example:features")["job_id"]
    point_id = client.choose(job_id)["point"]["id"]
    answer = client.explain(job_id, point_id, keep={"items": ["offline", "cloud sync", "import"]})
    assert answer["conflict"] == ["conflict of offline, cloud sync", "required offline", "required cloud sync"]
    answer = client.explain(job_id, point_id, keep={"items": ["search", "import"]}, avoid={"items": ["search"]})
    assert answer["conflict"] == ["required search", "excluded search"]


@pytest.mark.parametrize(
    ("example", "arguments", "words"),
    [
        ("features", {"change": {"constraints.week.max": 3}}, 'Did you mean "weeks"'),
        ("features", {"change": {"weeks.max": 3}}, 'Did you mean "constraints.weeks.max"'),
        ("features", {"change": {"items.search.weeks": 3}}, 'Did you mean "constraints.weeks.weights.search"'),
        ("features", {"change": {"objectives.revenue.search": 3}}, 'Did you mean "objectives.revenue.values.search"'),
        ("features", {"keep": {"items": ["serch"]}}, 'Did you mean "search"'),
        ("features", {"add": {"weights": {"biling": 1}, "max": 0}}, 'Did you mean "billing"'),
        ("features", {"add": "search <= 0"}, "is an object"),
        ("shifts", {"avoid": {"decisions": ["Nurse A: nigt"]}}, 'Did you mean "night"'),
        ("shifts", {"keep": {"assignment": {"Nurse A": ["day", "late"]}}}, "only one column"),
        ("shifts", {"add": "x <= 1"}, "no list of constraints"),
        ("ventures", {"change": {"items.solar roof.mean": 3}}, 'Did you mean "mean.solar roof"'),
        ("containers", {"keep": {"bags": {"1": ["rice"]}}}, "Give first-stage items"),
        ("containers", {"avoid": {"decisions": ["chance of adding rice"]}}, "cannot be fixed"),
        ("commute", {"avoid": {"arcs": ["Home > Prk"]}}, 'Did you mean "Park"'),
        ("commute", {"avoid": {"arcs": [["Home", "Office"]]}}, "no arc leads"),
        ("commute", {"avoid": {"decisions": ["Home > Park (arc 4)"]}}, 'arc 4 is "Station > Central'),
        ("commute", {"keep": {"nodes": ["Park"]}}, "beyond these methods"),
        ("deliveries", {"change": {"stops.Hotl.due": "12:00"}}, 'Did you mean "Hotel"'),
        ("deliveries", {"change": {"Hotel.due": "12:00"}}, 'Did you mean "stops.Hotel.due"'),
        ("deliveries", {"avoid": {"stops": ["Hotel"]}}, "every plan visits Hotel"),
        ("deliveries", {"keep": {"routes": [["Hotel"]]}}, '"Depot","Hotel","Depot"'),
        ("sales", {"keep": {"stops": ["Dale farm"]}}, 'Did you mean "Dale Farm"'),
        ("sales", {"avoid": {"stops": ["Office"]}}, "is the depot"),
        ("clinics", {"avoid": {"stops": ["Pharmacy store"]}}, "every plan visits"),
    ],
)
def test_what_cannot_apply_is_refused_with_the_reason(client, example, arguments, words):
    with pytest.raises(client.ToolError, match=re.escape(words)):
        client.solve(path=f"example:{example}", **arguments)


@pytest.mark.parametrize("example", ["deliveries", "sales", "clinics"])
def test_two_objectives_of_a_route_leave_no_room_to_stay_close(client, example):
    job_id = solved(client, path=f"example:{example}")["job_id"]
    with pytest.raises(client.ToolError, match=r"stay_close: .* objective"):
        client.solve(from_job=job_id, point_id=client.choose(job_id)["point"]["id"], stay_close=True)
