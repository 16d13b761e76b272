"""The explorer as an MCP App, in a small host that is wired to a real server."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.explorer.looking import as_text, expect_point, rows_in
from tests.support.cases import endless_problem, random_assignment
from tests.support.wire import WITH_APPS, Wire, eventually


class Host:
    drops_messages = False

    def __init__(self, page, wire):
        self.page, self.wire, self.heard, self.app = page, wire, [], page.frame_locator("iframe")
        wire.request("initialize", protocolVersion="2025-11-25", capabilities=WITH_APPS)
        page.expose_function("repliesTo", self.replies_to)

    def call(self, tool, **arguments):
        """Calls a tool as the model would, and shows its app."""
        definitions = {entry["name"]: entry for entry in self.wire.request("tools/list")["result"]["tools"]}
        read = self.wire.request("resources/read", uri=definitions[tool]["_meta"]["ui"]["resourceUri"])
        (resource,) = read["result"]["contents"]
        assert resource["mimeType"] == "text/html;profile=mcp-app"
        self.arguments, self.result = (
            arguments,
            self.wire.request("tools/call", name=tool, arguments=arguments)["result"],
        )
        self.page.set_content(Path(__file__).with_name("host.html").read_text())
        self.page.locator("iframe").evaluate("(frame, text) => { frame.srcdoc = text }", resource["text"])
        return self.result.get("structuredContent")

    def replies_to(self, message):
        self.heard.append(message)
        match message.get("method"):
            case "ui/initialize":
                context = {"theme": "dark", "availableDisplayModes": ["inline", "fullscreen"]}
                result = {"hostCapabilities": {"serverTools": {}, "message": {"text": {}}}, "hostContext": context}
            case "ui/notifications/initialized":
                return [
                    {"method": "ui/notifications/tool-input", "params": {"arguments": self.arguments}},
                    {"method": "ui/notifications/tool-result", "params": self.result},
                ]
            case "tools/call":
                result = self.wire.request("tools/call", **message["params"])["result"]
            case "ui/message":
                result = {"isError": self.drops_messages}
            case "ui/request-display-mode":
                result = message["params"]
            case _:
                result = {}
        return [{"id": message["id"], "result": result}] if {"id", "method"} <= message.keys() else []

    def send(self, **message):
        self.page.evaluate("message => send(message)", message)

    def awaited(self, matches):
        """The last such message from the app, once there is one."""
        return eventually(lambda: self.page.wait_for_timeout(20) or [*filter(matches, self.heard)])[-1]


@pytest.fixture(scope="module")
def wire(tmp_path_factory):
    with Wire(env=os.environ | {"MOSERVE_HOME": str(tmp_path_factory.mktemp("home"))}) as server:
        yield server


@pytest.fixture
def host(page, wire):
    return Host(page, wire)


def test_it_follows_a_running_job_to_its_end(host):
    job_id = host.call("solve", problem=endless_problem(), wait_s=0)["job_id"]
    expect(host.app.locator("#status")).to_have_text("running")
    expect(host.app.locator("#count")).to_have_text(re.compile(r"all [1-9][\d,]* points"))
    host.wire.call("cancel_job", job_id=job_id)
    expect(host.app.locator("#status")).to_have_text("stopped (cancelled)")
    expect(host.app.locator("#count")).to_have_text(
        f"all {host.wire.call('get_front', job_id=job_id)['total']:,} points"
    )
    expect_point(host.app, host.wire.call("choose", job_id=job_id)["point"]["id"])


def test_it_shows_the_chosen_plan_and_tells_the_model_of_another(host):
    job = host.wire.solved(problem=random_assignment(8, 2))
    choice = host.call("choose", job_id=job["job_id"], order=["f1"])
    expect_point(host.app, choice["point"]["id"])
    assert rows_in(host.app.locator("#plan")) == as_text(choice["details"][0]["rows"])
    host.app.locator("figure .plot").press("Home")
    first = job["preview"][0]
    told = host.awaited(lambda message: message.get("method") == "ui/update-model-context")["params"]
    values = dict(zip(["f0", "f1"], first["values"], strict=True))
    assert told["structuredContent"] == {"job_id": job["job_id"], "point_id": first["id"], "values": values}
    assert f"picked point {first['id']}" in told["content"][0]["text"]
    host.app.get_by_role("button", name="Use this plan").click()
    said = host.awaited(lambda message: message.get("method") == "ui/message")["params"]
    assert f"point {first['id']} of job {job['job_id']}" in said["content"][0]["text"]
    host.drops_messages = True
    host.app.get_by_role("button", name="Use this plan").click()
    expect(host.app.locator("#notices")).to_contain_text("That was not sent")


def test_it_opens_within_the_limits_of_the_call(host):
    job = host.wire.solved(problem=random_assignment(8, 2))
    limits = [{"objective": "f0", "max": job["preview"][2]["values"][0], "min": None}]
    total = host.call("get_front", job_id=job["job_id"], limits=limits)["total"]
    expect(host.app.locator("#count")).to_have_text(f"{total} of {job['point_count']} points")
    expect_point(host.app, host.wire.call("choose", job_id=job["job_id"], limits=limits)["point"]["id"])


def test_it_takes_the_hosts_theme_and_sizes_its_frame(host):
    host.call("solve", problem=random_assignment(8, 3))
    card = host.app.locator("#plots-card")
    expect(card).to_have_css("background-color", "rgb(25, 29, 36)")
    styles = {"variables": {"--color-background-primary": "light-dark(rgb(250, 249, 245), black)"}}
    host.send(method="ui/notifications/host-context-changed", params={"theme": "light", "styles": styles})
    expect(card).to_have_css("background-color", "rgb(250, 249, 245)")
    host.awaited(lambda message: message.get("params", {}).get("height", 0) > 500)
    expect(host.app.locator("#points")).to_be_hidden()
    host.app.get_by_role("button", name="Full screen").click()
    expect(host.app.locator("#points")).to_be_visible()
    host.send(id="bye", method="ui/resource-teardown", params={})
    assert host.awaited(lambda message: message.get("id") == "bye")["result"] == {}


def test_it_shows_a_refusal(host):
    host.call("choose", job_id="<b>none")
    expect(host.app.locator("#notices")).to_have_text(host.result["content"][0]["text"])
