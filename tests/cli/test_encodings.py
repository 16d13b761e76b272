"""Streams that are not UTF-8, and streams that nobody reads."""

import json
import os
import subprocess

import pytest

from moserve.examples import example_path
from tests.support.terminal import screen_until
from tests.support.wire import COMMAND

pytestmark = pytest.mark.usefixtures("home")

NAME, ITEM, OBJECTIVE = "Łódź", "żółć 東京 😀", "dobroć"
SETTINGS = {
    "cp1252": {"PYTHONIOENCODING": "cp1252"},
    "cp437": {"PYTHONIOENCODING": "cp437:strict"},
    "ascii": {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
}


@pytest.fixture(autouse=True)
def problem(tmp_path, monkeypatch):
    text = example_path("features").read_text(encoding="utf-8").replace("goodwill", OBJECTIVE).replace("billing", ITEM)
    (tmp_path / "p.json").write_text(json.dumps(json.loads(text) | {"name": NAME}), encoding="ascii")
    monkeypatch.chdir(tmp_path)


def run(encoding, *arguments, status=0, **options):
    """Standard output and error. Python itself reports any text file that is opened without an encoding."""
    environment = os.environ | SETTINGS[encoding] | {"PYTHONWARNDEFAULTENCODING": "1"}
    done = subprocess.run([*COMMAND, *arguments], capture_output=True, env=environment, timeout=120, **options)
    assert done.returncode == status, done.stderr
    assert all(b"site-packages" in line for line in done.stderr.splitlines() if b"EncodingWarning" in line)
    return done.stdout.decode(encoding), done.stderr.decode(encoding)


def spelt(text, encoding):
    return text.encode(encoding, "backslashreplace").decode(encoding)


@pytest.mark.parametrize("encoding", SETTINGS)
def test_a_report_has_its_plot_and_straight_columns(tmp_path, encoding):
    report, _ = run(encoding, "solve", "p.json", "-o", "front.csv")
    assert all(part in report for part in (spelt(NAME, encoding), "+----", "@ point", " o"))
    assert "\\u2" not in report  # no escapes for braille, boxes or signs
    assert len({len(line) for line in report.splitlines() if line.count(" | ") == 3}) == 1
    assert OBJECTIVE in (tmp_path / "front.csv").read_text(encoding="utf-8")


def test_json_loses_nothing_and_other_commands_spell_names_out():
    document = run("cp1252", "solve", "p.json", "--json")[0]
    job = json.loads(document)["job_id"]
    choice = run("cp1252", "choose", job, "--json", "--order", "revenue")[0]
    for text in (document, choice, run("cp1252", "call", "list_jobs")[0]):
        assert text.isascii()
        assert any(name in json.dumps(json.loads(text), ensure_ascii=False) for name in (NAME, ITEM))
    assert {*spelt(ITEM, "ascii").split()} <= {*run("ascii", "explain", job)[0].split()}  # its column wraps
    assert spelt(OBJECTIVE, "cp437") in run("cp437", "plot", job)[0]
    assert spelt(NAME, "cp1252") in run("cp1252", "plan", NAME, status=1)[1]


@pytest.mark.parametrize("sent_as", ["cp437", "utf-8", "utf-16"])
def test_standard_input_is_unicode_or_in_the_streams_encoding(sent_as):
    arguments = json.dumps({"path": "p.json", "name": "Café Ñ"}, ensure_ascii=False).encode(sent_as)
    assert json.loads(run("cp437", "call", "solve", "-", input=arguments)[0])["name"] == "Café Ñ"


def test_a_better_plan_is_printed_as_valid_json():
    plan = json.dumps({"items": [ITEM, "import"]})
    assert ITEM in json.loads(run("ascii", "evaluate", "p.json", plan)[0].splitlines()[-1])["items"]


@pytest.mark.parametrize(
    ("arguments", "files"),
    [
        ("solve p.json -o front.csv", ["front.csv"]),
        ("solve p.json --json -o front.csv", ["front.csv"]),
        ("batch p.json example:shifts -o .", ["p.json.front.json", "shifts.front.json"]),
        ("example roster .", ["roster.model", "wishes.csv"]),
    ],
)
def test_a_closed_pipe_costs_no_file(tmp_path, arguments, files):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*COMMAND, *arguments.split()], stdout=writing, stderr=writing, timeout=120)
    os.close(writing)
    assert done.returncode == 0
    assert all((tmp_path / file).stat().st_size for file in files)


@pytest.mark.skipif(not os.path.lexists("/dev/full"), reason="needs a device that refuses every write")
def test_the_file_is_written_though_printing_fails(tmp_path):
    command = ["sh", "-c", '"$@" >/dev/full', "sh", *COMMAND, "solve", "p.json", "-o", "front.csv"]
    assert subprocess.run(command, capture_output=True, timeout=120).returncode != 0
    assert (tmp_path / "front.csv").stat().st_size


@pytest.mark.parametrize(("command", "last_words"), [("solve", b"Save a workbook"), ("tui", b"@ point")])
def test_the_progress_line_and_the_terminal_ui_are_drawn_in_ascii(command, last_words):
    environment = os.environ | SETTINGS["ascii"] | {"TERM": "xterm"}
    screen = screen_until([*COMMAND, command, "p.json"], last_words, env=environment)
    assert (screen.isascii(), b"\\u2" in screen, b"\\xb7" in screen) == (True, False, False)
