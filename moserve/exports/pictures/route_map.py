"""Routes on a map, with the sites' names and a legend."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from moserve.exports.pictures.style import PLAIN, STRONG, label
from moserve.front_panel import GREY, INK
from schemas.problems.base import Drawing
from schemas.text import counted

MOST_NAMES, LONGEST_NAME = 150, 20
MOST_LISTED_ROUTES = 18
DASHES = ("-", "--", ":")
LETTER = np.array([0.015, 0.03])  # its width and height, as shares of the map's longer side
HALO = {"color": "white", "alpha": 0.7, "pad": 0}
NAME_LOOK: dict[str, Any] = {"ha": "center", "va": "center", "size": 7.5, "bbox": HALO, **PLAIN}


def draw_routes(axes: Axes, drawing: Drawing) -> None:
    places = np.column_stack([drawing.x, drawing.y]).astype(np.float64)
    visited = dict.fromkeys([*drawing.depots, *(site for route in drawing.routes for site in route)])
    others = [site for site in range(len(places)) if site not in visited]
    looks = cycle([(colour, dash) for dash in DASHES for colour in STRONG])
    size = 4.5 if len(places) <= MOST_NAMES else 2
    for number, (route, (colour, dash)) in enumerate(zip(drawing.routes, looks, strict=False), 1):
        name = f"Route {number}: {counted(len(route) - 2, 'stop')}" if number <= MOST_LISTED_ROUTES else None
        axes.plot(*places[route].T, marker="o", linestyle=dash, color=colour, markersize=size, lw=1.3, label=name)
        start, step = places[route[0]], places[route[1]] - places[route[0]]
        arrow: dict[str, Any] = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "mutation_scale": 15}
        axes.annotate("", tuple(start + 0.6 * step), tuple(start + 0.3 * step), arrowprops=arrow)
    if (unlisted := len(drawing.routes) - MOST_LISTED_ROUTES) > 0:
        axes.plot([], [], " ", label=f"and {unlisted:,} more")
    if others:
        axes.plot(*places[others].T, "o", color=GREY, fillstyle="none", markersize=size, label="not on a route")
    axes.plot(*places[drawing.depots].T, "s", color=INK, markersize=8, label="depot")
    if len(visited) <= MOST_NAMES:
        _name_sites(axes, drawing.names, places, [*visited, *others][:MOST_NAMES], len(visited))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    axes.margins(0.09)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set(xticks=[], yticks=[], frame_on=False)


def _name_sites(axes: Axes, names: list[str], places: NDArray[np.float64], sites: list[int], visited: int) -> None:
    """Each name goes above its site, or else below, unless both would cover an earlier name."""
    scaled = places / (np.ptp(places, axis=0).max() or 1) / LETTER
    taken: list[tuple[float, float, int]] = []
    for rank, site in enumerate(sites):
        name, (x, y) = label(names[site], LONGEST_NAME), scaled[site]
        for side in (1, -1):
            if all(abs(x - a) > (len(name) + length) / 2 or abs(y + 0.8 * side - b) > 1 for a, b, length in taken):
                taken.append((x, y + 0.8 * side, len(name)))
                colour = INK if rank < visited else GREY
                axes.annotate(name, places[site], (0, 9 * side), textcoords="offset points", color=colour, **NAME_LOOK)
                break
