"""A multi-objective optimisation server. `Client` and `AsyncClient` are the whole public Python interface."""

from moserve.client import AsyncClient, Client

__all__ = ["AsyncClient", "Client"]
__version__ = "0.1.0"
