"""The plugin as a user meets it: pytest, in a folder of their own."""

import os
import re
import select
import subprocess
import sys
from pathlib import Path

import pytest
from junitparser import JUnitXml

PAGE = (Path(__file__).parents[2] / "docs" / "testing.md").read_text()
FIRST, OWN_CLIENT, NO_PYTEST = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)

# Stock QuickFIX, inside the test's own process.
MY_CLIENT = """
import threading
import quickfix as fix

class MyClient(fix.Application):
    def __init__(self, host, port, target):
        super().__init__()
        with open("my.cfg", "w") as file:
            file.write(
                "[DEFAULT]\\nConnectionType=initiator\\nNonStopSession=Y\\nHeartBtInt=30\\n"
                "UseDataDictionary=N\\n[SESSION]\\nBeginString=FIX.4.4\\nSenderCompID=MINE\\n"
                f"TargetCompID={target}\\nSocketConnectHost={host}\\nSocketConnectPort={port}\\n"
            )
        self.id, self.ready = fix.SessionID("FIX.4.4", "MINE", target), threading.Event()
        self.parts = fix.MemoryStoreFactory(), fix.SessionSettings("my.cfg")
        self.initiator = fix.SocketInitiator(self, *self.parts)

    def __enter__(self):
        self.initiator.start()
        return self

    def __exit__(self, *error):
        self.initiator.stop(True)

    def buy(self, symbol, quantity, price):
        self.ready.wait(60)
        order = fix.Message()
        order.getHeader().setField(35, "D")
        for tag, value in {11: 1, 55: symbol, 54: 1, 38: quantity, 40: 2, 44: price}.items():
            order.setField(tag, str(value))
        fix.Session.sendToTarget(order, self.id)

    def onLogon(self, session):
        self.ready.set()

    def onCreate(self, *arguments):
        pass

    onLogout = toAdmin = fromAdmin = toApp = fromApp = onCreate
"""

OTHERS = """
import os, signal, sys
import pytest

pytestmark = pytest.mark.fixgw(config="beside.toml")

def test_light(fixgw):
    fixgw.halt("XYZ")
    assert not {"pydantic", "fastapi", "uvicorn"} & set(sys.modules)

def test_failing(fixgw):
    client = fixgw.client("A")
    for _ in range(2):
        client.send("D", ClOrdID="twice", Symbol="XYZ", Side=1, OrderQty=1, OrdType=2, Price=1)
    assert "the test" == "right"

def test_killed(fixgw):
    assert fixgw.comp_id == "BESIDE"
    os.kill(fixgw._process.pid, signal.SIGKILL)
    fixgw.halt("XYZ")

@pytest.mark.parametrize("fixgw", ["beside.toml"], indirect=True)
def test_after_a_death(fixgw):
    assert (fixgw.comp_id, fixgw.timeout) == ("BESIDE", 60)

@pytest.mark.fixgw({"instruments": [{"symbol": "XYZ", "tik": 1}]})
def test_bad_config(fixgw):
    pass

@pytest.mark.fixgw(preset="bzx")
def test_bad_marker(fixgw):
    pass
"""


def clean_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}


def test_the_first_example_is_under_15_lines():
    assert len(FIRST.splitlines()) < 15


def test_a_users_run_under_xdist(tmp_path):
    (tmp_path / "sub").mkdir()
    files = {
        "pytest.ini": "[pytest]\nfixgw_timeout = 60\n",
        "test_docs.py": f"{MY_CLIENT}\n{OWN_CLIENT}",
        "sub/test_others.py": f"{FIRST}\n{OTHERS}",
        "sub/beside.toml": 'fix.comp_id = "BESIDE"',
        # The exchange must not take the user's modules for its own.
        "uvicorn.py": "raise SystemExit('the wrong module')",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)

    arguments = ["-n2", "--dist=loadfile", "--strict-markers", "--junitxml=out.xml"]
    # Each of three processes would otherwise load and rewrite plugins that play no part.
    arguments += ["--assert=plain", "-pno:hypothesispytest", "-pno:anyio", "-pno:timeout"]
    done = subprocess.run(
        [sys.executable, "-P", "-m", "pytest", *arguments],
        cwd=tmp_path,
        env=clean_environment(),
        capture_output=True,
        text=True,
    )

    problems = {}
    for case in (case for suite in JUnitXml.fromfile(str(tmp_path / "out.xml")) for case in suite):
        problems[case.name] = problems.get(case.name, "") + "".join(r.message for r in case.result)
    assert sorted(name for name, problem in problems.items() if not problem) == [
        "test_a_buy_is_filled",
        "test_after_a_death[beside.toml]",
        "test_light",
        "test_my_client_sends_no_order_after_a_halt",
    ], done.stdout
    assert "process was killed by signal 9" in problems["test_killed"]
    assert "instruments[1].tik: unknown key; did you mean 'tick'?" in problems["test_bad_config"]
    assert "takes one argument" in problems["test_bad_marker"]
    assert "_control_client.py" not in done.stdout
    report = done.stdout.split("_ test_failing _")[1]
    assert re.search("fixgw conversation.*A -> BESIDE #3 NewOrderSingle", report, re.DOTALL)
    assert re.search("fixgw findings -+\nA: REUSED_CL_ORD_ID", report)
    assert re.search("fixgw log -+\n.*logon", report)


def test_loading_the_plugin_or_the_handle_imports_nothing_heavy():
    script = """
import sys, pytest
before = set(sys.modules)
import fixgw._pytest_plugin
print(*sorted(set(sys.modules) - before))
import fixgw.testing
print(*{name.partition(".")[0] for name in sys.modules})
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)

    plugin, handle = map(str.split, done.stdout.splitlines())
    assert plugin == ["fixgw", "fixgw._pytest_plugin"]
    assert not {"quickfix", "pydantic", "fastapi", "fixgw_core", "fixgw_config"} & set(handle)


@pytest.mark.skipif(not hasattr(os, "pidfd_open"), reason="it watches the process by a pidfd")
def test_the_exchange_ends_with_a_parent_that_is_killed_and_has_forked():
    """The page's example runs, and then its process waits to be killed."""
    ending = """
    import os, sys
    if os.fork():
        print(exchange._process.pid, flush=True)
    sys.stdin.read()
    os._exit(0)
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", NO_PYTEST + ending], **pipes) as parent:
        exchange = os.pidfd_open(int(parent.stdout.readline()))

        parent.kill()

        assert select.select([exchange], [], [], 60)[0] == [exchange]
        os.close(exchange)
