"""The kit and `fixgw ctl` share one client, and each words its failures for its own users."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from typer.testing import CliRunner

from fixgw._cli.main import app
from fixgw.testing import Exchange, ExchangeError


@pytest.fixture
def answering():
    """Starts a server that gives every call the same answer, and returns its URL."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(server.status)
            self.end_headers()
            self.wfile.write(server.body)

        def log_message(self, *_):
            pass

    def start(status, body):
        server.status, server.body = status, body
        return f"http://127.0.0.1:{server.server_port}"

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield start
        server.shutdown()


@pytest.mark.parametrize(
    ("status", "body", "exit_code", "by_ctl", "by_kit"),
    [
        (409, b'{"detail": "HALTED: no"}', 2, "fixgw: HALTED: no\n", "HALTED: no"),
        (507, b'{"detail": "not stored"}', 1, "fixgw: not stored\n", "not stored"),
        (404, b"<html>", 2, "404 Not Found; is it fixgw's control port?", "not in fixgw's JSON"),
        (200, b"<html>", 1, "200 OK; is it fixgw's control port?", "not in fixgw's JSON"),
    ],
)
def test_a_failed_call(answering, status, body, exit_code, by_ctl, by_kit):
    url = answering(status, body)

    done = CliRunner().invoke(app, ["ctl", "--url", url, "health"])

    assert done.exit_code == exit_code
    assert by_ctl in done.output
    with pytest.raises(ExchangeError, match=by_kit):
        Exchange.attach(url)


def test_ctl_names_a_url_that_it_cannot_read():
    done = CliRunner().invoke(app, ["ctl", "--url", "http://[", "health"])

    assert done.exit_code == 1
    assert "is not a URL such as" in done.output
