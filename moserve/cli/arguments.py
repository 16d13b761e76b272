"""The commands and their flags."""

import argparse
from collections.abc import Callable

from moserve import __version__
from moserve.cli import flags, values
from moserve.cli.flags import Parser
from moserve.cli.help import EXAMPLES

DEFAULT_WORKERS = 2
DEFAULT_COUNT = 20

AddCommand = Callable[[str, str], Parser]


def parse(argv: list[str]) -> tuple[Parser, argparse.Namespace]:
    """With the parser of the command, or the program's own if there is none."""
    parser, commands = _build_parsers()
    if argv[:1] == ["evaluate"]:  # flags may stand between its two positionals, of which the first is optional
        arguments = commands["evaluate"].parse_intermixed_args(argv[1:], argparse.Namespace(command="evaluate"))
    else:
        arguments, unknown = parser.parse_known_args(argv)
        if unknown:
            commands.get(arguments.command, parser).error(f"unrecognized arguments: {' '.join(unknown)}")
    parser = commands.get(arguments.command, parser)
    if "from_job" in arguments and (arguments.file is None) == (arguments.from_job is None):
        is_swallowed = arguments.file is None and getattr(arguments, "order", None)
        parser.error("give either a file or --from-job" + ", and put the file before --order" * bool(is_swallowed))
    return parser, arguments


def _build_parsers() -> tuple[Parser, dict[str, Parser]]:
    parser = Parser(
        prog="moserve",
        description="Pareto fronts with a solution for every point, and a proof.",
        epilog=EXAMPLES[None],
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"moserve {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str) -> Parser:
        return commands.add_parser(
            name, help=summary, description=summary, epilog=EXAMPLES.get(name), formatter_class=parser.formatter_class
        )

    for add_commands in (_add_solving, _add_deciding, _add_handing_over, _add_housekeeping, _add_serving):
        add_commands(command)
    for name, each in commands.choices.items():
        if name not in ("solve", "resume", "batch", "tui", "example", "call", "serve", "warmup"):
            each.add_argument("--json", action="store_true", help="print the tool's result")
        if name in ("serve", "batch"):
            each.add_argument(
                "--workers", type=values.positive, default=DEFAULT_WORKERS, help="jobs at once (default: 2)"
            )
        if name in ("serve", "batch", "solve"):
            each.add_argument("--scheduler", metavar="ADDRESS", help="work on this Dask cluster")
    return parser, commands.choices


def _add_solving(command: AddCommand) -> None:
    solve = command("solve", "solve a problem or a what-if, and show its front")
    solve.usage = "%(prog)s (FILE | --from-job JOB) [options]"
    solve.add_argument("file", nargs="?", metavar="FILE", help="a problem file, or example:NAME")
    solve.add_argument("--json", action="store_true", help="print the export document instead of the report")
    solve.add_argument("-o", "--output", metavar="FILE", help="also export to this file; its ending sets the format")
    solve.add_argument("--overwrite", action="store_true", help="let -o replace a file")
    flags.add_reading(solve)
    what_if = flags.add_what_if(solve)
    flags.add_point(what_if, "search around this plan of that job: its number, or knee")
    what_if.add_argument(
        "--stay-close", action="store_true", help="add the objective changes: decisions unlike that plan's"
    )
    flags.add_solving(solve)

    resume = command("resume", "go on with a stopped job")
    resume.add_argument("job")
    flags.add_stopping(resume)

    batch = command("batch", "solve many problems, with a result file for each")
    batch.usage = "%(prog)s FILE [FILE ...] [options]"
    batch.add_argument("files", nargs="+", metavar="FILE", help="a problem file, or a pattern such as plans/*.mps")
    batch.add_argument("-o", "--output", default="results", metavar="FOLDER", help="default: results")
    batch.add_argument("--overwrite", action="store_true", help="also solve those that have a finished result")
    flags.add_reading(batch)
    flags.add_what_if(batch, takes_job=False)
    flags.add_solving(batch)

    tui = command("tui", "open the terminal UI; so does a bare `moserve`")
    tui.add_argument("subject", nargs="?", metavar="FILE or JOB", help="a problem to solve, or a job to open")
    tui.add_argument(
        "--server", type=values.command, metavar="COMMAND", help='another server: "ssh host moserve serve"'
    )

    example = command("example", "copy a packaged example out to edit; with no name, list them")
    example.add_argument("name", nargs="?")
    example.add_argument("folder", nargs="?", help="default: the example's name")

    inspect = command("inspect", "check a problem without solving it, or show a table's columns")
    inspect.usage = "%(prog)s (FILE | --from-job JOB) [options]"
    inspect.add_argument("file", nargs="?", metavar="FILE", help="a problem file, a table, or example:NAME")
    flags.add_reading(inspect)
    flags.add_what_if(inspect)


def _add_deciding(command: AddCommand) -> None:
    front = command("front", "list a job's points")
    front.add_argument("job")
    flags.add_limit(front)
    front.add_argument(
        "--spread", type=values.positive, default=DEFAULT_COUNT, metavar="COUNT", help="points to show (default: 20)"
    )
    front.add_argument("--sort-by", metavar="NAME", help="an objective: best first")

    choose = command("choose", "pick a point of a job; with no rule, the knee")
    choose.add_argument("job")
    rule = choose.add_mutually_exclusive_group()
    for flag, meaning in (
        ("--weights", "how much each objective matters: in their order, or as NAME=VALUE"),
        ("--target", "the values wished for, likewise; null leaves one out"),
    ):
        rule.add_argument(flag, action=values.ByObjective, nargs="+", metavar="VALUE", help=meaning)
    flags.add_order(rule)
    flags.add_tolerance(choose)
    flags.add_limit(choose)
    choose.add_argument(
        "--refine", dest="refine_s", type=values.number, metavar="SECONDS",
        help="without a proof: first search this long around the point",
    )  # fmt: skip
    flags.add_constraint(choose)

    plan = command("plan", "show the plan behind a point")
    plan.add_argument("job")
    flags.add_point(plan, "its number (default: knee)")
    plan.set_defaults(point_id=values.KNEE)
    flags.add_constraint(plan)

    explain = command("explain", "say what plans share, what binds, what differs, why not, or what must give")
    explain.usage = "%(prog)s job [--point POINT] [options]"
    explain.add_argument("job")
    flags.add_limit(explain)
    flags.add_point(explain, "the plan to ask about: its number, or knee")
    explain.add_argument(
        "--versus", dest="other_point_id", type=values.point, metavar="POINT", help="the plan to compare it with"
    )
    flags.add_time_limit(explain, "for a question that needs a search; at most 45")
    explain.add_argument("--all", action="store_true", help="do not shorten long lists")
    flags.add_conditions(explain.add_argument_group("why not (with --point; each may be repeated)"))

    evaluate = command("evaluate", "check a plan of your own, and find what beats it")
    evaluate.usage = "%(prog)s (FILE | JOB | --from-job JOB) SOLUTION [options]"
    evaluate.add_argument("file", nargs="?", metavar="FILE or JOB")
    evaluate.add_argument("solution", metavar="SOLUTION", help="a JSON object, @FILE, or - for standard input")
    flags.add_time_limit(evaluate, "for the search for a better plan (default: 10)")
    flags.add_reading(evaluate)
    flags.add_what_if(evaluate)

    command("compare", "measure jobs against each other").add_argument("jobs", nargs="+", metavar="job")


def _add_handing_over(command: AddCommand) -> None:
    plot = command("plot", "draw a front in the terminal, or a front or a plan as a picture")
    plot.add_argument("job")
    flags.add_point(plot, "to mark, or whose plan to draw (default: knee)")
    plot.add_argument("--axes", nargs="+", metavar="NAME", help="objectives, x first; a terminal takes two")
    plot.add_argument("--view", choices=("front", "plan"), default="front", help="a plan needs -o (default: front)")
    flags.add_picture(plot, "write a picture instead")

    export = command("export", "write a job or one plan as .xlsx, .html, .csv, .json, .svg or .png")
    export.add_argument("job")
    export.add_argument("file", help="its ending sets the format")
    flags.add_point(export, "only this plan: its number, or knee")
    export.add_argument("--overwrite", action="store_true", help="replace the file if it exists")


def _add_housekeeping(command: AddCommand) -> None:
    command("jobs", "list the stored jobs").add_argument(
        "--count", type=values.positive, default=DEFAULT_COUNT, help="jobs to show (default: 20)"
    )
    command("cancel", "stop a job; it keeps its points").add_argument("job")
    command("delete", "delete a job and its points").add_argument("job")


def _add_serving(command: AddCommand) -> None:
    call = command("call", "call one tool, and print its result as JSON")
    call.add_argument("tool", help="such as describe or list_jobs")
    call.add_argument("arguments", nargs="?", default="{}", help="a JSON object, @FILE, or - for standard input")
    flags.add_picture(call, "for the tool plot: where to write its picture")

    command("serve", "run the MCP server on standard input and output").add_argument(
        "--root", type=values.folder, metavar="FOLDER", help="read and write files only within this folder"
    )
    command("warmup", "compile every kernel ahead of use")
