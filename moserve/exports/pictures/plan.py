"""A plan: its charts, one below another."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MultipleLocator, PercentFormatter

from moserve.exports.charts import Bars, Chart, Grid, Lanes, Loads, RouteMap
from moserve.exports.pictures import style
from moserve.exports.pictures.grid import draw_grid
from moserve.exports.pictures.route_map import draw_routes
from moserve.exports.pictures.style import LETTERS_PER_INCH, PALE, PLAIN, label
from moserve.exports.result import Plan, values_line
from moserve.front_panel import BLUE, GREEN, GREY, INK, ORANGE, Figures
from schemas.columns import Column
from schemas.text import figure

WIDTH_INCHES, MAP_INCHES, ROW_INCHES, LANE_INCHES, FRAME_INCHES = 9.0, 6.4, 0.23, 0.42, 0.95
TALLEST_INCHES = 7.5
LONGEST_NAME = 40
CLOCK_STEPS = (5, 15, 30, 60, 120, 240, 480, 1440)  # in minutes
FULLEST = 2  # a load's bar stops at this multiple of its limit


def plan_picture(charts: Sequence[Chart], plan: Plan | None) -> Figure:
    heading = [plan.job.name, plan.standing(), values_line(plan.job, plan.point)] if plan else []
    heights = [min(_height(chart), TALLEST_INCHES) for chart in charts]
    picture = style.new_picture(WIDTH_INCHES, sum(heights) or 1.5, heading)
    if not charts:
        style.write_across(picture.subplots(), "The plan is empty")
        return picture
    panels = picture.subfigures(len(charts), squeeze=False, height_ratios=heights)
    for panel, chart in zip(panels.flat, charts, strict=True):
        panel.suptitle(label(chart.title, 80), x=0.01, ha="left", fontsize=10, fontweight="bold", **PLAIN)
        match chart:
            case RouteMap():
                draw_routes(panel.subplots(), chart.drawing)
            case Grid():
                draw_grid(panel.subplots(), chart, WIDTH_INCHES)
            case Lanes():
                _draw_lanes(panel.subplots(), chart)
            case Loads():
                _draw_loads(panel.subplots(), chart)
            case Bars():
                _draw_bars(panel, chart)
    return picture


def _height(chart: Chart) -> float:
    match chart:
        case RouteMap():
            return MAP_INCHES
        case Grid():
            return FRAME_INCHES + 1.2 * ROW_INCHES * len(chart.table.rows)
        case Lanes():
            return FRAME_INCHES + LANE_INCHES * len(chart.lanes)
        case Loads():
            return FRAME_INCHES + ROW_INCHES * len(chart.loads)
        case Bars():
            return FRAME_INCHES + ROW_INCHES * len(chart.names)


def _draw_lanes(axes: Axes, chart: Lanes) -> None:
    spans = [span for lane in chart.lanes.values() for span in lane]
    extent = max(span.end for span in spans) - min(span.start for span in spans) or 1
    letters = 0.85 * WIDTH_INCHES * LETTERS_PER_INCH / extent  # in one unit of the scale
    for row, (lane, colour) in enumerate(zip(chart.lanes.values(), cycle(PALE))):
        boxes = [(span.start, span.end - span.start) for span in lane]
        axes.broken_barh(boxes, (row - 0.4, 0.8), facecolor=colour, edgecolor=GREY, linewidth=0.5)
        for name, start, end in lane:
            if (room := int(letters * (end - start))) >= min(len(name), 4):
                axes.text((start + end) / 2, row, label(name, room), ha="center", va="center", size=8, **PLAIN)
    _name_rows(axes, list(chart.lanes))
    axes.margins(x=0.01)
    if chart.scale == "clock":
        step = next((step for step in CLOCK_STEPS if extent <= 12 * step), 1440 * (extent // 14400 + 1))
        axes.xaxis.set_major_locator(MultipleLocator(step))
        axes.xaxis.set_major_formatter(lambda minutes, _: f"{minutes // 60:02.0f}:{minutes % 60:02.0f}")
    elif chart.scale:
        axes.xaxis.set_major_formatter(Figures())
    else:
        axes.set(xticks=[], frame_on=False)


def _draw_loads(axes: Axes, chart: Loads) -> None:
    shares = [min(load.amount / load.limit, FULLEST) for load in chart.loads]
    colours = [
        ORANGE if np.isclose(load.amount, load.limit) else GREEN if load.is_floor else BLUE for load in chart.loads
    ]
    axes.barh(range(len(shares)), shares, 0.7, color=colours)
    axes.axvline(1, color=INK, linewidth=1)
    _name_rows(axes, [load.name for load in chart.loads])
    words = [
        f"{figure(load.amount)}{', at least' if load.is_floor else ' of'} {figure(load.limit)}" for load in chart.loads
    ]
    beside = axes.secondary_yaxis("right")
    beside.set_yticks(range(len(words)), words, fontsize="small")
    beside.tick_params(length=0)
    beside.spines["right"].set_visible(False)
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0, symbol=" %"))
    axes.set_xlim(0, 1.02 * max(*shares, 1))


def _draw_bars(panel: SubFigure, chart: Bars) -> None:
    row = panel.subplots(1, len(chart.series), sharey=True, squeeze=False)[0]
    for axes, (name, values) in zip(row, chart.series, strict=True):
        bars = axes.barh(range(len(values)), [float(value or 0) for value in values], 0.7, color=BLUE)
        axes.bar_label(bars, list(map(Column.of(values).text, values)), padding=2, fontsize=8)
        axes.set_title(label(name, 90 // len(row)), loc="left", fontsize="small", **PLAIN)
        axes.margins(x=0.12 * len(row))
        axes.set(xticks=[], frame_on=False)
        axes.tick_params(length=0)
    _name_rows(row[0], chart.names)


def _name_rows(axes: Axes, names: list[str]) -> None:
    axes.set_yticks(range(len(names)), [label(name, LONGEST_NAME) for name in names], **PLAIN)
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(labelsize="small")
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
