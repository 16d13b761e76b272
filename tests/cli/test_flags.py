"""How words become the tools' arguments, and the tools' messages become words of a shell."""

import shlex

import pytest

from moserve.cli.arguments import parse
from moserve.cli.flags import solve_arguments
from moserve.cli.terms import in_shell_terms


def parsed(line):
    return parse(shlex.split(line))[1]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--change a.b=-5% --change 'c.Mill Lane=12:00'", {"change": {"a.b": "-5%", "c.Mill Lane": "12:00"}}),
        ("""--change a=330 --change '{"b=c": [1]}'""", {"change": {"a": 330, "b=c": [1]}}),
        ("""--add 'x <= 1' --add '{"name": "n"}'""", {"add": ["x <= 1", {"name": "n"}]}),
        ("--keep 007 --keep null --keep '[b]x'", {"keep": {"decisions": ["007", "null", "[b]x"]}}),
        (
            """--avoid '{"v": {"a": [1]}}' --avoid '{"v": {"a": [2], "b": 3}}'""",
            {"avoid": {"v": {"a": [1, 2], "b": 3}}},
        ),
        ("--order a --order b c", {"goal": "priorities", "order": ["a", "b", "c"]}),
        ("--tolerance a=2% --tolerance b=0.5", {"goal": "priorities", "tolerances": {"a": "2%", "b": 0.5}}),
        ("--tolerance a=b=1", {"goal": "priorities", "tolerances": {"a=b": 1}}),
        ("--change 'constraints.1=x <= 3'", {"change": {"constraints.1": "x <= 3"}}),
        ("--set a=1 --set a=", {"set": {"a": ""}}),
    ],
)
def test_flags_of_solve(flags, expected):
    assert {
        name: value for name, value in solve_arguments(parsed(f"solve p.json {flags}")).items() if value
    } == expected


def test_weights_and_targets_go_in_order_or_by_name():
    assert parsed("choose j --target null -20").target == [None, -20]
    assert parsed("choose j --weights a=b=2 'c d=0.5'").weights == {"a=b": 2, "c d": 0.5}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve p.json --from-job j", "either a file or --from-job"),
        ("solve --order a b p.json", "put the file before --order"),
        ("solve p.json --change a=1 --change a=2", "'a' is given twice"),
        ("solve p.json --change budget", "expected NAME=VALUE"),
        ("solve p.json --keep '{\"items\": '", "looks like JSON"),
        ("solve p.json --time-limit nan", "expected a number"),
        ("choose j --weights 1 b=2", "either numbers alone, or NAME=VALUE"),
        ("explain j --point best", "a point's number or knee"),
        ("plot j -o front.svg", "`moserve export` writes other formats"),
    ],
)
def test_bad_usage_names_its_cause(capsys, line, message):
    with pytest.raises(SystemExit, match="2"):
        parsed(line)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("in_tools", "in_shell"),
    [
        (
            '$.change["data.x"]: no. Give "from_job" and "point_id".',
            "--change data.x: no. Give --from-job and --point.",
        ),
        (
            '$.order: only that goal takes it. Add "goal": "priorities".',
            "--order: only that goal takes it. Add --goal priorities.",
        ),
        (
            '$.keep.items[0]: unknown item "order". Did you mean "sort_by"?',
            '--keep items[0]: unknown item "order". Did you mean "sort_by"?',
        ),
        (
            "Worse: point_id by 2. A larger time_limit_s may help.",
            "Worse: point_id by 2. A larger --time-limit may help.",
        ),
    ],
)
def test_messages_speak_of_flags_and_leave_names_alone(in_tools, in_shell):
    assert in_shell_terms(in_tools) == in_shell
