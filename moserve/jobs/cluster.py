"""A Dask cluster, for those who have installed the extra `cluster` and named a scheduler."""

import pickle
from typing import TYPE_CHECKING, Any, Self

from moserve.jobs.kernels import choose_cache
from schemas.errors import InputError
from schemas.options import Options
from schemas.problems.base import Problem

if TYPE_CHECKING:
    from solvers.cluster.spread import Task
    from solvers.kernels.jit import Ints2
    from solvers.search.knowledge import Knowledge

CONNECTING_S = 10


class ClusterError(InputError):
    """The cluster cannot be used, for a reason that whoever set it up can mend."""


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ClusterError("--scheduler needs Dask. Install the extra `cluster`, or: pip install distributed") from None
    try:
        return Client(address, timeout=CONNECTING_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise ClusterError(f"Cannot reach the Dask scheduler at {address}: {error}") from None


class DaskCluster:
    """Runs one job's regions. Dask runs a task again if its worker is lost."""

    def __init__(self, address: str, problem: Problem, options: Options) -> None:
        self._client, self._job = connect(address), (problem, options)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    @property
    def size(self) -> int:
        return int(sum(self._client.nthreads().values()))

    def search(self, known: "Knowledge", regions: list["Ints2"], seconds: float) -> list["Task"]:
        shared = self._client.submit(_share, _Packed((*self._job, known)), pure=False)
        return [
            _Checked(self._client.submit(_search, shared, _Packed(region), seconds, pure=False)) for region in regions
        ]


class _Packed:
    """Holds its content as bytes, so that a worker imports no kernel before it has chosen the cache."""

    def __init__(self, content: object) -> None:
        self._bytes = pickle.dumps(content)

    def open(self) -> Any:
        choose_cache()
        return pickle.loads(self._bytes)


class _Checked:
    def __init__(self, future: Any) -> None:
        self._future, self.done = future, future.done

    def result(self) -> Any:
        try:
            return self._future.result().open()
        except Exception as error:
            raise ClusterError(
                f"A task failed on the cluster ({type(error).__name__}: {str(error)[:200]}). Every worker needs this "
                "version of moserve. The points are kept, and resume_job goes on from them."
            ) from error


def _share(packed: _Packed) -> _Packed:
    """As a task's result, what all the regions share is sent to each worker once."""
    return packed


def _search(shared: _Packed, region: _Packed, seconds: float) -> _Packed:
    problem, options, known = shared.open()
    from solvers.solve import solve_region

    return _Packed(solve_region(problem, options, known, region.open(), seconds))
