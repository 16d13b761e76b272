"""From the arguments of `solve` to a stored job. A heavy problem is read by the job itself, within its limits."""

import json
import secrets
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import anyio
import msgspec
from anyio import to_thread
from msgspec.structs import replace

from moserve.formats.places import root_folder, start_folder, starting_from
from moserve.formats.source import Loaded
from moserve.jobs.crew import POLL_INTERVAL_S
from moserve.jobs.origin import Origin
from moserve.jobs.record import CANCELLED, JobRecord
from moserve.tools.assistants import Halted, Limits, lightly
from moserve.tools.context import Context, Desk
from moserve.tools.problems import objectives_of
from moserve.tools.what_if import load_question
from schemas.effort import TooHeavy, meter
from schemas.errors import InputError
from schemas.jobs import Ending
from schemas.json_text import parse_json
from schemas.options import Options
from schemas.tools import SolveArguments
from solvers.registry import Methods

ID_LETTERS = "abcdefghjkmnpqrstuvwxyz"  # letters only, so that no host takes an id for a number
ID_LENGTH = 8
POINT_REACH = 0.15  # of each range: how much worse than a plan a what-if around it may look


class _Request(msgspec.Struct):
    """What a job stores until its problem is read, so that another server can resume it."""

    arguments: SolveArguments
    folder: str  # in which relative paths start
    is_confined: bool


async def take_in(context: Context, arguments: SolveArguments) -> JobRecord:
    """Store a job, read or still to be read, which the caller must enqueue."""
    start = time.monotonic()
    with suppress(TooHeavy):
        return await lightly(_create_read, context, arguments, start)
    return await to_thread.run_sync(_create_unread, context, arguments, start)


def create_job(
    context: Context, loaded: Loaded, options: Options, origin: Origin | None, reach: float | None
) -> JobRecord:
    """Store a job, which the caller must enqueue. Blocks."""
    record = _with_problem(_new_record(context, options), loaded, origin, reach)
    context.store.create(record, msgspec.json.encode(loaded.problem))
    return record


async def read_for_job(context: Context, record: JobRecord) -> Ending | None:
    """The scheduler's `Reading`. Its time counts from the moment when an assistant is free for it."""
    ending: Ending | None = CANCELLED
    activity, started_at = "", 0.0

    def on_note(news: str) -> None:
        nonlocal activity, started_at
        activity, started_at = news, started_at or time.monotonic()

    def report() -> bool:
        if activity:
            context.store.report_reading(record, record.elapsed_s + time.monotonic() - started_at, activity)
        return context.store.is_wanted(record)

    async def read() -> None:
        nonlocal ending
        limits = Limits(record.seconds_left, record.options.memory_limit_mb)
        try:
            ending = None if await context.assistants.run(_read_stored, (record,), [], on_note, limits) else CANCELLED
        except Halted as halted:
            ending = halted.ending
        except InputError as error:
            ending = Ending("failed", message=str(error))
        reading.cancel_scope.cancel()

    async with anyio.create_task_group() as reading:
        reading.start_soon(read)
        while await to_thread.run_sync(report):
            await anyio.sleep(POLL_INTERVAL_S)
        reading.cancel_scope.cancel()
    return ending


def _create_read(context: Context, arguments: SolveArguments, start: float) -> JobRecord:
    record, document = _read(context, _new_record(context, arguments.options()), arguments)
    record.elapsed_s = round(time.monotonic() - start, 3)
    context.store.create(record, document)
    return record


def _create_unread(context: Context, arguments: SolveArguments, start: float) -> JobRecord:
    record, root = _new_record(context, arguments.options()), root_folder()
    record.name, record.warnings = record.name or Path(arguments.path or "").name, context.warnings
    request = _Request(arguments, str(start_folder()), is_confined=root is not None)
    document = msgspec.json.encode(request)
    if b"null" in document:  # which may stand for an infinity
        document = json.dumps(msgspec.to_builtins(request)).encode()
    record.elapsed_s = round(time.monotonic() - start, 3)
    context.store.create(record, document)
    return record


def _read_stored(desk: Desk, record: JobRecord) -> bool:
    start = time.monotonic()
    meter().note("Reading the problem")
    desk.warnings.extend(record.warnings)
    request, root = msgspec.convert(parse_json(desk.store.document(record)), _Request), root_folder()
    if root != (Path(request.folder) if request.is_confined else None):
        raise InputError("$.job_id: a server with another --root began to read its problem. Call solve again.")
    with starting_from(Path(request.folder)):
        record, document = _read(desk, record, request.arguments)
    record.elapsed_s = round(record.elapsed_s + time.monotonic() - start, 3)
    return desk.store.admit(record, document)


def _read(desk: Desk, record: JobRecord, arguments: SolveArguments) -> tuple[JobRecord, bytes]:
    loaded, origin = load_question(desk, arguments)
    reach = POINT_REACH if arguments.point_id is not None and not arguments.stay_close else None
    record = _with_problem(record, loaded, origin, reach)
    meter().note("Storing the problem")
    return record, msgspec.json.encode(loaded.problem)


def _new_record(context: Context, options: Options) -> JobRecord:
    context.scheduler.presence.announce()
    return JobRecord(
        job_id="".join(secrets.choice(ID_LETTERS) for _ in range(ID_LENGTH)),
        name=options.name or "",
        kind="",
        created_at=datetime.now(UTC).isoformat(timespec="seconds"),
        options=options,
        method="",
        objectives=[],
        warnings=[],
        owner=context.scheduler.presence.name,
    )


def _with_problem(record: JobRecord, loaded: Loaded, origin: Origin | None, reach: float | None) -> JobRecord:
    problem, options = loaded.problem, record.options
    options.validate(problem)
    return replace(
        record,
        name=options.name or loaded.name,
        kind=problem.kind(),
        method=Methods(problem).choose(options)[0].name,
        objectives=objectives_of(problem),
        warnings=loaded.warnings + options.warnings(problem),
        origin=origin,
        reach=reach,
    )
