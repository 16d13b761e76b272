"""The commands and their flags."""

import argparse
import json
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, get_args

from moserve import __version__
from schemas.options import GoalName, Options

DEFAULT_WORKERS = 2
# Flags of `solve` that pass straight to the tool, under the same name.
SOLVE_OPTIONS = ("format", *Options.__struct_fields__)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="moserve",
        description="Pareto fronts with a solution for every point, and a proof. Try: moserve solve example:roster",
    )
    parser.add_argument("--version", action="version", version=f"moserve {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    solve = command("solve", "solve a problem, and show its front")
    solve.add_argument("file", help="a problem file, or example:NAME")
    solve.add_argument("--json", action="store_true", help="print the export document instead of the report")
    solve.add_argument("-o", "--output", metavar="FILE", help="also export to this file; its ending sets the format")
    solve.add_argument("--overwrite", action="store_true", help="let -o replace a file")
    _add_solve_flags(solve)

    resume = command("resume", "go on with a stopped job")
    resume.add_argument("job")
    _add_stopping_flags(resume)

    batch = command("batch", "solve many problems, with a result file for each")
    batch.add_argument("files", nargs="+", metavar="file")
    batch.add_argument("-o", "--output", default="results", metavar="FOLDER", help="default: results")
    batch.add_argument("--overwrite", action="store_true", help="also solve those that have a finished result")
    _add_solve_flags(batch)

    tui = command("tui", "open the terminal UI; so does a bare `moserve`")
    tui.add_argument("subject", nargs="?", metavar="FILE or JOB", help="a problem to solve, or a job to open")
    tui.add_argument("--server", type=_command, metavar="COMMAND", help='another server: "ssh host moserve serve"')

    example = command("example", "copy a packaged example out to edit; with no name, list them")
    example.add_argument("name", nargs="?")
    example.add_argument("folder", nargs="?", help="default: the example's name")

    inspect = command("inspect", "check a problem without solving it, or show a table's columns")
    inspect.add_argument("file")
    inspect.add_argument("--json", action="store_true", help="print the tool's result")
    _add_reading_flags(inspect)

    _add_deciding_commands(command)

    call = command("call", "call one tool, and print its result as JSON")
    call.add_argument("tool", help="such as describe or list_jobs")
    call.add_argument("arguments", nargs="?", default="{}", help="a JSON object, @FILE, or - for standard input")

    serve = command("serve", "run the MCP server on standard input and output")
    serve.add_argument("--root", type=_folder, metavar="FOLDER", help="read and write files only within this folder")
    for starter in (serve, batch):
        starter.add_argument("--workers", type=_positive, default=DEFAULT_WORKERS, help="jobs at once (default: 2)")
    for starter in (serve, batch, solve):
        starter.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")

    command("warmup", "compile every kernel ahead of use")
    return parser


def solve_arguments(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in SOLVE_OPTIONS} | {"set": settings_of(arguments)}


def settings_of(arguments: argparse.Namespace) -> dict[str, Any]:
    return {field: value for setting in arguments.set for field, value in setting.items()}


def _add_solve_flags(solve: argparse.ArgumentParser) -> None:
    _add_reading_flags(solve)
    _add_stopping_flags(solve)
    options = solve.add_argument_group("options")
    options.add_argument("--method", help="auto (the default), or a method that describe lists")
    _add_limit_flag(solve)
    options.add_argument("--goal", choices=get_args(GoalName), help="default: front")
    options.add_argument(
        "--preference", type=_json_or_text, metavar="JSON", help='for goal best: {"sense": "min", "weights": [2, -1]}'
    )
    options.add_argument("--all-solutions", action="store_true", help="also list each point's other solutions")
    options.add_argument("--seed", type=int)
    options.add_argument("--iterations", type=_positive, help="a heuristic's budget")
    options.add_argument("--threads", type=_positive)
    options.add_argument("--name", help="a label for the job")


def _add_stopping_flags(parser: argparse.ArgumentParser) -> None:
    stopping = parser.add_argument_group("when to stop")
    stopping.add_argument("--time-limit", dest="time_limit_s", type=float, metavar="SECONDS", help="default: 300")
    stopping.add_argument("--gap", type=_share, help="once the certified gap is this small: 0.01 or 1%%")
    stopping.add_argument("--memory-limit", "--memory-limit-mb", dest="memory_limit_mb", type=_positive, metavar="MB")


def _add_deciding_commands(command: Callable[[str, str], argparse.ArgumentParser]) -> None:
    jobs = command("jobs", "list the stored jobs")
    front = command("front", "list a job's points")
    choose = command("choose", "pick a point of a job; with no rule, the knee")
    evaluate = command("evaluate", "check a plan of your own, and find what beats it")
    compare = command("compare", "measure jobs against each other")
    export = command("export", "write a job as .json, .csv, .svg, .png or .html")
    cancel = command("cancel", "stop a job; it keeps its points")
    delete = command("delete", "delete a job and its points")
    for parser in (jobs, front, choose, evaluate, compare, export, cancel, delete):
        parser.add_argument("--json", action="store_true", help="print the tool's result")
    for parser in (front, choose, export, cancel, delete):
        parser.add_argument("job")
    for parser in (front, choose):
        _add_limit_flag(parser)
    jobs.add_argument("--count", type=_positive, default=20, help="jobs to show (default: 20)")
    front.add_argument("--spread", type=_positive, default=20, metavar="COUNT", help="points to show (default: 20)")
    front.add_argument("--sort-by", metavar="NAME")
    rule = choose.add_mutually_exclusive_group()
    rule.add_argument("--weights", type=float, nargs="+", metavar="W", help="how much each objective matters")
    rule.add_argument("--target", type=_json_or_text, nargs="+", metavar="VALUE", help="the values wished for, or null")
    rule.add_argument("--order", nargs="+", metavar="NAME", help="objectives by priority")
    choose.add_argument(
        "--constraint",
        dest="constraints",
        action="append",
        metavar="NAME",
        help="also list a model's constraints of this name",
    )
    evaluate.add_argument("subject", metavar="FILE or JOB")
    evaluate.add_argument("solution", help="a JSON object, @FILE, or - for standard input")
    _add_reading_flags(evaluate)
    compare.add_argument("jobs", nargs="+", metavar="job")
    export.add_argument("file")
    export.add_argument("--overwrite", action="store_true")


def _add_reading_flags(parser: argparse.ArgumentParser) -> None:
    reading = parser.add_argument_group("reading")
    reading.add_argument("--format", help="the file's format, where its content does not tell")
    reading.add_argument(
        "--set", type=_setting, action="append", default=[], metavar="FIELD=VALUE", help="add or replace a field"
    )


def _add_limit_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--limit", "--limits", dest="limits", type=_limits, action="extend", metavar="'NAME<=VALUE'",
        help="keep only this part of the front; <= or >=, and may be repeated",
    )  # fmt: skip


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 1, got {text!r}")
    return int(text)


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {text!r}")
    return Path(text)


def _command(text: str) -> list[str]:
    try:
        words = shlex.split(text)
    except ValueError:
        words = []
    if not words:
        raise argparse.ArgumentTypeError(f"expected a command, with its quotes closed, got {text!r}")
    return words


def _share(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a share such as 0.01 or 1%, got {text!r}") from None


def _json_or_text(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text


def _limits(text: str) -> list[Any]:
    if isinstance(given := _json_or_text(text), list):
        return given
    if not (parts := re.fullmatch(r"\s*(.+?)\s*(<=|>=)\s*(\S+)\s*", text)):
        raise argparse.ArgumentTypeError(f"expected NAME<=VALUE or NAME>=VALUE in quotes, got {text!r}")
    return [{"objective": parts[1], "max" if parts[2] == "<=" else "min": _json_or_text(parts[3])}]


def _setting(text: str) -> dict[str, Any]:
    if isinstance(given := _json_or_text(text), dict):
        return given
    field, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected FIELD=VALUE or a JSON object, got {text!r}")
    return {field: _json_or_text(value)}
