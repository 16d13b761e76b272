"""A front: its objectives in pairs, parallel coordinates, and the bound."""

import textwrap
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from moserve.exports.pictures.route_map import draw_routes
from moserve.exports.pictures.style import PLAIN, label, new_picture, write_across
from moserve.exports.result import FrontView, status_line, values_line
from moserve.front_panel import BLUE, ORANGE, PANEL_INCHES, RED, Array, Cloud, Mark, draw_panel
from schemas.gaps import amounts_of
from schemas.text import figure_rows

MOST_PAIRS = 6
MOST_LINES = 300
LETTERS_ACROSS = 128  # that the parallel axes' names share


def front_picture(view: FrontView) -> Figure:
    job, shown = view.job, view.shown
    heading = [job.name, status_line(job), amounts_of(job) or ""]
    if not view.points or (len(shown) == 1 and not view.drawing):
        picture = new_picture(PANEL_INCHES[1][0], 1.5, heading)
        write_across(picture.subplots(), label(values_line(job, view.points[0])) if view.points else "No points")
        return picture
    if len(shown) == 1:
        heading.append(values_line(job, view.points[0]))
    pairs = list(combinations(shown, 2)) if len(shown) <= 4 else [(shown[0], k) for k in shown[1:]][:MOST_PAIRS]
    panels: list[Any] = [*map(str, range(len(pairs))), *(["map"] if view.drawing else [])]
    across = min(len(panels), 3)
    panels += ["."] * (-len(panels) % across)
    mosaic = [panels[start : start + across] for start in range(0, len(panels), across)]
    mosaic += [["lines"] * across] * (len(shown) > 2)
    picture = new_picture(PANEL_INCHES[across][0] * across, PANEL_INCHES[across][1] * len(mosaic), heading)
    axes, cloud = picture.subplot_mosaic(mosaic), _cloud_of(view)
    for i, pair in enumerate(pairs):
        draw_panel(axes[str(i)], cloud, pair)
    if pairs:
        handles, names = axes["0"].get_legend_handles_labels()
        columns = len(names) if across > 1 or len(names) <= 4 else 3
        picture.legend(handles, names, loc="outside lower center", ncols=columns, frameon=False, fontsize="small")
    if len(shown) > 2:
        _parallel(axes["lines"], view, cloud.values)
    if view.drawing:
        draw_routes(axes["map"], view.drawing)
        axes["map"].set_title("The knee's routes", fontsize="medium")
    return picture


def _cloud_of(view: FrontView) -> Cloud:
    objectives, points = view.job.objectives, view.points
    marked = [(view.knee, True), (view.marked, False)]
    return Cloud(
        labels=[label(objective.label()) for objective in objectives],
        senses=[objective.sense for objective in objectives],
        values=np.array([point.values for point in points], np.float64),
        proven=np.array([point.proven for point in points]),
        bound=view.bound,
        marks=[Mark(points[i].id, points[i].values, is_knee) for i, is_knee in marked if i is not None],
    )


def _parallel(axes: Axes, view: FrontView, values: Array) -> None:
    objectives = [view.job.objectives[k] for k in view.shown]
    costs = values[:, view.shown] * [objective.sign for objective in objectives]
    spread = np.ptp(costs, axis=0)
    heights = 1 - (costs - costs.min(axis=0)) / np.where(spread > 0, spread, 1)
    sample = heights[:: len(heights) // MOST_LINES + 1]
    axes.plot(sample.T, color=BLUE, alpha=min(0.8, 3 / np.sqrt(len(sample))), linewidth=0.7)
    axes.plot(heights[view.knee], "D-", color=ORANGE, linewidth=2)
    if view.marked is not None:
        axes.plot(heights[view.marked], "o--", color=RED, linewidth=2)
    names = [textwrap.fill(label(objective.label()), LETTERS_ACROSS // len(objectives)) for objective in objectives]
    axes.set_xticks(range(len(objectives)), names, **PLAIN)
    axes.tick_params(length=0, pad=6)
    for k, objective in enumerate(objectives):
        (best,), (worst,) = figure_rows([[objective.best or 0], [objective.worst or 0]])
        axes.axvline(k, 0.08, 0.92, color="black", linewidth=0.8)
        axes.text(k, 1.04, f"best {best}", ha="center", fontsize="small")
        axes.text(k, -0.09, f"worst {worst}", ha="center", fontsize="small")
    axes.set(ylim=(-0.1, 1.1), yticks=[], frame_on=False)
