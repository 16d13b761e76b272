"""How the user is looking at a front: its limits, its order, the axes and the selected point."""

from typing import Any

import msgspec
import numpy as np
from numpy.typing import ArrayLike, NDArray

from schemas.options import Limit
from schemas.text import printable
from tui.mirror import Mirror

LONGEST_TARGET = 18


class View:
    """`ids`, `values` and `proven` hold the points within the limits, in the table's order. `row` is selected."""

    def __init__(self, mirror: Mirror) -> None:
        self.mirror, self.objectives = mirror, mirror.job.objectives
        self.limits: list[Limit] = []
        self.rule: dict[str, Any] = {}  # the last one that a point was chosen by, other than the knee
        self.knee_id: int | None = None
        self.pinned_id: int | None = None
        self.shows_backdrop = True  # the bound, and the front before a what-if
        self.sorted_by, self.is_worst_first = 0, False
        self.axes = (0, min(1, len(self.objectives) - 1))
        self.row: int | None = None
        self.ids, self.values, self.proven = mirror.ids, mirror.values, mirror.proven
        self.update()

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def selected_id(self) -> int | None:
        return None if self.row is None else int(self.ids[self.row])

    def stated_limits(self) -> list[dict[str, Any]]:
        return [msgspec.to_builtins(limit) for limit in self.limits]

    def counterpart_id(self) -> int | None:
        """The point to compare the selected one with: the pinned one, or the knee, or a neighbour in the table."""
        targets, peers = self.mirror.targets, self.ids
        if targets:  # only paths to the same node compare
            peers = peers[[targets[i] == targets.get(self.selected_id or 0) for i in peers.tolist()]]
        beside = peers[max(int((peers == self.selected_id).argmax()) - 1, 0) :][:2].tolist()
        others = (i for i in (self.pinned_id, self.knee_id, *beside) if i not in (None, self.selected_id))
        return next((i for i in others if i in self.mirror.ids), None)

    def earlier_values(self) -> NDArray[np.float64]:
        """The points before a what-if, within the limits. An objective that they lack is NaN."""
        if (earlier := self.mirror.earlier) is None:
            return np.empty((0, len(self.objectives)))
        names = [objective.name for objective in earlier.job.objectives]
        padded = np.c_[earlier.values, np.full(len(earlier.values), np.nan)]
        values = padded[:, [names.index(o.name) if o.name in names else -1 for o in self.objectives]]
        return values[self._are_within_limits(values)]

    def label(self, row: int) -> str:
        target = self.mirror.targets.get(point_id := int(self.ids[row]))
        return str(point_id) if target is None else f"{point_id} to {printable(target)[:LONGEST_TARGET]}"

    def update(self) -> None:
        """Follow the mirror, the limits and the order. If the selected point has gone, its nearest is selected."""
        mirror = self.mirror
        selected = None if self.row is None else (int(self.ids[self.row]), self.values[self.row])
        positions = np.flatnonzero(self._are_within_limits(mirror.values))
        sign = self.objectives[self.sorted_by].sign * (-1 if self.is_worst_first else 1)
        positions = positions[np.argsort(sign * mirror.values[positions, self.sorted_by])]
        self.ids, self.proven = mirror.ids[positions], mirror.proven[positions]
        self.values = np.asfortranarray(mirror.values.take(positions, axis=0))  # it is read by columns
        self.low, self.high = self.values.min(axis=0, initial=np.inf), self.values.max(axis=0, initial=-np.inf)
        self.row = None
        if selected and not self.select(selected[0]):
            self.select_nearest(selected[1])

    def select(self, point_id: int) -> bool:
        rows = np.flatnonzero(self.ids == point_id)
        if len(rows):
            self.row = int(rows[0])
        return bool(len(rows))

    def select_nearest(self, values: ArrayLike) -> None:
        if len(self):
            self.row = self.nearest(np.asarray(values, np.float64), list(range(len(self.objectives))))

    def sort(self, objective: int) -> None:
        """Best first, or the other way round if it is sorted so already."""
        self.is_worst_first = objective == self.sorted_by and not self.is_worst_first
        self.sorted_by = objective
        self.update()

    def turn_axis(self, axis: int) -> None:
        """Put the next free objective on the horizontal (0) or the vertical (1) axis; with two, swap them."""
        count, axes = len(self.objectives), list(self.axes)
        following = [(axes[axis] + step) % count for step in range(1, count)]
        free = [objective for objective in following if objective not in axes]
        if free:
            axes[axis] = free[0]
        else:
            axes.reverse()
        self.axes = (axes[0], axes[1])

    def scaled(self, values: NDArray[np.float64], objectives: list[int]) -> NDArray[np.float64]:
        """Values of these objectives, from 0 at the lowest shown to 1 at the highest."""
        span = (self.high - self.low)[objectives]
        return (values - self.low[objectives]) / np.where(span > 0, span, 1)

    def nearest(self, values: NDArray[np.float64], objectives: list[int]) -> int:
        offsets = self.scaled(self.values[:, objectives], objectives) - self.scaled(values, objectives)
        return int(np.einsum("ij,ij->i", offsets, offsets).argmin())

    def neighbour(self, objective: int, direction: int, plane: list[int]) -> int | None:
        """The row nearest to the selected one, as seen in a plane, that is higher (1) or lower (-1) on an objective."""
        if self.row is None:
            return 0 if len(self) else None
        beyond = np.flatnonzero((self.values[:, objective] - self.values[self.row, objective]) * direction > 0)
        if not len(beyond):
            return self.row
        offsets = self.scaled(self.values[beyond][:, plane], plane) - self.scaled(self.values[self.row, plane], plane)
        return int(beyond[np.einsum("ij,ij->i", offsets, offsets).argmin()])

    def _are_within_limits(self, values: NDArray[np.float64]) -> NDArray[np.bool_]:
        inside, names = np.ones(len(values), np.bool_), [objective.name for objective in self.objectives]
        for limit in self.limits:
            column = values[:, names.index(limit.objective)]
            inside &= limit.admits(column) | np.isnan(column)
        return inside
