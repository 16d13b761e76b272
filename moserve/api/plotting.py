"""A front as a Matplotlib figure."""

import textwrap
from collections.abc import Sequence
from itertools import combinations
from math import ceil
from typing import Any, NamedTuple

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from moserve.api.display import headline, in_notebook, label, printable
from moserve.client.connection import Json

Array = NDArray[np.float64]

PANELS_ACROSS = 3
PANEL_INCHES = (4.2, 3.6)
LONE_PANEL_INCHES = (6.6, 4.6)
AXIS_TITLE_LETTERS = 44
BLUE, GREY, ORANGE = "#1f6fb2", "#6b6b6b", "#d9730d"
DIRECTIONS = {"min": "lower is better", "max": "higher is better"}


class Mark(NamedTuple):
    label: str
    values: list[float]


def draw_front(
    job: Json,
    points: list[Json],
    bound: list[list[float]] | None,
    mark: Mark | None,
    names: Sequence[str] | None,
    ax: Axes | None,
) -> Figure:
    objectives = job["objectives"]
    shown = _positions(names, [objective["name"] for objective in objectives])
    pairs = [list(pair) for pair in combinations(shown, 2)] or [shown]
    if ax is not None and len(pairs) > 1:
        raise ValueError("One ax holds two objectives. Name them, as in axes=['cost', 'time'].")
    panels = [ax] if ax is not None else _new_panels(len(pairs), f"{printable(job['name'])}\n{headline(job)}")
    values = np.array([point["values"] for point in points], np.float64).reshape(-1, len(objectives))
    proven = np.array([point["proven"] for point in points], bool)
    for panel, pair in zip(panels, pairs, strict=True):
        if bound and points and len(pair) == 2:
            signs = np.array([1 if objective["sense"] == "min" else -1 for objective in objectives])
            corners = open_region(values * signs, np.array(bound) * signs) * signs
            panel.fill(*corners[:, pair].T, color=BLUE, alpha=0.15, linewidth=0, label="a better plan may lie here")
        size = max(6 - 1.1 * np.log10(len(points) or 1), 1)
        _dots(panel, values[proven][:, pair], "proven", marker="o", color=BLUE, markersize=size, markeredgewidth=0)
        _dots(panel, values[~proven][:, pair], "unproven", marker="x", color=GREY, markersize=size)
        if mark:
            place = np.array([mark.values], np.float64)[:, pair]
            _dots(panel, place, mark.label, marker="D", color=ORANGE, markersize=8, markeredgecolor="white")
        _dress(panel, [objectives[k] for k in pair])
    if points:
        panels[0].legend(frameon=False, fontsize="small")
    figure = panels[0].figure.figure
    assert isinstance(figure, Figure)
    return figure


def open_region(points: Array, bound: Array) -> Array:
    """The corners of what lies between a bound and the staircase of the points, with both objectives minimised."""
    points = points[points[:, 0].argsort()]
    right, top = max(points[-1, 0], bound[-1, 0]), max(points[0, 1], bound[0, 1])
    steps_x, steps_y = np.append(points[:, 0], right).repeat(2)[:-1], np.append(top, points[:, 1]).repeat(2)[1:]
    return np.vstack([[bound[0, 0], top], bound, [right, bound[-1, 1]], np.column_stack([steps_x, steps_y])[::-1]])


def _positions(names: Sequence[str] | None, known: list[str]) -> list[int]:
    if names is None:
        return list(range(len(known)))
    names = [names] if isinstance(names, str) else names
    if not names or not set(names) <= set(known):
        raise ValueError(f"axes is {names!r}. Name some of the objectives {known!r}.")
    return [known.index(name) for name in names]


def _new_panels(count: int, title: str) -> list[Axes]:
    across, down = min(count, PANELS_ACROSS), ceil(count / PANELS_ACROSS)
    size = LONE_PANEL_INCHES if count == 1 else (PANEL_INCHES[0] * across, PANEL_INCHES[1] * down)
    figure = pyplot.figure(figsize=size, layout="constrained")
    figure.suptitle(title, parse_math=False)
    if in_notebook() and "inline" in pyplot.get_backend():
        pyplot.close(figure)  # or it would show twice: as the cell's value, and as an open figure
    return [figure.add_subplot(down, across, i + 1) for i in range(count)]


def _dots(panel: Axes, places: Array, name: str, **style: Any) -> None:
    if len(places):
        heights = places[:, 1] if places.shape[1] == 2 else np.zeros(len(places))
        panel.plot(places[:, 0], heights, linestyle="none", label=name, **style)


def _dress(panel: Axes, objectives: list[Json]) -> None:
    for axis, objective in zip((panel.xaxis, panel.yaxis), objectives, strict=False):
        title = f"{printable(label(objective))}, {DIRECTIONS[objective['sense']]}"
        axis.set_label_text(textwrap.fill(title, AXIS_TITLE_LETTERS), parse_math=False)
    panel.spines[["top", "right"]].set_visible(False)
    panel.locator_params(nbins=5)
    panel.ticklabel_format(useOffset=False)
    panel.grid(alpha=0.2)
    if len(objectives) == 1:
        panel.set_yticks([])
