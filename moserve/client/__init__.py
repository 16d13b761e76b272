"""Python clients. They import nothing of the server, so a user's own `schemas.py` cannot get in their way."""

from moserve.client.clients import AsyncClient, Client
from moserve.client.connection import ServerGone, ToolError

__all__ = ["AsyncClient", "Client", "ServerGone", "ToolError"]
