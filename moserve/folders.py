"""Where moserve keeps its files."""

import os
from pathlib import Path

import platformdirs


def home_folder() -> Path:
    """Holds the jobs."""
    chosen = os.environ.get("MOSERVE_HOME")
    return Path(chosen).expanduser().absolute() if chosen else platformdirs.user_data_path("moserve", appauthor=False)


def cache_folder() -> Path:
    """Holds the compiled kernels."""
    return platformdirs.user_cache_path("moserve", appauthor=False)
