"""Installs moserve as a user would, and uses it far from the checkout: make check-release"""

import json
import os
import pty
import select
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from tests.support.wire import WITH_APPS, Wire

CHECKOUT = Path(__file__).parents[2]
PATIENCE_S = 120


def check(programs, folder):
    command = [programs / "moserve"]
    solved = subprocess.check_output(
        [*command, "solve", "example:roster", "--json", "-o", "front.html", "--overwrite"], cwd=folder
    )
    assert json.loads(solved)["status"] == "complete"
    with Wire(command=[programs / "python", "-m", "moserve"], cwd=folder) as wire:
        job = wire.call("list_jobs")["jobs"][0]
        point = wire.call("choose", job_id=job["job_id"])["point"]
        wire.call("export", job_id=job["job_id"], point_id=point["id"], path=f"{folder}/plan.html", overwrite=True)
        wire.request("initialize", protocolVersion="2025-11-25", capabilities=WITH_APPS)
        assert "result" in wire.request("resources/read", uri="ui://moserve/explorer")
    near, far = pty.openpty()
    tui, screen = subprocess.Popen([*command, "tui"], stdin=far, stdout=far, stderr=far, cwd=folder), b""
    try:
        while b"roster.model" not in screen:
            assert select.select([near], [], [], PATIENCE_S)[0], screen[-2000:]
            screen += os.read(near, 2**16)
    finally:
        tui.kill()
        tui.wait()


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder, programs = Path(scratch, "work"), Path(scratch, "venv", "bin")
        folder.mkdir()
        for name in ("schemas", "solvers", "tui"):
            (folder / f"{name}.py").write_text("raise SystemExit('shadowed')")
        os.environ.update(MOSERVE_HOME=f"{scratch}/home", XDG_CACHE_HOME=f"{scratch}/cache", PYTHONPATH="")
        venv.create(programs.parent, with_pip=True)
        subprocess.run(
            [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", scratch, CHECKOUT], check=True
        )
        install = [
            programs / "python",
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-compile",
            "--disable-pip-version-check",
        ]
        sources = [[*Path(scratch).glob("*.whl")]]
        if (CHECKOUT / ".git").exists():
            sources.append(["--force-reinstall", "--no-deps", f"git+{CHECKOUT.as_uri()}"])
        for source in sources:
            subprocess.run([*install, *source], check=True)
            check(programs, folder)
            print(f"{source[-1]}: solves, serves and opens the TUI")


if __name__ == "__main__":
    main()
