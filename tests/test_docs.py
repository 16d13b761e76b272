import json
import re
import shlex
import shutil
import subprocess
import sys
from functools import partial
from operator import itemgetter
from pathlib import Path

import openpyxl
import pytest

from moserve import Client
from moserve.cli.arguments import parse
from moserve.cli.help import EXAMPLES
from moserve.examples import example_path
from tests.support.shell import printed

DOCS = Path(__file__).parents[1] / "docs"


def by_commands(step, filled, _):
    lines = (line for block in re.findall(r"```sh\n(.*?)```", step, re.DOTALL) for line in block.splitlines())
    return "".join(printed(*shlex.split(filled(line))[1:]) for line in lines)


def by_tools(step, filled, client):
    calls = re.findall(r"```json (\w+)\n(.*?)```", step, re.DOTALL)
    return json.dumps([client.call(tool, json.loads(filled(arguments))) for tool, arguments in calls])


def jobs_of(client):
    return [client.get_job(job["job_id"]) for job in client.list_jobs()["jobs"]]


def cells_of(workbook):
    return {cell for sheet in openpyxl.load_workbook(workbook) for row in sheet.values for cell in row}


@pytest.mark.parametrize("take", [by_commands, by_tools])
def test_the_walkthrough_does_what_it_says(home, tmp_path, monkeypatch, take):
    page, names = (DOCS / "walkthrough.md").read_text(), {}
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"```\w+ (\w+\.\w+)\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(content)
    with Client() as client:
        for step in re.split(r"^\*\*\d+\. ", page, flags=re.MULTILINE):
            answer = take(step, partial(re.sub, r"\b(NEW_JOB|JOB|POINT)\b", lambda name: names[name[0]]), client)
            assert [quote for quote in re.findall(r"^> (.*)", step, re.MULTILINE) if quote not in answer] == []
            names.update({"NEW_JOB" if job["from_job"] else "JOB": job["job_id"] for job in jobs_of(client)})
            if "`POINT`" in step:
                names.update(POINT=re.search(r'(?:Point|"point": {"id":) (\d+)', answer)[1])
        assert itemgetter("status", "point_count")(client.get_job(names["JOB"])) == ("complete", 3)
    assert {34, "Footbridge"} <= cells_of("plans.xlsx")
    projects = {line.partition(";")[0] for line in Path("projects.csv").read_text().splitlines()[2:]}
    assert cells_of("plan.xlsx") & projects == {"School wing", "Playground", "Drains", "Nursery"}


def test_the_commands_in_the_manual_and_the_help_are_understood():
    texts = [*(page.read_text() for page in (*DOCS.glob("*.md"), DOCS.parent / "README.md")), *EXAMPLES.values()]
    lines = [
        line for text in texts for line in re.findall(r"^ *moserve (\w.*?)(?:  .*)?(?<![,\\])$", text, re.MULTILINE)
    ]
    commands = [shlex.split(line.replace("POINT", "7"), comments=True) for line in lines]
    assert len(commands) > 40
    assert [parse(words)[1].command for words in commands] == [words[0] for words in commands]


@pytest.mark.parametrize("page", ["models", "problems", "paths", "stochastic", "routing", "fleets"])
def test_the_problems_in_the_manual_are_solved(home, page):
    problems = re.findall(r'```json\n({\s*"kind".*?)```', (DOCS / f"{page}.md").read_text(), re.DOTALL)
    with Client() as client:
        jobs = [client.wait(client.solve(json.loads(problem))["job_id"]) for problem in problems]
    assert {job["status"] for job in jobs} == {"complete"}


def test_the_client_in_the_manual_runs(home, tmp_path):
    page = (DOCS / "python.md").read_text()
    program = re.search(r"```python\n(from moserve import Client.*?)```", page, re.DOTALL)[1]
    output = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True, timeout=120)
    assert "With avoid Oak crew: Reservoir pumps." in output
    assert "Oak crew" in cells_of(tmp_path / "plan.xlsx")


def test_the_model_in_the_readme_is_solved(client, tmp_path):
    shutil.copytree(example_path("roster").parent, tmp_path, dirs_exist_ok=True)
    (tmp_path / "short.model").write_text(
        re.search(r"```python\n(.*?)```", (DOCS.parent / "README.md").read_text(), re.DOTALL)[1]
    )
    job = client.solve(path=tmp_path / "short.model")
    assert (job["status"], job["point_count"] > 1) == ("complete", True)
