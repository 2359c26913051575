import json
import socket
import subprocess

import pytest

from tests.support.server import FIXGW


@pytest.fixture
def fixgw(tmp_path):
    def run(*arguments, status=0):
        done = subprocess.run([*FIXGW, *arguments], capture_output=True, text=True, cwd=tmp_path)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done.stderr if status else done.stdout

    return run


def test_init_writes_a_config_that_checks_and_never_overwrites_one(fixgw, tmp_path):
    fixgw("init", "bzx", "-o", "my.toml")

    assert (tmp_path / "my.toml").read_text() == fixgw("init", "bzx")
    assert "is valid" in fixgw("check", "my.toml")
    assert "already exists" in fixgw("init", "-o", "my.toml", status=2)
    assert "did you mean 'bzx'?" in fixgw("init", "bxz", status=2)


@pytest.mark.parametrize("command", ["check", "serve"])
def test_a_bad_config_is_one_line_and_status_2(fixgw, tmp_path, command):
    (tmp_path / "my.toml").write_text("[fix]\nprot = 1\n")

    assert fixgw(command, "my.toml", status=2) == (
        "fixgw: my.toml:2: fix.prot: unknown key; did you mean 'port'?\n"
    )


def test_a_port_in_use_is_named_with_the_remedy(fixgw):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        error = fixgw("serve", "--port", port, "--control-port", "0", status=2)

    assert f"FIX port 127.0.0.1:{port}: it is in use" in error
    assert "--port N" in error


def test_ctl_says_when_no_exchange_answers(fixgw):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unheard.getsockname()[1]}"

        assert "no exchange answers" in fixgw("ctl", "--url", url, "health", status=1)


def test_ctl_runs_a_market(fixgw, server, b):
    def ctl(line, status=0):
        return fixgw("ctl", "--url", server.url, *line.split(), status=status)

    ctl("add NEW --tick 0.05")
    ctl("queue NEW")
    b.rest("buy\x1b[2J", 1, 15, "1.10", symbol="NEW")
    b.rest("sell", 2, 10, "1.00", symbol="NEW")
    ctl("quote NEW --bid 1.00 --ask 1.10 --ask-size 7")
    ctl("open NEW --price 1.05")

    assert ctl("trades").splitlines()[1].split()[2:] == [
        "NEW",
        "10",
        "1.05",
        r"B:buy\x1b[2J",
        "B:sell",
    ]
    assert ctl("show NEW").splitlines()[-1].split()[6:11] == ["5", "1.10", "-", "1.10", "1.05"]
    assert "non-regulatory" in ctl("halt NEW --non-regulatory")
    assert "open" in ctl("resume NEW")
    assert "closed" in ctl("close NEW")
    assert "logged_on" in ctl("sessions")
    assert "|150=C|" in ctl("messages --session B --last 1")
    assert (
        json.loads(ctl("--json clock --advance 1.5"))["now"] == "2027-01-04T08:00:01.500000-05:00"
    )
    assert "NOT_HALTED" in ctl("resume XYZ", status=2)
    ctl("reset")
    assert "NEW" not in ctl("instruments")


def test_json_logs_are_one_object_a_line_with_the_reason(launch, dial):
    server = launch(None, "--log-format", "json")
    client = dial(server).logon()
    server.post("/api/market/XYZ/quote", bid="1.00")
    server.get("/openapi.json")
    client.order("caf\xe9\n", 1, 10, "1.001")
    reason = client.expect("150=8")[58]

    last = [json.loads(line) for line in server.log.splitlines()][-1]

    assert (last["event"], last["id"], last["reason"]) == ("order rejected", "caf\xe9\n", reason)


def test_a_clients_text_cannot_forge_a_log_line(server, b):
    b.order("x\n12:00:00 [error] forged\x1b[2J", 1, 10, "1.001")
    b.expect("150=8")

    assert "\n12:00:00 [error]" not in server.log
    assert "\x1b" not in server.log
    assert "forged" in server.log.splitlines()[-1]
