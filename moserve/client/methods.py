"""The tools as methods, written once for both clients."""

from collections.abc import Sequence
from typing import ClassVar, Generic, TypeVar, Unpack

from moserve.client.arguments import (
    Choosing,
    Detail,
    Evaluating,
    Explaining,
    Generating,
    JobListing,
    Location,
    Plotting,
    PointListing,
    Solving,
    Source,
    Stopping,
)
from moserve.client.connection import Connection, Json, ProgressCallback, ServerGone, ToolError

Reply = TypeVar("Reply")


class ToolMethods(Generic[Reply]):
    """Each method takes its tool's arguments by name, and gives its result as a dict. A refusal raises ToolError."""

    ToolError: ClassVar = ToolError
    ServerGone: ClassVar = ServerGone

    def __init__(
        self, home: Location | None = None, command: Sequence[str] | None = None, stderr: int | None = None
    ) -> None:
        """Start a server, with its jobs in `home`. `command` starts another one, as in ssh host moserve serve."""
        self._connection = Connection(command, home, stderr)

    def call(self, tool: str, arguments: Json | None = None, on_progress: ProgressCallback | None = None) -> Reply:
        """Call any tool. `on_progress` gets the seconds waited and a message."""
        raise NotImplementedError

    def describe(self, kind: str | None = None) -> Reply:
        return self.call("describe", {"kind": kind})

    def inspect_problem(self, problem: Json | None = None, **source: Unpack[Source]) -> Reply:
        return self.call("inspect_problem", {"problem": problem, **source})

    def solve(
        self, problem: Json | None = None, *, on_progress: ProgressCallback | None = None, **arguments: Unpack[Solving]
    ) -> Reply:
        """Returns after `wait_s` at the latest. Use `wait` for a job that is still running then.

        A what-if takes `from_job` in the place of a problem or a path, with `change`, `add`, `keep` or `avoid`.
        """
        return self.call("solve", {"problem": problem, **arguments}, on_progress)

    def get_job(
        self, job_id: str, wait_s: float | None = None, *, on_progress: ProgressCallback | None = None
    ) -> Reply:
        return self.call("get_job", {"job_id": job_id, "wait_s": wait_s}, on_progress)

    def list_jobs(self, **arguments: Unpack[JobListing]) -> Reply:
        return self.call("list_jobs", {**arguments})

    def cancel_job(self, job_id: str) -> Reply:
        return self.call("cancel_job", {"job_id": job_id})

    def resume_job(
        self, job_id: str, *, on_progress: ProgressCallback | None = None, **arguments: Unpack[Stopping]
    ) -> Reply:
        return self.call("resume_job", {"job_id": job_id, **arguments}, on_progress)

    def delete_job(self, job_id: str) -> Reply:
        return self.call("delete_job", {"job_id": job_id})

    def get_front(self, job_id: str, **arguments: Unpack[PointListing]) -> Reply:
        return self.call("get_front", {"job_id": job_id, **arguments})

    def get_solution(self, job_id: str, point_id: int, **arguments: Unpack[Detail]) -> Reply:
        return self.call("get_solution", {"job_id": job_id, "point_id": point_id, "whole": True, **arguments})

    def choose(
        self, job_id: str, *, on_progress: ProgressCallback | None = None, **arguments: Unpack[Choosing]
    ) -> Reply:
        """By `weights`, `target` or `order`, or else the knee. There is progress only with `refine_s`."""
        return self.call("choose", {"job_id": job_id, "whole": True, **arguments}, on_progress)

    def explain(
        self,
        job_id: str,
        point_id: int | None = None,
        *,
        on_progress: ProgressCallback | None = None,
        **arguments: Unpack[Explaining],
    ) -> Reply:
        """What the good plans have in common, or what must give in an infeasible job.

        With `point_id`: what holds that plan back, how `other_point_id` differs, or why not `keep`, `avoid` or `add`.
        """
        return self.call("explain", {"job_id": job_id, "point_id": point_id, "whole": True, **arguments}, on_progress)

    def evaluate(
        self, solution: Json, *, on_progress: ProgressCallback | None = None, **arguments: Unpack[Evaluating]
    ) -> Reply:
        return self.call("evaluate", {"solution": solution, "whole": True, **arguments}, on_progress)

    def compare(self, job_ids: Sequence[str]) -> Reply:
        return self.call("compare", {"job_ids": list(job_ids)})

    def watch_job(self, job_id: str, cursor: str | None = None, limit: int | None = None) -> Reply:
        return self.call("watch_job", {"job_id": job_id, "cursor": cursor, "limit": limit})

    def export(self, job_id: str, path: Location, overwrite: bool = False, point_id: int | None = None) -> Reply:
        return self.call("export", {"job_id": job_id, "path": path, "overwrite": overwrite, "point_id": point_id})

    def plot(self, job_id: str, point_id: int | None = None, **arguments: Unpack[Plotting]) -> Reply:
        """The picture's bytes are under "png"."""
        return self.call("plot", {"job_id": job_id, "point_id": point_id, **arguments})

    def generate(
        self, kind: str, size: int | None = None, objectives: int | None = None, **arguments: Unpack[Generating]
    ) -> Reply:
        return self.call("generate", {"kind": kind, "size": size, "objectives": objectives, **arguments})
