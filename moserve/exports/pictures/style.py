"""What all pictures share."""

import logging
import textwrap
from collections.abc import Iterable
from typing import Any

from matplotlib import colormaps, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from schemas.text import printable

STRONG, PALE = ([colormaps["tab20"](k) for k in range(first, 20, 2) if k // 2 != 7] for first in (0, 1))  # no grey
PLAIN: dict[str, Any] = {"parse_math": False}  # a dollar sign in a name is a dollar sign
LETTERS_PER_INCH = 13  # of small text
HEADING_LETTERS_PER_INCH = 10
LINE_INCHES, PAD_INCHES = 0.2, 0.08
# For the scripts that Matplotlib's own font lacks.
SPARE_FONTS = (
    "Noto Sans CJK JP", "WenQuanYi Micro Hei", "Droid Sans Fallback", "Noto Sans Thai", "Noto Sans Devanagari",
    "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic",
)  # fmt: skip

rcParams["font.family"] = ["DejaVu Sans", *(name for name in SPARE_FONTS if name in get_font_names())]
logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # or it reports each font that has no bold


def new_picture(width: float, height: float, heading: Iterable[str]) -> Figure:
    """The heading adds to the height."""
    letters = int(HEADING_LETTERS_PER_INCH * width)
    lines = [line for text in heading for line in textwrap.wrap(label(text, 4 * letters), letters)]
    picture = Figure(figsize=(width, height + LINE_INCHES * len(lines)))
    picture.set_layout_engine("constrained", w_pad=PAD_INCHES, h_pad=PAD_INCHES)
    if lines:
        picture.suptitle("\n".join(lines), fontsize=11, **PLAIN)
    return picture


def write_across(axes: Axes, words: str) -> None:
    axes.text(0.5, 0.5, words, ha="center", va="center", fontsize="x-large", wrap=True, **PLAIN)
    axes.axis("off")


def label(name: str, longest: int = 60) -> str:
    """SVG repeats each text in a comment, which two hyphens would end."""
    text = printable(name[: longest + 1])
    return (text if len(text) <= longest else f"{text[: longest - 1]}…").replace("--", "- -")
