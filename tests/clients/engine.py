"""Somebody else's FIX engine, in a process of its own so that its crash is only a failed test.

Each way there is one JSON array a line. The process takes `[MsgType, body]` to send. It gives
`["in", message]` for a message that passed its validation, `["out", text]` for each that it
sends, and `["logon", null]`. It logs out and exits when its input ends. The initiators in Java and
Go hold several sessions: a body starts with its SenderCompID(49), and a logon names it.
"""

import json
import queue
import subprocess
import threading

REJECTS = ("3", "j")
PATIENCE = 60


class Engine:
    def __init__(self, command, folder):
        self._errors = folder / "stderr.log"
        with self._errors.open("a") as errors:
            self.process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                cwd=folder,
            )
        self._lines = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def _read(self):
        with self.process.stdout as lines:
            for line in lines:
                self._lines.put(line)
        self._lines.put(None)

    def send(self, kind, body):
        print(json.dumps([kind, body]), file=self.process.stdin, flush=True)

    def event(self):
        try:
            line = self._lines.get(timeout=PATIENCE)
        except queue.Empty:
            raise AssertionError(f"the engine is silent: {self._errors.read_text()}") from None
        assert line, f"the engine has ended: {self._errors.read_text()}"
        return json.loads(line)

    def next(self, wanted="in"):
        """The next event of a kind. It fails if the engine rejects anything on the way."""
        while True:
            event, detail = self.event()
            if event == wanted:
                return detail
            assert event != "in", f"the engine received {detail} while waiting for {wanted}"
            if event == "out":
                refused = any(f"|35={kind}|" in detail for kind in REJECTS)
                assert not refused, f"the engine rejected a message: {detail}"

    def finish(self):
        self.process.stdin.close()
        assert self.process.wait(PATIENCE) == 0, self._errors.read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdin.close()
        self._reader.join()


def traffic(server, session, direction):
    """The server's record of what a session sent ("in") or was sent ("out")."""
    page = server.get("/api/messages", session=session, limit=10_000)
    return [row for row in page["items"] if row["direction"] == direction]


def rejects_from(server, session):
    sent = traffic(server, session, "in")
    assert sent, f"the server has no messages from {session}"
    return [row["text"] for row in sent if row["type"] in REJECTS]
