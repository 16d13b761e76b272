import json
import re
import shutil
from pathlib import Path

import pytest

from moserve import Client
from moserve.examples import example_path

DOCS = Path(__file__).parents[1] / "docs"


def test_the_walkthrough_does_what_it_says(home, tmp_path, monkeypatch):
    page = (DOCS / "walkthrough.md").read_text()
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(r"```\w+ (\w+\.\w+)\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(content)
    results = {}
    with Client() as client:
        for tool, arguments in re.findall(r"```json (\w+)\n(.*?)```", page, re.DOTALL):
            job_id = results.get("solve", {}).get("job_id", "")
            results[tool] = client.call(tool, json.loads(arguments.replace("JOB", job_id)))
    verdict, trade_off = re.findall(r"^> (.*)", page, re.MULTILINE)
    assert (results["solve"]["status"], results["evaluate"]["verdict"]) == ("complete", verdict)
    assert trade_off in [offer["summary"] for offer in results["choose"]["neighbours"]]
    assert Path("plan.html").exists()


@pytest.mark.parametrize("page", ["models", "problems", "paths", "stochastic", "routing"])
def test_the_problems_in_the_manual_are_solved(home, page):
    problems = re.findall(r'```json\n({\s*"kind".*?)```', (DOCS / f"{page}.md").read_text(), re.DOTALL)
    with Client() as client:
        jobs = [client.wait(client.solve(json.loads(problem))["job_id"]) for problem in problems]
    assert {job["status"] for job in jobs} == {"complete"}


def test_the_model_in_the_readme_is_solved(client, tmp_path):
    shutil.copytree(example_path("roster").parent, tmp_path, dirs_exist_ok=True)
    (tmp_path / "short.model").write_text(
        re.search(r"```python\n(.*?)```", (DOCS.parent / "README.md").read_text(), re.DOTALL)[1]
    )
    job = client.solve(path=tmp_path / "short.model")
    assert (job["status"], job["point_count"] > 1) == ("complete", True)
