"""A server with --root reads and writes nothing outside it."""

import itertools
import os
import threading
from contextlib import suppress

import pytest

from moserve import Client
from moserve.client.connection import server_command
from moserve.examples import example_path
from moserve.formats import places
from moserve.formats.text import read_bytes
from moserve.formats.writing import new_file
from moserve.tools.assistants import LIGHT_BYTES
from schemas.errors import InputError
from tests.support.cases import SLOW_MODEL

PLAN = example_path("shifts").read_bytes()


@pytest.fixture
def root(home, tmp_path):
    for folder in ("root", "root/sub", "out"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "plan.json").write_bytes(example_path("bakery").read_bytes() if folder == "out" else PLAN)
    links = {"loop": "loop", "link": "../out", "link.json": "../out/plan.json", "near": "sub", "new.json": "../out/new"}
    for name, target in links.items():
        (tmp_path / "root" / name).symlink_to(target)
    yield tmp_path / "root"
    assert [(path.name, path.read_bytes()) for path in (tmp_path / "out").iterdir()] == [
        ("plan.json", example_path("bakery").read_bytes())
    ]


@pytest.fixture
def confined(root):
    with Client(command=server_command("--root", str(root))) as client:
        yield client


def test_no_path_leads_outside(root, confined):
    job_id = confined.solve(path="near/plan.json")["job_id"]
    detours = ("", "loop/../", "none/../", "none/../loop/../", "sub/../loop/x/../../", "plan.json/../loop/../")
    targets = ("../out/plan.json", "link/plan.json", "link/new.json", "link.json", "new.json")
    for path in (str(root.parent / "out/plan.json"), *map("".join, itertools.product(detours, targets))):
        for attempt in (
            lambda path: confined.inspect_problem(path=path),
            lambda path: confined.inspect_problem({"kind": "model", "model": f"t = table({path!r})"}),
            lambda path: confined.export(job_id, path, overwrite=True),
            lambda path: confined.generate("milp", path=path, overwrite=True),
        ):
            with pytest.raises(Client.ToolError, match=r"confined|loop of symbolic links"):
                attempt(path)
    assert confined.export(job_id, "near/front.csv")["path"] == str(root / "sub/front.csv")
    assert confined.inspect_problem(path=confined.generate("assignment", 90)["path"])["sizes"]["rows"] == 90


def test_errors_tell_nothing_of_what_lies_outside(root, confined):
    (root.parent / "roots").mkdir()
    (root / "a.gr").write_text("p sp 2 1\na 1 2 3\n")

    def refusal(*problem, **source):
        with pytest.raises(Client.ToolError) as error:
            confined.inspect_problem(*problem, **source)
        return str(error.value)

    assert "roots" not in refusal({"kind": "model", "model": 't = table(".")'})
    there, absent = (refusal(path="a.gr", set={"source": "1", "files": [f"../out/{n}.json"]}) for n in ("plan", "none"))
    assert there.replace("plan.", "none.") == absent


def test_a_server_without_the_root_does_not_read_for_a_confined_one(confined):
    job = confined.wait(confined.solve({"kind": "model", "model": SLOW_MODEL}, time_limit_s=0.1)["job_id"])
    with Client() as free:
        assert "another --root" in free.wait(free.resume_job(job["job_id"], time_limit_s=30)["job_id"])["message"]


def test_heavy_work_is_confined_too(root, confined):
    (root / "large.model").write_text("# padding\n" * (LIGHT_BYTES // 9) + 't = table("link/plan.json")\n')
    with pytest.raises(Client.ToolError, match="confined"):
        confined.inspect_problem(path="large.model")
    with pytest.raises(Client.ToolError, match="confined"):
        confined.generate("assignment", 800, path="link/new.json")


def test_a_folder_that_keeps_turning_into_a_link_lets_nothing_out(root, confined):
    done = threading.Event()

    def swap():
        while not done.is_set():
            for name in ("sub", "link"):
                (root / name).rename(root / "door")
                (root / "door").rename(root / name)

    swapper, kinds = threading.Thread(target=swap), set()
    swapper.start()
    try:
        for _ in range(300):
            with suppress(Client.ToolError):
                kinds.add(confined.inspect_problem(path="door/plan.json")["kind"])
            with suppress(Client.ToolError):
                confined.generate("milp", path="door/new.json", overwrite=True)
    finally:
        done.set()
        swapper.join()
    assert "milp" not in kinds


@pytest.mark.parametrize("holds_folders", [True, False], ids=["as on POSIX", "as on Windows"])
def test_a_link_that_comes_after_the_check_is_not_followed(root, monkeypatch, holds_folders):
    monkeypatch.setattr(places, "_root", root)
    if not holds_folders:
        monkeypatch.setattr(os, "supports_dir_fd", set())
    within, last = places.user_path("sub/plan.json"), places.user_path("plan.json")
    with new_file(within, overwrite=True) as file:
        file.write(b"mine")
    assert read_bytes(within) == b"mine"
    (root / "sub").rename(root / "old")
    (root / "link").rename(root / "sub")
    (root / "link.json").replace(last)
    for path in (within, last):
        with pytest.raises(InputError):
            read_bytes(path)
    with pytest.raises(InputError), new_file(within, overwrite=True) as file:
        file.write(b"lost")


def test_a_file_is_written_whole_where_it_cannot_be_nameless(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "O_TMPFILE", os.O_DIRECTORY, raising=False)  # as on a file system without it
    monkeypatch.setattr(os, "link", lambda *_, **__: os.stat("/nowhere"))  # noqa: PTH116
    with new_file(tmp_path / "front.csv", overwrite=False) as file:
        file.write(b"whole")
        assert list(tmp_path.iterdir()) == []
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("front.csv", b"whole")]
