"""A plan as a sheet for each driver."""

from collections.abc import Mapping, Sequence
from itertools import accumulate

from schemas.clock_times import nearest_minute
from schemas.numbers import Exact, exact, plain
from schemas.problems.base import Cell, Table
from schemas.problems.routes import Route
from schemas.problems.time_windows import TimedRouting
from schemas.text import figure
from solvers.judging.routing import total
from solvers.judging.schedules import Schedules

Cells = dict[str, Cell]
"""A row, by its columns' headings."""


class DriverSheets:
    """Times are left out where the problem has only distances."""

    def __init__(self, problem: TimedRouting, schedules: Schedules) -> None:
        self._problem, self._schedules = problem, schedules

    def summary(self, route: Route) -> Cells:
        cells: Cells = {"depot": self._problem.names[route.depot], "stops": len(route.stops)}
        if self._problem.has_times:
            departure, duration = self._schedules.departure(route), self._schedules.duration(route)
            cells["departure"], cells["return"] = map(self._schedules.shown, (departure, departure + duration))
            cells["duration"] = plain(duration)
        return cells | {"distance": plain(total(self._problem.lengths, [route]))}

    def sheet(self, title: str, route: Route, amounts: Mapping[str, Sequence[Exact | None]]) -> Table:
        """A row for each site on the way, from the depot to the depot. `amounts` are further columns."""
        problem = self._problem
        travelled = accumulate((exact(problem.lengths[a][b]) for a, b in route.legs), initial=0)
        is_in_km = problem.has_degrees or problem.speed_kmh is not None
        rows: list[Cells] = [{"stop": problem.names[site]} for site in route.path]
        for row, times in zip(rows, self._times(route) if problem.has_times else (), strict=False):
            row |= times
        for heading, column in {**amounts, "km" if is_in_km else "distance": list(travelled)}.items():
            for row, amount in zip(rows, column, strict=True):
                row[heading] = None if amount is None else plain(amount)
        return table_of(title, rows)

    def _times(self, route: Route) -> list[Cells]:
        departure = self._schedules.departure(route)
        *stops, back = self._schedules.visits(route, departure)
        return [
            self._stay(route.depot, None, departure),
            *(self._stay(*visit) for visit in stops),
            self._stay(route.depot, back.arrival, None),
        ]

    def _stay(self, site: int, arrival: Exact | None, start: Exact | None) -> Cells:
        shown, service = self._schedules.shown, exact(self._problem.sites[site].service)
        return {
            "arrival": None if arrival is None else shown(arrival),
            "wait": None if arrival is None or start is None else self._wait(arrival, start),
            "start": None if start is None else shown(start),
            "leave": None if start is None else shown(start + service),
            "window": self.window(site),
        }

    def _wait(self, arrival: Exact, start: Exact) -> Cell:
        """Beside clock times it is the difference of those, so that the row adds up."""
        if self._problem.has_clock_times:
            return nearest_minute(start) - nearest_minute(arrival)
        return plain(start - arrival)

    def window(self, site: int) -> str | None:
        ready, due = self._schedules.opening[site], self._schedules.closing[site]
        if due is None:
            return f"from {self._text(ready)}" if ready else None
        return f"{self._text(ready)} to {self._text(due)}" if ready else f"by {self._text(due)}"

    def _text(self, moment: Exact) -> str:
        return shown if isinstance(shown := self._schedules.shown(moment), str) else figure(shown)


def table_of(title: str, rows: Sequence[Cells]) -> Table:
    return Table(title, list(rows[0]) if rows else [], [list(row.values()) for row in rows])
