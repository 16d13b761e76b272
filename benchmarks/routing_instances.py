"""The instances in the tables of Glize's thesis (2019), as sources for `solve`.

The thesis states neither its rounding nor the covering radius, so those are reconstructions.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from moserve.formats.source import load_problem
from schemas.numbers import Number
from schemas.problems.covering_tour import CoveringTour
from schemas.tools import Source

SOLOMON_COUNTS = {"C1": 9, "C2": 8, "R1": 12, "R2": 11, "RC1": 8, "RC2": 8}  # of the files in each class
OWN_PLACES = {"R2": "R1", "RC2": "RC1"}  # the classes that have another's coordinates
SECOND_PLACES = ("C1", "C2", "R1", "RC1")
ORIENTEERING_FILES = ("c101", "pr01", "r101", "rc101")
TSPLIB_FILES = ("A1", "A2", "B1", "B2", "C1", "D1")  # kroA100, kroA200 and so on
# By the file's nodes: how many must be visited, with the depot, and how many may be.
COVERING_SHAPES = {100: ((1, 25), (1, 50), (5, 25), (10, 50)), 200: ((1, 50), (1, 100), (10, 50), (20, 100))}
STOPS_PER_ROUTE = (4, 5, 6, 8)


@dataclass(frozen=True)
class Instance:
    name: str
    path: Path
    settings: dict[str, Any]
    has_fixed_radius: bool = False

    def source(self) -> dict[str, Any]:
        radius = {"radius": self.covering_radius()} if self.has_fixed_radius else {}
        return {"path": str(self.path), "set": self.settings | radius}

    def covering_radius(self) -> Number:
        """The least at which each optional facility covers a customer, and each customer has two to choose from."""
        tour = load_problem(Source(path=str(self.path), set=self.settings)).problem
        assert isinstance(tour, CoveringTour)
        walks = [row[1 + len(tour.mandatory) :] for row in tour.walks]
        return max(*map(min, zip(*walks, strict=True)), *(sorted(row)[1] for row in walks))


@dataclass(frozen=True)
class Table:
    problem: str  # as the thesis calls it
    instances: Callable[[Path], Iterator[Instance]]
    published: str  # how many the thesis closes, and within what time for each


def two_costs(customers: int, folder: Path) -> Iterator[Instance]:
    """Each of Solomon's files, with the distances of each other set of coordinates as a second cost."""
    for group, count in SOLOMON_COUNTS.items():
        others = [places for places in SECOND_PLACES if places != OWN_PLACES.get(group, group)]
        for number, places in product(range(1, count + 1), others):
            first, second = (folder / "solomon" / f"{name}.txt" for name in (f"{group}{number:02}", f"{places}01"))
            settings = {"customers": customers, "second_cost": str(second), "rounding": "ceil"}
            yield Instance(f"{first.stem}_{places}_{customers}", first, settings)


def orienteering(folder: Path) -> Iterator[Instance]:
    for name, vehicles, customers in product(ORIENTEERING_FILES, range(1, 5), range(15, 36, 5)):
        settings = {"vehicles": vehicles, "customers": customers, "rounding": "tenths", "service_in_cost": True}
        yield Instance(f"{name}_{vehicles}_{customers}", folder / "toptw" / f"{name}.txt", settings)


def covering_tours(has_fixed_radius: bool, folder: Path) -> Iterator[Instance]:
    for name in TSPLIB_FILES:
        nodes = 100 * int(name[1])
        for (visited, facilities), stops in product(COVERING_SHAPES[nodes], STOPS_PER_ROUTE):
            customers, path = nodes - facilities, folder / "tsplib" / f"kro{name[0]}{nodes}.tsp"
            settings = {"kind": "covering_tour", "customers": customers, "mandatory": visited - 1, "max_stops": stops}
            yield Instance(f"{name}-{visited}-{facilities}-{customers}-{stops}", path, settings, has_fixed_radius)


TABLES = {
    "vrptw25": Table("BOVRPTW", partial(two_costs, 25), "88 in 4 h; 124 given the optima"),
    "vrptw50": Table("BOVRPTW", partial(two_costs, 50), "16 in 4 h"),
    "toptw": Table("BOTOPTW", orienteering, "75 in 2 h"),
    "mctp": Table("MCTP", partial(covering_tours, True), "90 in 2 h"),
    "bomctp": Table("BOMCTP", partial(covering_tours, False), "70 in 6 h"),
}
