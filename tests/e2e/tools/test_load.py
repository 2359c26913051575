"""`fixgw load`, against the exchange and against acceptors that misbehave."""

import json
import re
import shlex
import socket
import threading
import time
from collections import Counter
from pathlib import Path

import pytest
import simplefix
import trustme
from typer.testing import CliRunner

from fixgw._cli.main import app
from fixgw._tools.load.result import percentiles
from tests.support.client import utc, wrap
from tests.support.stock import stock

PAGE = Path(__file__).parents[3] / "docs" / "performance.md"


def load(port, *arguments):
    return CliRunner().invoke(app, ["load", f"127.0.0.1:{port}", *arguments])


def report(port, *arguments, status=0):
    done = load(port, "--json", *arguments)
    assert done.exit_code == status, done.output
    return json.loads(done.stdout)


class Acceptor:
    """It reads with simplefix. `on_order` gives the replies to the nth order, or None to close."""

    def __init__(self, on_order, on_logon="35=A|98=0|108=30|"):
        self.on_order, self.on_logon = on_order, on_logon
        self.raw, self.received = b"", []
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.thread = threading.Thread(target=self.serve, daemon=True)
        self.thread.start()

    def serve(self):
        parser = simplefix.FixParser()
        with self.listener, self.listener.accept()[0] as line:
            while data := line.recv(65536):
                self.raw += data
                parser.append_buffer(data)
                while message := parser.get_message():
                    self.received.append({int(t): v.decode() for t, v in message.pairs})
                    if (replies := self.answer(self.received[-1])) is None:
                        line.shutdown(socket.SHUT_WR)
                        while line.recv(65536):
                            pass
                        return
                    for reply in replies:
                        self.write(line, reply if isinstance(reply, bytes) else self.frame(reply))

    def write(self, line, data):
        line.sendall(data)

    def frame(self, reply):
        return wrap("FIX.4.4", reply.replace("|", f"|49=X|56=LOAD|34=1|52={utc()}|", 1))

    def answer(self, message):
        if message[35] == "D":
            return self.on_order(sum(m[35] == "D" for m in self.received), message)
        if message[35] == "A":
            return None if self.on_logon is None else [self.on_logon]
        return {"1": [f"35=0|112={message.get(112)}|"], "5": ["35=5|"]}.get(message[35], [])


def acknowledge(n, order):
    return [f"35=8|11={order[11]}|150=0|39=0|"]


@pytest.mark.parametrize("fix", ["4.2", "4.4", "5.0"])
def test_a_rerun_trades_as_the_first_did(server, fix):
    for _ in range(2):
        found = report(server.port, "-n", "40", "--fix", fix, "--sender", "STRICT")

        counts = [found[key] for key in ("sent", "answered", "rejected", "reports", "filled")]
        assert counts == [40, 40, 0, 80, 40]
    assert len(server.get("/api/trades")["items"]) == 40
    assert server.instrument("XYZ")["orders"] == []


@pytest.mark.parametrize("mode", [["--window", "1"], ["--window", "500"], ["--rate", "5000"]])
def test_many_clients_share_the_orders_out(server, mode):
    rest = ["--flow", "rest", "--levels", "2", "--symbol", "XYZ,ABC", "--price", "10"]
    found = report(server.port, "-n", "26", "-c", "3", *rest, *mode)

    orders = server.instrument("XYZ")["orders"] + server.instrument("ABC")["orders"]
    assert (found["answered"], found["filled"]) == (26, 0)
    assert Counter(order["session"] for order in orders) == {"LOAD1": 9, "LOAD2": 9, "LOAD3": 8}
    assert {order["limit"] for order in orders} == {"9.98", "9.99", "10.01", "10.02"}


def test_the_manuals_commands_work(server):
    server.post("/api/instruments", symbol="LOAD")
    commands = re.findall(r"^fixgw load 127.0.0.1:9878(.*?)(?:#.*)?$", PAGE.read_text(), re.M)

    assert len(commands) >= 3
    for command in commands:
        done = load(server.port, *shlex.split(command), "-n", "40")
        assert done.exit_code == 0, done.output
        assert "40 sent, 40 answered, 0 rejected" in done.stdout or "--json" in command


def test_over_tls_with_a_client_certificate(launch, tmp_path):
    ca, files = (
        trustme.CA(),
        {name: tmp_path / f"{name}.pem" for name in ("ca", "server", "client")},
    )
    ca.cert_pem.write_to_path(files["ca"])
    for name, host in (("server", "127.0.0.1"), ("client", "load.test")):
        ca.issue_cert(host).private_key_and_cert_chain_pem.write_to_path(files[name])
    keys = 'certificate = "{server}", key = "{server}", client_ca = "{ca}"'.format(**files)
    server = launch(f"[market]\nauto_list = true\n[fix]\ntls = {{ {keys} }}")
    trusting = ["--ca", str(files["ca"])]

    found = report(server.port, "-n", "600", *trusting, "--certificate", str(files["client"]))

    assert found["filled"] == 600
    assert "certificate verify failed" in load(server.port, "--tls").stderr
    assert load(server.port, *trusting).exit_code == 1


def test_rejects_are_counted_by_their_reason(server):
    found = report(server.port, "-n", "8", "--symbol", "XYZ,NOPE", status=1)

    assert (found["answered"], found["ok"]) == (8, False)
    assert found["reject_reasons"] == {"UNKNOWN_SYMBOL: NOPE is not listed": 4}


@pytest.mark.parametrize("fix", ["4.2", "4.4"])
def test_a_password_is_sent_and_never_shown(server, fix):
    secret = ["-n", "2", "--fix", fix, "--sender", "SECRET", "--password"]
    assert load(server.port, *secret, "hunter2").exit_code == 0

    refused = load(server.port, *secret, "wrong-one")

    assert refused.exit_code == 1
    assert "refused the logon of SECRET" in refused.stderr
    assert "wrong-one" not in refused.output


@pytest.mark.parametrize(("fix", "begin"), [("4.2", "FIX.4.2"), ("4.4", "FIX.4.4")])
@pytest.mark.parametrize("text", ["short", "\u00ff" * 300])
def test_every_message_is_sound_and_a_test_request_is_answered(fix, begin, text):
    peer = Acceptor(lambda n, order: [*acknowledge(n, order), *["35=1|112=ping|"] * (n == 2)])

    report(peer.port, "-n", "4", "--window", "1", "--fix", fix, "--field", f"58={text}")

    peer.thread.join()
    messages = re.findall(rb"8=FIX.*?\x0110=\d{3}\x01", peer.raw)
    bodies = [m.decode("latin-1").split("\x01", 2)[2][:-7] for m in messages]
    assert b"".join(wrap(begin, body) for body in bodies) == peer.raw
    assert [m[34] for m in peer.received] == [str(n) for n in range(1, 9)]
    assert [m[112] for m in peer.received if m[35] == "0"] == ["ping"]
    for message in peer.received:
        stock(begin).check(list(message.items()))


def test_replies_that_come_a_byte_at_a_time_are_all_counted():
    class Dribbler(Acceptor):
        def write(self, line, data):
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for byte in data:
                line.sendall(bytes([byte]))
                time.sleep(0.0001)

    found = report(Dribbler(acknowledge).port, "-n", "3")

    assert (found["answered"], found["reports"]) == (3, 3)


def test_session_and_business_rejects_answer_their_orders():
    def on_order(n, order):
        reject = f"35=3|45={order[34]}|371=44|58=no \x1b[2J|"
        business = f"35=j|45={order[34]}|380=4|"
        late = [f"35=8|11={order[11]}|39=A|", f"35=8|11={order[11]}|39=8|58={order[11]} is bad|"]
        return [["35=1|112=x|", *acknowledge(n, order)], [reject], [business], late][n - 1]

    found = report(Acceptor(on_order).port, "-n", "4", "--window", "1", status=1)

    assert found["answered"] == 4
    assert found["reject_reasons"] == {
        "no \\x1b[2J (tag 44)": 1,
        "no Text(58); 35=j 380=4": 1,
        "<ClOrdID> is bad": 1,
    }


def test_at_a_fixed_rate_orders_do_not_wait_for_answers():
    """The nth order is due n / 100 s in, and none is answered before the eleventh has come."""
    held = []

    def on_order(n, order):
        held.extend(acknowledge(n, order))
        return held if n == 11 else []

    found = report(Acceptor(on_order).port, "-n", "11", "--rate", "100")

    assert found["latency_ms"]["max"] >= 100
    assert found["latency_ms"]["p50"] >= 50


@pytest.mark.parametrize(
    ("third", "answered", "said"),
    [
        (None, 2, "closed the connection of LOAD"),
        (["35=5|58=going home|"], 2, "logged LOAD out: going home"),
        (["35=2|7=4|16=0|"], 2, "resend from message 4"),
        (["35=0|"], 4, "answered no order for 1 s. Unanswered: 1, the oldest being"),
    ],
)
def test_a_run_that_ends_early_says_why_and_keeps_its_figures(third, answered, said):
    peer = Acceptor(lambda n, order: third if n == 3 else acknowledge(n, order))
    window = "1" if answered == 2 else "5"

    found = report(peer.port, "-n", "5", "--window", window, "--timeout", "1", status=1)

    assert found["answered"] == answered
    assert said in found["problem"]


@pytest.mark.parametrize(
    ("reply", "timeout", "said"),
    [
        (None, "9", "closed the connection at the logon of LOAD to FIXGW on FIX.4.4"),
        ("35=5|58=hunter2 is wrong|", "9", "refused the logon of LOAD: *** is wrong"),
        (b"HTTP/1.1 400 Bad Request\r\n", "9", "does not speak FIX; it sent: HTTP/1.1 400"),
        (b"", "0.1", "did not answer the logon of LOAD within 0.1 s"),
    ],
)
def test_a_logon_that_fails_says_how(reply, timeout, said):
    done = load(Acceptor(acknowledge, reply).port, "--password", "hunter2", "--timeout", timeout)

    assert (done.exit_code, done.stdout) == (1, "")
    assert said in done.stderr


def test_with_nothing_listening_it_says_so():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = load(unused.getsockname()[1])

    assert done.exit_code == 1
    assert "cannot connect to 127.0.0.1:" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--rate", "5", "--window", "1"], "choose one"),
        (["--rate", "nan"], "--rate nan is not between"),
        (["--price", "1,5"], "no commas"),
        (["--flow", "rest", "--price", "1"], "lower --levels"),
        (["--field", "11=x"], "cannot set tag 11"),
        (["--field", "Account=x"], "a number for the tag"),
        (["--symbol", "A,"], "--symbol needs a value"),
        (["-n", "2", "-c", "3"], "too few"),
        (["--ca", "absent.pem"], "--ca absent.pem: No such file"),
        (["--certificate", __file__], "it should be a PEM certificate"),
    ],
)
def test_bad_usage_is_refused(server, arguments, said):
    done = load(server.port, *arguments)

    assert done.exit_code == 2
    assert said in done.stderr


def test_percentiles_are_by_nearest_rank():
    seconds = [n / 1000 for n in range(2000, 0, -1)]

    assert list(percentiles(seconds).values()) == [1, 1000, 1800, 1980, 1998, 2000]
