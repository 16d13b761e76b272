"""A server driven through its raw pipes."""

import json
import os
import queue
import subprocess
import sys
import threading
import time

import psutil

from moserve.client.clients import ACTIVE

PATIENCE_S = float(os.environ.get("MOSERVE_TEST_PATIENCE_S", 60))
COMMAND = [sys.executable, "-m", "moserve"]
MODERN = {"io.modelcontextprotocol/protocolVersion": "2026-07-28", "io.modelcontextprotocol/clientCapabilities": {}}
WITH_APPS = {"extensions": {"io.modelcontextprotocol/ui": {"mimeTypes": ["text/html;profile=mcp-app"]}}}


def eventually(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "the condition never came to hold"
        time.sleep(0.02)
    return outcome


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Wire:
    def __init__(self, *flags, command=COMMAND, **popen):
        self.process = subprocess.Popen(
            [*command, "serve", *flags], stdin=subprocess.PIPE, stdout=subprocess.PIPE, **popen
        )
        self._lines, self._last_id = queue.SimpleQueue(), 1000
        threading.Thread(target=lambda: list(map(self._lines.put, self.process.stdout)), daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.stdin.close()
        self.process.wait(PATIENCE_S)

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def send(self, **message):
        self.write(json.dumps({"jsonrpc": "2.0", **message}).encode() + b"\n")

    def read(self):
        return json.loads(self._lines.get(timeout=PATIENCE_S))

    def request(self, method, **params):
        self._last_id += 1
        self.send(id=self._last_id, method=method, params=params)
        response = self.read()
        assert response["id"] == self._last_id
        return response

    def initialize(self, version="2025-11-25"):
        return self.request("initialize", protocolVersion=version, capabilities={})["result"]

    def call(self, tool, **arguments):
        result = self.request("tools/call", name=tool, arguments=arguments, _meta=MODERN)["result"]
        assert not result.get("isError"), result
        return result["structuredContent"]

    def solved(self, **arguments):
        """The job once it has ended, however busy the machine is."""
        job_id = self.call("solve", **arguments, wait_s=0)["job_id"]
        return eventually(
            lambda: (job := self.call("get_job", job_id=job_id, wait_s=1))["status"] not in ACTIVE and job
        )

    def job_with_points(self, job_id):
        return eventually(lambda: (job := self.call("get_job", job_id=job_id))["point_count"] and job)

    def workers(self):
        return psutil.Process(self.process.pid).children(recursive=True)
