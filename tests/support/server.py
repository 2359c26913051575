"""A real `fixgw serve`, in a process of its own."""

import re
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

FIXGW = [sys.executable, "-m", "fixgw"]


class Server:
    def __init__(self, folder: Path, config: str | None = None, *arguments: str, command=FIXGW):
        """`config` is TOML text, a preset's name, or None for the default."""
        source = [config] if config else []
        if config and "=" in config:
            (folder / "fixgw.toml").write_text(config)
            source = [str(folder / "fixgw.toml")]
        self._log = folder / "fixgw.log"
        ports = ["--port", "0", "--control-port", "0"]
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "serve", *source, *ports, *arguments],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                cwd=folder,
            )
        self.banner = ""
        while "Ctrl-C" not in self.banner:
            line = self.process.stdout.readline()
            assert line, f"the server did not start:\n{self.log}"
            self.banner += line
        self.port = int(re.search(r"SocketConnectPort=(\d+)", self.banner)[1])
        self.url = re.search(r"http://\S+", self.banner)[0]
        self.http = httpx.Client(base_url=self.url, trust_env=False, timeout=60)

    @property
    def log(self) -> str:
        return self._log.read_text()

    def get(self, path, **query):
        response = self.http.get(path, params=query)
        assert response.status_code == 200, response.text
        return response.json()

    def post(self, path, **body):
        response = self.http.post(path, json=body)
        assert response.status_code == 200, response.text
        return response.json()

    def operate(self, symbol, action, **body):
        return self.post(f"/api/instruments/{symbol}/{action}", **body)

    def instrument(self, symbol):
        return self.get(f"/api/instruments/{symbol}")

    def kill(self):
        self.http.close()
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        assert "Traceback" not in self.log, self.log

    def items(self, path, **query):
        found, after = [], 0
        while after is not None:
            page = self.get(path, after=after, **query)
            found, after = found + page["items"], page["next"]
        return found

    def stop(self):
        """Every test is also a check that the server survived it, without a fault."""
        self.http.close()
        self.process.send_signal(signal.SIGINT)
        try:
            status = self.process.wait(20)
        finally:
            self.process.kill()
            self.process.stdout.close()
        assert status == 0, self.log
        assert "Traceback" not in self.log, self.log


def serving(config, scope="module"):
    """A `shared_server` fixture with this config."""

    @pytest.fixture(scope=scope)
    def shared_server(tmp_path_factory):
        server = Server(tmp_path_factory.mktemp("server"), config)
        yield server
        server.stop()

    return shared_server
