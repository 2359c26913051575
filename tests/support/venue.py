"""A test that runs on an exchange in memory, and again on one that is killed at each `restart`."""

import pytest

from .client import Client
from .durable import Durable
from .server import Server


class Venue:
    def __init__(self, folder, config, *, stored):
        self._durable = Durable(folder, config) if stored else None
        self.server = self._durable.start() if stored else Server(folder, config)
        self._clients = []

    def connect(self, sender, version):
        extended = sender.startswith("EXT")
        self._clients.append(Client(self.server.port, sender, version, extended=extended))
        return self._clients[-1].logon()

    def restart(self):
        """Nothing that a client can see may change. Finished orders are then on disk alone."""
        for client in self._clients:
            client.expect_only()
        if self._durable:
            self.server = self._durable.crash(*self._clients)
            for client in self._clients:
                client.logon()

    def log_out(self, client):
        self._clients.remove(client)
        client.logout()

    def set_clock(self, moment):
        self.server.post("/api/clock", set=moment)

    def reset(self):
        while self._clients:
            self._clients.pop().close()
        self.server.post("/api/reset", sessions=True)


def venues(config):
    """The fixtures `shared_venue` and `venue`, with this config."""

    @pytest.fixture(scope="module", params=[False, True], ids=["in memory", "stored"])
    def shared_venue(request, tmp_path_factory):
        venue = Venue(tmp_path_factory.mktemp("venue"), config, stored=request.param)
        yield venue
        venue.server.stop()

    @pytest.fixture
    def venue(shared_venue):
        yield shared_venue
        shared_venue.reset()
        assert "Traceback" not in shared_venue.server.log

    return shared_venue, venue
