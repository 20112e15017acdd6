import pytest

from mohj_client import Client
from tests.support.processes import ServerProcess
from tests.support.wire import stub_for


@pytest.fixture
def stub(server):
    with stub_for(server.address) as connected:
        yield connected


@pytest.fixture(scope="module")
def impatient(tmp_path_factory):
    """A client and a stub of a server whose leases last a second."""
    with (
        ServerProcess(tmp_path_factory.mktemp("impatient"), "--lease", 1) as server,
        Client(server.address) as client,
        stub_for(server.address) as stub,
    ):
        yield client, stub
    assert "Traceback" not in server.log
