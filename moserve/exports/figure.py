"""The front as a picture, for the SVG and PNG exports and the report."""

import textwrap
import warnings
from itertools import combinations
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from moserve.exports.result import Result
from schemas.gaps import amounts_of, gap_of
from schemas.problems.base import Drawing
from schemas.text import counted, figure, printable
from solvers.front.tolerances import TINY

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PAIRS = 6
MOST_LINES = 300
MOST_VECTOR_MARKS = 3000
PANEL_INCHES = (4.2, 3.6)
TITLE_LETTERS_PER_INCH = 10
BLUE, GREY, ORANGE = "#1f6fb2", "#8a8a8a", "#d9730d"
PLAIN: dict[str, Any] = {"parse_math": False}  # a dollar sign in a name is a dollar sign


def write_svg(result: Result, file: BinaryIO) -> None:
    _save(result, file, "svg")


def write_png(result: Result, file: BinaryIO) -> None:
    _save(result, file, "png")


def headline(result: Result) -> str:
    job = result.job
    proof = "proven" if job.status == "complete" else gap_of(job)
    return f"{job.state()}: {counted(len(result.points), 'point')}, {proof}"


def knee_of(result: Result) -> int:
    return int(_scaled(result).sum(axis=1).argmin())


def _save(result: Result, file: BinaryIO, kind: str) -> None:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a script that the default font lacks
        _draw(result).savefig(file, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None)


def _draw(result: Result) -> "Figure":
    from matplotlib.figure import Figure

    count = len(result.job.objectives) if result.points else 0
    pairs = list(combinations(range(count), 2)) if count <= 4 else [(0, k) for k in range(1, count)][:MOST_PAIRS]
    drawing = result.problem.drawing(result.solutions[knee_of(result)].tolist()) if count else None
    panels: list[Any] = [*map(str, range(len(pairs))), *(["map"] if drawing else [])] or ["value"]
    width = min(len(panels), 3)
    panels += ["."] * (-len(panels) % width)
    mosaic = [panels[start : start + width] for start in range(0, len(panels), width)] + [["lines"] * width] * (
        count > 2
    )
    zoom = 1.6 if len(panels) == 1 else 1
    size = (PANEL_INCHES[0] * width * zoom, PANEL_INCHES[1] * len(mosaic) * (1.3 if zoom > 1 else 1))
    picture = Figure(figsize=size, layout="constrained")
    amounts = textwrap.wrap(_label(amounts_of(result.job) or "", None), int(TITLE_LETTERS_PER_INCH * size[0]))
    picture.suptitle("\n".join([_label(result.job.name), headline(result), *amounts]), **PLAIN)
    axes = picture.subplot_mosaic(mosaic)
    for i, pair in enumerate(pairs):
        _scatter(axes[str(i)], result, *pair)
    if pairs:
        axes["0"].legend(frameon=False, fontsize="small")
    if count > 2:
        _parallel(axes["lines"], result)
    if drawing:
        _routes(axes["map"], drawing)
    if "value" in axes:
        words = (
            f"{_label(result.job.objectives[0].label())}: {figure(result.points[0].values[0])}"
            if count
            else "No points"
        )
        axes["value"].text(0.5, 0.5, words, ha="center", fontsize="x-large", **PLAIN)
        axes["value"].axis("off")
    return picture


def _scatter(axes: "Axes", result: Result, x: int, y: int) -> None:
    values = np.array([p.values for p in result.points], np.float64)
    proven = np.array([p.proven for p in result.points])
    style: dict[str, Any] = {
        "markersize": max(6 - 1.1 * np.log10(len(values)), 1),
        "rasterized": len(values) > MOST_VECTOR_MARKS,
    }
    for shown, marker, colour, label in ((~proven, "x", GREY, "unproven"), (proven, "o", BLUE, "proven")):
        if shown.any():
            edge = 0 if marker == "o" else 0.8
            axes.plot(
                values[shown, x], values[shown, y], marker, color=colour, markeredgewidth=edge, label=label, **style
            )
    axes.plot(*values[knee_of(result), [x, y]], "D", color=ORANGE, markeredgecolor="white", markersize=8, label="knee")
    for set_label, objective in (
        (axes.set_xlabel, result.job.objectives[x]),
        (axes.set_ylabel, result.job.objectives[y]),
    ):
        set_label(f"{_label(objective.label())}, {objective.sense}", **PLAIN)
    axes.spines[["top", "right"]].set_visible(False)
    axes.locator_params(nbins=5)
    axes.grid(alpha=0.2)


def _parallel(axes: "Axes", result: Result) -> None:
    heights, objectives = 1 - _scaled(result), result.job.objectives
    sample = heights[:: len(heights) // MOST_LINES + 1]
    axes.plot(sample.T, color=BLUE, alpha=min(0.8, 3 / np.sqrt(len(sample))), linewidth=0.7)
    axes.plot(heights[knee_of(result)], "D-", color=ORANGE, linewidth=2)
    axes.set_xticks(range(len(objectives)), [_label(objective.label()) for objective in objectives], **PLAIN)
    for k, objective in enumerate(objectives):
        axes.axvline(k, 0.08, 0.92, color="black", linewidth=0.8)
        axes.text(k, 1.03, f"best {figure(objective.best or 0)}", ha="center", fontsize="small")
        axes.text(k, -0.08, f"worst {figure(objective.worst or 0)}", ha="center", fontsize="small")
    axes.set(ylim=(-0.1, 1.1), yticks=[], frame_on=False)


def _routes(axes: "Axes", drawing: Drawing) -> None:
    x, y = np.array(drawing.x, np.float64), np.array(drawing.y, np.float64)
    axes.plot(x, y, ".", color=GREY)
    for route in drawing.routes:
        axes.plot(x[route], y[route], "o-", markersize=3, linewidth=1)
    axes.plot(x[0], y[0], "ks")
    axes.set(title="The knee's routes", aspect="equal", xticks=[], yticks=[])


def _scaled(result: Result) -> NDArray[np.float64]:
    costs = np.array([point.values for point in result.points], np.float64) * [o.sign for o in result.job.objectives]
    return (costs - costs.min(axis=0)) / np.ptp(costs, axis=0).clip(min=TINY)


def _label(name: str, longest: int | None = 60) -> str:
    """SVG repeats each text in a comment, which two hyphens would end."""
    return printable(name[:longest]).replace("--", "- -")
