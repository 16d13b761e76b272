"""The methods of the Model Context Protocol, in all five revisions.

The era is chosen for each request, because hosts mix them: some send `initialize` after a successful discovery.
"""

import time
from collections.abc import Awaitable, Callable
from typing import Protocol

import msgspec

from moserve.rpc.content import Answer, Progress
from moserve.rpc.errors import INVALID_PARAMS, METHOD_NOT_FOUND, UNSUPPORTED_VERSION, RpcError
from moserve.rpc.jsonrpc import Json, is_id
from schemas.errors import InputError, quote, unknown

MODERN_VERSION = "2026-07-28"
LEGACY_VERSIONS = ("2025-11-25", "2025-06-18", "2025-03-26", "2024-11-05")
BATCH_VERSION = "2025-03-26"
PREFIX = "io.modelcontextprotocol/"
PROGRESS_INTERVAL_S = 0.25

CAPABILITIES: Json = {"tools": {}}
CACHE_HINTS = {"ttlMs": 0, "cacheScope": "private"}
# We declare none of these, but some hosts ask anyway and take an error for a broken server.
EMPTY_LISTS = {
    "resources/list": "resources",
    "resources/templates/list": "resourceTemplates",
    "prompts/list": "prompts",
}


class Tools(Protocol):
    @property
    def names(self) -> list[str]: ...

    def definitions(self) -> list[Json]: ...

    def call(self, name: str, arguments: object, progress: Progress) -> Awaitable[Answer[msgspec.Struct]]:
        """Raises InputError to refuse."""


class McpHandler:
    def __init__(self, tools: Tools, server_info: Json, instructions: str, send: Callable[[object], None]) -> None:
        self._tools, self._server_info, self._instructions, self._send = tools, server_info, instructions, send
        self._legacy_version: str | None = None

    def accepts_batches(self) -> bool:
        return self._legacy_version == BATCH_VERSION

    async def handle(self, method: str, params: Json) -> Json:
        meta = params.get("_meta") or {}
        if not isinstance(meta, dict):
            raise RpcError(INVALID_PARAMS, "_meta must be an object.")
        if method == "initialize":
            return self._initialize(params)
        if PREFIX + "protocolVersion" in meta:
            return await self._handle_modern(method, params, meta)
        if method == "ping":
            return {}
        if self._legacy_version is None:
            raise RpcError(INVALID_PARAMS, f"Send initialize first, or put {PREFIX}protocolVersion in _meta.")
        return await self._handle_common(method, params, meta)

    def _initialize(self, params: Json) -> Json:
        requested = params.get("protocolVersion")
        self._legacy_version = requested if requested in LEGACY_VERSIONS else LEGACY_VERSIONS[0]
        return {
            "protocolVersion": self._legacy_version,
            "capabilities": CAPABILITIES,
            "serverInfo": self._server_info,
            "instructions": self._instructions,
        }

    async def _handle_modern(self, method: str, params: Json, meta: Json) -> Json:
        requested, supported = meta[PREFIX + "protocolVersion"], [MODERN_VERSION, *LEGACY_VERSIONS]
        if not isinstance(requested, str):
            raise RpcError(INVALID_PARAMS, f"{PREFIX}protocolVersion must be a string.")
        if requested not in supported:
            data = {"supported": supported, "requested": requested}
            raise RpcError(UNSUPPORTED_VERSION, "Unsupported protocol version", data)
        if not isinstance(meta.get(PREFIX + "clientCapabilities"), dict):
            raise RpcError(INVALID_PARAMS, f"_meta lacks the object {PREFIX}clientCapabilities.")
        if method == "server/discover":
            result = {"supportedVersions": supported, "capabilities": CAPABILITIES, "instructions": self._instructions}
        else:
            result = await self._handle_common(method, params, meta)
        hints = {} if method == "tools/call" else CACHE_HINTS
        return {"resultType": "complete", **result, **hints, "_meta": {PREFIX + "serverInfo": self._server_info}}

    async def _handle_common(self, method: str, params: Json, meta: Json) -> Json:
        if method == "tools/call":
            return await self._call_tool(params, self._progress(meta.get("progressToken")))
        if method == "tools/list":
            return {"tools": self._tools.definitions()}
        if method in EMPTY_LISTS:
            return {EMPTY_LISTS[method]: []}
        raise RpcError(METHOD_NOT_FOUND, f"Unknown method {quote(method)}.")

    async def _call_tool(self, params: Json, progress: Progress) -> Json:
        name, arguments = params.get("name"), params.get("arguments")
        if not isinstance(name, str) or not isinstance(arguments, dict | str | None):
            raise RpcError(INVALID_PARAMS, 'tools/call takes a "name" and an object of "arguments".')
        if name not in self._tools.names:
            raise RpcError(INVALID_PARAMS, str(unknown("name", "tool", name, self._tools.names)))
        try:
            answer = await self._tools.call(name, arguments or {}, progress)
        except InputError as error:
            return {"isError": True, "content": [{"type": "text", "text": str(error)}]}
        result = msgspec.json.encode(answer.result)
        content = [{"type": "text", "text": result.decode()}, *answer.attachments]
        return {"content": content, "structuredContent": msgspec.Raw(result)}

    def _progress(self, token: object) -> Progress:
        """Progress counts the seconds since the request, which rise strictly whatever the job does."""
        start = latest = time.monotonic()

        def report(message: str, seconds_left: float) -> None:
            nonlocal latest
            now = time.monotonic()
            if is_id(token) and now - latest >= PROGRESS_INTERVAL_S:
                latest = now
                done, total = round(now - start, 3), round(now - start + max(seconds_left, 0), 3)
                params = {"progressToken": token, "progress": done, "total": total, "message": message}
                self._send({"jsonrpc": "2.0", "method": "notifications/progress", "params": params})

        return report
