"""A front as a Matplotlib figure."""

from collections.abc import Sequence
from itertools import combinations
from math import ceil

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from moserve.api.display import headline, in_notebook, label, printable
from moserve.client.connection import Json
from moserve.front_panel import PANEL_INCHES, Cloud, Mark, draw_panel


def draw_front(
    job: Json,
    points: list[Json],
    bound: list[list[float]] | None,
    mark: Mark | None,
    names: Sequence[str] | None,
    ax: Axes | None,
) -> Figure:
    objectives = job["objectives"]
    shown = _positions(names, [objective["name"] for objective in objectives])
    pairs = [list(pair) for pair in combinations(shown, 2)] or [shown]
    if ax is not None and len(pairs) > 1:
        raise ValueError("One ax holds two objectives. Name them, as in axes=['cost', 'time'].")
    panels = [ax] if ax is not None else _new_panels(len(pairs), f"{printable(job['name'])}\n{headline(job)}")
    cloud = Cloud(
        labels=[printable(label(objective)) for objective in objectives],
        senses=[objective["sense"] for objective in objectives],
        values=np.array([point["values"] for point in points], np.float64).reshape(-1, len(objectives)),
        proven=np.array([point["proven"] for point in points], bool),
        bound=bound,
        marks=[mark] if mark else [],
    )
    for panel, pair in zip(panels, pairs, strict=True):
        draw_panel(panel, cloud, pair)
    if points:
        panels[0].legend(frameon=False, fontsize="small")
    figure = panels[0].figure.figure
    assert isinstance(figure, Figure)
    return figure


def _positions(names: Sequence[str] | None, known: list[str]) -> list[int]:
    if names is None:
        return list(range(len(known)))
    names = [names] if isinstance(names, str) else names
    if not names or not set(names) <= set(known) or len(set(names)) < len(names):
        raise ValueError(f"axes is {names!r}. Name some of the objectives {known!r}, each once.")
    return [known.index(name) for name in names]


def _new_panels(count: int, title: str) -> list[Axes]:
    across = min(count, max(PANEL_INCHES))
    down, (width, height) = ceil(count / across), PANEL_INCHES[across]
    figure = pyplot.figure(figsize=(width * across, height * down), layout="constrained")
    figure.suptitle(title, parse_math=False)
    if in_notebook() and "inline" in pyplot.get_backend():
        pyplot.close(figure)  # or it would show twice: as the cell's value, and as an open figure
    return [figure.add_subplot(down, across, i + 1) for i in range(count)]
