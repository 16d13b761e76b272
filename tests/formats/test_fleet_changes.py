import pytest

from moserve.formats.changes.edit import Edit
from moserve.formats.changes.fields import with_edits
from schemas.errors import InputError
from tests.support.fleets import DEPOTS, EXAMPLE, judged


def changed(document, change):
    edits = [Edit(path, value, reads_infinity=True) for path, value in change.items()]
    return with_edits(judged(document).problem, edits, [])


@pytest.mark.parametrize(
    ("value", "due"),
    [("12:00", "12:00"), ("+30", "09:00"), ("-15", "08:15"), ("+1:30", "10:00"), ("+0.5", 510.5), (600, 600)],
)
def test_a_clock_time_is_set_or_shifted(value, due):
    assert changed(DEPOTS, {"stops.Mill.due": value}).stops[1].due == due


def test_a_shift_passes_over_stops_without_a_due_time():
    assert changed(DEPOTS, {"stops.*.due": "+30"}).closing == [750, 540, None, 690, None]
    with pytest.raises(InputError, match="no time yet"):
        changed(DEPOTS, {"stops.Inn.due": "+30"})


def test_a_problem_in_minutes_stays_in_minutes():
    document = {"kind": "orienteering", "stops": [{"x": 0, "y": 0}, {"x": 1, "y": 1, "ready": 5, "due": 9}]}
    stop = changed(document, {"stops.2.due": "12:00", "stops.2.ready": "-30"}).stops[1]
    assert (stop.ready, stop.due) == (-30, 720)


def test_a_type_of_vehicle_is_changed_by_name():
    change = {"fleet.van.count": 3, "fleet.van.max_duration": "+10%", "fleet.truck.capacity": "Infinity"}
    van, truck = changed(DEPOTS, change).fleet
    assert (van.count, van.max_duration, truck.capacity) == (3, "03:18", None)
    assert changed(DEPOTS, {"fleet.van.max_duration": "Infinity", "fleet.van.depot": "Quay"}).homes == [2, 2]


def test_travel_times_follow_a_changed_distance_and_speed():
    change = {"travel_time.2.1": None, "distance.Warehouse.Quince Deli": 10, "speed_kmh": "+25%"}
    problem = changed(EXAMPLE, change)
    assert (problem.lengths[0][5], problem.times[0][5], problem.forbidden) == (10, 20, {(1, 0)})
