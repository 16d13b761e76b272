"""A multi-objective optimisation server. The names below are the whole public Python interface."""

from moserve.api import ModelError, Plan, Result, solve
from moserve.client import AsyncClient, Client, ServerGone, ToolError

__all__ = ["AsyncClient", "Client", "ModelError", "Plan", "Result", "ServerGone", "ToolError", "solve"]
__version__ = "0.1.0"
