"""Short work that needs a solver but is no job. The server never loads one, so a worker does it."""

import traceback
from typing import NamedTuple

from moserve.jobs.store import Store
from schemas.errors import InputError
from schemas.numbers import Number
from solvers.judging import decisions_of
from solvers.kernels.interpreting import NeedsCompiling
from solvers.registry import load

GAINS_ENTRY = "mip.exact.sensitivity:unit_gains"


class GainsErrand(NamedTuple):
    job_id: str
    solution: list[Number]
    constraints: list[str]
    seconds: float

    def run(self, store: Store) -> dict[str, list[float]]:
        """For each constraint that there was time for, what one more unit gains on each objective."""
        try:
            problem = store.problem(store.record(self.job_id))
            elastic = decisions_of(problem).stretched(set(self.constraints))
            senses = [objective.sense for objective in problem.criteria()]
            return load(GAINS_ENTRY)(elastic, senses, self.solution, self.seconds)
        except (InputError, NeedsCompiling):  # the job is gone, or the answer cannot be had yet
            return {}
        except Exception:
            traceback.print_exc()
            return {}
