"""Every field of every request with each bad value, and the limits that a day does not reach."""

from itertools import cycle
from random import Random

from ..client import FIX42, FIX44, VERSIONS
from . import mishaps
from .player import Player
from .requests import ANY_BAD_VALUE, BAD_VALUES, TRANSACT_TIME, Requests
from .talk import Talk
from .venue import Party

_OPTION = "55=GEN|167=OPT|200=202701|205=15|201=0|202=12.5"
_HANDLING = "110=1|111=5|18=6|9303=B|9479=S|7928=N|47=C|1090=3|9416=N"
# "#" is a new ID each time, and "@" the OrderID of an order that is open.
_REQUESTS = [
    ("D", f"11=#|1=A|55=GEN|54=1|{TRANSACT_TIME}|38=10|40=4|44=1|99=2|59=3|{_HANDLING}"),
    ("D", f"11=#|{_OPTION}|54=1|{TRANSACT_TIME}|38=1|40=2|44=1|59=6|432=20270105|204=1"),
    ("D", "11=#|55=GEN|461=OPXXXX|541=20270115|202=12.5|54=2|38=1|40=B|44=9|59=7"),
    ("G", f"11=#|37=@|55=GEN|54=1|{TRANSACT_TIME}|38=9|40=2|44=1|59=6|126=20270105-10:00:00"),
    ("F", f"11=#|41=none|37=1|55=GEN|54=1|38=1|{TRANSACT_TIME}"),
    ("H", "37=1|790=a|55=GEN|54=1"),
    ("AF", "584=a|585=2|311=GEN|54=2"),
    ("q", f"11=#|530=1|55=GEN|54=2|{TRANSACT_TIME}"),
    ("s", "548=x|549=1|550=0|552=2|54=1|11=#|38=1|204=0|54=2|11=#b|38=1|55=GEN|40=2|44=1"),
    ("S", "117=q|301=2|55=GEN|132=0.5|133=9|134=1|135=1|62=20270105-10:00:00"),
    ("i", "117=q|293=1|296=1|302=1|311=GEN|304=1|295=1|299=1|55=GEN|132=0.5|59=3"),
    ("Z", "117=q|298=1|295=1|55=GEN"),
    ("V", "262=#|263=0|264=1|265=1|266=Y|267=1|269=0|146=1|55=GEN"),
    ("e", "324=a|55=GEN|263=0"),
    ("g", "335=a|336=1|263=0"),
    ("c", "320=a|321=0|55=GEN"),
    ("x", "320=a|559=0|55=GEN"),
]
_FREE_TEXT = {"1", "11", "41", "117", "262", "299", "302", "320", "324", "335", "548", "584", "790"}
_SESSION_MISHAPS = [
    mishaps.gap_at_an_odd_message,
    mishaps.resend_request,
    mishaps.sequence_reset,
    mishaps.possible_duplicates,
    mishaps.bad_header,
    mishaps.garbled,
    mishaps.refused_logons,
]
_CONFIG = """
[fix]
accept_any = false
[clock]
mode = "manual"
start = 2027-01-04T10:00:00
[limits]
sessions = 9
open_orders = 30
resend_messages = 20
history = 50
message_bytes = 4096
group_entries = 20
[[instruments]]
symbol = "GEN"
[[instruments]]
symbol = "GEN270115P00012500"
[[sessions]]
comp_id = "LENIENT"
role = "mm"
[[sessions]]
comp_id = "STRICT"
role = "mm"
validation = "strict"
dialect = "extended"
orders_per_second = 20
[[sessions]]
comp_id = "GONE"
cancel_on_disconnect = true
[[sessions]]
comp_id = "LATE"
"""


def record(folder, command):
    parties = [Party(name, each) for name in ("LENIENT", "STRICT", "GONE") for each in VERSIONS]
    with Player(folder, _CONFIG, False, command) as player:
        talk = Talk(player, parties, Requests(Random(0), ["generic"], "20270105"), thorough=True)
        for party in parties:
            talk.recover(party)
        _bad_values(talk, parties[:6])
        for party in parties[6:]:
            _limits(talk, party)
            for mishap in _SESSION_MISHAPS:
                mishap(talk, party)
                talk.recover(party)
        for party in parties[3:6]:
            _throttle(talk, party)
        _strangers(talk)
        _whole_market(talk, parties)
        talk.checkpoint()
    return {"config": _CONFIG, "durable": False, "steps": talk.steps}


def _bad_values(talk, parties):
    # Half of the sessions try each value: one on each version, and strict ones by turns.
    teams = cycle([parties[::2], parties[1::2]])
    for kind, template in _REQUESTS:
        fields = template.split("|")
        for place, field in enumerate(fields):
            tag = field.partition("=")[0]
            values = [] if tag in _FREE_TEXT else BAD_VALUES.get(tag, ANY_BAD_VALUE).split()
            changes = [[], [f"{tag}="], *([f"{tag}={v.replace('_', ' ')}"] for v in values)]
            for party in next(teams):
                target = talk.send(party, _order(talk))[0]["37"] if "@" in template else ""
                requests = []
                for change in changes:
                    text = "|".join([*fields[:place], *change, *fields[place + 1 :]])
                    text = text.replace("#", str(talk.requests.number()))
                    requests.append((kind, [text.replace("@", target)]))
                clear = [("q", ["11=all", "530=7", TRANSACT_TIME])] if kind in "DG" else []
                talk.send(party, *requests, *clear)
            # Or the throttle would hide the answers.
            talk.move_clock(advance=1)


def _order(talk):
    return "D", [f"11={talk.requests.number()}|55=GEN|54=1|{TRANSACT_TIME}|38=5|40=2|44=1"]


def _limits(talk, party):
    talk.send(party, *(_order(talk) for _ in range(32)))
    talk.send(party, ("2", ["7=1", "16=0"]), marked=True)
    talk.take(line=party.name, hang_up=True)
    talk.recover(party)
    talk.send(party, ("2", [f"7={talk.row(party)['next_out'] - 3}", "16=0"]), marked=True)
    talk.send(party, ("s", ["548=x|549=1|550=0|552=0|55=GEN|40=2|44=1"]))
    talk.send(party, ("V", ["262=a|263=0|264=1|267=1|269=0|146=0"]))
    talk.send(party, *[("V", ["262=twice|263=1|264=1|267=1|269=2|146=1|55=GEN"])] * 2)
    talk.send(party, ("V", ["262=long|263=0|264=1|267=1|269=2|146=21", *["55=GEN"] * 21]))
    unordered = talk.message(party, "0").replace("35=0|", "") + "35=0|"
    for garbled in (unordered, "9=5|" + talk.message(party, "0")):
        talk.recover(party, talk.write(party, garbled, talk.end_mark(party)))
    other = FIX42 if party.version == FIX44 else FIX44
    for old, new in (("35=", f"8={other}|35="), ("49=GONE", "49=LATE")):
        talk.write(party, talk.logon(party, "141=Y", number=1).replace(old, new))
        talk.recover(party)


def _throttle(talk, party):
    quote = ("S", ["117=q|55=GEN|132=0.5|134=1"])
    talk.send(party, *[quote] * 21, ("S", ["117=q|55=GEN"]), _order(talk), ("Z", ["117=q|298=4"]))


def _strangers(talk):
    for party in (Party("NOBODY", FIX44), Party("GONE", FIX44, target="X"), Party("LATE", FIX42)):
        talk.take(line=f"{party.name} refused", send=[talk.logon(party)])
    talk.post("/api/sessions/NOBODY/faults", kind="drop")
    talk.post("/api/clock", set="09:00")


def _whole_market(talk, parties):
    """Answers that are long enough to be split, and changes to the trading session."""
    for party in parties[:3]:
        talk.send(party, ("g", ["50=DESK", "335=all", "263=1"]))
    for action in ("halt", "resume", "queue", "open", "close", "open"):
        talk.post(f"/api/instruments/GEN/{action}")
    for strike in range(100):
        talk.post("/api/instruments", symbol=f"GEN270115C{strike + 1:05}000")
    for party in parties[1:3]:
        talk.send(party, ("x", ["320=all", "559=4"]))
