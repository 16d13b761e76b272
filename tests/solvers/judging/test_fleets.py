import random
import time

import pytest

from schemas.errors import InputError
from schemas.problems.routes import Route
from tests.support.fleets import DEPOTS, EXAMPLE, PLAN, any_plan, feasible_routes, judged, random_fleet

VAN, TRUCK = DEPOTS["fleet"]


def with_stop(document, position, **fields):
    return document | {"stops": [stop | fields if i == position else stop for i, stop in enumerate(document["stops"])]}


def measuring(*measures):
    return [{"name": f"o{k}", **({"measure": m} if isinstance(m, str) else m)} for k, m in enumerate(measures)]


def test_a_plan_is_a_sheet_for_each_driver():
    assessment = judged(DEPOTS).assess(PLAN)
    assert (assessment.values, assessment.violations) == ([175.5, 175], [])
    routes, van, truck = assessment.details
    assert " ".join(routes.columns) == "route vehicle depot stops departure return duration distance load cost"
    assert routes.rows == [
        [1, "van", "Yard", 2, "07:55", "10:50", 175, 120, 7, 147.5],
        [2, "truck", "Quay", 1, "08:40", "09:35", 55, 40, 9, 28],
    ]
    assert (van.title, truck.title) == ("Route 1, van", "Route 2, truck")
    assert van.columns == ["stop", "arrival", "wait", "start", "leave", "window", "deliver", "on board", "distance"]
    assert van.rows == [
        ["Yard", None, None, "07:55", "08:00", "07:00 to 12:00", None, 7, 0],
        ["Mill", "08:30", 0, "08:30", "08:40", "08:00 to 08:30", 4, 3, 30],
        ["Farm", "09:20", 40, "10:00", "10:00", "10:00 to 11:00", 3, 0, 70],
        ["Yard", "10:50", None, None, None, "07:00 to 12:00", None, None, 120],
    ]


def test_distance_and_vehicles_count_every_depot():
    assert judged(DEPOTS | {"objectives": measuring("distance", "vehicles")}).assess(PLAN).values == [160, 2]


def test_degrees_without_a_speed_give_sheets_without_times():
    stops = [{"lat": 50, "lon": 8}, {"lat": 50.1, "lon": 8}]
    judge = judged({"kind": "vrptw", "stops": stops, "objectives": measuring("distance")})
    assert judge.assess({"routes": [[2]]}).details[1].columns == ["stop", "deliver", "on board", "km"]


def test_a_plan_is_held_to_each_vehicles_limits():
    plan = {"routes": [["Farm", "Mill"], [], ["Inn"]], "vehicles": ["van", "truck", "van"]}
    violations = judged(DEPOTS).assess(plan).violations
    for fault in (
        "van drives 2 routes, but its count is 1",
        "Route 1 reaches Mill at 10:40, which is 130 min after it is due at 08:30",
        "Route 2 carries 9, but the capacity of van is 8",
        "Route 2 lasts 224, but the max_duration of van is 180",
    ):
        assert f"{fault}." in violations


@pytest.mark.parametrize(
    ("plan", "complaint"),
    [
        ({"routes": [["Inn"]]}, "vehicles: it is missing. .* van, truck"),
        (PLAN | {"vehicles": ["van"]}, "it has 1 for 2 routes"),
        (PLAN | {"vehicles": ["van", "truk"]}, 'Did you mean "truck"'),
        (PLAN | {"routes": [["Quay"], []]}, "Quay is a depot"),
    ],
)
def test_a_malformed_plan_is_refused(plan, complaint):
    with pytest.raises(InputError, match=complaint):
        judged(DEPOTS).assess(plan)


def test_one_type_need_not_be_named():
    assert judged(DEPOTS | {"fleet": [TRUCK]}).assess({"routes": PLAN["routes"]}).violations == []


def duration_by_trial(problem, route, departure):
    clock = departure
    for a, b in route.legs:
        clock = max(clock + problem.stops[a].service + problem.times[a][b], problem.stops[b].ready)
        if problem.stops[b].due is not None and clock > problem.stops[b].due:
            return None
    return clock - departure


@pytest.mark.parametrize("seed", range(40))
def test_a_duration_is_the_least_over_every_departure(seed):
    judge = judged(random_fleet(rng := random.Random(seed), 4))
    problem = judge.problem
    for _ in range(20):
        route = Route(rng.sample(problem.customers, rng.randint(1, 3)), depot=rng.choice(problem.depots))
        tried = {d: duration_by_trial(problem, route, d) for d in range(problem.opening[route.depot], 100)}
        durations = {departure: duration for departure, duration in tried.items() if duration is not None}
        assert bool(durations) != bool(judge.schedules.late_visits(route))
        if durations:
            assert judge.schedules.duration(route) == (least := min(durations.values()))
            is_limited = any(problem.closing[site] is not None for site in route.path)
            assert judge.schedules.departure(route) == (max if is_limited else min)(
                departure for departure, duration in durations.items() if duration == least
            )


def test_no_obstacle_is_ever_wrong():
    verdicts = set()
    for seed in range(400):
        judge = judged(random_fleet(random.Random(seed), 3))
        assert judge.unservable().keys().isdisjoint(stop for route in feasible_routes(judge) for stop in route.stops)
        verdicts.add((judge.obstacle() is None, any_plan(judge.problem) is not None))
    assert verdicts == {(True, True), (True, False), (False, False)}


def test_a_limit_that_a_detour_meets_exactly_is_no_obstacle():
    times = [[0, 0.1, 9], [9, 0, 0.2], [0.4, 9, 0]]
    fleet, stops = [{"name": "van", "max_duration": 0.7}], [{}, {}, {"due": 0.3}]
    assert judged(DEPOTS | {"stops": stops, "travel_time": times, "fleet": fleet}).obstacle() is None


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (with_stop(DEPOTS, 4, demand=21), "demand of Inn: the largest capacity is 20"),
        (DEPOTS | {"fleet": [VAN, TRUCK | {"count": 0}]}, "demand of Inn: the capacity is 8"),
        (DEPOTS | {"fleet": [VAN | {"capacity": 15}]}, "16 exceeds the 15 that the whole fleet carries"),
        (with_stop(DEPOTS, 1, ready=0, due="07:00"), "Mill: for van, no route from Yard serves it on time (by 07:00)"),
        (
            DEPOTS | {"fleet": [VAN, TRUCK | {"max_duration": 54}]},
            "Inn: for van, its demand of 9 is over the capacity of 8; "
            "for truck, a round trip from Quay takes at least 55, and max_duration is 54.",
        ),
        (DEPOTS | {"fleet": [TRUCK], "distance": [[1, 1, 1, 1, None]] * 5}, "Inn: every way from Quay"),
    ],
)
def test_an_obstacle_is_named_with_its_reason(document, cause):
    assert cause in judged(document).obstacle()


def test_the_most_stops_are_checked_in_seconds():
    stops = [{"due": 100}, *[{"due": 5}] * 2000]
    judge = judged(DEPOTS | {"stops": stops, "travel_time": [[7] * 2001] * 2001, "fleet": [VAN]})
    start = time.process_time()
    assert "and 1981 more" in judge.obstacle()
    assert time.process_time() - start < 5


FLAT = EXAMPLE | {"fleet": [{"name": "van", "cost_per_distance": 0.3}]}


@pytest.mark.parametrize(
    ("document", "warning"),
    [
        (EXAMPLE | {"objectives": measuring("cost", "cost")}, "same thing"),
        (EXAMPLE | {"objectives": measuring("vehicles", {"count": "vehicles"})}, "same thing"),
        (EXAMPLE | {"objectives": measuring("distance", {})}, "same thing"),
        (FLAT | {"objectives": measuring("cost", "distance")}, "same thing"),
        (
            EXAMPLE
            | {"fleet": [{"name": "van", "fixed_cost": 9, "cost_per_distance": 0}]}
            | {"objectives": measuring("cost", "vehicles")},
            "same thing",
        ),
        (DEPOTS | {"fleet": [TRUCK]}, "No vehicle starts from the depot Yard"),
        (with_stop(DEPOTS, 2, demand=1), "demand of Quay is not delivered"),
        (with_stop(FLAT, 3, lat=0, lon=0), "The Tin Teapot (0, 0). Check"),
        (with_stop(FLAT, 3, lat=1.26, lon=52.6), "swapped"),
    ],
)
def test_a_likely_mistake_is_warned_of(document, warning):
    assert any(warning in each for each in judged(document).warnings())


@pytest.mark.parametrize("document", [EXAMPLE, DEPOTS, FLAT, EXAMPLE | {"objectives": measuring("cost", "distance")}])
def test_a_sound_problem_gets_no_warning(document):
    assert judged(document).warnings() + judged(document).exactness_warnings() == []


def test_a_rate_with_too_many_digits_is_warned_of():
    (warning,) = judged(EXAMPLE | {"fleet": [{"name": "van", "cost_per_time": 20 / 60}]}).exactness_warnings()
    assert 'In "cost", the rates' in warning


@pytest.mark.parametrize(
    ("document", "feature"),
    [
        (with_stop(DEPOTS, 1, pickup=3), "Pickups"),
        (DEPOTS | {"fleet": [VAN | {"breaks": []}]}, "Breaks"),
        (DEPOTS | {"reload_depots": ["Quay"]}, "Reloads"),
    ],
)
def test_what_is_not_modelled_is_refused_by_name(document, feature):
    with pytest.raises(InputError, match=f"{feature} are not modelled"):
        judged(document)


def test_minutes_sent_as_text_are_no_clock_times():
    stops = [{"x": 0, "y": 0, "ready": "null", "due": "90"}, {"x": 1, "y": 1, "due": "null"}]
    problem = judged({"kind": "orienteering", "stops": stops}).problem
    assert (problem.opening, problem.closing, problem.has_clock_times) == ([0, 0], [90, None], False)


def test_a_mandatory_stop_must_be_visited():
    stops = [{"x": 0, "y": 0, "ready": "08:00"}, {"x": 30, "y": 0, "mandatory": True}, {"x": 0, "y": 9, "profit": 4}]
    document = {"kind": "orienteering", "stops": stops}
    assessment = judged(document).assess({"routes": [[3]]})
    assert assessment.violations == ["No route visits 2."]
    assert assessment.details[1].rows[1] == ["3", "08:09", 0, "08:09", "08:09", None, 4, 9]
    assert "serve 2 on time" in judged(with_stop(document, 1, due="08:20")).obstacle()
