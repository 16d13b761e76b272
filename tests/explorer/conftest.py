import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.wire import PATIENCE_S

QUIET = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip


@pytest.fixture(scope="module")
def browser():
    """For one module at a time: Playwright's event loop would be in the way of other tests' own."""
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium on PATH")
    expect.set_options(timeout=1000 * PATIENCE_S)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def page(browser):
    """Fails the test if the page throws, breaks its policy, or asks for anything but its own file."""
    faults = []
    with browser.new_context(viewport={"width": 1440, "height": 1000}, offline=True) as context:
        page = context.new_page()
        page.set_default_timeout(1000 * PATIENCE_S)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: is_own_file(request) or faults.append(request.url))
        yield page
    assert faults == []


def is_own_file(request):
    return request.is_navigation_request() and request.url.startswith("file:")


@pytest.fixture
def explore(client, page, tmp_path):
    """Solves a problem and opens its export. Gives the job's id."""

    def explore(problem=None, **arguments):
        job_id = client.wait(client.solve(problem, **arguments)["job_id"])["job_id"]
        page.goto(Path(client.export(job_id, tmp_path / f"{job_id}.html")["path"]).as_uri())
        return job_id

    return explore
