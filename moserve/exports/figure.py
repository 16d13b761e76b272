"""Fronts and plans as SVG and PNG. Matplotlib takes long to load, so `pictures` is imported only to draw."""

import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, BinaryIO

from moserve.exports.charts import Chart, charts_of, table_grids
from moserve.exports.result import FrontView, Plan, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILE_DPI = 130


def write_svg(result: Result, file: BinaryIO) -> None:
    save_front(_view_of(result), file, "svg")


def write_png(result: Result, file: BinaryIO) -> None:
    save_front(_view_of(result), file, "png")


def write_plan_svg(plan: Plan, file: BinaryIO) -> None:
    save_plan(charts_of(plan) or table_grids(plan), plan, file, "svg")


def write_plan_png(plan: Plan, file: BinaryIO) -> None:
    save_plan(charts_of(plan) or table_grids(plan), plan, file, "png")


def save_front(view: FrontView, file: BinaryIO, kind: str, most_pixels: int | None = None) -> None:
    from moserve.exports.pictures.front import front_picture

    _save(front_picture(view), file, kind, most_pixels)


def save_plan(
    charts: Sequence[Chart], plan: Plan | None, file: BinaryIO, kind: str, most_pixels: int | None = None
) -> None:
    """Without the plan, the charts get no heading."""
    from moserve.exports.pictures.plan import plan_picture

    _save(plan_picture(charts, plan), file, kind, most_pixels)


def _view_of(result: Result) -> FrontView:
    knee = result.knee_plan()
    shown = range(len(result.job.objectives))
    return FrontView(
        result.job, result.points, result.knee, result.bound, shown, drawing=knee.drawing if knee else None
    )


def _save(picture: "Figure", file: BinaryIO, kind: str, most_pixels: int | None) -> None:
    dpi = min(FILE_DPI, most_pixels / max(picture.get_size_inches())) if most_pixels else FILE_DPI
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a script that the default font lacks
        picture.savefig(file, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
