"""A bare FIX connection. Messages are text, with "|" for SOH and marks for the wall clock."""

import re
import socket
from datetime import UTC, datetime

NOW = "<now>"
CLOSED = "<closed>"
# What follows it is sent as it is, with no frame.
RAW = "<raw>"

_STAMP = r"\d{8}-\d\d:\d\d:\d\d\.\d{3}(?:\d{3})?"
_WALL = re.compile(
    rf"(\|52=|\|122=|the wall clock, |SendingTime\(52\), |SendingTime\(52\) is ){_STAMP}"
)
_SKEW = re.compile(r"\d+(?= s (ahead of|behind) the wall clock)")
_ADDRESS = re.compile(r"(?<=127\.0\.0\.1:)\d+")
_CHECKSUM = re.compile(r"(\|10=|CheckSum\(10\) is |the bytes before it give )\d{3}")
_HEAD = re.compile(rb"8=[^\x01]+\x019=(\d+)\x01")


def masked(text):
    """Without what differs from run to run."""
    text = _ADDRESS.sub("<port>", _WALL.sub(r"\1<wall>", text))
    return _CHECKSUM.sub(r"\1<sum>", _SKEW.sub("<skew>", text))


def fields_of(message):
    """The first value of each tag."""
    return dict(part.partition("=")[::2] for part in reversed(message.split("|")))


def framed(version, message, now):
    """A message may bring its own 8, then its own 9, and may end with `10=wrong|`."""
    if message.startswith(RAW):
        return message.removeprefix(RAW).replace("|", "\x01").encode("latin-1")
    message = message.replace(NOW, now)
    stated = re.fullmatch(r"(?:8=(.*?)\|)?(?:9=(.*?)\|)?(.*?)(10=wrong\|)?", message, re.DOTALL)
    begin, length, body, wrong = stated.groups()
    text = f"8={begin or version}|9={length or len(body)}|{body}"
    data = text.replace("|", "\x01").encode("latin-1")
    return data + b"10=%03d\x01" % ((sum(data) + bool(wrong)) % 256)


class Line:
    def __init__(self, port, version, sending_times):
        """`sending_times` has the session's SendingTime for each number, to check resends by."""
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._version, self._sending_times = version, sending_times
        self._unread = b""

    def send(self, messages):
        # To the microsecond, so that it is always later than the news of a halt.
        now = f"{datetime.now(UTC):%Y%m%d-%H:%M:%S.%f}"
        self.socket.sendall(b"".join(framed(self._version, each, now) for each in messages))

    def receive(self):
        """The messages that one read completes."""
        try:
            data = self.socket.recv(1 << 20)
        except ConnectionResetError:
            data = b""
        if not data:
            return [self._unread.decode("latin-1"), CLOSED] if self._unread else [CLOSED]
        data, start, messages = self._unread + data, 0, []
        while (head := _HEAD.match(data, start)) and (
            end := head.end() + int(head[1]) + len("10=000|")
        ) <= len(data):
            messages.append(self._shown(data[start:end]))
            start = end
        self._unread = data[start:]
        return messages

    def _shown(self, data):
        text = data.decode("latin-1").replace("|", "<bar>").replace("\x01", "|")
        if data[-7:] == b"10=%03d\x01" % (sum(data[:-7]) % 256):
            text = text[:-7]
        fields = fields_of(text)
        if fields.get("141") == "Y":
            self._sending_times.clear()
        if fields.get("35") not in ("0", "4", "5"):
            number = fields.get("34")
            if "122" not in fields:
                self._sending_times[number] = fields.get("52")
            elif fields["122"] == self._sending_times.get(number):
                text = text.replace(f"|122={fields['122']}|", "|122=<first>|")
        return masked(text)
