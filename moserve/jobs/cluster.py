"""A Dask cluster, for those who have installed the extra `cluster` and named a scheduler."""

import pickle
import sys
import zlib
from contextlib import suppress
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any, Self
from uuid import uuid4

from moserve import __version__
from moserve.jobs.kernels import choose_cache
from moserve.process import SWITCH_INTERVAL_S
from schemas.errors import InputError
from schemas.options import Options
from schemas.problems.base import Problem

if TYPE_CHECKING:
    from solvers.cluster.spread import Task
    from solvers.cluster.task import Region
    from solvers.search.knowledge import Knowledge
    from solvers.solve import RegionSolver

CONNECTING_S = 10
NAMED_FAULTS = 3
KEPT = "The points are kept, and resume_job goes on from them."
NEEDED = f"The scheduler and every worker need moserve {__version__} with the extra `cluster`."

_solvers: dict[str, "RegionSolver"] = {}  # on a worker, the latest job's


class ClusterError(InputError):
    """The cluster cannot be used, for a reason that whoever set it up can mend."""


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError("--scheduler needs Dask. Install the extra `cluster`, or: pip install distributed") from None
    try:
        client: Any = Client(address, timeout=CONNECTING_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise ClusterError(f"Cannot reach the Dask scheduler at {address}: {error}") from None
    if faults := _faulty_installs(client):
        client.close()
        more = f", and {len(faults) - NAMED_FAULTS:,} more are amiss" * (len(faults) > NAMED_FAULTS)
        raise ClusterError(f"On the Dask cluster, {'; '.join(faults[:NAMED_FAULTS])}{more}. {NEEDED}")
    return client


def _faulty_installs(client: Any) -> list[str]:
    """The scheduler unpickles every task, and a worker that cannot dies of it. Neither would name the cause."""
    question = (resolve_name, "moserve:__version__")  # a function of our own could not be asked where we are missing
    answers: dict[str, object] = {}
    try:
        answers["the scheduler"] = client.run_on_scheduler(*question)
    except Exception as error:
        answers["the scheduler"] = error
    with suppress(OSError):  # a worker that is busy or lost is no reason to refuse the job
        workers = client.run(*question, on_error="return", callback_timeout=CONNECTING_S)
        answers |= {f"the worker {address}": answer for address, answer in workers.items()}
    return [f"{who} {fault}" for who, answer in answers.items() if (fault := _fault_in(answer))]


def _fault_in(answer: object) -> str | None:
    if isinstance(answer, ImportError | AttributeError):  # a mere folder of that name has no version
        return f"cannot import moserve ({answer})"
    return f"has moserve {answer}" if isinstance(answer, str) and answer != __version__ else None


class DaskCluster:
    """Runs one job's regions. Dask runs a task again if its worker is lost.

    Tasks put their news in a queue of the job's, for as long as an event of the same name is set.
    """

    def __init__(self, address: str, problem: Problem, options: Options) -> None:
        self._client, self._name = connect(address), f"moserve-{uuid4()}"
        self._queue, self._is_wanted = _channels(self._name, self._client)
        self._is_wanted.set()
        self._job = self._client.submit(_share, _Packed((problem, options)), pure=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._is_wanted.clear()
            self._queue.close()
        self._client.close()

    @property
    def size(self) -> int:
        return int(sum(self._client.nthreads().values()))

    def search(self, regions: list["Region"]) -> list["Task"]:
        submit = partial(self._client.submit, _search, self._name, self._job, pure=False)
        return [_Checked(submit(_Packed(region))) for region in regions]

    def news(self) -> list["Knowledge"]:
        try:
            return [_unpacked(message) for message in self._queue.get(batch=True)]
        except OSError as error:
            raise ClusterError(f"The Dask scheduler was lost ({error}). {KEPT}") from error


def _channels(name: str, client: Any) -> tuple[Any, Any]:
    from distributed import Event, Queue

    return Queue(name, client), Event(name, client)  # type: ignore[no-untyped-call]


def _packed(content: object) -> bytes:
    return zlib.compress(pickle.dumps(content), 1)  # solutions are mostly zeros


def _unpacked(message: bytes) -> Any:
    choose_cache()
    return pickle.loads(zlib.decompress(message))


class _Packed:
    """Holds its content as bytes, so that a worker imports no kernel before it has chosen the cache."""

    def __init__(self, content: object) -> None:
        self._bytes = _packed(content)

    def open(self) -> Any:
        return _unpacked(self._bytes)


class _Checked:
    def __init__(self, future: Any) -> None:
        self._future, self.done = future, future.done

    def result(self) -> Any:
        try:
            return self._future.result().open()
        except Exception as error:
            raise ClusterError(
                f"A task failed on the cluster ({type(error).__name__}: {str(error)[:200]}). {NEEDED} {KEPT}"
            ) from error


def _share(packed: _Packed) -> _Packed:
    """As a task's result, the problem is sent to each worker once."""
    return packed


def _search(name: str, job: _Packed, region: _Packed) -> _Packed:
    from distributed import get_client

    def report(news: "Knowledge") -> bool:
        if is_wanted := bool(event.is_set()):
            queue.put(_packed(news))
        return is_wanted

    queue, event = _channels(name, get_client())
    if (solver := _solvers.get(name)) is None:
        problem, options = job.open()
        from solvers.solve import RegionSolver

        sys.setswitchinterval(SWITCH_INTERVAL_S)
        _solvers.clear()
        solver = _solvers[name] = RegionSolver(problem, options)
    return _Packed(solver.solve(region.open(), report))
