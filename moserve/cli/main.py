"""Runs a command. Each is imported only when it is used, so that the server starts fast."""

import argparse
import sys

from moserve.cli.arguments import parse
from moserve.cli.status import BAD_USAGE, ERROR, INTERRUPTED, OK, CommandError
from moserve.cli.streams import keep_widths, prepare_streams
from moserve.cli.terms import in_shell_terms
from moserve.client import ServerGone, ToolError
from moserve.process import claim_pipes, use_one_blas_thread
from schemas.errors import InputError
from schemas.text import printable


def run(argv: list[str]) -> int:
    use_one_blas_thread()
    prepare_streams()
    parser, arguments = parse(argv or (["tui"] if _has_terminal() else []))
    if arguments.command is None:
        parser.print_help(sys.stderr)
        return BAD_USAGE
    try:
        return _dispatch(arguments)
    except (CommandError, InputError, ToolError, ServerGone) as error:
        is_in_tool_terms = arguments.command == "call" and isinstance(error, ToolError)  # as its arguments were
        message = str(error) if is_in_tool_terms else in_shell_terms(str(error))
        print(f"moserve: {printable(message)}", file=sys.stderr)
        return ERROR
    except UnicodeEncodeError as error:
        encoding = sys.getfilesystemencoding().upper()
        advice = "" if encoding == "UTF-8" else ". If it is UTF-8, set PYTHONUTF8=1."
        print(f"moserve: an argument is not valid {encoding}: {error.object!a}{advice}", file=sys.stderr)
        return ERROR
    except KeyboardInterrupt:
        return INTERRUPTED


def _has_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def _dispatch(arguments: argparse.Namespace) -> int:
    match arguments.command:
        case "serve":
            pipes = claim_pipes()
            from moserve.formats.places import confine_to
            from moserve.server import serve

            if arguments.root:
                confine_to(arguments.root)
            serve(*pipes, arguments.workers, arguments.scheduler)
            return OK
        case "solve":
            from moserve.cli.solve import solve

            return solve(arguments)
        case "resume":
            from moserve.cli.solve import resume

            return resume(arguments)
        case "batch":
            from moserve.cli.batch import batch

            return batch(arguments)
        case "tui":
            if not _has_terminal():
                raise CommandError("the terminal UI needs a terminal. In a script, use `moserve solve`.")
            from tui.app import launch

            keep_widths()
            return launch(arguments.subject, arguments.server)
        case "call":
            from moserve.cli.call import call

            return call(arguments)
        case "example":
            from moserve.cli.example import example

            return example(arguments.name, arguments.folder)
        case "warmup":
            from moserve.cli.warmup import warmup

            return warmup()
        case _:
            from moserve.cli.deciding import run_command

            return run_command(arguments)
