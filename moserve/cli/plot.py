"""A scatter plot in braille dots."""

from collections.abc import Sequence

import plotille
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from schemas.numbers import Number
from schemas.text import figure

HEIGHT = 14
WIDEST = 72


def scatter(xs: Sequence[Number], ys: Sequence[Number], x_label: str, y_label: str, columns: int) -> Text:
    ticks = {0: figure(max(ys)), HEIGHT - 1: figure(min(ys))}
    margin = max(map(len, ticks.values()))
    width = max(min(columns - margin - 3, WIDEST), 10)
    canvas = plotille.Canvas(width, HEIGHT, xmin=0, ymin=0, xmax=2 * width, ymax=4 * HEIGHT)
    for x, y in zip(_dots(xs, 2 * width), _dots(ys, 4 * HEIGHT), strict=True):
        canvas.point(x, y)
    plot = Text(f"{y_label}\n", no_wrap=True)
    for row, dots in enumerate(canvas.plot(linesep="\n").split("\n")):
        plot.append(f"{ticks.get(row, ''):>{margin}} {'┤' if row in ticks else '│'}", "dim").append(f"{dots}\n", "cyan")
    low, high = figure(min(xs)), figure(max(xs))
    plot.append(f"{'':{margin}} └{'─' * width}\n{'':{margin}}  {low}", "dim")
    room = width - len(low) - len(high)
    if cell_len(x_label) + 2 <= room:
        before = (room - cell_len(x_label)) // 2
        return plot.append(set_cell_size(" " * before + x_label, room)).append(high, "dim")
    # The label would push the last tick off the line, so it gets its own. So does that tick, if it must.
    plot.append(" " * room + high if room > 0 else "\n" + high.rjust(margin + 2 + width), "dim")
    return plot.append(f"\n{'':{margin}}  {x_label.center(width).rstrip()}")


def _dots(values: Sequence[Number], count: int) -> list[int]:
    low, span = min(values), max(values) - min(values)
    return [round((value - low) / span * (count - 1)) if span else count // 2 for value in values]
