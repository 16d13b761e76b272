"""A server whose kernels are not compiled yet."""

import os
import shutil
import sys
from pathlib import Path

import pytest

from moserve.examples import EXAMPLES
from moserve.jobs.cache import CACHE_VARIABLE, kernel_folder
from solvers.registry import all_entries
from tests.support.cases import endless_problem, random_assignment
from tests.support.wire import Wire, eventually, is_gone

pytestmark = pytest.mark.usefixtures("home")

# Its compiler starts only once a file exists.
HELD_BACK = """
import os, anyio
from moserve.__main__ import main
from moserve.jobs.compiler import Compiler
compile_now = Compiler._compile
async def compile_later(compiler, entries):
    await (compile_now(compiler, entries) if os.path.exists(os.environ["GO"]) else anyio.sleep(0.05))
Compiler._compile = compile_later
main()
"""
UNTRANSLATABLE = """
import os
if os.environ.get("NUMBA_DISABLE_JIT") == "1":
    import ast
    ast.fix_missing_locations = None
"""


def held_back(cache, **variables):
    environment = os.environ | {CACHE_VARIABLE: str(cache), "GO": str(cache / "go")} | variables
    return Wire(command=[sys.executable, "-P", "-c", HELD_BACK], env=environment)


def without_chosen_cache(**variables):
    return {name: value for name, value in os.environ.items() if name != CACHE_VARIABLE} | variables


def values_of(call, job):
    return {tuple(point["values"]) for point in call("get_front", job_id=job["job_id"], limit=100_000)["points"]}


@pytest.fixture
def unmarked(tmp_path):
    """It passes for a cold cache, and yet is compiled in a moment."""
    copy = tmp_path / "cache" / "moserve" / kernel_folder().name
    shutil.copytree(kernel_folder(), copy, ignore=shutil.ignore_patterns("ready-*"))
    return tmp_path / "cache"


@pytest.fixture(scope="module")
def cold(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cold")
    with held_back(folder, MOSERVE_HOME=str(folder / "home")) as wire:
        yield wire
    assert not list(folder.rglob("*.nbi"))


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_is_proven_without_the_compiler(cold, client, name):
    job, warm = cold.solved(path=f"example:{name}"), client.wait(client.solve(path=f"example:{name}")["job_id"])
    assert (job["status"], job["method"]) == ("complete", warm["method"])
    assert values_of(cold.call, job) == values_of(lambda tool, **given: client.call(tool, given), warm)


def test_questions_about_a_plan_need_no_compiler(cold):
    job = cold.solved(path="example:factory")
    assert cold.call("explain", job_id=job["job_id"], point_id=job["preview"][0]["id"])["binding"]


def test_the_wait_is_named_is_not_counted_and_can_be_cancelled(cold):
    job = cold.job_with_points(cold.call("solve", problem=endless_problem(), time_limit_s=0.1, wait_s=0)["job_id"])
    job = cold.call("get_job", job_id=job["job_id"], wait_s=0.3)
    assert (job["status"], job["phase"], "Compiling" in job["hint"]) == ("running", "compiling", True)
    ended = cold.call("cancel_job", job_id=job["job_id"])
    assert (ended["stop_reason"], ended["point_count"] > 0) == ("cancelled", True)


def test_the_compiled_solver_goes_on_from_the_interpreted_one(unmarked, client):
    problem = random_assignment(24, 3)
    with held_back(unmarked) as wire:
        job = wire.job_with_points(wire.call("solve", problem=problem, wait_s=0)["job_id"])
        early = wire.call("get_front", job_id=job["job_id"], limit=100_000)["points"]
        (unmarked / "go").touch()
        job = eventually(lambda: (j := wire.call("get_job", job_id=job["job_id"]))["status"] == "complete" and j)
        late = wire.call("get_front", job_id=job["job_id"], limit=100_000)["points"]
    assert list(unmarked.rglob("ready-*/kinds.assignment.slabs"))
    assert {point["id"] for point in early} & {point["id"] for point in late}
    warm = client.wait(client.solve(problem)["job_id"])
    assert {tuple(p["values"]) for p in late} == values_of(lambda tool, **given: client.call(tool, given), warm)


def test_a_job_that_cannot_be_interpreted_waits_for_the_compiler(unmarked, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(UNTRANSLATABLE)
    search_path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    with held_back(unmarked, PYTHONPATH=search_path) as wire:
        job_id = wire.call("solve", path="example:shifts", wait_s=0)["job_id"]
        eventually(lambda: wire.call("get_job", job_id=job_id)["phase"] == "compiling")
        waiting = wire.call("get_job", job_id=job_id, wait_s=2)
        assert (waiting["status"], waiting["point_count"]) == ("running", 0)
        (unmarked / "go").touch()
        assert eventually(lambda: wire.call("get_job", job_id=job_id, wait_s=1)["status"] == "complete")


def test_an_idle_server_compiles_everything(unmarked):
    modules = {entry.partition(":")[0] for entry in all_entries()}
    with Wire(env=os.environ | {CACHE_VARIABLE: str(unmarked)}):
        assert eventually(lambda: {mark.name for mark in unmarked.rglob("ready-*/*")} == modules)


def test_the_compiler_ends_with_its_server(tmp_path):
    with Wire(env=os.environ | {CACHE_VARIABLE: str(tmp_path / "cache")}) as wire:
        eventually(lambda: any((tmp_path / "cache").rglob("*.nbi")))
        children = wire.workers()
    assert eventually(lambda: all(map(is_gone, children)))


@pytest.mark.skipif(sys.platform != "linux", reason="sets the cache folder as Linux does")
def test_without_a_cache_folder_the_kernels_go_beside_the_jobs(home, tmp_path):
    (tmp_path / "file").touch()
    with Wire(env=without_chosen_cache(XDG_CACHE_HOME=str(tmp_path / "file" / "cache"))) as wire:
        assert wire.solved(path="example:shifts")["status"] == "complete"
        assert eventually(lambda: any((home / "kernels").rglob("*.nbi")))


def test_each_processor_has_a_folder_within_the_one_that_the_user_names(tmp_path):
    usual = str(tmp_path / "usual")
    for processor in ("", "generic"):
        chosen = {CACHE_VARIABLE: str(tmp_path / "mine"), "XDG_CACHE_HOME": usual}
        with Wire(env=os.environ | chosen | ({"NUMBA_CPU_NAME": processor} if processor else {})) as wire:
            assert wire.solved(path="example:shifts")["status"] == "complete"
    assert len(list((tmp_path / "mine" / "moserve").iterdir())) == 2
    assert not Path(usual).exists()
