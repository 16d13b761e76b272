"""A scatter plot in braille dots, or in ASCII for an output that lacks them."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple, Self

import plotille
from rich.cells import cell_len, set_cell_size
from rich.text import Text

from moserve.cli.streams import writes_unicode
from schemas.numbers import Number
from schemas.text import figure_rows

HEIGHT = 14
WIDEST = 72
FARTHEST_BOUND = 0.5  # of the points' range: a bound beyond that would squeeze them into a corner
MOST_DISCS = 30  # so few points would be lost as single dots
DISC, MARK, BOUND = "●", "◆", "·"
STYLES = {MARK: "bold magenta", BOUND: "yellow"}

Pair = Sequence[Number]
_BLANK = "\u2800"
_IN_ASCII = dict.fromkeys(range(0x2801, 0x2900), ord("*")) | str.maketrans(
    f"{_BLANK}{DISC}{MARK}{BOUND}┤│└─", " o@.+|+-"
)


class _Axis(NamedTuple):
    low: Number
    high: Number
    dots: int

    @classmethod
    def around(cls, values: Sequence[Number], bounds: Sequence[Number]) -> Self:
        low, high = min(values), max(values)
        reach = FARTHEST_BOUND * (high - low) or float("inf")
        return cls(max(min([low, *bounds]), low - reach), min(max([high, *bounds]), high + reach), 0)

    def dot(self, value: Number) -> float:
        span = self.high - self.low
        return (value - self.low) / span * (self.dots - 1) if span else self.dots // 2


def drawable(signs: str) -> str:
    return signs if writes_unicode() else signs.translate(_IN_ASCII)


def scatter(
    points: Sequence[Pair], labels: Sequence[str], columns: int, mark: Pair | None = None, bound: Sequence[Pair] = ()
) -> Text:
    """The bound is a line through its vertices. It has a character of its own, to stand apart without colour too."""
    shown = [*points, *([mark] if mark else [])]
    x, y = (_Axis.around([point[k] for point in shown], [vertex[k] for vertex in bound]) for k in (0, 1))
    (left, bottom), (right, top) = figure_rows([[x.low, y.low], [x.high, y.high]])
    ticks, margin = {0: top, HEIGHT - 1: bottom}, max(len(top), len(bottom))
    width = max(min(columns - margin - 3, WIDEST), 10)
    x, y = x._replace(dots=2 * width), y._replace(dots=4 * HEIGHT)
    canvas = plotille.Canvas(width, HEIGHT, xmin=0, ymin=0, xmax=x.dots, ymax=y.dots)
    for across, up in points:
        canvas.point(round(x.dot(across)), round(y.dot(up)))
    cells = [list(row) for row in canvas.plot(linesep="\n").split("\n")]
    for row, column in _cells_along([(x.dot(across), y.dot(up)) for across, up in bound], width):
        cells[row][column] = BOUND if cells[row][column] == _BLANK else cells[row][column]
    for sign, signed in ((DISC, points if len(points) <= MOST_DISCS else []), (MARK, [mark] if mark else [])):
        for across, up in signed:
            row, column = _cell_at(x.dot(across), y.dot(up))
            cells[row][column] = sign
    plot = Text(f"{labels[1]}\n", no_wrap=True)
    for row, characters in enumerate(cells):
        plot.append(drawable(f"{ticks.get(row, ''):>{margin}} {'┤' if row in ticks else '│'}"), "dim")
        for style, run in groupby(characters, lambda character: STYLES.get(character, "cyan")):
            plot.append(drawable("".join(run)), style)
        plot.append("\n")
    return plot.append(_x_axis(labels[0], left, right, margin, width))


def _cell_at(x: float, y: float) -> tuple[int, int]:
    return HEIGHT - 1 - round(y) // 4, round(x) // 2


def _cells_along(line: Sequence[tuple[float, float]], width: int) -> Iterator[tuple[int, int]]:
    """Those in view. Each piece is crossed with every column and row of dots, however far out of view it starts."""
    for (x0, y0), (x1, y1) in pairwise([*line[:1], *line]):
        columns = range(max(int(min(x0, x1)) + 1, 0), min(int(max(x0, x1)) + 1, 2 * width))
        rows = range(max(int(min(y0, y1)) + 1, 0), min(int(max(y0, y1)) + 1, 4 * HEIGHT))
        for share in (1, *((x - x0) / (x1 - x0) for x in columns), *((y - y0) / (y1 - y0) for y in rows)):
            row, column = _cell_at(x0 + share * (x1 - x0), y0 + share * (y1 - y0))
            if 0 <= row < HEIGHT and 0 <= column < width:
                yield row, column


def _x_axis(label: str, low: str, high: str, margin: int, width: int) -> Text:
    axis = Text().append(drawable(f"{'':{margin}} └{'─' * width}\n{'':{margin}}  {low}"), "dim")
    room = width - len(low) - len(high)
    if cell_len(label) + 2 <= room:
        before = (room - cell_len(label)) // 2
        return axis.append(set_cell_size(" " * before + label, room)).append(high, "dim")
    # The label would push the last tick off the line, so it gets its own. So does that tick, if it must.
    axis.append(" " * room + high if room > 0 else "\n" + high.rjust(margin + 2 + width), "dim")
    return axis.append(f"\n{'':{margin}}  {label.center(width).rstrip()}")
