"""The zones that still need work, without going through all the others in every round."""

from solvers.front.zones import Zones
from solvers.kernels.jit import Ints2
from solvers.search.run import Run

FOLLOWED_SHARE = 0.3  # of the run's zones


class Pending:
    """On the way to a requested gap, most zones are soon narrow enough. The few others are then followed apart, and
    the run, which has the last word, is asked again once nothing is left of them."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._followed: Zones | None = None
        self._last_id = 0

    def corners(self) -> Ints2:
        run = self._run
        if self._followed is None or not len(corners := self._still_wide(self._followed)):
            corners = run.pending_zones()
        self._followed, self._last_id = None, run.archive.next_id - 1
        if run.working_gap and run.options.goal == "front" and len(corners) < FOLLOWED_SHARE * run.zone_count:
            self._followed = Zones(corners.shape[1])
            self._followed.replace(corners)
        return corners

    def _still_wide(self, zones: Zones) -> Ints2:
        run = self._run
        zones.split(run.archive.values[run.archive.newer_than(self._last_id)])
        corners = zones.corners()
        corners = corners[run.gaps(corners, enough=run.working_gap) > run.working_gap]
        return corners[~run.is_empty(corners)]
