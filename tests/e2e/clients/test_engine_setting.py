"""What a session's `engine` changes. These need none of the engines, so they always run."""

import pytest

from fixgw._fix.engines import ENGINES
from fixgw_config._schema import ENGINES as CHOICES
from tests.support.certify import BROKER, certify_each
from tests.support.client import FIX42, FIX44, FIX50, Client
from tests.support.server import serving

CALL, PUT = "XYZ270115C00050000", "XYZ270115P00050000"
SYMBOLS = ["XYZ", CALL, PUT, *(f"S{number}" for number in range(40))]
CONFIG = f"""
clock = {{ mode = "manual", start = 2027-01-04T10:00:00 }}
instruments = [{", ".join(f'{{ symbol = "{symbol}" }}' for symbol in SYMBOLS)}]
sessions = [{", ".join(f'{{ comp_id = "{name}", engine = "{name}" }}' for name in ENGINES)}]
"""
shared_server = serving(CONFIG)
BOOK = "262=r|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=1|55=XYZ"


def unchecked(client: Client):
    """The next message, which QuickFIX's own dictionary would refuse."""
    while (message := client.parser.get_message()) is None:
        client.parser.append_buffer(client.socket.recv(65536))
    return message


def test_the_config_offers_every_engine():
    assert list(ENGINES) == CHOICES


@pytest.mark.parametrize("engine", ["quickfixj", "quickfixn", "quickfixgo"])
def test_a_snapshot_has_no_last_update_time_for_the_first_sp2_dictionary(connect, engine):
    client = connect(engine, FIX50)
    client.send("V", BOOK)

    snapshot = unchecked(client)

    assert (snapshot.get(35), snapshot.get(779)) == (b"W", None)


def test_the_fix_table_names_the_engine_of_sessions_that_name_none(launch, dial):
    server = launch(CONFIG + 'fix = { engine = "QuickFIXJ" }')
    named, unnamed = (dial(server, sender, FIX50).logon() for sender in ("quickfix", "A"))
    for client in (named, unnamed):
        client.send("V", BOOK)

    named.expect("35=W|779=20270104-15:00:00.000")
    assert unchecked(unnamed).get(779) is None


@pytest.mark.parametrize(("symbol", "right", "code"), [(CALL, 1, "OCXXXX"), (PUT, 0, "OPXXXX")])
def test_the_right_is_in_the_cfi_code_for_quickfixgo_on_4_4(connect, symbol, right, code):
    """In ISO 10962, O is an option, C or P its right, and X an attribute that is not given."""
    for sender, expected in [("quickfixgo", f"201=|461={code}"), ("A", f"201={right}|461=")]:
        client = connect(sender, FIX44)
        client.send("c", f"320=c|321=0|55={symbol}")
        client.expect(f"35=d|{expected}")
        parts = f"167=OPT|541=20270115|201={right}|202=50"
        client.rest("a", 1, 10, "1.00", parts).check(expected)


def test_quickfixgo_is_sent_one_value_of_a_list(connect):
    for sender, expected in [("quickfixgo", "6"), ("quickfixj", "6 f")]:
        connect(sender, FIX50).rest("a", 1, 10, "1.00", "18=6 f").check(f"18={expected}")


@pytest.mark.parametrize(("version", "reason"), [(FIX42, 8), (FIX44, 7), (FIX50, 7)])
def test_a_crossed_quote_has_a_reason_that_every_engine_has(connect, version, reason):
    client = connect("A", version)
    client.send("i", "117=q|296=1|302=s|295=1|299=e|55=XYZ|132=1.10|133=1.00|134=1|135=1")

    client.expect(f"35=b|297=5|300={reason}|368=7|58=BAD_QUOTE")


@pytest.mark.parametrize(("version", "reason"), [(FIX42, ""), (FIX44, ""), (FIX50, 99)])
def test_an_entry_has_no_other_reason_until_every_engine_has_one(connect, version, reason):
    client = connect("A", version)
    client.send("i", "117=q|296=1|302=s|295=1|299=e|55=XYZ|132=1|134=1|62=20200101-00:00:00")

    client.expect(f"35=b|297=5|299=e|368={reason}|58=BAD_EXPIRY")


@pytest.mark.parametrize("letter", ["x", "é", "€"])
@pytest.mark.parametrize("padding", ["", "x", "xx"])
def test_text_is_cut_between_characters_for_philadelphia(connect, letter, padding):
    texts = []
    for sender in ("A", "philadelphia"):
        client = connect(sender)
        client.send("H", f"11={padding}{(letter * 23).encode().decode('latin-1')}|55=XYZ|54=1")
        texts.append(client.expect("58=UNKNOWN_ORDER")[58].encode("latin-1"))
    whole, cut = texts

    assert len(whole) > 63 >= len(cut) > 60
    assert cut.decode().endswith("...") and whole.startswith(cut[:-3])


def test_philadelphia_gets_the_same_entries_in_messages_that_it_can_hold(connect, b):
    for cents in range(10, 40):
        b.rest(f"o{cents}", 2, 1, f"5.{cents}")
    clients = [connect(sender) for sender in ("A", "philadelphia")]
    for client in clients:
        client.send("V", BOOK)
        client.expect("35=W")
        client.send("x", "320=x|559=4")
    lists = [client.drain() for client in clients]
    b.rest("sweep", 1, 30, "6.00")
    increments = [client.drain() for client in clients]

    for (whole, parts), count, first in [(lists, 146, 55), (increments, 268, 279)]:
        assert len(whole) == 1 < len(parts)
        assert [e for part in parts for e in part.entries(first)] == whole[0].entries(first)
        for part in parts:
            assert int(part[count]) == len(part.entries(first))
            assert len(part.pairs) <= 64 and len(repr(part)) < 1024
    assert [part[893] for part in lists[1]] == ["N"] * (len(lists[1]) - 1) + ["Y"]
    assert {part[393] for part in lists[1]} == {str(len(SYMBOLS))}


def test_certify_takes_the_engine(tmp_path):
    """Its example broker is on QuickFIX, which requires the 779 that QuickFIX/J would refuse."""
    step = ["market-data.snapshot", "--client", BROKER, "--fix-version", "5.0SP2"]
    runs = certify_each(tmp_path, {name: [*step, "--engine", name] for name in CHOICES[:2]})

    assert runs["quickfix"].status == 0
    assert "779" in runs["quickfixj"].causes["market-data.snapshot"]
