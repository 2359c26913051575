"""Each dependency does its job. scripts/smoke runs this on old dependencies and other Pythons."""

import json
import select
import socket
import subprocess
import sys
from contextlib import ExitStack, closing
from xml.etree import ElementTree

import pytest

from fixgw._compiled import wanted
from tests.support.client import VERSIONS, Client
from tests.support.server import FIXGW, Server, serving

CONFIG = """
clock = { mode = "manual", start = 2027-01-04T10:00:00 }
instruments = [{ symbol = "XYZ" }]
"""
shared_server = serving(CONFIG)


@pytest.fixture
def server(shared_server):
    shared_server.post("/api/reset", sessions=True)
    return shared_server


def fixgw(*arguments, status=0):
    done = subprocess.run([*FIXGW, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stdout + done.stderr
    assert "Warning:" not in done.stderr
    return done.stdout + done.stderr


def test_the_order_path_is_compiled(server):
    assert not (wanted() and "not compiled" in server.log)


@pytest.mark.parametrize("version", VERSIONS)
def test_an_order_trades(server, version):
    server.post("/api/orders", symbol="XYZ", side="sell", quantity=4, price="10.00")
    with closing(Client(server.port, "A", version).logon()) as client:
        client.rest("a", 1, 10, "10.05")
        client.expect("39=1|32=4|31=10.00|60=20270104-15:00:00.000")


def test_every_call_returns_only_once_its_reports_are_sent(server):
    """An old uvloop writes to its sockets in any order. With many, the answer overtakes some."""
    address = server.http.base_url.host, server.http.base_url.port
    with ExitStack() as stack:
        clients = [stack.enter_context(closing(Client(server.port, f"C{n}"))) for n in range(40)]
        for client in clients:
            client.logon().send("e", "324=s|55=XYZ|263=1")
            client.expect("35=f")
        sockets = [client.socket for client in clients]
        for action in ["halt", "resume"] * 20:
            # An HTTP client would take so long over the answer that the reports could catch up.
            call = stack.enter_context(socket.create_connection(address))
            line = f"POST /api/instruments/XYZ/{action} HTTP/1.1"
            call.sendall(f"{line}\r\nHost: {address[0]}\r\n\r\n".encode())
            status = call.recv(12)
            ready = select.select(sockets, [], [], 0)[0]

            assert (status, len(ready)) == (b"HTTP/1.1 200", len(sockets))
            for each in sockets:
                each.recv(65536)


def test_the_api_describes_itself_and_refuses_bad_input(server):
    assert "/api/orders" in server.get("/openapi.json")["paths"]
    assert server.http.get("/").headers["content-type"].startswith("text/html")
    refusal = server.http.post("/api/orders", json={"symbol": "XYZ", "side": "bye", "quantity": 1})
    assert refusal.is_client_error and "side" in refusal.text


def test_the_command_line(server, tmp_path):
    (tmp_path / "typo.toml").write_text('[[instruments]]\nsymbol = "XYZ"\ntik = 1')
    ctl = ["ctl", "--url", server.url]

    assert "serve" in fixgw("--help")
    assert "A TOML file" in fixgw("serve", "--help")
    assert "--port" in fixgw("serve", "--port", "many", status=2)
    assert "'tick'" in fixgw("check", tmp_path / "typo.toml", status=2)
    fixgw(*ctl, "order", "buy", 10, "XYZ", "9.00")
    assert "XYZ" in fixgw(*ctl, "orders")
    assert json.loads(fixgw(*ctl, "--json", "orders"))[0]["limit"] == "9.00"


def test_an_order_outlives_a_restart(tmp_path):
    first = Server(tmp_path, CONFIG, "--state", "state")
    first.post("/api/orders", symbol="XYZ", side="buy", quantity=10, price="9.00")
    first.stop()
    second = Server(tmp_path, CONFIG, "--state", "state")
    try:
        assert second.instrument("XYZ")["bid"] == "9.00"
    finally:
        second.stop()


def test_a_scenario_and_a_certification_write_their_reports(tmp_path):
    junit, html = tmp_path / "junit.xml", tmp_path / "report.html"

    fixgw("play", "bzx/opening-midpoint", "--junit", junit)
    assert len(ElementTree.parse(junit).findall(".//testcase")) == 1

    quits = f'"{sys.executable}" -c pass'
    fixgw("certify", "orders.limit", "--client", quits, "--html", html, "--junit", junit, status=1)
    assert "orders.limit" in html.read_text()
    assert ElementTree.parse(junit).findall(".//testcase/*")
