"""What tcpdump 4.99 printed of one made-up connection. Each file is named for its options.

The client sends an order three times: whole, in two packets with the server's heartbeat between
them, and split inside its BeginString. The packets' own headers hold line ends and digits.
"""

from pathlib import Path

import pytest

from fixgw._fix import display
from fixgw._tools.decode.logs import LogReader
from tests.support.client import FIX44, wrap

CAPTURES = Path(__file__).parents[2] / "fixtures" / "tcpdump"
OUT, BACK = "10.0.0.1.50000 > 10.0.0.2.9878", "10.0.0.2.9878 > 10.0.0.1.50000"
ORDER = "OMS -> EX #2 NewOrderSingle ClOrdID=a.1 Symbol=BRK.B Side=1(BUY) Price=3.10 OrderQty=5"
MESSAGES = [
    (f"15:00:00.001000 {OUT}", ORDER, []),
    (f"15:00:00.003000 {BACK}", "EX -> OMS #3 Heartbeat", []),
    (f"15:00:00.004000 {OUT}", ORDER, []),
    (f"15:00:00.005000 {OUT}", ORDER, []),
]


def read(*chunks):
    reader = LogReader()
    found = [logged for chunk in chunks for logged in reader.feed(chunk)]
    return [(each.prefix, display.one_line(each.fields), each.notes) for each in found]


@pytest.mark.parametrize("size", [1, 1 << 16])
@pytest.mark.parametrize("options", ["A", "Av", "Aq", "X"])
def test_packets_are_joined_into_messages(options, size):
    data = (CAPTURES / f"{options}.txt").read_bytes()

    assert read(*(data[n : n + size] for n in range(0, len(data), size)), b"") == MESSAGES


@pytest.mark.parametrize("options", ["A", "X"])
def test_a_live_capture_does_not_wait_for_the_next_packet(options):
    data = (CAPTURES / f"{options}.txt").read_bytes()

    assert read(data[: data.index(b"15:00:00.002")]) == MESSAGES[:1]


def test_a_message_that_the_capture_ends_inside_is_shown():
    data = (CAPTURES / "A.txt").read_bytes()
    *_, (_, line, notes) = read(data[: data.index(b"15:00:00.003")], b"")

    assert line.startswith("OMS -> EX #2 NewOrderSingle")
    assert notes == ["the message is cut short: it has no CheckSum(10)"]


@pytest.mark.parametrize("length", [20, 500])
def test_a_byte_that_became_a_dot_is_explained_whatever_length_is_stated(length):
    sent = wrap(FIX44, "35=5|58=caf\xe9|").replace(b"\x01", b".").replace(b"\xe9", b".")
    ((_, line, (note,)),) = read(b"IP a > b: tcp %d\nE..4..@.%b\n" % (length, sent), b"")

    assert line == "Logout Text=caf."
    assert "a dot for each byte that is not ASCII" in note
