"""`moserve solve` and `moserve resume`."""

import argparse
import os
import shutil
import sys
import tempfile
from pathlib import Path

import msgspec

from moserve.cli.arguments import solve_arguments
from moserve.cli.follow import follow
from moserve.cli.report import print_report
from moserve.cli.status import CommandError, status_after
from moserve.client import Client, ToolError
from moserve.client.connection import server_command
from schemas.jobs import Job
from schemas.text import printable


def solve(arguments: argparse.Namespace) -> int:
    if arguments.output and os.path.lexists(arguments.output) and not arguments.overwrite:
        raise CommandError(f"{arguments.output} exists. Choose another name, or add --overwrite.")
    with Client(command=server_command(*["--scheduler", arguments.scheduler] * bool(arguments.scheduler))) as client:
        ended, was_interrupted = follow(
            client, client.solve(path=arguments.file, wait_s=0, **solve_arguments(arguments))
        )
        job = msgspec.convert(ended, Job)
        if arguments.json:
            _print_export(client, job.job_id)
        else:
            print_report(client, job, bool(arguments.limits))
        if arguments.output:
            _export(client, job.job_id, arguments.output, arguments.overwrite)
    return status_after(job.status, was_interrupted)


def resume(arguments: argparse.Namespace) -> int:
    stops = {name: getattr(arguments, name) for name in ("time_limit_s", "gap", "memory_limit_mb")}
    with Client() as client:
        ended, was_interrupted = follow(client, client.resume_job(arguments.job, wait_s=0, **stops))
        print_report(client, msgspec.convert(ended, Job))
    return status_after(ended["status"], was_interrupted)


def _print_export(client: Client, job_id: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(client.export(job_id, Path(folder, "front.json"))["path"])
        with path.open("rb") as document:
            shutil.copyfileobj(document, sys.stdout.buffer)


def _export(client: Client, job_id: str, path: str, overwrite: bool) -> None:
    try:
        written = client.export(job_id, path, overwrite)["path"]
    except ToolError as error:
        raise CommandError(f"{error} The job is kept as {job_id}, and `moserve export` can write it.") from None
    print(f"Wrote {printable(written)}", file=sys.stderr)
