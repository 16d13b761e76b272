"""`moserve solve` and `moserve resume`."""

import argparse
import sys
import tempfile
from pathlib import Path

import msgspec

from moserve.cli.flags import given, solve_arguments
from moserve.cli.follow import follow
from moserve.cli.output import require_vacant
from moserve.cli.points import point_id_of
from moserve.cli.report import print_report
from moserve.cli.status import CommandError, status_after
from moserve.cli.streams import write_json
from moserve.client import Client, ToolError
from moserve.client.connection import server_command
from moserve.formats.places import user_path
from schemas.errors import unknown
from schemas.jobs import Job
from schemas.text import printable


def solve(arguments: argparse.Namespace) -> int:
    if arguments.point_id is not None and not arguments.from_job:
        raise CommandError("--point: it names a plan of an earlier job. Give --from-job in the place of the file.")
    with Client(command=server_command(*["--scheduler", arguments.scheduler] * bool(arguments.scheduler))) as client:
        if arguments.output:  # while the server starts
            _require_exportable(user_path(arguments.output), arguments.overwrite)
        point_id = point_id_of(client, arguments.from_job, arguments.point_id)
        question = given(arguments, ("from_job", "stay_close")) | solve_arguments(arguments)
        started = client.solve(path=arguments.file, point_id=point_id, wait_s=0, **question)
        ended, was_interrupted = follow(client, started)
        job = msgspec.convert(ended, Job)
        try:  # the file comes first, since printing can fail or block
            written = arguments.output and _export(client, job, arguments.output, arguments.overwrite)
        except CommandError:
            _print_result(client, job, arguments.json)
            raise
        _print_result(client, job, arguments.json)
        if written:
            print(f"Wrote {printable(written)}", file=sys.stderr)
    return status_after(job.status, was_interrupted)


def resume(arguments: argparse.Namespace) -> int:
    stops = given(arguments, ("time_limit_s", "gap", "memory_limit_mb"))
    with Client() as client:
        ended, was_interrupted = follow(client, client.resume_job(arguments.job, wait_s=0, **stops))
        print_report(client, msgspec.convert(ended, Job))
    return status_after(ended["status"], was_interrupted)


def _require_exportable(path: Path, overwrite: bool) -> None:
    from moserve.exports import FORMATS  # here, since it is slow to import

    if path.suffix.lower() not in FORMATS:
        raise unknown("-o", "file ending", path.suffix, FORMATS)
    require_vacant(path, overwrite)


def _print_result(client: Client, job: Job, as_json: bool) -> None:
    if as_json:
        _print_export(client, job.job_id)
    else:
        print_report(client, job)


def _print_export(client: Client, job_id: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(client.export(job_id, Path(folder, "front.json"))["path"])
        with path.open("rb") as document:
            for line in document:
                write_json(line)


def _export(client: Client, job: Job, path: str, overwrite: bool) -> str:
    try:
        return client.export(job.job_id, path, overwrite)["path"]
    except ToolError as error:
        if not job.kind:
            raise CommandError(f"{path} was not written: the job ended before its problem was read.") from None
        raise CommandError(f"{error} The job is kept as {job.job_id}, and `moserve export` can write it.") from None
