"""One region's share of the search. A task keeps nothing, so a lost one can simply be run again."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from solvers.front.zones import Zones
from solvers.kernels.jit import Ints2
from solvers.search.channel import Supervisor, Update
from solvers.search.endings import Ended
from solvers.search.knowledge import Knowledge
from solvers.search.refitting import Refit
from solvers.search.run import Run

Prepare = Callable[[Supervisor], tuple[Run, Callable[[Run], None]]]
"""Makes a run, and the method to call on it."""


@dataclass(frozen=True)
class RegionResult:
    news: Knowledge | None  # None if the search met something that only a whole run can report, such as unboundedness
    seconds: float


class _Unheard(Supervisor):
    update_interval_s = 1e9

    def receive(self, update: Update) -> None:
        """The result is taken from the run."""


def search_region(prepare: Prepare, known: Knowledge, region: Ints2, seconds: float) -> RegionResult:
    supervisor = _Unheard()
    run, search = prepare(supervisor)
    start, timer = time.monotonic(), threading.Timer(seconds, supervisor.stop, ["time_limit"])
    firsts, is_sound = known.add_to(run), True
    run.region = Zones(len(run.ceiling))
    run.region.replace(region)
    timer.start()
    try:
        with run:
            search(run)
    except Ended as ended:
        is_sound = ended.ending.stop_reason == "time_limit"
    except Refit:
        is_sound = False
    finally:
        timer.cancel()
    news = Knowledge.of(run, *firsts) if is_sound and run.trust.can_certify and not run.trust.was_contradicted else None
    return RegionResult(news, time.monotonic() - start)
