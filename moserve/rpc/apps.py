"""The MCP Apps extension: a page that hosts show beside the results of some tools."""

from collections.abc import Callable, Container
from dataclasses import dataclass

from moserve.rpc.jsonrpc import Json

EXTENSION = "io.modelcontextprotocol/ui"
MIME_TYPE = "text/html;profile=mcp-app"
CAPABILITY: Json = {"extensions": {EXTENSION: {"mimeTypes": [MIME_TYPE]}}}

_FRAMING = {"ui": {"prefersBorder": True}}  # it names no domain, so the host lets it reach none


@dataclass(frozen=True)
class App:
    uri: str
    name: str
    description: str
    page: Callable[[], str]
    tools: Container[str]

    def listing(self) -> Json:
        return {"name": self.name, "description": self.description, **self._header()}

    def contents(self) -> Json:
        return {**self._header(), "text": self.page()}

    def linked(self, tool: Json) -> Json:
        """A tool's definition, which points to the page if that shows its results."""
        return tool | {"_meta": {"ui": {"resourceUri": self.uri}}} if tool["name"] in self.tools else tool

    def _header(self) -> Json:
        return {"uri": self.uri, "mimeType": MIME_TYPE, "_meta": _FRAMING}


def shows_apps(capabilities: object) -> bool:
    """Whether a client with these capabilities can show the page."""
    declared = capabilities
    for key in ("extensions", EXTENSION, "mimeTypes"):
        declared = declared.get(key) if isinstance(declared, dict) else None
    return isinstance(declared, list) and MIME_TYPE in declared
