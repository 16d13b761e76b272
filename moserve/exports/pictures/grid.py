"""A table as a grid of cells: like texts share a colour, and larger numbers are darker."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch
from matplotlib.typing import ColorType
from numpy.typing import NDArray

from moserve.exports.charts import Grid
from moserve.exports.pictures.style import LETTERS_PER_INCH, PALE, PLAIN, label
from schemas.columns import Column
from schemas.problems.base import Cell
from schemas.text import cell

MOST_LABELS = 40  # along a side; a larger grid has colours only
LONGEST_NAME = 24
BLANK = to_rgba("#f4f4f4")


def draw_grid(axes: Axes, chart: Grid, width_inches: float) -> None:
    table, is_pivot = chart.table, chart.across is not None
    first = int(is_pivot)
    body, headings = [row[first:] for row in table.rows], table.columns[first:]
    cells = [each for row in body for each in row]
    colours = _colours(cells) if is_pivot else {}
    image: NDArray[np.float64] = np.array([[colours.get(each, BLANK) for each in row] for row in body])
    axes.imshow(image, aspect="auto", interpolation="nearest")
    room, column = int(0.8 * width_inches * LETTERS_PER_INCH / len(headings)), Column.of(cells)
    texts = {each: column.text(each) if is_pivot else cell(each) for each in set(cells) - {None}}
    fits = {each: len(text) <= room or (isinstance(each, str) and room > 4) for each, text in texts.items()}
    is_small = max(len(body), len(headings)) <= MOST_LABELS
    if is_small:
        axes.hlines(np.arange(len(body)) - 0.5, -0.5, len(headings) - 0.5, color="white")
        axes.vlines(np.arange(len(headings)) - 0.5, -0.5, len(body) - 0.5, color="white")
        for (i, j), each in zip(np.ndindex(len(body), len(headings)), cells, strict=True):
            if fits.get(each):
                axes.text(j, i, label(texts[each], room), ha="center", va="center", size=8, **PLAIN)
    if colours and not (is_small and all(fits.values())):
        _add_key(axes, colours, texts)
    across, down = (range(0, count, -(-count // MOST_LABELS)) for count in (len(headings), len(body)))
    is_upright = max(len(headings[j]) for j in across) > room * across.step and room < LONGEST_NAME
    names = [label(headings[j], LONGEST_NAME) for j in across]
    if chart.across and all(name.isdigit() for name in names):
        axes.set_title(label(chart.across), fontsize="small", **PLAIN)
    axes.set_xticks(across, names, rotation=90 * is_upright, **PLAIN)
    labels = Column.of([row[0] for row in table.rows], is_first=True)
    axes.set_yticks(down, [label(labels.text(table.rows[i][0]), LONGEST_NAME) * first for i in down], **PLAIN)
    axes.tick_params(length=0, labelsize="small", labeltop=True, labelbottom=False)
    axes.set(frame_on=False)


def _colours(cells: list[Cell]) -> dict[Cell, ColorType]:
    """Texts all get the same if there are too few to tell them apart."""
    texts = sorted({each for each in cells if isinstance(each, str)})
    numbers = sorted({each for each in cells if isinstance(each, int | float)})
    low, high = min([0, *numbers]), max([0, *numbers])
    shades = colormaps["Blues"]([0.1 + 0.45 * (number - low) / (high - low or 1) for number in numbers])
    palette = PALE[: len(texts)] if len(texts) <= len(PALE) else PALE[:1] * len(texts)
    return dict(zip([*numbers, *texts], [*map(tuple, shades), *palette], strict=True))


def _add_key(axes: Axes, colours: dict[Cell, ColorType], texts: dict[Cell, str]) -> None:
    """For cells that are too small for their text: each text's colour, and the range of the numbers."""
    names: list[Cell] = [each for each in colours if isinstance(each, str)]
    numbers: list[Cell] = [each for each in colours if not isinstance(each, str)]
    keyed = dict.fromkeys([*numbers[:1], *numbers[-1:], *(names if len(names) <= len(PALE) else [])])
    if keyed:
        patches, words = [Patch(color=colours[each]) for each in keyed], [label(texts[each], 16) for each in keyed]
        key = axes.legend(patches, words, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
        for text in key.get_texts():
            text.set_parse_math(False)
