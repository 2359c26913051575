import random

import pytest

from fixgw._fix.framing import MAX_MESSAGE, Framer, Garbled, TooLong, frame
from fixgw._fix.secrets import masked
from tests.support.client import wrap

JUNK = [b"\r\n", b"8", b"8=", b"8=FIX", b"8=FIX.4.4\x01", b"10=000\x01", b"\xff\x00", b"58=FIX"]


def cut(chunks):
    framer, found = Framer(), []
    for chunk in chunks:
        framer.buffer += chunk
        while True:
            try:
                if (data := framer.next()) is None:
                    break
                found.append(data)
            except Garbled:
                continue
    return found


def test_frame_counts_bytes_and_not_characters():
    assert frame("FIX.4.2", "35=0\x01") == b"8=FIX.4.2\x019=5\x0135=0\x0110=161\x01"
    assert frame("FIX.4.4", "35=0\x0158=é\udcff\x01") == wrap("FIX.4.4", "35=0|58=\xc3\xa9\xff|")


@pytest.mark.parametrize("seed", range(30))
def test_every_whole_message_is_found_among_junk_however_it_is_split(seed):
    chance = random.Random(seed)
    bodies = ["35=0|", "35=D|58=8=FIX.4.4|", "35=D|354=8|355=|10=000||", f"35=D|58={'x' * 300}|"]
    messages = [wrap("FIX.4.4", chance.choice(bodies)) for _ in range(20)]
    stream = b"".join(chance.choice([b"", *JUNK]) + message for message in messages)
    edges = sorted(chance.sample(range(len(stream)), chance.choice([0, 10, len(stream)])))

    chunks = [stream[a:b] for a, b in zip([0, *edges], [*edges, len(stream)], strict=True)]

    assert cut(chunks) == messages


def test_the_limit_is_checked_before_the_body_comes():
    framer = Framer()
    framer.buffer += b"8=FIX.4.4\x019=%d\x01" % (MAX_MESSAGE + 1)

    with pytest.raises(TooLong):
        framer.next()


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("|553=me|554=pw|10=1|", "|553=me|554=***|10=1|"),
        ("|0554=pw|925=new|10=1|", "|0554=***|925=***|10=1|"),
        ("|95=6|96=a|1=pw|10=1|", "|95=6|96=***|10=1|"),
        ("|95=1|96=a|pw|10=1|", "|95=1|96=***|10=1|"),
        ("|95=99|96=pw|10=1|", "|95=99|96=***"),
        ("^554=pw^10=1^", "^554=***"),
        ("|296=1|1096=2|1554=3|", "|296=1|1096=2|1554=3|"),
    ],
)
def test_passwords_are_masked(given, shown):
    assert masked(given.replace("|", "\x01").encode()) == shown.replace("|", "\x01").encode()
