"""The vehicles of a VRPLIB file, whose keys mean what they do to PyVRP, and DISTANCE what it does in CVRPLIB."""

from collections import Counter
from typing import Any

from moserve.formats.number_lines import Line, number_of, numbers_in
from schemas.errors import InputError
from schemas.numbers import Number
from schemas.problems.vrptw import MOST_VEHICLE_TYPES

Json = dict[str, Any]

# Each is a header for all vehicles, or a section with a row for each. They map to the fields of a vehicle's type.
VEHICLE_KEYS = {
    "capacity": "capacity",
    "vehicles_depot": "depot",
    "vehicles_fixed_cost": "fixed_cost",
    "vehicles_unit_distance_cost": "cost_per_distance",
    "vehicles_max_duration": "max_duration",
    "vehicles_max_distance": "max_duration",
    "distance": "max_duration",
}
LENGTH_LIMITS = ("vehicles_max_distance", "distance")


def vehicle_values(headers: dict[str, str], sections: dict[str, list[Line]]) -> dict[str, Number | list[Number]]:
    """By key, one value for all vehicles or one for each. It takes their sections out."""
    values: dict[str, Number | list[Number]] = {
        key: _checked(number_of(headers[key], key.upper()), key.upper()) for key in VEHICLE_KEYS if key in headers
    }
    if values.get("distance") == 0:  # which stands for no limit
        del values["distance"]
    for key in (key for key in VEHICLE_KEYS if key in sections and key != "distance"):
        if key in values:
            raise InputError(f"it has both {key.upper()} and {key.upper()}_SECTION. Keep one.")
        rows = sections.pop(key)
        by_vehicle = {numbers_in(row, 2)[0]: _checked(numbers_in(row)[1], f"line {row[0]}") for row in rows}
        if not rows or set(by_vehicle) != set(range(1, len(rows) + 1)):
            raise InputError(f"{key.upper()}_SECTION must have one row for each vehicle. Number them from 1.")
        values[key] = [by_vehicle[vehicle] for vehicle in sorted(by_vehicle)]
    return values


def fleet_of(values: dict[str, Number | list[Number]], count: int | None, depots: list[int]) -> list[Json]:
    """Equal vehicles make one type. `depots` are node numbers."""
    listed = {key: own for key, own in values.items() if isinstance(own, list)}
    for key, own in listed.items():
        if len(own) != (count := count or len(own)):
            raise InputError(f"{key.upper()}_SECTION has {len(own)} rows. Give one for each of the {count} vehicles.")
    vehicles = Counter(zip(*listed.values(), strict=True)).items() if listed else [((), count)]
    types = [(values | dict(zip(listed, own, strict=True)), number) for own, number in vehicles]
    if len(depots) > 1 and "vehicles_depot" not in values:
        if count is not None:
            raise InputError(
                "it has several depots, and does not say where each vehicle is. Add VEHICLES_DEPOT_SECTION."
            )
        types = [(values | {"vehicles_depot": depot}, None) for depot in depots]
    if len(types) > MOST_VEHICLE_TYPES:
        raise InputError(f"it has {len(types):,} types of vehicle. Keep at most {MOST_VEHICLE_TYPES}.")
    return [{"name": f"type {t}", "count": number, **_fields(own, depots)} for t, (own, number) in enumerate(types, 1)]


def require_length_as_duration(key: str, stops: list[Json], depot_count: int) -> None:
    """A type has only a limit on its duration. DISTANCE counts the customers' service times, and neither waiting."""
    depots, customers = stops[:depot_count], stops[depot_count:]
    start = min(depot.get("ready", 0) for depot in depots)
    if any(stop.get("ready", 0) > start for stop in customers):
        other = "waiting for time windows"
    elif any(stop.get("service") for stop in (depots if key == "distance" else stops)):
        other = "service times at depots" if key == "distance" else "service times"
    else:
        return
    raise InputError(
        f"{key.upper()} is not supported together with {other}, which would count towards the only limit on a route "
        "that is modelled, its duration. Remove it, or give VEHICLES_MAX_DURATION."
    )


def _fields(values: Json, depots: list[int]) -> Json:
    fields: Json = {}
    for key, value in values.items():
        field = VEHICLE_KEYS[key]
        fields[field] = min(value, fields[field]) if field in fields else value  # the tightest of several limits
    if "depot" in fields:
        if fields["depot"] not in depots:
            raise InputError(f"VEHICLES_DEPOT_SECTION names the node {fields['depot']}. Add it to DEPOT_SECTION.")
        fields["depot"] = str(fields["depot"])
    return fields


def _checked(value: Number, place: str) -> Number:
    if value < 0:
        raise InputError(f"{place}: {value} is negative. Give 0 or more.")
    return value
