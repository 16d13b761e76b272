import pytest

from moserve import Client
from moserve.jobs.kernels import choose_cache, compile_side_by_side
from moserve.process import use_one_blas_thread
from tests.support.wire import Wire

use_one_blas_thread()
choose_cache()


def pytest_configure(config):
    """Compile once, here, so that no server under test has to."""
    if not hasattr(config, "workerinput"):
        compile_side_by_side()


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """One server for the tests that do not disturb it."""
    with Client(tmp_path_factory.mktemp("home")) as shared:
        yield shared


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("MOSERVE_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def wire(home):
    with Wire() as server:
        yield server


@pytest.fixture(scope="session", autouse=True)
def no_bug_passes_for_a_refusal():
    """The server makes a refusal of a reader's bug, which a test that allows refusals would overlook."""

    def fail(error):
        raise error

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("moserve.failures.report_bug", fail)
        yield
