"""A solution's routes on a map, with the sites' names and a legend."""

import numpy as np
from rich.cells import cell_len, set_cell_size
from textual_hires_canvas import Canvas

from schemas.problems.base import Drawing
from schemas.text import counted, printable
from tui.widgets.chart import Chart, padded

ROUTE_PARTS = ("main", "route-2", "route-3", "route-4", "route-5", "route-6")
LONGEST_NAME = 14
MOST_NAMES = 150
PASSED_BY = ("○", "second", "not on a route")


class RouteMap(Chart):
    """Hidden while it has no drawing."""

    COMPONENT_CLASSES = {f"chart--{part}" for part in (*ROUTE_PARTS, "name")}  # noqa: RUF012 (a ClassVar of the base)
    DEFAULT_CSS = """
    RouteMap {
        display: none; min-height: 14; max-height: 24; margin-bottom: 1;
        & > .chart--route-2 { color: $text-success; }
        & > .chart--route-3 { color: $text-error; }
        & > .chart--route-4 { color: $text-warning; }
        & > .chart--route-5 { color: #b070e0; }
        & > .chart--route-6 { color: #20b0b0; }
        & > .chart--name { color: $foreground; }
    }
    """
    drawing: Drawing | None = None

    def show(self, drawing: Drawing | None) -> None:
        if drawing != self.drawing:
            self.drawing, self.display = drawing, drawing is not None
            self.redraw()

    def draw(self) -> None:
        if (drawing := self.drawing) is None:
            return
        x, y = np.array(drawing.x, np.float64), np.array(drawing.y, np.float64)
        passed_by = ~np.isin(np.arange(len(x)), _visited(drawing))
        self.explain_marks([("■", "selected", "depot"), *_route_entries(drawing), *[PASSED_BY] * bool(passed_by.any())])
        self.frame_to_scale(padded(x.min(), x.max()), padded(y.min(), y.max()))
        self.marks(x[passed_by], y[passed_by], "second", "○")
        for r, route in enumerate(drawing.routes):
            part = ROUTE_PARTS[r % len(ROUTE_PARTS)]
            self.line(x[route], y[route], part)
            self.marks(x[route], y[route], part, "●")
        self.marks(x[drawing.depots], y[drawing.depots], "selected", "■")

    def annotate(self, canvas: Canvas) -> None:
        """Each name goes beside its site, where it covers no site and no earlier name. Visited sites come first."""
        if (drawing := self.drawing) is None or not canvas.size.area:
            return
        cells = [
            tuple(map(int, self.get_hires_pixel_from_coordinate(x, y)))
            for x, y in zip(drawing.x, drawing.y, strict=True)
        ]
        visited = dict.fromkeys(_visited(drawing))
        taken, (width, height) = set(cells), canvas.size
        for site in [*visited, *(site for site in range(len(cells)) if site not in visited)][:MOST_NAMES]:
            name, (x, y) = _shortened(drawing.names[site]), cells[site]
            length = cell_len(name)
            centred = min(max(x - length // 2, 1), width - length - 1)
            for start, row in ((x + 2, y), (x - length - 1, y), (centred, y - 1), (centred, y + 1)):
                covered = {(column, row) for column in range(start - 1, start + length + 1)}
                if 0 <= start <= width - length and 0 <= row < height and taken.isdisjoint(covered):
                    taken |= covered
                    self.write(start, row, name, "name" if site in visited else "second")
                    break


def _visited(drawing: Drawing) -> list[int]:
    return [*drawing.depots, *(site for route in drawing.routes for site in route)]


def _route_entries(drawing: Drawing) -> list[tuple[str, str, str]]:
    """Further routes repeat the colours."""
    listed = enumerate(zip(drawing.routes, ROUTE_PARTS, strict=False), 1)
    entries = [("●", part, f"route {number}: {counted(len(route) - 2, 'stop')}") for number, (route, part) in listed]
    more = len(drawing.routes) - len(entries)
    return entries + [("…", "second", f"and {more:,} more")] * bool(more)


def _shortened(name: str) -> str:
    name = printable(name)
    return name if cell_len(name) <= LONGEST_NAME else f"{set_cell_size(name, LONGEST_NAME - 1)}…"
