"""What goes wrong between a client and the exchange. Each leaves the session for `recover`."""

from dataclasses import replace

from ..client import FIX42, FIX44, FIX50
from .venue import HELD
from .wire import NOW, RAW

_AGAIN = ["43=Y", f"122={NOW}"]


def _some(talk, forms, count):
    return forms if talk.thorough else talk.requests.rng.sample(forms, count)


def _fault(talk, party, kind, **how):
    talk.post(f"/api/sessions/{party.comp_id}/faults", kind=kind, **how)


def _order(talk, party, number=None, header=()):
    kind, fields = talk.requests.order(party)
    return talk.message(party, kind, [*header, *fields], number)


def _ask_again(talk, party, back=6):
    begin = max(1, talk.row(party)["next_out"] - back)
    talk.send(party, ("2", [f"7={begin}", "16=0"]), marked=True)


def _leave(talk, party):
    if talk.requests.chance(0.5):
        talk.take(line=party.name, hang_up=True)
    else:
        talk.write(party, talk.message(party, "5", talk.requests.maybe(0.5, 58, "bye")))


def gap_then_resend(talk, party):
    missing, party.next_number = party.next_number, party.next_number + 2
    early = [_order(talk, party), talk.message(party, *talk.requests.cancel(party))]
    talk.write(party, *early, talk.end_mark(party))
    header = _AGAIN if talk.requests.chance(0.8) else []
    talk.write(party, _order(talk, party, missing, header))
    talk.fill_gap(party, missing + 1, missing + 2)


def gap_at_an_odd_message(talk, party):
    early = [("2", ["7=1", "16=2"]), ("3", ["45=1"]), ("0", []), ("5", []), ("4", ["36=1"])]
    for message in _some(talk, [*early, ("D", ["11=bare"])], 1):
        missing, party.next_number = party.next_number, party.next_number + 3
        talk.write(party, talk.message(party, *message))
        if talk.is_connected(party):
            talk.fill_gap(party, missing, party.next_number - (message[0] == "D"))
        talk.recover(party)


def resend_request(talk, party):
    last = talk.row(party)["next_out"] - 1
    begin = max(1, last - 8)
    ranges = [(begin, 0), (begin, begin + 3), (begin, 999999), (0, 3), (last + 5, 0), (5, 2)]
    for begin, end in _some(talk, ranges, 3):
        talk.send(party, ("2", [f"7={begin}", f"16={end}"]), marked=True)


def sequence_reset(talk, party):
    for form in _some(talk, range(7), 3):
        number = party.next_number
        forms = [
            ([f"36={number + 5}"], number),
            ([f"36={number + 2}", "123=N"], 0),
            (["36=1"], number),
            ([*_AGAIN, "123=Y", f"36={number}"], number),
            (["123=Y", f"36={number + 3}"], number),
            ([*_AGAIN, "123=Y", f"36={number}"], number - 1),
            ([], number),
        ]
        talk.write(party, talk.message(party, "4", *forms[form]))
        talk.recover(party)


def possible_duplicates(talk, party):
    request = talk.requests.order(party)
    talk.send(party, request)
    talk.write(party, talk.message(party, "D", _AGAIN + request[1], party.next_number - 1))
    headers = [_AGAIN, ["43=Y"], ["43=Y", "122=20991231-00:00:00"], ["43=N"], ["43=Y", "122=x"]]
    for header in _some(talk, headers, 3):
        talk.send(party, ("D", header + request[1]))
    talk.write(party, talk.message(party, "0", _AGAIN, party.next_number - 1))


def number_too_low(talk, party):
    talk.write(party, _order(talk, party, talk.requests.rng.choice([1, 0, "x", ""])))


def bad_header(talk, party):
    changes = [
        (f"49={party.comp_id}|", "49=OTHER|"),
        (f"56={party.target}|", "56=OTHER|"),
        (f"49={party.comp_id}|", ""),
        (f"56={party.target}|", ""),
        (f"52={NOW}|", ""),
        (f"52={NOW}|", "52=20200101-00:00:00|"),
        (f"52={NOW}|", "52=noon|"),
        ("|34=", "|369="),
        ("35=", f"8={FIX42 if party.version == FIX44 else FIX44}|35="),
    ]
    for old, new in _some(talk, changes, 3):
        before, message = _order(talk, party), _order(talk, party).replace(old, new, 1)
        talk.recover(party, talk.write(party, before, message, talk.end_mark(party)))


def garbled(talk, party):
    forms = ["{}10=wrong|", "9=20|{}", "{}oops|", "{}95=9|96=a|", "{}58=" + "long" * 1100 + "|"]
    for form in _some(talk, [*forms, f"{RAW}junk|", f"{RAW}\r\n"], 1):
        before = _order(talk, party)
        spoiled = form.format(_order(talk, party))
        talk.recover(party, talk.write(party, before, spoiled, talk.end_mark(party)))


def second_logon(talk, party):
    if talk.requests.chance(0.6):
        party.next_number = 1
        talk.write(party, talk.logon(party, "141=Y"))
    else:
        talk.write(party, talk.logon(party, *talk.requests.maybe(0.5, 141, "Y")))


def absence(talk, party):
    talk.send(party, talk.requests.order(party, HELD))
    _leave(talk, party)
    awaited = talk.row(party)["next_out"]
    for order_id in list(party.orders)[-2:]:
        talk.post(f"/api/orders/{order_id}/fill", quantity=1)
    party.next_number, how = talk.row(party)["next_in"], talk.requests.one_of("ask 789 reset high")
    if how == "reset":
        party.next_number = 1
    party.next_number += 2 * (how == "high")
    extra = {"789": [f"789={awaited}"], "reset": ["141=Y"]}.get(how, [])
    talk.recover(party, talk.write(party, talk.logon(party, *extra)))
    _ask_again(talk, party)


def refused_logons(talk, party):
    _leave(talk, party)
    good = talk.logon(party, number=talk.row(party)["next_in"])
    forms = [
        talk.logon(party, number=1),
        talk.logon(party, "141=Y", number=7),
        talk.logon(party, number=0),
        good + "789=99999|",
        good + "789=0|",
        good.replace("98=0", "98=1"),
        good.replace("108=3600", "108=-1"),
        good.replace("108=3600|", ""),
        good.replace(NOW, "20200101-00:00:00"),
        good.replace("35=A", "35=0"),
        good.replace(f"49={party.comp_id}|", "49=WARY|").replace("sesame", "barley"),
        good.replace(f"49={party.comp_id}|", f"49={'L' * 65}|"),
        f"8={FIX50}|" + good.replace("1137=9|", "") + "1137=7|",
        f"8=FIX.4.1|{good}",
        f"{good}10=wrong|",
    ]
    for logon in _some(talk, forms, 6):
        talk.take(line=party.name, send=[logon])
        if talk.is_connected(party):
            talk.take(line=party.name, hang_up=True)


def second_connection(talk, party):
    talk.take(line=f"{party.name} again", send=[talk.logon(replace(party))])


def operator_ends_it(talk, party):
    _fault(talk, party, talk.requests.one_of("disconnect logout"))
    if talk.is_connected(party):
        talk.write(party, talk.message(party, "5"))
    _fault(talk, party, "logout")


def renumbered(talk, party):
    request = talk.requests.order(party)
    talk.send(party, request)
    row, path = talk.row(party), f"/api/sessions/{party.comp_id}/sequence"
    key, change = talk.requests.rng.choice(
        [("next_in", -1), ("next_in", -1), ("next_in", 3), ("next_out", 4), ("next_out", -1)]
    )
    talk.post(path, **{key: row[key] + change})
    talk.write(party, talk.end_mark(party))
    if (key, change) == ("next_in", -1):
        talk.post(path, next_in=1)
        again = talk.message(party, "D", _AGAIN + request[1], row[key] - 1)
        talk.write(party, again, talk.end_mark(party))
    talk.recover(party)
    _ask_again(talk, party)


def lost_bytes(talk, party):
    """For the end only: for a second of wall time afterwards, a halt does not count as told."""
    faulty_bytes(talk, party, ("drop", "garble"))


def faulty_bytes(talk, party, kinds=("duplicate", "delay", "fragment", "silence")):
    for kind in talk.requests.rng.sample(kinds, 2):
        _fault(talk, party, kind, seconds=0.01)
        talk.send(party, talk.requests.order(party, HELD), marked=True)
    _ask_again(talk, party)


def faulty_orders(talk, party):
    requests = talk.requests
    _fault(talk, party, "reject", count=2)
    talk.send(party, *(requests.order(party) for _ in range(3)))
    _fault(talk, party, "cancel_race", count=2)
    talk.send(party, requests.cancel(party), requests.replace(party), requests.cancel(party))
    _fault(talk, party, "cancel_race", count=0)


def pending(talk, party):
    requests = talk.requests
    for _ in range(3):
        talk.send(party, requests.order(party, HELD))
    _fault(talk, party, "pending", count=6, seconds=requests.rng.choice([0, 2, 2, 2]))
    for _ in range(6):
        held = [report for report in party.orders.values() if report["listed"] is HELD]
        if held and requests.chance(0.7):
            report = requests.rng.choice(held)
            ask = requests.rng.choice([requests.cancel, requests.replace, requests.replace])
            talk.send(party, ask(party, report), requests.status(party, report))
            if requests.chance(0.4):
                talk.post(f"/api/orders/{report['37']}/fill", quantity=1)
        else:
            talk.send(party, requests.order(party, HELD))
    _fault(talk, party, "pending", count=0)
    if requests.chance(0.3):
        talk.send(party, ("q", [f"11={requests.new_id(party)}", "530=1", f"55={HELD.symbol}"]))
    talk.move_clock(advance=2)


MISHAPS = [
    gap_then_resend,
    gap_at_an_odd_message,
    resend_request,
    sequence_reset,
    possible_duplicates,
    number_too_low,
    bad_header,
    garbled,
    second_logon,
    absence,
    refused_logons,
    operator_ends_it,
    renumbered,
    faulty_bytes,
    faulty_orders,
    pending,
    pending,
]
