"""Goal `priorities` on a large program: one tree for each level, with the team's heuristics on the other threads."""

from collections.abc import Callable

from solvers.mip.anytime.team import SEARCH_PER_OUTLOOK, Team
from solvers.search.endings import Stopped


class Escort(Team):
    def accompany(self, until: Callable[[], bool]) -> None:
        try:
            self._scheduler.share(self._workers, until, SEARCH_PER_OUTLOOK)
        except Stopped as stopped:
            if stopped.ending.stop_reason != "converged":
                raise

    def _tighten(self) -> None:
        """The tree has cuts of its own, and must not wait for these."""
