"""QuickFIX/J, QuickFIX/Go and Philadelphia take all that we send, with their default validation."""

import pytest

from tests.clients.other_engines import LANGUAGES, Initiator
from tests.clients.tour import INSTRUMENTS, Tour
from tests.support.client import FIX42, FIX44, FIX50
from tests.support.server import serving

SESSIONS = "".join(
    f'{{ comp_id = "{engine}", engine = "{engine}" }},'
    f'{{ comp_id = "{engine}-copy", engine = "{engine}", role = "drop_copy" }},'
    for engine in LANGUAGES
)
shared_server = serving(f"{INSTRUMENTS}sessions = [{SESSIONS}]")

# The tags that each refuses when the session does not name it. A stray 201 upsets QuickFIX/Go's
# count of the group that it is in. 65, 452, 528 and 529 are the client's own values, echoed.
REFUSED = {
    ("quickfixj", FIX42): "",
    ("quickfixj", FIX44): "",
    ("quickfixj", FIX50): "779 452 528",
    ("quickfixgo", FIX42): "",
    ("quickfixgo", FIX44): "201 146 268 65 529",
    ("quickfixgo", FIX50): "779 18 452 528 529",
}


@pytest.fixture
def start(server, tmp_path, version):
    started = []

    def log_on(engine, *senders):
        started.append(Initiator(engine, tmp_path, server.port, version, senders))
        started[-1].wait_for_logons()
        return started[-1].sessions.values()

    yield log_on
    for initiator in started:
        initiator.process.kill()


def rejects(tour):
    return [message for message in tour.received if message[35] in ("3", "j")]


def values(messages, tag):
    return {message[tag] for message in messages if tag in message}


def takes_everything(server, client, copy):
    tour = Tour(server, client, copy).run()
    server.post(f"/api/sessions/{client.sender}/faults", kind="logout")
    client.wait_for("5")

    sent = {(message[56], message[34]): message for message in tour.sent}
    assert [(r.get(58), sent[r[49], r[45]]) for r in rejects(tour)] == []
    # An engine can also drop a message without a word.
    accepted = {(message[56], message[34]) for message in client.accepted + copy.accepted}
    assert [sent[key] for key in sent.keys() - accepted if sent[key][35] not in "024"] == []

    later = client.version != FIX42
    kinds = "0 2 3 4 8 9 j b W X Y d f h" + " r AI y" * later
    assert values(tour.sent, 35) >= set(kinds.split())
    assert values(client.accepted, 150) >= set("04568ACDE" + ("FGHI" if later else "12"))
    assert values(client.accepted, 20) == set("" if later else "0123")
    assert values(client.accepted, 378) == {"3", "5"}
    assert values(client.accepted, 326) >= {"2", "7", "17", "18", "20"}
    echoed = [15, 22, 48, 77, 207] + [526, 528, 529, 583, 448, 523] * later
    assert [tag for tag in echoed if not values(client.accepted, tag)] == []
    assert values(client.accepted, 43) == {"Y"}
    assert client.sender in values(copy.accepted, 115)


@pytest.mark.parametrize("engine", ["quickfixj", "quickfixgo"])
def test_an_engine_with_dictionaries(engine, start, server, version):
    """One test, since a process that has read the dictionaries is slow to start."""
    client, copy, unnamed, idle = start(engine, engine, f"{engine}-copy", "UNNAMED", "IDLE")

    # Were its validation off, the rest would prove little.
    tour = Tour(server, unnamed).run()
    assert values(rejects(tour), 371) == set(REFUSED[engine, version].split())
    findings = [found for found in tour.findings if found["code"] == "REJECTED_OUR_MESSAGE"]
    assert len(findings) == len(rejects(tour))
    for found in findings:
        assert "set engine = " in found["remedy"] and f'"{engine}"' in found["remedy"]

    takes_everything(server, client, copy)
    idle.wait_for("1")


def test_philadelphia(start, server):
    takes_everything(server, *start("philadelphia", "philadelphia", "philadelphia-copy"))


@pytest.mark.parametrize("version", [FIX44])
@pytest.mark.parametrize(
    ("kind", "fields", "error"),
    [
        ("H", f"11={'x' * 63}|55=XYZ|54=1", "Too long value"),
        ("x", "320=x|559=4", "Too long message"),
    ],
    ids=["text", "list"],
)
def test_philadelphia_overflows_unless_the_session_names_it(start, kind, fields, error):
    (unnamed,) = start("philadelphia", "UNNAMED")
    unnamed.send(kind, fields)

    with pytest.raises(AssertionError, match=error):
        unnamed.drain()
