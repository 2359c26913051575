"""Whether a bystander's session lives through the opening of a long queue."""

import socket
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from fixgw._fix.framing import frame
from fixgw._fix.text import timestamp
from fixgw._tools.load import Flow

from .figures import Broken, Figure, Options, duration
from .harness import symbol_for
from .servers import HOST, Server, fixgw

# QuickFIX gives up on a session after 2.4 heartbeat intervals of silence. Ours are a second.
_PATIENCE = 2.4
_ASK_EVERY = 0.05
_CONFIG = """
[clock]
mode = "manual"
start = 2027-01-04T09:00:00

[[instruments]]
symbol = "{symbol}"
rulebook = "{rulebook}"
previous_close = "50.00"
"""


def heartbeats(options: Options) -> Iterator[Figure]:
    """The longest silence for another client, with HeartBtInt=1, while a queue opens and fills."""
    count = options.size(100_000)
    # Their openings are the quickest and the slowest. Reporting the fills is the same under all.
    for rulebook in options.rulebooks or ("generic", "nyse-american"):
        took, silences = zip(*(_open(rulebook, count) for _ in options.repeats(1)), strict=True)
        detail = f"the opening and its reports took {duration(took)}"
        yield Figure(f"{rulebook}, {count:,} orders", silences, "s", detail, at_most=_PATIENCE)


def _open(rulebook: str, count: int) -> tuple[float, float]:
    symbol = symbol_for(rulebook)
    with fixgw(_CONFIG.format(symbol=symbol, rulebook=rulebook)) as server:
        server.control.post(f"/api/instruments/{symbol}/queue")
        # Every order is at one price, so every one fills.
        server.load(count, flow=Flow.REST, symbols=(symbol,), fields=((44, "50.00"),))
        with socket.create_connection((HOST, server.port), timeout=300) as line:
            return _watch(server, line, symbol)


def _watch(server: Server, line: socket.socket, symbol: str) -> tuple[float, float]:
    sent = 0

    def ask(kind: str, body: str) -> None:
        nonlocal sent
        sent += 1
        header = f"35={kind}|49=BYSTANDER|56=FIXGW|34={sent}|52={timestamp(time.time_ns())}|"
        line.sendall(frame("FIX.4.2", (header + body).replace("|", "\x01")))
        reply = line.recv(1 << 16)
        if not reply or b"\x0135=5\x01" in reply:
            raise Broken("fixgw ended the bystander's session during the opening")

    ask("A", "98=0|108=1|141=Y|")
    started = heard = time.perf_counter()
    longest = 0.0
    with ThreadPoolExecutor(1) as pool:
        opening = pool.submit(server.control.post, f"/api/instruments/{symbol}/open", price="50.00")
        while not opening.done():
            time.sleep(_ASK_EVERY)
            ask("1", "112=there|")
            longest, heard = max(longest, time.perf_counter() - heard), time.perf_counter()
        opening.result()
    ask("1", "112=still|")
    return heard - started, longest
