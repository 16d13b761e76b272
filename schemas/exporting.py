"""The arguments and results of the tools that make files and pictures."""

from typing import Annotated

from msgspec import Meta, Struct

from schemas.tools import JobArguments, Overwrite


class ExportArguments(JobArguments, kw_only=True):
    path: Annotated[str, Meta(description="Where to write. Its ending chooses the format.")]
    overwrite: Overwrite = False


class Export(Struct):
    path: str
    point_count: int


class Plot(Struct):
    caption: str
