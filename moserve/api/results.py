"""A job's front, and one plan of it."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from moserve.api.display import job_summary, plan_summary
from moserve.api.following import Following
from moserve.api.libraries import Loader, require_names
from moserve.api.servers import Server
from moserve.client import ToolError
from moserve.client.arguments import Location
from moserve.client.clients import ACTIVE
from moserve.client.connection import Json

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

LARGEST_PAGE = 100_000


def run(server: Server, tool: str, arguments: Json, load: Loader | None) -> "Result":
    """Call a tool that answers with a job, and wait for that job."""
    require_names(arguments)
    following = Following(**{field.name: arguments.pop(field.name, None) for field in fields(Following)})
    with server.connected() as client:
        return Result(server, following.follow(client, client.call(tool, arguments | {"wait_s": 0})), load)


class Result:
    """A job and its points. Iterating gives the plan of each point, in the order of `points`."""

    def __init__(self, server: Server, job: Json, load: Loader | None) -> None:
        self.job = job
        """Every field of the job, as the tool `get_job` gives them."""
        self._server, self._load = server, load
        self._points: list[Json] | None = None

    @property
    def job_id(self) -> str:
        return self.job["job_id"]

    @property
    def status(self) -> str:
        """`complete` if the result is proven. Otherwise `stopped`, `infeasible`, `unbounded` and so on."""
        return self.job["status"]

    @property
    def gap(self) -> float | None:
        """The certified gap, as a share of each objective's range."""
        return self.job["gap"]

    @property
    def objectives(self) -> list[str]:
        return [objective["name"] for objective in self.job["objectives"]]

    @property
    def points(self) -> list[Json]:
        """Each point's `id`, `values` and whether it is `proven`, from the best on the first objective."""
        if self._points is None or self.status in ACTIVE:
            self._points = self._listed("points")
        return self._points

    def facets(self) -> list[Json]:
        """For the goal `supported`: each facet's `weights`, their least weighted sum `value`, and its `points`."""
        return self._listed("facets", facets=True)

    def to_frame(self) -> "DataFrame":
        """A row for each point, under its id, and a column for each objective."""
        pandas, points = _pandas(), self.points
        index = pandas.Index([point["id"] for point in points], name="point")
        frame = pandas.DataFrame([point["values"] for point in points], index, self.objectives)
        if any("target" in point for point in points):
            frame.index = pandas.MultiIndex.from_arrays(
                [[p["target"] for p in points], index], names=["target", "point"]
            )
        return frame

    def plot(
        self, axes: Sequence[str] | None = None, *, plan: "Plan | None" = None, ax: "Axes | None" = None
    ) -> "Figure":
        """The front, with a panel for each pair of the objectives named in `axes` (by default, of all).

        It marks `plan`, or else the knee. Given `ax`, it draws one pair there.
        """
        from moserve.api.plotting import draw_front
        from moserve.front_panel import Mark

        with self._server.connected() as client:
            changes = client.watch_job(self.job_id, limit=1)
            self._update(changes["job"])
            mark = Mark(plan.id, [plan.values[name] for name in self.objectives], is_knee=False) if plan else None
            if not mark and len(self):
                knee = client.choose(self.job_id, whole=False)["point"]
                mark = Mark(knee["id"], knee["values"], is_knee=True)
        return draw_front(self.job, self.points, changes.get("bound"), mark, axes, ax)

    def choose(self, **arguments: Any) -> "Plan":
        """One plan, by `weights`, `target` or `order`, or else the knee. Takes any argument of the tool `choose`."""
        if self.status in ("infeasible", "unbounded"):
            raise ToolError(f"There is no plan to choose: the problem is {self.status}. {self.job['message']}")
        with self._server.connected() as client:
            choice = client.choose(self.job_id, **arguments)
            self._update(client.get_job(self.job_id))  # refining may have found more points
        return Plan(self, choice["point"], choice)

    def plan(self, point_id: int, **arguments: Any) -> "Plan":
        """The plan of a point, whose id is its label in `to_frame`. Takes any argument of the tool `get_solution`."""
        with self._server.connected() as client:
            answer = client.get_solution(self.job_id, point_id, **arguments)
        return Plan(self, {"id": answer["point_id"], **answer}, answer)

    def what_if(self, **arguments: Any) -> "Result":
        """The result after `change`, `add`, `keep` or `avoid`, found from this one. Takes any option of `solve`."""
        return run(self._server, "solve", {"from_job": self.job_id, **arguments}, self._load)

    def explain(self, **arguments: Any) -> Json:
        """What the good plans have in common, or what must give in an infeasible problem: the tool `explain`."""
        require_names(arguments)
        with self._server.connected() as client:
            return client.explain(self.job_id, **arguments)

    def export(self, path: Location, overwrite: bool = False, point_id: int | None = None) -> Path:
        """Write the front in the format that the file's ending names, such as .xlsx, .html, .csv or .json."""
        with self._server.connected() as client:
            return Path(client.export(self.job_id, path, overwrite, point_id)["path"])

    def resume(self, **arguments: Any) -> Self:
        """Go on with a stopped job, perhaps with another `time_limit_s` or `gap`."""
        return self._update(run(self._server, "resume_job", {"job_id": self.job_id, **arguments}, None).job)

    def wait(self, **arguments: Any) -> Self:
        """Wait for a job that `wait_s` left running. Takes `wait_s`, `progress` and `on_progress`."""
        return self._update(run(self._server, "get_job", {"job_id": self.job_id, **arguments}, None).job)

    def cancel(self) -> Self:
        """Stop a job that `wait_s` left running. Its points are kept."""
        with self._server.connected() as client:
            return self._update(client.cancel_job(self.job_id))

    def _listed(self, field: str, **arguments: Any) -> list[Json]:
        entries, offset = [], 0
        with self._server.connected() as client:
            while offset is not None:
                page = client.get_front(self.job_id, offset=offset, limit=LARGEST_PAGE, **arguments)
                entries += page[field]
                offset = page["next_offset"]
        return entries

    def _update(self, job: Json) -> Self:
        if job != self.job:
            self.job, self._points = job, None
        return self

    def __len__(self) -> int:
        return self.job["point_count"]

    def __iter__(self) -> Iterator["Plan"]:
        return (self.plan(point["id"]) for point in self.points)

    def __repr__(self) -> str:
        return job_summary(self.job).text()

    def _repr_html_(self) -> str:
        return job_summary(self.job).html()


class Plan:
    """One point of a front, with its solution."""

    def __init__(self, result: Result, point: Json, answer: Json) -> None:
        self.id: int = point["id"]
        self.values: dict[str, float] = dict(zip(result.objectives, point["values"], strict=True))
        self.proven: bool = point["proven"]
        self.solution: Json = point["solution"]
        """In the form of the problem's kind. For a library's model, `variables` holds those that are not 0."""
        self.answer = answer
        """All that the tool said, such as the `neighbours` of a chosen point, or a point's `alternatives`."""
        self._result, self._summary = result, plan_summary(result.job, point, answer)

    def load(self) -> Self:
        """Put the plan's values into the variables of the model that was solved."""
        if self._result._load is None:
            raise TypeError("There is no model to load into: a problem or a file was solved. Read plan.solution.")
        self._result._load(self.solution["variables"])
        return self

    def to_frame(self, title: str | None = None) -> "DataFrame":
        """One of the plan's tables, by default the first. A library's model has "Variables" and "Constraints"."""
        for table in self._summary.tables:
            if title in (None, table.title):
                return _pandas().DataFrame(table.rows, columns=table.columns)
        raise ValueError(f"The plan has no table {title!r}. It has {[table.title for table in self._summary.tables]}.")

    def what_if(self, **arguments: Any) -> Result:
        """As `Result.what_if`, around this plan. `stay_close=True` adds the number of changes as an objective."""
        return self._result.what_if(point_id=self.id, **arguments)

    def explain(self, other: "Plan | None" = None, **arguments: Any) -> Json:
        """What holds this plan back; how `other` differs from it; or with `keep`, `avoid` or `add`, why not that."""
        if other is not None:
            if other._result.job_id != self._result.job_id:
                raise ValueError("The two plans are of different jobs. Only plans of one result can be compared.")
            arguments["other_point_id"] = other.id
        return self._result.explain(point_id=self.id, **arguments)

    def export(self, path: Location, overwrite: bool = False) -> Path:
        """Write this plan alone, in the format that the file's ending names."""
        return self._result.export(path, overwrite, self.id)

    def __repr__(self) -> str:
        return self._summary.text()

    def _repr_html_(self) -> str:
        return self._summary.html()


def _pandas() -> Any:
    try:
        return import_module("pandas")
    except ModuleNotFoundError as error:
        if error.name != "pandas":
            raise
        remedy = "Run `pip install pandas`, or read result.points and plan.solution."
        raise ModuleNotFoundError(f"to_frame needs pandas, which is not installed. {remedy}", name="pandas") from None
