import random

import pytest

from fixgw._dialects.standard.layouts import MESSAGES
from fixgw._fix.dictionary import dictionary
from fixgw._fix.framing import Garbled
from fixgw._fix.message import Entry, Fault
from fixgw._fix.reader import Reader, reader
from fixgw._fix.text import encode
from fixgw._fix.versions import FIX44, VERSIONS
from tests.support.client import wrap

HEADER = "49=A|56=B|34=1|52=20270104-13:00:00"


def parts_of(message):
    return message.type, message.fields, message.groups, message.text, message.data


def read(kind, body, strict=False):
    return reader(dictionary(FIX44, MESSAGES, strict)).read(
        wrap("FIX.4.4", f"35={kind}|{HEADER}|{body}|")
    )


@pytest.mark.parametrize("strict", [False, True])
def test_groups_nest(strict):
    body = "117=q|296=2|302=a|295=2|299=1|55=X|299=2|55=Y|302=b|295=1|299=3|132=1.5"

    message = read("i", body, strict)

    first = [Entry({"299": "1", "55": "X"}), Entry({"299": "2", "55": "Y"})]
    assert message.groups["296"] == [
        Entry({"302": "a", "295": "2"}, {"295": first}),
        Entry({"302": "b", "295": "1"}, {"295": [Entry({"299": "3", "132": "1.5"})]}),
    ]


def test_an_entry_needs_its_required_tags():
    problem = read("s", "548=c|552=2|54=1|11=a|54=2|55=X").malformed

    assert (problem.fault, problem.tag) == (Fault.MISSING_TAG, "11")


@pytest.mark.parametrize("seed", range(20))
def test_unknown_tags_change_nothing_that_is_read(seed):
    chance = random.Random(seed)
    parts = ["262=m", "263=0", "267=2", "269=0", "269=1", "146=2", "55=X", "167=CS", "55=Y"]
    plain = read("V", "|".join(parts))
    for _ in range(5):
        unknown = chance.choice(["5001=x", "453=1|448=a", "354=3|355=a|b", "9999="])
        parts.insert(chance.randrange(len(parts) + 1), unknown)

    message = read("V", "|".join(parts))

    frame = {"9": "", "10": ""}
    assert message.malformed is None
    assert (message.fields | frame, message.groups) == (plain.fields | frame, plain.groups)


@pytest.mark.parametrize("seed", range(20))
def test_any_bytes_survive_and_quickfix_gets_only_utf_8(seed):
    value = random.Random(seed).randbytes(40).translate(None, b"\x01|")

    message = read("D", f"11={value.decode('latin-1')}")

    assert encode(message.fields["11"]) == value
    assert f"11={value.decode('latin-1')}".encode() in message.text.encode()


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("version", VERSIONS)
def test_the_quick_way_reads_what_the_slow_way_does(version, strict):
    chance, its_reader, quick = random.Random(7), reader(dictionary(version, MESSAGES, strict)), 0
    layouts = its_reader.dictionary.messages
    odd_tags = ["034", "0", "34", "35", "50", "115", "1128", "9999", "x", ""]
    odd_values = ["", "a=b", "=", "\xe9", "\xc3\xa9", " ", "\x00", "1|2"]
    for _ in range(600):
        kind = chance.choice(sorted(layouts))
        tags = chance.sample(sorted(layouts[kind].tags), min(len(layouts[kind].tags), 3))
        pairs = [(tag, chance.choice(["1", "Y", "XYZ"])) for tag in tags]
        if chance.random() < 0.3:
            pairs.append((chance.choice(odd_tags), "1"))
        if chance.random() < 0.3:
            pairs.append(("58", chance.choice(odd_values)))
        data = wrap(
            version.begin_string, f"35={kind}|{HEADER}|" + "".join(f"{t}={v}|" for t, v in pairs)
        )
        try:
            slow = its_reader._read_slowly(data)
        except Garbled:
            with pytest.raises(Garbled):
                its_reader.read(data)
            continue

        message = its_reader.read(data)

        quick += message.plain
        assert parts_of(message) == parts_of(slow)
        assert repr(message.malformed) == repr(slow.malformed)
    assert quick > 50


@pytest.mark.parametrize("seed", range(10))
def test_what_was_read_before_changes_nothing(seed):
    """Messages of one size, which differ in a value, a tag, the order of two, or the type."""
    chance, lenient = random.Random(seed), dictionary(FIX44, MESSAGES, False)
    seasoned = Reader(lenient)
    for _ in range(300):
        parts = ["11=a", "55=X", "54=1", "38=5"]
        odd = [
            "11=b",
            "11=",
            "1=a",
            "110=a",
            "55=a=b",
            "50=desk",
            "554=x",
            "55",
            "011=a",
            "38=\xe9",
        ]
        parts[chance.randrange(4)] = chance.choice([*parts, *odd])
        data = wrap("FIX.4.4", f"35={chance.choice(['D', 'F', 'DD'])}|{HEADER}|{'|'.join(parts)}|")
        try:
            expected = Reader(lenient).read(data)
        except Garbled:
            with pytest.raises(Garbled):
                seasoned.read(data)
            continue

        message = seasoned.read(data)

        assert parts_of(message) == parts_of(expected)
        assert (message.plain, repr(message.malformed)) == (
            expected.plain,
            repr(expected.malformed),
        )
        # As the session does to a possible duplicate.
        message.fields["97"] = "Y"
