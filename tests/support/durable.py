"""A server with a state directory, which a test can kill and start again."""

import subprocess

from .server import FIXGW, Server


class Durable:
    def __init__(self, folder, config):
        self.folder, self.config, self.state = folder, config, folder / "state"
        self.server = None

    def start(self, *clients, **how):
        """The clients are connected to it, and not yet logged on."""
        self.server = Server(self.folder, self.config, "--state", str(self.state), **how)
        for client in clients:
            client.close()
            client.port = self.server.port
            client.connect()
        return self.server

    def crash(self, *clients):
        self.server.kill()
        return self.start(*clients)

    def refusal(self, config=None):
        (self.folder / "other.toml").write_text(config or self.config)
        ports = ["--port", "0", "--control-port", "0"]
        command = [*FIXGW, "serve", "other.toml", *ports, "--state", str(self.state)]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=60)
        assert (done.returncode, done.stdout) == (2, ""), done.stderr
        assert len(done.stderr.splitlines()) == 1, done.stderr
        return done.stderr

    def close(self):
        if self.server and self.server.process.poll() is None:
            self.server.kill()
