"""An acceptor that does next to nothing, so that a run against it shows the generator's ceiling.

Its replies are as many and as long as a real venue's, but are not numbered or summed.
"""

import re
import socket

_ORDER = re.compile(rb"\x0111=([^\x01]+)")
_HEADER = (
    b"8=FIX.4.2\x019=0\x0135=%b\x0149=FIXGW\x0156=LOAD\x0134=1\x0152=20270104-14:30:00.000\x01"
)
_REPORT = (
    _HEADER % b"8"
    + b"37=1000\x0111=%%b\x0117=1000\x0120=0\x01150=%b\x0139=%b\x0155=XYZ\x0154=1\x0138=100\x0140=2"
    + b"\x0144=50.00\x01151=0\x0114=100\x016=50.00\x0160=20270104-14:30:00.000\x0110=000\x01"
)
_ACKNOWLEDGED, _FILLED = _REPORT % (b"0", b"0"), _REPORT % (b"2", b"2")
_START, _MIDDLE = _ACKNOWLEDGED.split(b"%b")
_FILL = _FILLED % b"0123456789-0"


def answer(data: bytes) -> bytes:
    orders = _ORDER.findall(data)
    end = _MIDDLE + _FILL
    reply = _START + (end + _START).join(orders) + end if orders else b""
    for kind, echo in re.findall(
        rb"\x0135=([A15])\x01(?:[^\x01]*\x01){4}(112=[^\x01]*\x01)?", data
    ):
        reply += _HEADER % (b"0" if kind == b"1" else kind) + echo + b"10=000\x01"
    return reply


def serve(line: socket.socket) -> None:
    line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    unread = b""
    while data := line.recv(1 << 16):
        whole, _, unread = (unread + data).rpartition(b"\x0110=")
        line.sendall(answer(whole + b"\x01"))


if __name__ == "__main__":
    with socket.create_server(("127.0.0.1", 0)) as listener:
        print(listener.getsockname()[1], flush=True)
        while True:
            with listener.accept()[0] as accepted:
                serve(accepted)
