"""The distances of TSPLIB (Reinelt, 1991) that `vrplib` lacks: most matrix layouts, and the other formulas."""

import math
import operator
from collections.abc import Callable

from schemas.errors import InputError, unknown
from schemas.numbers import Number
from schemas.problems.places import Distances

EARTH_RADIUS_KM = 6378.388
PI = 3.141592  # as the format defines it

Place = list[float]

# Which entries (row, column) are listed, row by row. A triangle by columns is the other triangle by rows.
LAYOUTS: dict[str, Callable[[int, int], bool]] = {
    "FULL_MATRIX": lambda _row, _column: True,
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), operator.lt),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), operator.gt),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), operator.le),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), operator.ge),
}


def entry_count(size: int, layout: str) -> int:
    return size * size if layout == "FULL_MATRIX" else size * (size + 1 if "DIAG" in layout else size - 1) // 2


def explicit_matrix(entries: list[Number], size: int, layout: str) -> Distances:
    if layout not in LAYOUTS:
        raise unknown("EDGE_WEIGHT_FORMAT", "layout", layout, LAYOUTS)
    if len(entries) != (expected := entry_count(size, layout)):
        raise InputError(f"EDGE_WEIGHT_SECTION: expected {expected} numbers, got {len(entries)}. Check DIMENSION.")
    matrix: Distances = [[0] * size for _ in range(size)]
    places = ((row, column) for row in range(size) for column in range(size) if LAYOUTS[layout](row, column))
    for (row, column), entry in zip(places, entries, strict=True):
        matrix[row][column] = entry if row != column else 0
        if layout != "FULL_MATRIX":
            matrix[column][row] = matrix[row][column]
    return matrix


def matrix_by_formula(places: list[Place], metric: str) -> Distances:
    if metric not in FORMULAS:
        raise unknown("EDGE_WEIGHT_TYPE", "type", metric, ["EUC_2D", "CEIL_2D", "FLOOR_2D", "EXPLICIT", *FORMULAS])
    return [[0 if a is b else FORMULAS[metric](a, b) for b in places] for a in places]


def _geographical(a: Place, b: Place) -> int:
    """Coordinates are degrees.minutes, latitude first."""
    lat_a, lon_a, lat_b, lon_b = (PI * (int(angle) + 5 * (angle - int(angle)) / 3) / 180 for angle in (*a, *b))
    across = math.cos(lon_a - lon_b)
    cosine = ((1 + across) * math.cos(lat_a - lat_b) - (1 - across) * math.cos(lat_a + lat_b)) / 2
    return int(EARTH_RADIUS_KM * math.acos(min(max(cosine, -1), 1)) + 1)


FORMULAS: dict[str, Callable[[Place, Place], int]] = {
    "ATT": lambda a, b: math.ceil(math.sqrt(((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2) / 10)),
    "GEO": _geographical,
    "MAN_2D": lambda a, b: int(abs(a[0] - b[0]) + abs(a[1] - b[1]) + 0.5),
    "MAX_2D": lambda a, b: int(max(abs(a[0] - b[0]), abs(a[1] - b[1])) + 0.5),
    "EXACT_2D": lambda a, b: round(1000 * math.dist(a, b)),
}
