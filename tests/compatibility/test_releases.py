"""What a release stored still opens whole, and what it offered is still offered."""

import json
import shutil
from pathlib import Path

import pytest

from moserve import Client
from moserve.tools.catalogue import TOOLS
from tests.compatibility.record import resumed_front

RELEASES = [path.parent for path in Path(__file__).parent.glob("*/jobs.sqlite")]
WORDING = ("hint", "description", "title")


def for_each(releases):
    return pytest.mark.parametrize("release", releases, ids=lambda folder: folder.name)


def assert_kept(old, new, place):
    """Fields may be added, but none may go or change."""
    if isinstance(old, dict):
        for name in old.keys() - set(WORDING):
            assert_kept(old[name], new[name], f"{place}.{name}")
    elif isinstance(old, list):
        for i, (before, now) in enumerate(zip(old, new, strict=True)):
            assert_kept(before, now, f"{place}[{i}]")
    else:
        assert old == new, place


def assert_fits(old, new, is_input):
    """Arguments may accept more than they did. Results may gain fields, but no new types."""
    narrow, wide = (
        {*schema["type"]} if isinstance(schema.get("type"), list) else {schema.get("type")} for schema in (old, new)
    )
    assert narrow <= wide if is_input else wide <= narrow
    if is_input:
        assert set(new.get("required", [])) <= set(old.get("required", []))
        assert "enum" not in new or set(old["enum"]) <= set(new["enum"])
        assert "minimum" not in new or new["minimum"] <= old["minimum"]
        assert "maximum" not in new or new["maximum"] >= old["maximum"]
        assert new.get("default") == old.get("default")
    for name, field in old.get("properties", {}).items():
        assert_fits(field, new["properties"][name], is_input)
    if "items" in old:
        assert_fits(old["items"], new["items"], is_input)


@for_each(RELEASES)
def test_the_store_opens_whole_exports_the_same_and_resumes(release, tmp_path):
    shutil.copy(release / "jobs.sqlite", tmp_path)
    exports = [json.loads(path.read_bytes()) for path in release.glob("*.front.json")]
    with Client(tmp_path) as client:
        assert client.list_jobs()["total"] == len(exports) > 0
        for old in exports:
            path = client.export(old["job_id"], tmp_path / "again.json", overwrite=True)["path"]
            assert_kept(old, json.loads(Path(path).read_bytes()), old["name"])
            if old["stop_reason"] == "gap" and old["kind"] == "assignment":
                assert client.resume_job(old["job_id"])["status"] == "complete"


@for_each([release for release in RELEASES if (release / "resumed.json").exists()])
def test_stopped_jobs_resume_to_the_fronts_that_the_release_reached(release, tmp_path):
    shutil.copy(release / "jobs.sqlite", tmp_path)
    fronts = json.loads((release / "resumed.json").read_text())
    with Client(tmp_path) as client:
        assert {job_id: resumed_front(client, job_id, tmp_path) for job_id in fronts} == fronts


@for_each(RELEASES)
def test_no_tool_has_broken_its_schema(release):
    current = {tool.function.__name__: tool.definition() for tool in TOOLS}
    for old in json.loads((release / "tools.json").read_text()):
        assert_fits(old["inputSchema"], current[old["name"]]["inputSchema"], is_input=True)
        assert_fits(old["outputSchema"], current[old["name"]]["outputSchema"], is_input=False)
