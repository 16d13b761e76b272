"""Tells the supervisor what has changed, in the user's units, without slowing the search."""

import math
import time
from collections.abc import Callable

import numpy as np

from schemas.jobs import Outline
from schemas.numbers import Number
from solvers.front.archive import Solutions
from solvers.front.axes import user_values
from solvers.front.checkpoint import save_checkpoint
from solvers.front.goals.front import Goal
from solvers.front.outline import outline_of
from solvers.kernels.jit import Ints, Ints2
from solvers.search.channel import Certificate, Points, Saved, Supervisor, Update
from solvers.search.trust import Trust

CHECKPOINT_INTERVAL_S = 3.0
SEARCH_PER_BOOKKEEPING = 8  # seconds of search for each one spent on reporting
SEARCH_PER_OUTLINE = 100  # likewise; an earlier outline still holds, so it can wait
# The store packs and writes solutions beside the search. At these rates, that takes about 5 % of a core.
ENTRIES_PER_S, NONZEROS_PER_S = 1e7, 1e6


class Publisher:
    def __init__(
        self, goal: Goal, trust: Trust, is_too_coarse: Callable[[], bool], supervisor: Supervisor, saved: Saved
    ) -> None:
        self.phase = "starting"
        self.statistics: dict[str, Number] = {}
        self._trust, self._is_too_coarse = trust, is_too_coarse
        self.alternatives: dict[int, Solutions] = {}
        self._goal, self._frontier, self._supervisor = goal, goal.frontier, supervisor
        self._has_gap, self._is_complete = type(goal) is Goal, False
        self._shown = saved.points.ids if saved.points else np.empty(0, np.int64)
        self._proven = saved.proven
        self._certificate = Certificate()
        self._certified_on = trust.believed
        self._update_at = self._certify_at = self._solutions_at = self._outline_at = 0.0
        self._sent_next_id: int | None = None  # the archive's, when the last update with points went out
        self._may_have_claimed = saved.points is not None  # whether the last update, of any run, may have had a gap
        self._must_retract = False
        self._checkpoint_at = time.monotonic() + CHECKPOINT_INTERVAL_S

    def publish_if_due(self) -> None:
        start = time.monotonic()
        self._note_withdrawal()
        if self._sent_next_id is None and len(self._frontier.archive):  # the first points go out at once
            self._update_at = 0.0
        elif start < self._solutions_at and self._sent_next_id != self._frontier.archive.next_id:
            return
        if start >= self._certify_at and start >= self._update_at:
            self.certify(self._frontier.zones.corners(), is_final=False)
            self._certify_at = self._next_turn(start)
        elif start >= self._update_at and self._frontier.has_floor:
            self._certificate = Certificate()  # a hidden point may have displaced one that the certificate counts on
        if start >= self._update_at:
            start = time.monotonic()
            self._send(self._goal.answer(), with_checkpoint=start >= self._checkpoint_at, is_final=False)
            self._update_at = self._next_turn(start)

    def certify(self, corners: Ints2, is_complete: bool = False, is_final: bool = True) -> None:
        """Bring the gap and the points' proofs up to date, given zones that include the open ones."""
        frontier = self._frontier
        self._note_withdrawal()
        if not self._trust.can_certify:
            self._certificate = Certificate()
            return
        scale = frontier.scale(is_settled=is_complete or not len(corners))
        answer, self._is_complete = self._goal.answer(), is_complete
        gap = 0.0 if is_complete else frontier.gap(corners, scale) if self._has_gap else math.inf
        if is_complete:
            frontier.archive.proven[answer] = True
        else:
            frontier.prove(answer)
        user_scale = [axis.distance(size) for axis, size in zip(frontier.axes, scale.tolist(), strict=True)]
        del user_scale[frontier.objective_count :]
        is_certified = gap < math.inf
        outline = self._outline(corners, is_final) if is_certified and not is_complete else None
        self._certificate = Certificate(
            gap if is_certified else None, user_scale if is_certified else None, self._bound(), outline
        )

    def conclude(self, with_checkpoint: bool) -> None:
        self._send(self._goal.answer(), with_checkpoint, is_final=True)

    def withdraw(self, is_final: bool = True) -> None:
        """Take back every point and the gap, as when the problem turned out to have no front."""
        self._certificate = Certificate()
        self._send(np.empty(0, np.int64), with_checkpoint=False, is_final=is_final)

    def _send(self, positions: Ints, with_checkpoint: bool, is_final: bool) -> None:
        archive, axes = self._frontier.archive, self._frontier.axes
        ids = archive.ids[positions]
        is_provable = not any(axis.is_coarsened for axis in axes) and not self._is_too_coarse()
        proven = ids[archive.proven[positions] & is_provable]
        is_lapsed = np.isin(ids, self._proven) & ~np.isin(ids, proven)
        if is_lapsed.any() or self._voids_earlier_gaps(ids):
            # A point loses its proof by being removed and added again, and earlier gaps by an update that has none.
            certificate, self._certificate = self._certificate, Certificate()
            self._send(positions[~is_lapsed], with_checkpoint=False, is_final=False)
            self._certificate = certificate
        new = positions[~np.isin(ids, self._shown)]
        update = Update(
            phase=self.phase,
            added=Points(
                archive.ids[new],
                user_values(axes[: self._frontier.objective_count], archive.values[new]),
                archive.solutions[new],
            ),
            removed=self._shown[~np.isin(self._shown, ids)],
            proven=proven[~np.isin(proven, self._proven)],
            point_count=len(ids),
            incumbent=self._incumbent(positions),
            certificate=self._certificate,
            statistics=dict(self.statistics),
            checkpoint=self._checkpoint(positions, is_final) if with_checkpoint else None,
            findings=self._goal.findings(positions, self._is_complete),
            alternatives=self.alternatives,
            is_final=is_final,
            facets=self._goal.facets() if is_final and self._is_complete else None,
        )
        self._shown, self._proven, self.alternatives = ids, proven, {}
        self._may_have_claimed, self._must_retract = self._certificate.gap is not None, False
        self._sent_next_id = archive.next_id if len(archive) else None
        self._wait_for_store(update.added.solutions)
        if with_checkpoint:
            self._checkpoint_at = time.monotonic() + CHECKPOINT_INTERVAL_S
        self._supervisor.receive(update)

    def _checkpoint(self, published: Ints, is_final: bool) -> bytes:
        """A goal's own proofs can be far larger than its points, so they are saved only once."""
        return save_checkpoint(self._frontier, published, self._trust.believed, self._goal.proofs() if is_final else {})

    def _note_withdrawal(self) -> None:
        if self._certified_on > self._trust.believed:  # the user must not be left with a false claim
            self._certified_on, self._must_retract = self._trust.believed, True
            self._update_at = self._certify_at = self._checkpoint_at = self._solutions_at = self._outline_at = 0.0

    def _voids_earlier_gaps(self, ids: Ints) -> bool:
        """Whether a new gap follows others that no longer hold. Readers of the history take those to hold still."""
        if not self._may_have_claimed or self._certificate.gap is None:
            return False
        return self._must_retract or (self._frontier.has_floor and not np.isin(self._shown, ids).all())

    def _wait_for_store(self, solutions: Solutions) -> None:
        """Hold back further points in proportion to these. Many are then replaced before they are ever stored."""
        if self._supervisor.update_interval_s:
            pause_s = solutions.size / ENTRIES_PER_S + np.count_nonzero(solutions) / NONZEROS_PER_S
            self._solutions_at = max(self._solutions_at, time.monotonic()) + float(pause_s)

    def _next_turn(self, start: float) -> float:
        interval = self._supervisor.update_interval_s
        return start + max(interval, SEARCH_PER_BOOKKEEPING * (time.monotonic() - start)) if interval else 0.0

    def _incumbent(self, positions: Ints) -> float | None:
        if len(self._frontier.axes) > 1 or not len(positions):
            return None
        return float(self._frontier.axes[0].to_user(self._frontier.archive.values[positions, 0])[0])

    def _bound(self) -> float | None:
        frontier = self._frontier
        if len(frontier.axes) > 1 or frontier.is_distorted() or (least := frontier.bounds.least_value()) is None:
            return None
        least = frontier.archive.points()[:, 0].astype(float).min(initial=math.inf if self._is_complete else least)
        return float(frontier.axes[0].to_user(np.array([math.floor(least)]))[0]) if abs(least) < 2**62 else None

    def _outline(self, corners: Ints2, is_final: bool) -> Outline | None:
        if len(self._frontier.axes) != 2:
            return None
        start = time.monotonic()
        if self._certificate.outline and start < self._outline_at and not is_final:
            return self._certificate.outline
        outline = outline_of(self._frontier, corners)
        self._outline_at = start + SEARCH_PER_OUTLINE * (time.monotonic() - start)
        return outline
