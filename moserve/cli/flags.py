"""The flags that several commands share. Each is stored under the name of the tools' argument that it gives."""

import argparse
from collections.abc import Iterable
from typing import Any, get_args

from moserve.cli import values
from schemas.options import GoalName, Options

Parser = argparse.ArgumentParser
Group = argparse._ActionsContainer  # a parser, or a group of its flags

CONDITIONS = ("add", "keep", "avoid")
AMENDMENTS = ("format", "set", "change", *CONDITIONS)  # all of a source but where it is


def given(arguments: argparse.Namespace, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names}


def solve_arguments(arguments: argparse.Namespace) -> dict[str, Any]:
    goal = arguments.goal or ("priorities" if arguments.order or arguments.tolerances else None)
    return given(arguments, (*AMENDMENTS, *Options.__struct_fields__)) | {"goal": goal}


def add_solving(parser: Parser) -> None:
    add_stopping(parser)
    goal = parser.add_argument_group("what to find")
    goal.add_argument("--goal", choices=get_args(GoalName), help="default: front, or priorities with --order")
    add_limit(goal)
    add_order(goal)
    add_tolerance(goal)
    goal.add_argument(
        "--preference", type=values.json_or_text, metavar="JSON",
        help='for goal best: {"sense": "min", "weights": [2, -1]}',
    )  # fmt: skip
    goal.add_argument("--all-solutions", action="store_true", help="also list each point's other solutions")
    search = parser.add_argument_group("how to search")
    search.add_argument("--method", help="auto (the default), or a method that `moserve inspect --json` lists")
    search.add_argument("--seed", type=int, help="for methods that draw random numbers")
    search.add_argument("--iterations", type=values.positive, metavar="COUNT", help="a heuristic's budget")
    search.add_argument("--threads", type=values.positive, metavar="COUNT", help="default: every core, up to 8")
    parser.add_argument("--name", help="a label for the job")


def add_reading(parser: Parser) -> None:
    reading = parser.add_argument_group("reading")
    reading.add_argument("--format", help="the file's format, where its content does not tell")
    reading.add_argument(
        "--set", type=values.setting, action=values.Settings, metavar="FIELD=VALUE",
        help="add or replace a field, or a value of a model's data",
    )  # fmt: skip


def add_what_if(parser: Parser, takes_job: bool = True) -> Group:
    what_if = parser.add_argument_group("what if (--change, --add, --keep and --avoid may be repeated)")
    if takes_job:
        what_if.add_argument("--from-job", metavar="JOB", help="take this job's problem, in the place of a file")
    what_if.add_argument(
        "--change", type=values.entry, action=values.Entries, metavar="PATH=VALUE",
        help="a new value, or a relative one: data.budget=330, tables.parts.Bolt.price=-5%%",
    )  # fmt: skip
    add_conditions(what_if)
    return what_if


def add_conditions(group: Group) -> None:
    group.add_argument(
        "--add", type=values.constraints, action="extend", metavar="CONSTRAINT",
        help="one more: text for a milp, a line of a model, JSON for a knapsack",
    )  # fmt: skip
    for flag, meaning in (
        ("--keep", "what every plan must have: Drains, 'Anna: Pump', 'opened[W7]', or part of a solution as JSON"),
        ("--avoid", "what no plan may have, written likewise"),
    ):
        group.add_argument(flag, type=values.part, action=values.Parts, metavar="DECISION", help=meaning)


def add_stopping(parser: Parser) -> None:
    stopping = parser.add_argument_group("when to stop")
    add_time_limit(stopping, "default: 300")
    stopping.add_argument("--gap", type=values.share, help="once the certified gap is this small: 0.01 or 1%%")
    stopping.add_argument(
        "--memory-limit", "--memory-limit-mb", dest="memory_limit_mb", type=values.positive, metavar="MB"
    )


def add_time_limit(group: Group, meaning: str) -> None:
    group.add_argument("--time-limit", dest="time_limit_s", type=values.number, metavar="SECONDS", help=meaning)


def add_limit(group: Group) -> None:
    group.add_argument(
        "--limit", "--limits", dest="limits", type=values.limits, action="extend", metavar="'NAME<=VALUE'",
        help="keep only this part of the front; <= or >=, and may be repeated",
    )  # fmt: skip


def add_order(group: Group) -> None:
    group.add_argument("--order", nargs="+", action="extend", metavar="NAME", help="objectives by priority")


def add_tolerance(group: Group) -> None:
    group.add_argument(
        "--tolerance", "--tolerances", dest="tolerances", type=values.tolerance, action=values.Entries,
        metavar="NAME=AMOUNT", help="what an objective may give up for those after it: cost=2%%, or in its unit",
    )  # fmt: skip


def add_point(group: Group, meaning: str) -> None:
    group.add_argument("--point", dest="point_id", type=values.point, metavar="POINT", help=meaning)


def add_constraint(group: Group) -> None:
    group.add_argument(
        "--constraint", dest="constraints", action="append", metavar="NAME",
        help="also list a model's constraints of this name",
    )  # fmt: skip


def add_picture(group: Group, meaning: str) -> None:
    group.add_argument("-o", "--output", type=values.png_file, metavar="FILE.png", help=meaning)
    group.add_argument("--overwrite", action="store_true", help="let -o replace a file")
