"""Patterns that reach `moserve batch` unexpanded, as they do on Windows."""

import os
import shutil
import sys

import pytest

from moserve.examples import example_path
from tests.support.shell import moserve

pytestmark = pytest.mark.usefixtures("home")


@pytest.fixture(autouse=True)
def plans(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plans" / "folder.json").mkdir(parents=True)
    (tmp_path / "q[1]").mkdir()
    for name in ("plans/a.json", "plans/b.json", "plans/[a].json", "plans/folder.json/c.json", "q[1]/d.json"):
        shutil.copy(example_path("shifts"), name)


@pytest.mark.parametrize(
    ("arguments", "solved"),
    [
        (["plans/?.json", "./plans/a.json", "example:shi*"], ["a.json", "b.json", "shifts"]),
        (["plans/**/*.json"], ["[a].json", "a.json", "b.json", "c.json"]),
        (["plans/[a].json", "q[1]/*.json"], ["[a].json", "d.json"]),
    ],
)
def test_a_pattern_stands_for_its_files_unless_it_names_one(tmp_path, arguments, solved):
    done = moserve("batch", *arguments)
    assert done.returncode == 0, done.stderr
    assert sorted(path.name.removesuffix(".front.json") for path in (tmp_path / "results").iterdir()) == solved


def test_a_pattern_without_a_match_is_refused_before_any_work(tmp_path):
    done = moserve("batch", "plans/a.json", "plans/*.mps")
    assert (done.returncode, "no file matches plans/*.mps" in done.stderr) == (1, True)
    assert not (tmp_path / "results").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_match_with_an_undecodable_name_spoils_only_itself(tmp_path):
    shutil.copy("plans/a.json", os.fsdecode(b"plans/\xff.json"))
    done = moserve("batch", "plans/?.json")
    assert (done.returncode, done.stdout.count("complete"), "Rename it" in done.stderr) == (1, 2, True)
