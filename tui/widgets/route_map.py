"""A solution's routes on a map."""

import numpy as np

from schemas.problems.base import Drawing
from tui.widgets.chart import Chart

ROUTE_PARTS = ("main", "route-2", "route-3", "route-4")


class RouteMap(Chart):
    """Hidden while it has no drawing."""

    COMPONENT_CLASSES = {f"chart--{part}" for part in ROUTE_PARTS}  # noqa: RUF012 (a ClassVar of the base)
    DEFAULT_CSS = """
    RouteMap {
        display: none; min-height: 10; max-height: 22; margin-bottom: 1;
        & > .chart--route-2 { color: $text-success; }
        & > .chart--route-3 { color: $text-error; }
        & > .chart--route-4 { color: $text-warning; }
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
        self.frame((x.min(), x.max()), (y.min(), y.max()))
        passed_by = ~np.isin(np.arange(len(x)), [site for route in drawing.routes for site in route])
        self.marks(x[passed_by], y[passed_by], "second", "○")
        for r, route in enumerate(drawing.routes):
            part = ROUTE_PARTS[r % len(ROUTE_PARTS)]
            self.line(x[route], y[route], part)
            self.marks(x[route], y[route], part, "●")
        self.marks(x[:1], y[:1], "selected", "■")
