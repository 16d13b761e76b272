import pytest

from moserve import Client
from moserve.jobs.kernels import choose_cache, load_family
from moserve.process import use_one_blas_thread
from schemas.problems import KINDS

use_one_blas_thread()
choose_cache()


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Compile once, here, so that no server under test has to."""
    for kind in KINDS:
        load_family(kind)


@pytest.fixture(scope="session")
def client(compiled_kernels, tmp_path_factory):
    """One server for the tests that do not disturb it."""
    with Client(tmp_path_factory.mktemp("home")) as shared:
        yield shared


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("MOSERVE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"
