"""Messages that are odd but valid, and messages that are wrong, in lenient and strict sessions."""

import pytest

from tests.support.client import FIX42, FIX44, FIX50, utc, wrap

ORDER = "11=x|21=1|55=XYZ|54=1|38=10|40=2|44=1.00|60=20270104-13:00:00"
PARTIES = "453=2|448=a|447=D|452=1|802=1|523=s|803=1|448=b|447=D|452=3"
MASS_QUOTE = "117=q|296=1|302=s|311=XYZ|304=1|295=1|299=e|55=XYZ|132={}|134=10"
CROSS = f"548=c|549=1|550=0|552=2|54=1|11=b|38={{}}|54=2|11=s|38=5|55=XYZ|60={utc()}|40=2|44=1"
SNAPSHOT = "262=m|263=0|264=0|267={}|269=0|269=1|146=1|55=XYZ"


@pytest.fixture
def strict(connect, version):
    return connect("STRICT", version)


@pytest.fixture(params=["A", "STRICT"])
def either(request, connect, version):
    return connect(request.param, version)


def send_raw(client, body, kind="D"):
    """Sends the body exactly as it is written, after the usual header."""
    header = f"35={kind}|49={client.sender}|56={client.target}|34={client.next_out}|52={utc()}"
    client.next_out += 1
    client.socket.sendall(wrap(client.version, f"{header}|{body}|"))


def expect_reject(client, tag, reason):
    """The message is counted, and nothing else comes of it. FIX 4.2 has no reason above 11."""
    reason = "" if client.version == FIX42 and reason > 11 else reason
    fields = f"35=3|45={client.next_out - 1}|371={tag}|373={reason}|58=INVALID_MESSAGE"
    return client.expect_only(fields)[0]


def test_timestamps_have_any_precision(either):
    for n, fraction in enumerate(["", ".123", ".123456", ".123456789"]):
        now = utc()[:17] + fraction
        either.send("D", f"11={n}|55=XYZ|54=1|38=10|40=2|44=1|60={now}", sent=now)
        either.expect("35=8|150=0")


def test_numbers_are_read_by_value(either):
    for n, (size, price) in enumerate([("100.0", "10.5000"), ("000100", ".25"), ("100", "23.")]):
        reply = either.rest(n, 1, size, price)
        assert (float(reply[38]), float(reply[44])) == (100, float(price))


def test_a_value_in_the_wrong_form_is_rejected_by_tag(either):
    for price in ("10,50", "1E-05", "+1", " 1", "1.0.0", "-", ".", "NaN", "\xd9\xa1"):
        either.send("D", ORDER.replace("44=1.00", f"44={price}"))
        assert "Price(44)" in expect_reject(either, 44, 6)[58]
        either.send("i", MASS_QUOTE.format(price))
        expect_reject(either, 132, 6)
        either.send("s", CROSS.format(price))
        expect_reject(either, 38, 6)
    either.send("D", ORDER.replace("20270104-13", "2027-01-04T13"))
    expect_reject(either, 60, 6)


def test_a_value_that_fix_lacks_is_rejected(either):
    either.send("D", ORDER.replace("54=1", "54=Z"))
    expect_reject(either, 54, 5)
    either.send("s", CROSS.format(5).replace("54=2", "54=Z"))
    expect_reject(either, 54, 5)


def test_missing_empty_and_repeated_tags(either):
    either.send("D", ORDER.replace("54=1|", ""))
    expect_reject(either, 54, 1)
    either.send("D", ORDER.replace("55=XYZ", "55="))
    expect_reject(either, 55, 4)
    either.send("D", f"{ORDER}|38=20")
    expect_reject(either, 38, 13)
    either.send("i", MASS_QUOTE.format(""))
    expect_reject(either, 132, 4)
    either.send("1")
    expect_reject(either, 112, 1)


def test_a_repeated_header_tag_is_rejected_by_its_first_value(either):
    for extra in ("34=99", "34=x", "34=1", "35=A", "35=4", "49=Z", "8=FIX.4.0", "9=5", "52=x"):
        send_raw(either, "|".join([extra] * 20 + [ORDER]))
        either.expect_only(f"35=3|45={either.next_out - 1}|372=D")


@pytest.mark.parametrize("tag", [49, 56, 52])
def test_a_missing_header_tag_is_rejected(a, tag):
    header = {35: "D", 49: "A", 56: "FIXGW", 34: 2, 52: utc()}
    text = "".join(f"{name}={value}|" for name, value in header.items() if name != tag)
    a.socket.sendall(wrap(a.version, f"{text}{ORDER}|"))
    a.next_out = 3

    expect_reject(a, tag, 1)


def test_a_lenient_session_ignores_what_it_does_not_know(a):
    extras = ["5001=x", "4999=x|4999=y", "20001=", "1688=1", "78=1|79=a", "112=x", "0=x", "100=?"]
    for n, extra in enumerate(extras):
        send_raw(a, f"{extra}|{ORDER.replace('11=x', f'11={n}')}|{extra}")
        a.expect_only("35=8|150=0")
    send_raw(a, f"{ORDER}|50=desk|57=venue|115=firm")
    a.expect_only("35=8|150=0|57=desk|50=venue|128=firm")
    send_raw(a, SNAPSHOT.format(2).replace("269=1", "5001=x|269=1"), "V")
    a.expect_only("35=W")


def test_a_strict_session_rejects_it(strict):
    for extra, tag, reason in [
        ("19999=x", 19999, 0),
        ("4999=x", 4999, 0),
        ("0=x", 0, 0),
        ("112=x", 112, 2),
        ("50=desk", 50, 14),
        ("77=?", 77, 5),
    ]:
        send_raw(strict, f"{ORDER}|{extra}")
        expect_reject(strict, tag, reason)


def test_parties_are_not_in_strict_fix_42(connect):
    client = connect("STRICT", FIX42)
    client.send("D", f"{ORDER}|{PARTIES}")

    client.expect_only("35=3|373=0")


def test_stock_messages_with_groups_pass_a_strict_session(strict):
    parties = "" if strict.version == FIX42 else PARTIES
    strict.send("D", f"{ORDER}|78=2|79=p|80=4|79=q|80=6|{parties}|386=1|336=1|354=2|355=hi")
    strict.expect_only("35=8|150=0")
    strict.send("V", SNAPSHOT.format(2))
    strict.expect_only("35=W")
    strict.send("i", MASS_QUOTE.format("0.50"))
    strict.expect_only("35=b")
    strict.send("s", CROSS.format(5).replace("11=b", f"11=b|{parties}"))
    assert {reply[35] for reply in strict.drain()} == {"8"}


@pytest.mark.parametrize("version", [FIX44, FIX50])
def test_a_strict_session_checks_inside_groups(strict):
    for entry, tag, reason in [
        ("448=a|452=x", 452, 6),
        ("448=a|447=?", 447, 5),
        ("447=D|448=a", 447, 14),
    ]:
        strict.send("D", f"{ORDER}|453=1|{entry}")
        expect_reject(strict, tag, reason)


def test_a_wrong_group_count_is_rejected(either):
    for count in (0, 1, 3, 999999999):
        either.send("V", SNAPSHOT.format(count))
        expect_reject(either, 267, 16)


def test_text_is_echoed_byte_for_byte(either):
    for text in ("Zo\xeb", "\xe6\x97\xa5\xe6\x9c\xac", "a=b=", "\xff\xfe\xc3", "8=FIX.4.4", "\0\n"):
        either.send("D", f"50={text}|1={text}|" + ORDER.replace("11=x", f"11={text}"))
        reply = either.expect("35=8|150=0")
        assert (reply[11], reply[1], reply[57]) == (text, text, text)


def test_a_data_field_may_hold_anything(either):
    send_raw(either, f"{ORDER}|354=15|355=a|10=000|38=99|")

    either.expect_only("35=8|150=0|38=10")


def test_a_later_versions_data_field_may_hold_anything(a):
    send_raw(a, f"{ORDER}|1184=9|1185=a|38=99|b")

    a.expect_only("35=8|150=0|38=10")


GARBLINGS = {
    "checksum": lambda data: data[:-4] + b"%03d\x01" % ((int(data[-4:-1]) + 1) % 256),
    "short checksum": lambda data: data[:-4] + b"1\x01",
    "short length": lambda data: data.replace(b"\x019=1", b"\x019=", 1),
    "long length": lambda data: data.replace(b"\x019=1", b"\x019=2", 1),
    "cut off": lambda data: data[:-30],
    "cut off early": lambda data: data[:7],
    "type not third": lambda _: wrap(FIX44, f"34=2|35=D|49=B|56=FIXGW|52={utc()}|{ORDER}|"),
    "no tag": lambda _: wrap(FIX44, f"35=D|49=B|56=FIXGW|34=2|52={utc()}|{ORDER}|oops|"),
    "data too short": lambda _: wrap(FIX44, f"35=D|49=B|56=FIXGW|34=2|52={utc()}|354=999|355=x|"),
    "data too long": lambda _: wrap(FIX44, f"35=D|49=B|56=FIXGW|34=2|52={utc()}|354=1|355=xyz|"),
}


@pytest.mark.parametrize("garbling", GARBLINGS)
def test_a_garbled_message_is_ignored_and_asked_for_again(server, b, garbling):
    logged = len(server.log)
    b.socket.sendall(GARBLINGS[garbling](b.encode("D", ORDER)))
    b.order("next", 1, 10, "1.00")
    b.expect("35=2|7=2|16=0")

    b.send("D", f"43=Y|122={utc(-1)}|{ORDER}", number=2)

    b.expect_only("11=x|150=0", "11=next|150=0")
    assert "GARBLED" in server.log[logged:]


def test_unknown_and_unserved_types(either):
    for kind in ("ZZZ", "*", "\xe9"):
        either.send(kind, "58=x")
        either.expect_only(f"35=3|372={kind}|373=11")
    for kind in ("E", "8", "U", "U7", "AE"):
        either.send(kind, "58=x|73=2|11=a|11=b")
        either.expect_only(f"35=j|45={either.next_out - 1}|372={kind}|380=3")


def test_another_application_version_is_rejected(connect):
    client = connect("A", FIX50)
    client.send("D", f"1128=6|{ORDER}")
    expect_reject(client, 1128, 18)
    client.send("D", f"1128=9|{ORDER}")
    client.expect_only("35=8|150=0")


@pytest.mark.parametrize("part", ["sender", "target"])
def test_a_wrong_comp_id_ends_the_session(server, a, part):
    setattr(a, part, "OTHER")
    a.send("D", ORDER)

    a.expect("35=3|45=2|373=9")
    assert "(49)=A and TargetCompID(56)=FIXGW" in a.expect("35=5|58=WRONG_COMP_ID")[58]
    a.expect_closed()
    assert server.instrument("XYZ")["orders"] == []


def test_a_wrong_version_ends_the_session(a, version):
    a.version = FIX44 if version == FIX42 else FIX42
    a.send("D", ORDER)

    assert version in a.expect(f"8={version}|35=5|58=WRONG_VERSION")[58]
    a.expect_closed()


def test_local_time_ends_the_session(server, a):
    a.send("D", ORDER, sent=utc(-5 * 3600))

    a.expect("35=3|45=2|373=10")
    a.expect("35=5|58=CLOCK_SKEW")
    a.expect_closed()
    assert server.get("/api/sessions")["items"][0]["reason"]["code"] == "CLOCK_SKEW"


def test_packet_boundaries_mean_nothing(server, dial):
    client = dial(server)
    for byte in client.encode("A", "98=0|108=30") + client.encode("D", ORDER):
        client.socket.sendall(bytes([byte]))
    orders = [client.encode("D", ORDER.replace("11=x", f"11={n}")) for n in range(500)]
    client.socket.sendall(b"".join(orders))

    assert [reply.get(11) for reply in client.drain()] == [None, "x", *map(str, range(500))]


def test_a_large_message_is_served_and_an_oversized_one_ends_the_session(b):
    send_raw(b, f"{ORDER}|58={'x' * 1_000_000}")
    b.expect("35=8|150=0")

    send_raw(b, f"{ORDER}|58={'x' * 1_100_000}")

    b.expect("35=5|58=OVER_LIMIT")
    b.expect_closed()
