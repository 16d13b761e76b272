"""A job's front and plans as MCP resources, and the explorer as an MCP App."""

import re

import msgspec
from anyio import to_thread

from moserve.exports.explorer.page import app_page
from moserve.rpc.apps import App
from moserve.rpc.jsonrpc import Json
from moserve.tools.context import Context
from moserve.tools.results import get_front, get_solution
from moserve.tools.views import full_view, short_name
from schemas.errors import InputError, quote
from schemas.text import counted
from schemas.tools import GetFrontArguments, GetSolutionArguments

FRONT = "moserve://jobs/{job_id}/front"
PLAN = "moserve://jobs/{job_id}/plans/{point_id}"
MIME_TYPE = "application/json"
JOBS_PER_PAGE = 50
MOST_POINTS = 200  # a host puts a resource in its model's context whole

EXPLORER = App(
    uri="ui://moserve/explorer",
    name="explorer",
    description="A job's front to explore: plots, limits, weights and the plan behind any point.",
    page=app_page,
    tools=("solve", "resume_job", "get_front", "choose"),  # not get_job: a page for each poll would bury the chat
)

_URI = re.compile(r"moserve://jobs/(?P<job_id>[^/]+)/(?:front|plans/(?P<point_id>[0-9]{1,18}))")


class JobResources:
    def __init__(self, context: Context) -> None:
        self._context = context

    def templates(self) -> list[Json]:
        front = f"A job and its points. Of more than {MOST_POINTS}, so many that represent the front."
        plan = "The solution behind one point of a job, with its tables."
        return [
            {"uriTemplate": FRONT, "name": "front", "description": front, "mimeType": MIME_TYPE},
            {"uriTemplate": PLAN, "name": "plan", "description": plan, "mimeType": MIME_TYPE},
        ]

    async def page(self, offset: int) -> tuple[list[Json], int]:
        records, total = await to_thread.run_sync(self._context.store.records, None, offset, JOBS_PER_PAGE)
        fronts = [
            {
                "uri": FRONT.format(job_id=record.job_id),
                "name": f"front-{record.job_id}",
                "title": short_name(record),
                "description": f"The front of a {record.kind or 'new'} job: {counted(record.point_count, 'point')}.",
                "mimeType": MIME_TYPE,
            }
            for record in records
        ]
        return fronts, total

    async def read(self, uri: str) -> Json:
        if not (parts := _URI.fullmatch(uri)):
            raise InputError(f"There is no resource {quote(uri)}. Their forms are {FRONT} and {PLAN}.")
        document = await to_thread.run_sync(self._document, parts["job_id"], parts["point_id"])
        return {"uri": uri, "mimeType": MIME_TYPE, "text": msgspec.json.encode(document).decode()}

    def _document(self, job_id: str, point_id: str | None) -> object:
        if point_id:
            return get_solution(self._context, GetSolutionArguments(job_id=job_id, point_id=int(point_id), whole=True))
        page = get_front(self._context, GetFrontArguments(job_id=job_id, spread=MOST_POINTS))
        return {"job": full_view(*self._context.library.any_job(job_id)), "points": page.points, "total": page.total}
