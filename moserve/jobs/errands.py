"""Short work that needs a solver but is no job. The server never loads one, so a worker does it."""

import traceback

import msgspec

from moserve.jobs.store import Store
from schemas.errors import InputError
from schemas.numbers import Number
from solvers.judging import decisions_of
from solvers.registry import load


def gains_errand(job_id: str, solution: list[Number], constraints: list[str], seconds: float) -> bytes:
    """Its answer has, for each constraint that there was time for, what one more unit gains on each objective."""
    return msgspec.json.encode([job_id, solution, constraints, seconds])


def run_errand(store: Store, order: bytes) -> bytes:
    job_id, solution, constraints, seconds = msgspec.json.decode(order)
    try:
        problem = store.problem(store.record(job_id))
        elastic = decisions_of(problem).stretched(set(constraints))
        senses = [objective.sense for objective in problem.criteria()]
        return msgspec.json.encode(load("mip.exact.sensitivity:unit_gains")(elastic, senses, solution, seconds))
    except InputError:  # the job is gone
        return b"{}"
    except Exception:
        traceback.print_exc()
        return b"{}"
