"""`moserve batch`: many problems, a result file for each, and a summary."""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import msgspec

from moserve.cli.flags import AMENDMENTS, solve_arguments
from moserve.cli.output import detail_table, plain_console
from moserve.cli.patterns import expanded
from moserve.cli.status import ERROR, OK, CommandError
from moserve.cli.terms import in_shell_terms
from moserve.client import Client, ServerGone, ToolError
from moserve.client.clients import require_accepted
from moserve.client.connection import Json, server_command
from moserve.formats.places import EXAMPLE_PREFIX, locate
from moserve.formats.writing import new_file
from moserve.jobs.cluster import NEEDED, connect
from schemas.errors import InputError
from schemas.gaps import amounts_of, gap_figure
from schemas.jobs import Job
from schemas.problems.base import Table
from schemas.text import duration, printable

ENDING = ".front.json"
CUT_SHORT = ("cancelled", "interrupted")
QUESTION = (*AMENDMENTS, "goal", "limits", "preference", "order", "tolerances", "all_solutions")

Outcome = bytes | str
"""The export, or why there is none."""


class _Result(Job, kw_only=True):
    asked: Json = {}  # noqa: RUF012 (msgspec copies it)


def batch(arguments: argparse.Namespace) -> int:
    files = [file for file in expanded(arguments.files) if not file.endswith(ENDING)]
    targets = _targets(files, Path(arguments.output))
    options = solve_arguments(arguments)
    asked = {name: options[name] for name in QUESTION if options[name]}
    results: dict[str, Job | str] = {}
    if not arguments.overwrite:
        results = {file: job for file in files if (job := _finished(file, targets[file], asked))}
    skipped, waiting = set(results), [file for file in files if file not in results]
    solve_all = _on_cluster if arguments.scheduler else _on_this_machine
    for file, outcome in solve_all(waiting, options, arguments) if waiting else ():
        results[file] = _saved(outcome, targets[file], asked)
        print(f"[{len(results)}/{len(files)}] {printable(file)}", file=sys.stderr)
    rows = [[file, *_summary(results[file]), "kept" if file in skipped else ""] for file in files]
    columns = ["file", "status", "points", "gap", "time", ""]
    plain_console().print(detail_table(Table(f"Results in {printable(arguments.output)}", columns, rows)))
    for file in files:
        if isinstance(result := results[file], Job) and (amounts := amounts_of(result)):
            plain_console().print(printable(f"{file}: {amounts}"))
    faults = [f"{file}: {in_shell_terms(result)}" for file, result in results.items() if isinstance(result, str)]
    for fault in faults:
        print(f"moserve: {printable(fault)}", file=sys.stderr)
    return (
        ERROR if faults or any(not isinstance(job, str) and job.status == "failed" for job in results.values()) else OK
    )


def _targets(files: list[str], folder: Path) -> dict[str, Path]:
    targets = {file: folder / (Path(file.removeprefix(EXAMPLE_PREFIX)).name + ENDING) for file in files}
    owners: dict[Path, str] = {}
    for file, target in targets.items():
        if owners.setdefault(target, file) != file:
            raise CommandError(f"{owners[target]} and {file} would both be saved as {target}. Rename one.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(f"cannot create {folder}: {error.strerror}.") from None
    return targets


def _finished(file: str, target: Path, asked: Json) -> Job | None:
    """The result of an earlier run, if that ended by itself, and neither the problem nor the question has changed."""
    try:
        job = msgspec.json.decode(target.read_bytes(), type=_Result)
        is_current = job.asked == asked and target.stat().st_mtime >= locate(file).stat().st_mtime
    except (OSError, msgspec.DecodeError, InputError):
        return None
    return job if is_current and job.status != "failed" and job.stop_reason not in CUT_SHORT else None


def _on_this_machine(files: list[str], options: Json, arguments: argparse.Namespace) -> Iterator[tuple[str, Outcome]]:
    pool = ThreadPoolExecutor(arguments.workers)
    try:
        with Client(command=server_command("--workers", str(arguments.workers))) as client:
            futures = {pool.submit(_solve, client, file, options): file for file in files}
            yield from ((futures[future], future.result()) for future in as_completed(futures))
    finally:
        pool.shutdown(cancel_futures=True)


def _on_cluster(files: list[str], options: Json, arguments: argparse.Namespace) -> Iterator[tuple[str, Outcome]]:
    with connect(arguments.scheduler) as cluster:
        import distributed

        futures = {}
        for file in files:
            try:
                path = locate(file)
                futures[cluster.submit(_solve_sent_file, path.name, path.read_bytes(), options, pure=False)] = file
            except (InputError, OSError) as error:
                yield file, str(error)
        for future in distributed.as_completed(futures, loop=cluster.loop):  # type: ignore[no-untyped-call]
            if future.status == "finished":
                yield futures[future], future.result()
            else:
                yield futures[future], f"it failed on the cluster: {future.exception()!r}. {NEEDED}"


def _solve_sent_file(name: str, content: bytes, options: Json) -> Outcome:
    """Runs on a Dask worker, with a store of its own that is gone afterwards."""
    with tempfile.TemporaryDirectory() as folder, Client(Path(folder, "home")) as client:
        Path(folder, name).write_bytes(content)
        return _solve(client, str(Path(folder, name)), options | {"threads": options["threads"] or 1})


def _solve(client: Client, file: str, options: Json) -> Outcome:
    try:
        job = require_accepted(client.wait(client.solve(path=file, **options)["job_id"]))
        with tempfile.TemporaryDirectory() as folder:
            return Path(client.export(job["job_id"], Path(folder, "front.json"))["path"]).read_bytes()
    except (ToolError, ServerGone) as error:
        return str(error)
    except UnicodeEncodeError as error:
        if error.object != file:
            raise
        return "its name is not in this system's encoding. Rename it."


def _saved(outcome: Outcome, target: Path, asked: Json) -> Job | str:
    if isinstance(outcome, str):
        return outcome
    if asked:
        outcome = msgspec.json.encode(msgspec.json.decode(outcome, type=dict[str, msgspec.Raw]) | {"asked": asked})
    try:
        with new_file(target, overwrite=True) as file:
            file.write(outcome)
    except InputError as error:
        return str(error)
    return msgspec.json.decode(outcome, type=Job)


def _summary(job: Job | str) -> list[Any]:
    if isinstance(job, str):
        return ["error", None, None, None]
    return [job.state(), job.point_count, None if job.gap is None else gap_figure(job.gap), duration(job.elapsed_s)]
