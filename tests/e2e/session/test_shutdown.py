"""What the process listens on, and how it ends."""

import signal
import socket
import sys
import time
from pathlib import Path

import pytest

from tests.support.client import VERSIONS

LISTEN, LOOPBACK = "0A", "0100007F"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_logs_clients_out_and_exits_cleanly(launch, dial, number):
    server = launch()
    polite = [dial(server, "A", version).logon() for version in VERSIONS]
    mute = dial(server, "MUTE").logon(heartbeat=0)
    dial(server, "HALF").socket.sendall(b"8=FIX.4.4\x019=70\x0135=A")

    server.process.send_signal(number)

    for client in polite:
        client.expect("35=5|34=2|58=SHUTDOWN")
    polite[0].send("5")
    mute.expect("35=5|58=SHUTDOWN")
    mute.expect_closed()
    assert server.process.wait(20) == 0


def test_a_half_sent_request_does_not_spoil_the_exit(launch):
    server = launch()
    with socket.create_connection(("127.0.0.1", server.http.base_url.port)) as request:
        headers = "Host: 127.0.0.1\r\nContent-Type: application/json\r\nContent-Length: 50"
        request.sendall(f"POST /api/reset HTTP/1.1\r\n{headers}\r\n\r\n{{".encode())
        server.get("/health")

        server.stop()


def test_a_second_signal_does_not_spoil_the_exit(launch):
    server = launch()

    while server.process.poll() is None:
        server.process.send_signal(signal.SIGINT)
        time.sleep(0.005)

    assert server.process.returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_it_listens_on_its_two_loopback_ports_and_nothing_else(server, connect):
    for version in VERSIONS:
        connect("A", version)
    process = Path("/proc", str(server.process.pid))
    owned = {str(path.readlink()) for path in (process / "fd").iterdir()}

    tables = [path for name in ("tcp", "tcp6") if (path := process / "net" / name).exists()]
    rows = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    listening = {row[1] for row in rows if row[3] == LISTEN and f"socket:[{row[9]}]" in owned}

    ports = server.port, server.http.base_url.port
    assert listening == {f"{LOOPBACK}:{port:04X}" for port in ports}
