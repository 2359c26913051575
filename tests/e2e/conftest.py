"""One server for each worker, reset for each test. `launch` starts one with another config."""

import pytest

from tests.support.client import FIX44, VERSIONS, Client
from tests.support.server import Server, serving

CONFIG = """
[clock]
mode = "manual"
start = 2027-01-04T08:00:00

[[instruments]]
symbol = "XYZ"

[[instruments]]
symbol = "ABC"

[[instruments]]
symbol = "DAY"
scheduled = true
previous_close = "10.00"

[[instruments]]
symbol = "XYZ270115C00050000"
tick = "0.05"

[[sessions]]
comp_id = "STRICT"
validation = "strict"

[[sessions]]
comp_id = "EXT"
dialect = "extended"

[[sessions]]
comp_id = "SECRET"
password = "hunter2"

[[sessions]]
comp_id = "COD"
cancel_on_disconnect = true

[[sessions]]
comp_id = "COH"
cancel_on_halt = true
"""
shared_server = serving(CONFIG, scope="session")


@pytest.fixture
def server(shared_server):
    shared_server.post("/api/reset", sessions=True)
    logged = len(shared_server.log)
    yield shared_server
    assert "Traceback" not in shared_server.log[logged:]


@pytest.fixture
def launch(tmp_path_factory):
    servers = []

    def start(config=None, *arguments):
        servers.append(Server(tmp_path_factory.mktemp("server"), config, *arguments))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture(params=VERSIONS)
def version(request):
    return request.param


@pytest.fixture
def dial():
    """Opens a connection to a server, without logging on."""
    clients = []

    def open_connection(server, sender="A", version=FIX44, target="FIXGW"):
        extended = sender.startswith("EXT")
        clients.append(Client(server.port, sender, version, target, extended=extended))
        return clients[-1]

    yield open_connection
    for client in clients:
        client.close()


@pytest.fixture
def connect(server, dial):
    """A client that is logged on to the shared server."""
    return lambda sender="A", version=FIX44: dial(server, sender, version).logon()


@pytest.fixture
def a(connect, version):
    return connect("A", version)


@pytest.fixture
def b(connect):
    return connect("B")
