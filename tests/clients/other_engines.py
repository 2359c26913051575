"""QuickFIX/J, QuickFIX/Go and Philadelphia, each with several sessions in one process."""

import os
import re
import shutil
from collections import defaultdict
from pathlib import Path

import pytest

from tests.support.client import FIX42, Client, Reply, pairs_of

from . import builds
from .engine import Engine

GUIDE = Path(__file__).parents[2] / "docs" / "connecting.md"
LANGUAGES = {"quickfixj": "java", "quickfixgo": "go", "philadelphia": "java"}
# For a quick start.
JAVA = ["java", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]


def build_of(engine):
    try:
        return builds.built(LANGUAGES[engine])
    except builds.Unavailable as why:
        (pytest.fail if "CI" in os.environ else pytest.skip)(str(why))


def parsed(text):
    return Reply(pairs_of(text))


def documented_settings(port, version, senders):
    """The guide's file, with a [SESSION] for each sender. It leaves validation at its defaults."""
    whole, *endings = re.findall(r"```ini\n(.*?)```", GUIDE.read_text(), re.DOTALL)
    defaults, session = whole.replace("9878", str(port)).split("[SESSION]")
    for ending in endings:
        if f"BeginString={version}\n" in ending:
            session = session[: session.index("BeginString")] + ending
    assert f"BeginString={version}\n" in session
    return defaults + "".join(f"[SESSION]{session.replace('CLIENT', name)}" for name in senders)


class Initiator:
    def __init__(self, engine, folder, port, version, senders):
        build = build_of(engine)
        (folder / "client.cfg").write_text(documented_settings(port, version, senders))
        java = [*JAVA, "-cp", f"{build}{os.pathsep}{build}/*"]
        if engine == "quickfixgo":
            shutil.copytree(build / "spec", folder, dirs_exist_ok=True)
        command = {
            "quickfixgo": [build / "initiator", "client.cfg"],
            "quickfixj": [*java, "QuickFixJInitiator", "client.cfg"],
            "philadelphia": [*java, "PhiladelphiaInitiator", str(port), version, *senders],
        }
        self.process = Engine(command[engine], folder)
        # By sender, the messages that passed the engine's validation.
        self.accepted, self._logged_on = defaultdict(list), set()
        self.sessions = {name: Session(self, name, version) for name in senders}

    def wait_for_logons(self):
        self.wait(lambda: self._logged_on.issuperset(self.sessions))

    def wait(self, done):
        while not done():
            event, detail = self.process.event()
            if event == "logon":
                self._logged_on.add(detail)
            elif event == "in":
                message = parsed(detail)
                self.accepted[message[56]].append(message)


class Session(Client):
    """The test client's verbs. What the engine refuses is simply not among the replies."""

    def __init__(self, initiator, sender, version):
        self._initiator, self._read = initiator, 0
        self.accepted = initiator.accepted[sender]
        super().__init__(None, sender, version)

    def connect(self):
        return self

    def send(self, kind, fields=""):
        # FIX 4.2 requires HandlInst.
        handling = "|21=1" if self.version == FIX42 and kind in ("D", "G") else ""
        body = "|".join(filter(None, f"49={self.sender}|{fields}{handling}".split("|")))
        self._initiator.process.send(kind, body)

    def receive(self):
        self._initiator.wait(lambda: len(self.accepted) > self._read)
        self._read += 1
        return self.accepted[self._read - 1]

    def wait_for(self, kind):
        while (reply := self.receive())[35] != kind:
            pass
        return reply

    def drain(self):
        """A session status marks the end, since Philadelphia keeps Heartbeats to itself."""
        self.barriers += 1
        self.send("g", f"335=barrier{self.barriers}|263=0")
        replies = []
        while (reply := self.receive()).get(335) != f"barrier{self.barriers}":
            replies.append(reply)
        return replies
