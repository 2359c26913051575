"""The test client's verbs, spoken through a stock QuickFIX initiator."""

import sys
from pathlib import Path

from tests.support.client import FIX42, FIX50, Client, Reply, pairs_of
from tests.support.stock import FILES, dictionary_path

from .engine import Engine

INITIATOR = Path(__file__).with_name("quickfix_initiator.py")


def settings(port, sender, version):
    """They say nothing about validation, so QuickFIX's defaults apply."""
    paths = [dictionary_path(name) for name in FILES[version]]
    dictionaries = [f"DataDictionary={paths[0]}"]
    if version == FIX50:
        dictionaries = [
            f"AppDataDictionary={paths[0]}",
            f"TransportDataDictionary={paths[1]}",
            "DefaultApplVerID=FIX.5.0SP2",
        ]
    lines = [
        "[DEFAULT]",
        "ConnectionType=initiator",
        "ReconnectInterval=1",
        "FileStorePath=store",
        "[SESSION]",
        f"BeginString={version}",
        f"SenderCompID={sender}",
        "TargetCompID=FIXGW",
        "SocketConnectHost=127.0.0.1",
        f"SocketConnectPort={port}",
        "NonStopSession=Y",
        # Longer than any run, so that no heartbeat comes between the replies that a test expects.
        "HeartBtInt=600",
        *dictionaries,
    ]
    return "\n".join(lines) + "\n"


class StockQuickFix(Client):
    def __init__(self, folder, settings_text, sender, version):
        self.folder = folder
        (folder / "client.cfg").write_text(settings_text)
        super().__init__(None, sender, version)

    def connect(self):
        self.engine = Engine([sys.executable, INITIATOR, "client.cfg"], self.folder)
        return self

    def logon(self):
        """QuickFIX logs on by itself. This waits for it, and gives the exchange's Logon."""
        reply = self.expect("35=A")
        self.engine.next("logon")
        return reply

    def logout(self):
        self.engine.finish()
        self.expect("35=5")

    def close(self):
        self.engine.kill()

    def send(self, kind, fields=""):
        # FIX 4.2 requires HandlInst.
        handling = "|21=1" if self.version == FIX42 and kind in ("D", "G") else ""
        self.engine.send(kind, fields + handling)

    def receive(self):
        return Reply(pairs_of(self.engine.next()))
