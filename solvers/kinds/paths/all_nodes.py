"""A front for every node. A settled label is final, so points go straight to the supervisor and need no archive."""

import time
from collections.abc import Iterable, Iterator

import numpy as np

from schemas.errors import listing
from schemas.jobs import Ending
from schemas.options import MOST_ALTERNATIVES, Options
from solvers.front.axes import limit_box, user_values
from solvers.front.zones import UNBOUNDED
from solvers.kernels.jit import Flags, Indices2, Ints, Ints2
from solvers.kinds.paths.equivalents import Equivalents
from solvers.kinds.paths.network import Network, unreachable
from solvers.kinds.paths.search import LabelSearch, Slices
from solvers.kinds.paths.settled import Settled
from solvers.search.channel import Certificate, Points, Saved, Supervisor, Update
from solvers.search.endings import Stopped
from solvers.search.run import Model, Run

POINTS_PER_UPDATE = 10_000
ALTERNATIVES_PER_UPDATE = 10_000
LABELS_PER_COUNT = 256


class AllNodesRun(Run):
    """The points are numbered as they settle. A resumed search settles them in the same order, and skips the saved."""

    def __init__(
        self, model: Model, options: Options, _: float, supervisor: Supervisor, saved: Saved, parts: Iterable[object]
    ) -> None:
        super().__init__(model, options, 0.0, supervisor, Saved(), parts)
        self.floor, self.ceiling = limit_box(model.axes, options.limits)
        self._axes, self._saved = model.axes, saved
        self._withheld: set[str] = set()  # the objectives whose huge entries have cost points
        self._is_exact = not any(axis.is_coarsened for axis in model.axes)
        self._point_count = self._waiting_alternatives = 0
        self._lowest, self._highest = np.full(len(model.axes), np.inf), np.full(len(model.axes), -np.inf)
        self._alternatives: dict[int, Indices2] = {}
        self._sent_at = -np.inf

    def can_show(self, values: Ints2) -> Flags:
        """Points go out unfiltered, and beside a huge entry floats could not keep them apart."""
        is_shown = ((values >= self.floor) & (values <= self.ceiling)).all(axis=1)
        for k, axis in enumerate(self._axes):
            if axis.tiers and (pays := is_shown & (abs(values[:, k]) > axis.tiers.stand_in // 2)).any():
                self._withheld.add(axis.objective.name)
                is_shown &= ~pays
        return np.asarray(is_shown)

    def publish(self, targets: Ints, values: Ints2, paths: Indices2) -> None:
        ids, shown = self._point_count + 1 + np.arange(len(values)), user_values(self._axes, values)
        self._lowest, self._highest = np.minimum(self._lowest, shown.min(0)), np.maximum(self._highest, shown.max(0))
        is_new = ids >= self._saved.next_id
        saved, resolutions = self._saved.points, [axis.resolution for axis in self._axes]
        if saved and (abs(shown[~is_new] - saved.values[ids[~is_new] - 1]) > resolutions).any():
            raise Stopped("interrupted", "Another version of moserve started this job. Solve the problem afresh.")
        self._point_count += len(ids)
        self._send(Points(ids[is_new], shown[is_new], paths[is_new], targets[is_new]))

    def publish_alternatives(self, point_id: int, paths: Indices2) -> None:
        self._listed[point_id] = len(paths) > MOST_ALTERNATIVES
        if len(paths):
            self._alternatives[point_id] = paths[:MOST_ALTERNATIVES]
            self._waiting_alternatives += len(paths)
        if self._waiting_alternatives >= ALTERNATIVES_PER_UPDATE:
            self._send()

    def tick(self) -> None:
        if time.monotonic() >= self._sent_at + self._supervisor.update_interval_s:
            self._send()
        if self._supervisor.stop_reason:
            raise Stopped(self._supervisor.stop_reason)

    def finish(self, interruption: Ending | None) -> Ending:
        ending = interruption or self._verdict(np.empty((0, len(self._axes)), np.int64))
        if self._withheld and ending.status == "complete":
            names = listing(sorted(self._withheld))
            message = f"Entries of {names} dwarf the others, and the paths that use them are left out."
            ending = Ending("stopped", "numerics", f"{message} Leave out the arcs that are closed.")
        self._send(certificate=Certificate(0.0, self._scale()) if ending.status == "complete" else None, is_final=True)
        return ending

    def _scale(self) -> list[float]:
        if not self._point_count:
            return [1.0] * len(self._axes)
        return np.where(self._highest > self._lowest, self._highest - self._lowest, abs(self._lowest).clip(1)).tolist()

    def _send(
        self, added: Points | None = None, certificate: Certificate | None = None, is_final: bool = False
    ) -> None:
        no_ids = np.empty(0, np.int64)
        added = added or Points(no_ids, np.empty((0, len(self._axes))), np.empty((0, 1), np.int32))
        update = Update(
            phase=self._publisher.phase,
            added=added,
            removed=no_ids,
            proven=added.ids if self._is_exact else no_ids,
            point_count=max(self._point_count, self._saved.next_id - 1),
            incumbent=None,
            certificate=certificate or Certificate(),
            statistics=dict(self._publisher.statistics),
            checkpoint=None,
            findings={},
            alternatives=self._alternatives,
            is_final=is_final,
        )
        self._alternatives, self._waiting_alternatives, self._sent_at = {}, 0, time.monotonic()
        self._supervisor.receive(update)


def solve_for_all_nodes(network: Network, run: AllNodesRun) -> None:
    if not (network.heads[network.tails == network.source] != network.source).any():
        raise unreachable(network)
    run.enter("searching")
    search = LabelSearch(network, np.zeros(len(network.costs), np.int64))
    # Offsets differ between nodes where costs are negative, and the lowest gives the ceiling that holds for all.
    ceiling = run.ceiling[network.objectives] - network.offsets.min(axis=0)
    if (run.ceiling < UNBOUNDED).any():
        search.stay_within(ceiling)
    settled, shown = Settled(search), []
    for labels in _efficient_labels(settled, int(ceiling[0]), run):
        values = np.empty((len(labels), len(network.costs)), np.int64)
        values[:, network.objectives] = settled.costs[labels] + network.offsets[settled.nodes[labels]]
        inside = run.can_show(values)
        if len(labels := labels[inside]):
            run.publish(settled.nodes[labels].astype(np.int64), values[inside], search.paths(labels))
            shown.append(labels)
    if run.options.all_solutions and shown:
        _list_every_path(settled, np.concatenate(shown), run)


def _efficient_labels(settled: Settled, last_level: int, run: AllNodesRun) -> Iterator[Ints]:
    """In batches, as they become final. The source's own label, which is the first, is left out."""
    search, done = settled.search, 1
    while search.level <= last_level:
        settled_before = len(search)
        search.advance(run.part(Slices).otherwise)
        run.count("labels", len(search) - settled_before)
        settled.catch_up()
        start, done = done, max(settled.final_count(), done)
        labels = settled.efficient(start, done)
        for first in range(0, max(len(labels), 1), POINTS_PER_UPDATE):
            run.tick()
            yield labels[first : first + POINTS_PER_UPDATE]


def _list_every_path(settled: Settled, labels: Ints, run: AllNodesRun) -> None:
    run.enter("listing alternatives")
    equivalents = Equivalents(settled, run.stop_flag)
    for first in range(0, len(labels), LABELS_PER_COUNT):
        batch = labels[first : first + LABELS_PER_COUNT]
        tied = equivalents.tied(settled.nodes[batch].astype(np.int64), batch)
        run.tick()
        for i, known in zip(tied.tolist(), settled.search.paths(batch[tied]), strict=True):
            others = equivalents.others(int(settled.nodes[batch[i]]), settled.costs[batch[i]], known)
            run.tick()
            run.publish_alternatives(first + i + 1, others)
