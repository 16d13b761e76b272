"""What every plot shares."""

from collections.abc import Iterable, Sequence
from typing import ClassVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from rich.cells import cell_len
from textual.app import ComposeResult, RenderResult
from textual.content import Content
from textual.events import Click
from textual.widgets import Static
from textual_hires_canvas import Canvas
from textual_plot import HiResMode, NumericAxisFormatter, PlotWidget

PADDING = 0.04  # of an axis's range, so that no mark sits on the frame
LEAST_PADDING = 1e-12  # of the values' size, which floats can still tell apart
CELL_ASPECT = 2  # a terminal's cell is about twice as tall as it is wide
LONGEST_LABEL = 9
TICK_DIGITS = 14  # any further ones are float noise
BRAILLE_BLANK = 0x2800
BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])

Array = NDArray[np.float64]


class Ticks(NumericAxisFormatter):
    """No more ticks than there is room for."""

    def __init__(self, most: int, suffix: str = "", is_whole: bool = False) -> None:
        self._most, self._suffix, self._is_whole = max(most, 2), suffix, is_whole

    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        ticks = [tick for tick in super().get_ticks(min_, max_, max_ticks) if min_ <= tick <= max_]
        ticks = [tick for tick in ticks if self._is_whole and not round(tick, TICK_DIGITS) % 1] or ticks
        return ticks[:: -(-len(ticks) // self._most) or 1]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        values = [float(f"{tick:.{TICK_DIGITS}g}") + 0.0 for tick in ticks]
        labels = [f"{value:,.{TICK_DIGITS}g}" for value in values]
        if _longest(labels) > LONGEST_LABEL:
            labels = min(labels, [np.format_float_scientific(v, trim="-") if v else "0" for v in values], key=_longest)
        return [label + self._suffix for label in labels]


class Chart(PlotWidget, inherit_bindings=False, can_focus=False):
    """Names go in the border's title: the plot's own labels are read as markup."""

    COMPONENT_CLASSES: ClassVar = {"chart--main", "chart--second", "chart--selected"}
    LABEL_ROOM = 0
    are_whole = (False, False)  # across and up: whether only whole numbers occur

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id, allow_pan_and_zoom=False)
        self._marks: list[tuple[Array, Array, str, str | None]] = []
        self._key, self._key_rows = Static(classes="key"), 0

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield self._key

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom = 0, 1
        self.app.theme_changed_signal.subscribe(self, lambda _: self.call_after_refresh(self.redraw))

    def on_canvas_resize(self) -> None:
        self.refresh(layout=True)  # the plot fits its canvases only then

    def on_resize(self) -> None:
        self.call_after_refresh(self.redraw)

    def on_show(self) -> None:
        self.call_after_refresh(self.redraw)

    def render(self) -> RenderResult:
        with self._canvas.batch_refresh():
            rendered = super().render()
            self._place_marks()
            self._lighten_frame()
            self.annotate(self._canvas)
        return rendered

    def redraw(self) -> None:
        self.clear()
        self._marks.clear()
        if self.size.area:
            self.draw()

    def draw(self) -> None:
        raise NotImplementedError

    def annotate(self, canvas: Canvas) -> None:
        """Write on the finished plot."""

    def explain_marks(self, entries: Iterable[tuple[str, str, str]]) -> None:
        """Show a legend, with a marker, a part and a meaning for each entry. No entry is split between lines."""
        lines = [Content()]
        for marker, part, meaning in entries:
            entry = Content.assemble((marker, self._colour(part)), f" {meaning}  ")
            if lines[-1].cell_length + entry.cell_length - 1 > self.size.width:
                lines.append(Content())
            lines[-1] += entry
        self._key.update(Content("\n").join(lines), layout=len(lines) != self._key_rows)  # laying out is slow
        self._key.display, self._key_rows = True, len(lines)

    def grid(self) -> tuple[Array, Array]:
        """Values across and up the frame, at least one for each braille dot."""
        return (
            np.linspace(self._x_min, self._x_max, 2 * self.size.width),
            np.linspace(self._y_min, self._y_max, 4 * self.size.height),
        )

    def frame(self, x: tuple[float, float], y: tuple[float, float], x_suffix: str = "", y_suffix: str = "") -> None:
        """Fit the axes and their labels to these ranges."""
        x, y = padded(*x), padded(*y)
        y_ticks = Ticks(self.size.height // 3, y_suffix, self.are_whole[1])
        self.set_ylimits(*y)
        self.set_y_formatter(y_ticks)
        self.margin_left = 1 + max([self.LABEL_ROOM, *map(len, y_ticks.get_ticks_and_labels(*y)[1])])
        self._frame_across(*x, x_suffix)

    def frame_bare(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Show exactly these ranges, without axes."""
        self.margin_left = self.margin_bottom = 0
        self.set_xticks([])
        self.set_yticks([])
        self.set_xlimits(*x)
        self.set_ylimits(*y)

    def frame_to_scale(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Show at least these ranges, without axes, and with a unit as long across as up. The legend comes first."""
        width, height = max(self.size.width - 2, 1), CELL_ASPECT * max(self.size.height - self._key_rows - 2, 1)
        unit = max((x[1] - x[0]) / width, (y[1] - y[0]) / height)
        self.frame_bare(_widened(*x, unit * width), _widened(*y, unit * height))

    def write(self, column: int, row: int, text: str, part: str) -> None:
        """For `annotate`. The canvas's own writing reads markup, and takes every letter to be one cell wide."""
        colour = self._colour(part)
        for offset in range(cell_len(text)):
            self._canvas.set_pixel(column + offset, row, "" if offset else text, colour)

    def line(self, x: ArrayLike, y: ArrayLike, part: str, mode: HiResMode = HiResMode.BRAILLE) -> None:
        self.plot(x, y, self._colour(part), mode)

    def marks(self, x: Array, y: Array, part: str, marker: str | None = None) -> None:
        """Without a marker, each is a braille dot. These are placed in bulk: the plot would take them one by one."""
        self._marks.append((x, y, self._colour(part), marker))

    def coordinates_of(self, click: Click) -> tuple[float, float]:
        return self.get_coordinate_from_pixel(*(click.screen_offset - self._canvas.region.offset))

    @property
    def _canvas(self) -> Canvas:
        return self.query_one("#plot", Canvas)

    def _frame_across(self, low: float, high: float, suffix: str) -> None:
        """Labels are centred on their ticks, so the axis is drawn out until the last one ends within the plot."""
        columns = max(self.size.width - self.margin_left - 2, 1)
        for most in range(max(self.size.width // 12, 2), 1, -1):
            formatter = Ticks(most, suffix, self.are_whole[0])
            ticks, labels = formatter.get_ticks_and_labels(low, high)
            reach = max(1 - (_longest(labels) // 2 + 1) / columns, 1 / 2)  # of the axis, for the last tick
            end = max(high, low + (max(ticks, default=low) - low) / reach)
            if len(ticks) < 2 or (ticks[1] - ticks[0]) / (end - low) * columns >= _longest(labels) + 2:
                break
        else:
            ticks = ticks[-1:]
        self.set_xlimits(low, end)
        self.set_x_formatter(formatter)
        self.set_xticks(ticks)

    def _place_marks(self) -> None:
        canvas = self._canvas
        for x, y, colour, marker in self._marks if canvas.size.area else ():
            across, down = self.get_hires_pixel_from_coordinate(cast(float, x), cast(float, y))
            dot_x = np.clip(2 * np.asarray(across), 0, 2 * canvas.size.width - 1).astype(np.intp)
            dot_y = np.clip(4 * np.asarray(down), 0, 4 * canvas.size.height - 1).astype(np.intp)
            dots = np.zeros((canvas.size.height, 4, canvas.size.width, 2), np.intp)
            dots.reshape(4 * canvas.size.height, -1)[dot_y, dot_x] = 1
            patterns = np.einsum("iajb,ab->ij", dots, BRAILLE_BITS)
            for (row, column), pattern in zip(
                np.argwhere(patterns).tolist(), patterns[patterns > 0].tolist(), strict=True
            ):
                canvas.set_pixel(column, row, marker or chr(BRAILLE_BLANK + pattern), colour)

    def _lighten_frame(self) -> None:
        """Inside a pane's border, the plot's heavy box is one too many. Two thin axes take its place."""
        canvas, style = self._canvas, str(self.get_component_rich_style("plot--axis"))
        right, bottom = canvas.size.width - 1, canvas.size.height - 1
        canvas.draw_rectangle_box(0, 0, right, bottom, thickness=0, style=style)
        if self.margin_left:
            canvas.set_pixels(((0, y) for y in range(bottom)), "│", style)
            canvas.set_pixels(((x, bottom) for x in range(right)), "─", style)
            canvas.set_pixel(0, bottom, "└", style)

    def _colour(self, part: str) -> str:
        return str(self.get_component_rich_style(f"chart--{part}"))


def _longest(labels: Sequence[str]) -> int:
    return max(map(len, labels), default=0)


def _widened(low: float, high: float, length: float) -> tuple[float, float]:
    room = (length - (high - low)) / 2
    return low - room, high + room


def padded(low: float, high: float) -> tuple[float, float]:
    room = max(PADDING * (high - low) or 1, LEAST_PADDING * abs(high))
    return float(low - room), float(high + room)
