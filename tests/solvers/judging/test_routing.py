import pytest

from schemas.errors import InputError
from schemas.problems import decode_problem
from schemas.problems.places import Site, distances
from solvers.judging import judge_of
from tests.support.solving import run

TIME = [{"name": "time", "sense": "min"}]
ROUND = {
    "kind": "vrptw",
    "stops": [
        {"name": "depot", "ready": 10, "service": 1, "due": 60},
        {"name": "mill", "demand": 0.1, "ready": 20, "due": 25, "service": 2},
        {"name": "farm", "demand": 0.2, "due": 30},
    ],
    "travel_time": [[0, 5, 40], [6, 0, 3.5], [7, 9, 0]],
    "capacity": 0.3,
    "objectives": TIME,
}
TOUR = {
    "kind": "covering_tour",
    "facilities": [{"name": "base"}, {"name": "store", "mandatory": True}, {"name": "hall"}],
    "customers": [{"name": "Ashby"}, {"name": "Brook"}],
    "distance": [[0, 2, 9], [2, 0, 3], [4, 3, 0]],
    "cover_distance": [[0, 0, 5], [0, 0, 8]],
    "max_stops": 2,
}


def loaded(document):
    problem = decode_problem(document)
    problem.validate()
    return problem


def test_a_stop_that_is_on_time_only_by_a_detour_is_served_and_explained():
    result = run(ROUND)
    assert result.solutions() == [((15.5,), {"routes": [["mill", "farm"]]})]
    assert judge_of(result.problem).warnings() == []
    routes, stops = judge_of(result.problem).explain([1, 2, 0])
    assert routes.rows == [[1, 2, 0.3, 15.5]]
    assert stops.rows == [
        [1, "mill", 16, 4, 20, 25, 0.1],
        [1, "farm", 25.5, 0, 25.5, 30, 0.3],
        [1, "depot", 32.5, 0, 32.5, 60, 0.3],
    ]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (ROUND | {"capacity": 0.15}, "demand of farm"),
        (ROUND | {"travel_time": [[0, 5, 40], [6, 0, 9], [7, 9, 0]]}, "serve farm on time"),
        (ROUND | {"capacity": 0.2, "vehicles": 1}, "total demand of 0.3"),
        (ROUND | {"capacity": 0.2}, "No set of routes"),
        (
            ROUND | {"stops": [{}, *[{"demand": 2}] * 3], "travel_time": [[1] * 4] * 4, "capacity": 3, "vehicles": 2},
            "at least 3",
        ),
        (TOUR | {"radius": 6}, "Customer Brook cannot be covered"),
        (TOUR | {"max_length": 3}, "can visit store"),
        (TOUR | {"max_length": 8}, "no optional facility at all"),
    ],
)
def test_an_infeasible_problem_names_the_cause(document, cause):
    ending = run(document).ending
    assert ending.status == "infeasible"
    assert cause in ending.message


@pytest.mark.parametrize(
    ("document", "complaint"),
    [
        (ROUND | {"travel_time": None}, r"stops\[0\]: it lacks x or y"),
        (ROUND | {"travel_time": [[0, 1, 1]]}, "travel_time: expected 3 rows"),
        (ROUND | {"travel_time": [[0, 1, 1], [1, 0], [1, 1, 0]]}, r"travel_time\[1\]: expected 3 numbers"),
        (ROUND | {"travel_time": [[0, 1, 1], [1, 0, -1], [1, 1, 0]]}, "-1 is negative"),
        (ROUND | {"stops": [{}, {}, {"ready": 5, "due": 4}]}, r"stops\[2\]: due 4 is before"),
        (ROUND | {"stops": [{}, {}, {"demand": -1}]}, r"stops\[2\].demand"),
        (ROUND | {"stops": [{}]}, "Give the depot, then"),
        (ROUND | {"objectives": TIME * 3}, "takes 1 or 2"),
        (ROUND | {"objectives": [{"name": "a", "values": [], "count": "vehicles"}]}, "Keep one"),
        (TOUR | {"cover_distance": [[0, 0, 5]]}, "cover_distance: expected 2 rows"),
        (TOUR | {"cover_distance": None, "customers": None}, "customers: there are none"),
    ],
)
def test_bad_input_names_its_field(document, complaint):
    with pytest.raises(InputError, match=complaint):
        loaded(document)


def test_a_users_routes_are_measured():
    assessment = judge_of(loaded(ROUND | {"vehicles": 1})).assess({"routes": [["farm"], [], ["farm"]]})
    assert assessment.values == [94]
    for fault in ("There are 2 routes", "farm is visited 2 times", "reaches farm at 51", "No route visits mill"):
        assert any(fault in violation for violation in assessment.violations)
    idle = judge_of(loaded(TOUR)).assess({"routes": [["store"]]})
    assert (idle.values, idle.violations) == (None, ["No optional facility is visited, so nobody is covered."])
    for route, complaint in ((["mil"], 'Did you mean "mill"'), (["depot"], "is the depot")):
        with pytest.raises(InputError, match=complaint):
            judge_of(loaded(ROUND)).assess({"routes": [route]})


def test_the_depot_and_mandatory_facilities_cover_nobody():
    assert run(TOUR).solutions() == [((9, 8), {"routes": [["store", "hall"]]})]


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [("ceil", [5, 1, 3, 0]), ("floor", [5, 0, 2, 0]), ("nearest", [5, 1, 2, 0]), ("tenths", [5, 0.5, 2.2, 0])],
)
def test_distances_are_rounded_exactly(rounding, expected):
    ends = [Site(x=3.1, y=4.2), Site(x=0.4, y=0.6), Site(x=1.1, y=2.2), Site(x=0.1, y=0.2)]
    assert distances(ends[-1:], ends, rounding) == [expected]


@pytest.mark.parametrize(("scale", "is_coarse"), [(0.01, True), (100, False)])
def test_rounding_that_swamps_the_distances_is_warned_of(scale, is_coarse):
    stops = [{"x": 48 + scale * i, "y": 2 + scale * i} for i in range(3)]
    assert (
        any("rounded" in w for w in judge_of(loaded(ROUND | {"stops": stops, "travel_time": None})).warnings())
        == is_coarse
    )
