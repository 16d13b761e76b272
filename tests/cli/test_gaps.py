"""What the command line and the exports say of a gap."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from moserve import Client
from moserve.cli.scatter import scatter
from tests.support.cases import random_assignment


def test_the_report_the_batch_and_the_exports_give_the_gap_in_units(home, tmp_path):
    def moserve(*words):
        output = subprocess.check_output([sys.executable, "-m", "moserve", *words, "--gap", "20%"], cwd=tmp_path)
        return " ".join(output.decode().split())

    problem = random_assignment(20, 3)
    problem["objectives"][0] |= {"name": "cost", "unit": "EUR"}
    (tmp_path / "rough.json").write_text(json.dumps(problem))
    report = moserve("solve", "rough.json", "-o", "front.json")
    job = json.loads((tmp_path / "front.json").read_text())
    assert job["gap_summary"] in report
    amount = job["gap_summary"].removeprefix("No plan is better by more than ").partition(" EUR in cost")[0]
    assert 1 <= float(amount) / (job["gap"] * job["gap_scale"][0]) <= 1.011
    assert "rough.json: No plan is better by more than" in moserve("batch", "rough.json", "-o", "results")
    with Client() as client:
        for name in ("front.html", "front.svg"):
            assert job["gap_summary"] in Path(client.export(job["job_id"], tmp_path / name)["path"]).read_text()


@pytest.mark.parametrize("columns", [40, 80, 160])
def test_a_long_name_does_not_push_the_last_tick_off_the_plot(columns):
    points = [[10**12] * 2, [2 * 10**12] * 2]
    lines = scatter(points, ["cost of all the crews over the whole year (EUR)", "y"], columns).plain.splitlines()
    assert any(line[:columns].endswith("2,000,000,000,000") for line in lines[-3:])
