"""Installs moserve as a user would, and uses it far from the checkout: make check-release"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from uv import find_uv_bin

from tests.compatibility import lower_bounds
from tests.compatibility.environments import CHECKOUT, programs_in, run, serving
from tests.support.terminal import screen_until
from tests.support.wire import WITH_APPS


def check(programs, folder):
    command = [programs / "moserve"]
    solving = [*command, "solve", "example:roster", "--json", "-o", "front.html", "--overwrite"]
    assert json.loads(run(*solving, cwd=folder, stdout=subprocess.PIPE))["status"] == "complete"
    with serving([programs / "python", "-m", "moserve"], cwd=folder) as wire:
        job = wire.call("list_jobs")["jobs"][0]
        point = wire.call("choose", job_id=job["job_id"])["point"]
        wire.call("export", job_id=job["job_id"], point_id=point["id"], path=f"{folder}/plan.html", overwrite=True)
        wire.request("initialize", protocolVersion="2025-11-25", capabilities=WITH_APPS)
        assert "result" in wire.request("resources/read", uri="ui://moserve/explorer")
    screen_until([*command, "tui"], b"roster.model", cwd=folder)


def check_pip(scratch, folder, git_url):
    programs = programs_in(scratch / "venv")
    venv.create(programs.parent, with_pip=True)
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", scratch, CHECKOUT)
    install = [programs / "python", "-m", "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check"]
    sources = [[*scratch.glob("*.whl")], *[["--force-reinstall", "--no-deps", git_url]] * bool(git_url)]
    for source in sources:
        run(*install, *source)
        check(programs, folder)
        print(f"{source[-1]}: solves, serves and opens the TUI")


def check_tool_runners(scratch, folder, source):
    """The commands of docs/install.md. They solve nothing, since each install would compile its own kernels."""
    places = {f"PIPX_{name}": str(scratch / "pipx" / name) for name in ("HOME", "BIN_DIR", "MAN_DIR")}
    run(sys.executable, "-m", "pipx", "install", "--quiet", source, env=os.environ | places, stdout=subprocess.DEVNULL)
    uvx = [Path(find_uv_bin()).with_name("uvx"), "--quiet", "--python", sys.executable, "--from", source, "moserve"]
    for name, command in {"pipx": [Path(places["PIPX_BIN_DIR"], "moserve")], "uvx": uvx}.items():
        assert b"model" in run(*command, "inspect", "example:roster", cwd=folder, stdout=subprocess.PIPE)
        with serving(command, cwd=folder) as wire:
            assert wire.call("choose", job_id=wire.call("list_jobs")["jobs"][0]["job_id"])["details"]
        print(f"{name}: reads a model and serves")


def main():
    git_url = f"git+{CHECKOUT.as_uri()}" if (CHECKOUT / ".git").exists() else None
    with tempfile.TemporaryDirectory() as name:
        scratch, folder = Path(name), Path(name, "work")
        folder.mkdir()
        for package in ("schemas", "solvers", "tui"):
            (folder / f"{package}.py").write_text("raise SystemExit('shadowed')", encoding="ascii")
        os.environ.update(MOSERVE_HOME=f"{scratch}/home", XDG_CACHE_HOME=f"{scratch}/cache", PYTHONPATH="")
        with ThreadPoolExecutor() as pool:  # side by side, since the installers leave a core idle
            oldest = pool.submit(lower_bounds.check)
            check_pip(scratch, folder, git_url)
            check_tool_runners(scratch, folder, git_url or CHECKOUT)
            oldest.result()


if __name__ == "__main__":
    main()
