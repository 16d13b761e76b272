import matplotlib
import pytest

from moserve.api.servers import close_servers

matplotlib.use("agg")


@pytest.fixture(scope="package", autouse=True)
def _shared_server(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MOSERVE_HOME", str(tmp_path_factory.mktemp("home")))
        yield
        close_servers()
