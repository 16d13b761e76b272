"""A short what-if against a long cold run: python -m benchmarks.what_if [--warm 5] [--cold 20] [NAME or FILE ...]

A file holds a `milp` in JSON, with terms. The distances are those of `benchmarks.planning`, to the pooled points of the
three runs on the changed problem. All go through a server, so reading the problem and storing the points count.
"""

import argparse
import json
import math
from copy import deepcopy
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.distances import distance, signs_of
from benchmarks.measure import Json, Points, percentage, print_table
from benchmarks.planning_models import MODELS
from moserve import Client

STEP = 0.05


def with_new_prices(document: Json) -> Json:
    """Each coefficient of the first objective rises or falls."""
    objectives, random = deepcopy(document["objectives"]), Random(1)
    terms = objectives[0]["terms"]
    terms.update({name: _moved(price, random.choice((-STEP, STEP))) for name, price in terms.items()})
    return {"objectives": objectives}


def with_new_limits(document: Json, step: float, most: int | None = None) -> Json:
    """Needs rise and capacities fall, or the reverse, the longest rows first. Small whole limits, as logic, stay."""
    constraints = deepcopy(document["constraints"])
    movable = [row for row in constraints if _limits(row, step) != _limits(row, 0)]
    for row in sorted(movable, key=lambda row: -len(row["terms"]))[:most]:
        row["min"], row["max"] = _limits(row, step)
    return {"constraints": constraints} if movable else {}


def _limits(row: Json, step: float) -> tuple[float | None, float | None]:
    low, high = row.get("min"), row.get("max")
    if low and low == high:  # supplies and demands stay in balance
        return (both := _moved(low, math.copysign(1, low) * step)), both
    return low and _moved(low, step), high and _moved(high, -step)


def _moved(number: float, step: float) -> float:
    moved = number + step * abs(number)
    return round(moved) if number == round(number) else float(f"{moved:.6g}")


def changes_of(document: Json) -> dict[str, Json]:
    changes = {"one limit": with_new_limits(document, STEP, 1), "prices": with_new_prices(document)}
    changes |= {"tighter": with_new_limits(document, STEP), "looser": with_new_limits(document, -STEP)}
    return {name: fields for name, fields in changes.items() if fields}


def solved(client: Client, seconds: float, **source: Any) -> tuple[str, Points]:
    job_id = client.wait(client.solve(time_limit_s=seconds, **source)["job_id"])["job_id"]
    points: Points = set()
    while page := client.get_front(job_id, offset=len(points), limit=1000)["points"]:
        points |= {tuple(point["values"]) for point in page}
    return job_id, points


def measure(client: Client, name: str, warm_s: float, cold_s: float) -> list[list[str]]:
    document = MODELS[name](Random(1)) if name in MODELS else json.loads(Path(name).read_bytes())
    signs = signs_of(document)
    origin, rows = solved(client, cold_s, problem=document)[0], []
    for title, fields in changes_of(document).items():
        fronts = [solved(client, warm_s, from_job=origin, set=fields)[1]]
        fronts += (solved(client, seconds, problem=document | fields)[1] for seconds in (warm_s, cold_s))
        pool = set().union(*fronts)
        rows.append([Path(name).stem, title, *(percentage(distance(points, pool, signs)) for points in fronts)])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"a file, or any of {', '.join(MODELS)}")
    parser.add_argument("--warm", type=float, default=5, help="seconds for the what-if")
    parser.add_argument("--cold", type=float, default=20, help="seconds for the first job, and for the long cold run")
    arguments = parser.parse_args()
    warm_s, cold_s = arguments.warm, arguments.cold
    with TemporaryDirectory() as home, Client(home) as client:
        rows = [row for name in arguments.names or MODELS for row in measure(client, name, warm_s, cold_s)]
    print_table(["model", "change", f"what-if, {warm_s:g} s", f"cold, {warm_s:g} s", f"cold, {cold_s:g} s"], rows)


if __name__ == "__main__":
    main()
