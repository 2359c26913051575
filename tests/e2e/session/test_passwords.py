"""Wherever a client puts a password, it is in no log, answer, page or stored byte."""

from contextlib import suppress

from tests.support.client import FIX42, FIX50, VERSIONS, utc, wrap

CONFIG = """
[[instruments]]
symbol = "XYZ"

[[sessions]]
comp_id = "KEYED"
password = "hunter2"

[[sessions]]
comp_id = "STRICT"
validation = "strict"
"""
SECRETS = ["554=hunter2", "925=hunter2", "95=7|96=hunter2", "95=2|96=hunter2", "1402=hunter2"]


def test_no_password_is_shown_or_stored(launch, dial, tmp_path):
    server = launch(CONFIG, "--log-level", "debug", "--state", str(tmp_path))
    told = []

    def finish(client):
        with suppress(ConnectionError):
            client.socket.shutdown(1)
            while data := client.socket.recv(65536):
                told.append(data.decode("latin-1"))

    for version in VERSIONS:
        for secret in SECRETS:
            for sender in ("KEYED", "STRICT"):
                for fields in (f"141=Y|{secret}", f"141=Y|{secret}wrong", f"108=x|{secret}"):
                    (client := dial(server, sender, version)).send_logon(fields)
                    finish(client)
            client = dial(server, "STRICT" if version == FIX50 else "A", version).logon("141=Y")
            client.order("1", 1, 1, "1.00", secret)
            for kind in ("BE", "0", "j", "3", "Q", "A"):
                client.send(kind, secret)
            finish(client)
    logon = wrap(FIX42, f"35=A|49=KEYED|56=FIXGW|34=1|52={utc()}|98=0|108=30|554=hunter2|")
    for garbled in (logon[:-5], logon.replace(b"\x01", b"|"), logon[:-4] + b"999\x01", logon[-19:]):
        (client := dial(server)).socket.sendall(garbled)
        finish(client)

    paths = [path for path, verbs in server.get("/openapi.json")["paths"].items() if "get" in verbs]
    shown = {path: server.http.get(path).text for path in paths if "{" not in path}
    for path in ("messages", "findings", "sessions"):
        shown[path] = str(server.items(f"/api/{path}"))
    for view in ("", "/messages"):
        shown[f"dashboard{view}"] = str(server.get(f"/api/dashboard{view}"))
    shown |= {"log": server.log, "told": "".join(told)}
    shown |= {file.name: file.read_bytes().decode("latin-1") for file in tmp_path.iterdir()}
    assert "925=***" in shown["messages"]
    assert "554=***" in shown["log"]
    leaks = {
        name: text[: text.find("hunter")][-200:] for name, text in shown.items() if "hunter" in text
    }
    assert leaks == {}
