"""`moserve.solve`. Like the client that it is built on, it imports nothing of the server."""

from moserve.api.libraries import ModelError
from moserve.api.results import Plan, Result
from moserve.api.solving import solve

__all__ = ["ModelError", "Plan", "Result", "solve"]
