"""Certification with a person, at a terminal or through the API; and Ctrl-C."""

import os
import pty
import re
import shlex
import signal
import subprocess
import time

import httpx
import pytest

from tests.support.certify import ENVIRONMENT, ROOT, Run, reports
from tests.support.client import Client
from tests.support.server import FIXGW


class Terminal:
    def __init__(self, stem, *arguments, typing=True):
        self.stem, self.text, self._read_to = stem, "", 0
        self._keyboard, screen = pty.openpty()
        self.process = subprocess.Popen(
            [*FIXGW, "certify", *arguments, "--port", "0", *reports(stem)],
            stdin=screen if typing else subprocess.DEVNULL,
            stdout=screen,
            stderr=screen,
            cwd=ROOT,
            env=ENVIRONMENT,
        )
        os.close(screen)

    def see(self, pattern):
        while not (found := re.compile(pattern).search(self.text, self._read_to)):
            try:
                self.text += os.read(self._keyboard, 4096).decode()
            except OSError:
                pytest.fail(f"{pattern} never came:\n{self.text}")
        self._read_to = found.end()
        return found

    def type(self, line):
        os.write(self._keyboard, line.encode() + b"\n")

    def finish(self):
        self.see(r"ertified.* skipped")
        assert "Traceback" not in self.text
        return Run(self.stem, self.process.wait(), self.text)

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self._keyboard)


@pytest.fixture
def terminal(tmp_path):
    opened = []

    def start(*arguments, **options):
        opened.append(Terminal(tmp_path / "run", *arguments, **options))
        return opened[-1]

    yield start
    for each in opened:
        each.close()


def keep_up(client, until):
    """Does what an engine would, until something else is so."""
    client.socket.settimeout(0.02)
    while not (found := until()):
        try:
            message = client.receive()
        except TimeoutError:
            continue
        if message[35] == "1":
            client.send("0", f"112={message[112]}")
    return found


def test_a_person_follows_the_prompts_at_the_terminal_and_through_the_api(terminal):
    steps = [
        "orders.stop",
        "orders.fok",
        "orders.reject",
        "orders.unsolicited-cancel",
        "orders.bust",
    ]
    screen = terminal(*steps, "--symbol", "XYZ")
    port, url = screen.see(r":(\d+)  FIX.4.4")[1], screen.see(r"http\S+(?=\s)")[0]
    http = httpx.Client(trust_env=False, timeout=60)
    screen.see("> Log on, with ResetSeqNumFlag")
    mistaken = Client(int(port), "DESK")
    mistaken.send("0")
    screen.see("The Logon was refused: NOT_LOGON")
    client = Client(int(port), "DESK", target="VENUE")
    client.send_logon("141=Y")

    def prompt(step, do):
        def waiting():
            found = http.get(url).json()["prompt"]
            return found if found and (found["step"], found["do"]) == (step, do) else None

        return keep_up(client, waiting)

    def answer(**body):
        return http.post(f"{url}/answer", json=body)

    prompt("orders.stop", "order")
    screen.type("done")
    screen.see("The step goes on as soon as")
    screen.type("skip")
    stale = prompt("orders.fok", "order")["id"]
    assert answer(unsupported=True).status_code == 200

    assert prompt("orders.reject", "order")["price"] == "10.00"
    screen.see("> Send order o3: buy 100 XYZ at 10.00, for the day.")
    client.order("mine-1", 1, 100, "10.00")
    prompt("orders.reject", "order_state")
    screen.type("rejcted 0 0")
    screen.see("STATUS is new, partially_filled")
    screen.type("Rejected, 0, 0")

    prompt("orders.unsolicited-cancel", "order")
    assert answer().status_code == 200
    client.order("mine-2", 2, 100, "10.05")
    question = prompt("orders.unsolicited-cancel", "order_state")
    assert answer(id=stale, unsupported=True).status_code == 409
    assert "status, filled, leaves" in answer(status="cancelled").json()["detail"]
    assert answer(id=question["id"], status="new", filled=0, leaves="100").status_code == 200

    prompt("orders.bust", "order")
    progress = http.get(url).json()
    outcomes = ["skipped", "skipped", "passed", "failed"]
    assert (progress["steps"], [v["outcome"] for v in progress["verdicts"]]) == (5, outcomes)
    paths = http.get(url.replace("api/certification", "openapi.json")).json()["paths"]
    routes = {f"{m.upper()} {p}" for p in paths for m in paths[p] if "certification" in p}
    page = (ROOT / "docs" / "certification.md").read_text()
    assert routes == set(re.findall(r"^\| `((?:GET|POST) \S+)`", page, re.MULTILINE))
    screen.process.send_signal(signal.SIGINT)
    run = screen.finish()

    assert (run.status, list(run.outcomes.values())) == (1, [*outcomes, "failed"])
    assert "status is new, and should be cancelled" in run.causes["orders.unsolicited-cancel"]
    assert run.causes["orders.bust"] == "the run was interrupted"
    assert "Driven by a person" in run.html.read_text()


def test_ctrl_c_ends_a_program_that_ignores_signals_and_writes_the_reports(terminal, tmp_path):
    pid = tmp_path / "pid"
    command = f"trap '' INT TERM; read -r line; echo $$ > {shlex.quote(str(pid))}; exec sleep 600"
    screen = terminal("session", "--client", command, "--step-timeout", "200", typing=False)
    while not (pid.exists() and pid.read_text()):
        assert screen.process.poll() is None
        time.sleep(0.02)

    screen.process.send_signal(signal.SIGINT)
    screen.see("the run was interrupted")
    screen.process.send_signal(signal.SIGINT)
    run = screen.finish()

    assert (run.status, run.steps("passed"), run.steps("skipped")) == (1, [], [])
    assert "the run was interrupted" in run.html.read_text()
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid.read_text()), 0)
