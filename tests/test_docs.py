import json
import re
from pathlib import Path

import pytest

from moserve import Client

DOCS = Path(__file__).parents[1] / "docs"


def test_the_walkthrough_does_what_it_says(home, tmp_path, monkeypatch):
    page = (DOCS / "walkthrough.md").read_text()
    monkeypatch.chdir(tmp_path)
    Path("projects.csv").write_text(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1])
    results = []
    with Client() as client:
        for tool, arguments in re.findall(r"```json (\w+)\n(.*?)```", page, re.DOTALL):
            results.append(
                client.call(tool, json.loads(arguments.replace("JOB", results[0]["job_id"] if results else "")))
            )
    verdict, trade_off = re.findall(r"^> (.*)", page, re.MULTILINE)
    assert (results[0]["status"], results[1]["verdict"]) == ("complete", verdict)
    assert trade_off in [offer["summary"] for offer in results[2]["neighbours"]]
    assert Path("plan.html").exists()


@pytest.mark.parametrize("page", ["problems", "paths", "stochastic", "routing"])
def test_the_problems_in_the_manual_are_solved(home, page):
    problems = re.findall(r'```json\n({\s*"kind".*?)```', (DOCS / f"{page}.md").read_text(), re.DOTALL)
    with Client() as client:
        jobs = [client.wait(client.solve(json.loads(problem))["job_id"]) for problem in problems]
    assert {job["status"] for job in jobs} == {"complete"}
