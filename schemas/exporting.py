"""The arguments and results of the tools that make files and pictures."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from schemas.tools import JobArguments, Overwrite


class ExportArguments(JobArguments, kw_only=True):
    path: Annotated[str, Meta(description="Where to write. Its ending chooses the format.")]
    point_id: int | None = None
    overwrite: Overwrite = False


class Export(Struct):
    path: str
    point_count: int


class PlotArguments(JobArguments, kw_only=True):
    point_id: Annotated[int, Meta(description="To mark, or whose plan to draw. Default: the knee.")] | None = None
    axes: Annotated[list[str], Meta(description="Objectives' names, x first.")] | None = None
    view: Literal["front", "plan"] = "front"


class Plot(Struct):
    caption: str
