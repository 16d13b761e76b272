"""Remakes the README's picture from a real run: make screenshot"""

import asyncio
import os
import re
import tempfile
from pathlib import Path

from moserve import Client
from tui.app import MoserveApp

SIZE = (150, 44)


async def photograph(path: Path) -> None:
    app = MoserveApp()
    async with app.run_test(size=SIZE) as pilot:
        while not (app.main.follower and app.main.follower.view.row is not None):
            await pilot.pause(0.1)
        await pilot.pause(1)
        picture = app.export_screenshot(title="moserve tui")
    path.write_text(re.sub(r"@font-face \{.*?\}", "", picture, flags=re.DOTALL), encoding="utf-8")  # no web fonts


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["MOSERVE_HOME"] = home
        with Client() as client:
            for example in ("bakery", "production", "crews"):
                client.wait(client.solve(path=f"example:{example}")["job_id"])
            problem = client.generate("assignment", 70, 3, seed=1)
            client.wait(client.solve(problem.get("problem"), path=problem.get("path"))["job_id"])
        asyncio.run(photograph(Path(__file__).with_name("tui.svg")))


if __name__ == "__main__":
    main()
