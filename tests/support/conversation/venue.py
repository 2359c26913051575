"""The exchange that a conversation is held with: its instruments, sessions and rules."""

import json
from dataclasses import dataclass, field

from ..client import FIX42, FIX44, FIX50, VERSIONS


@dataclass(frozen=True)
class Listed:
    symbol: str
    rulebook: str
    # In cents.
    usual_price: int
    tick: int = 1

    @property
    def root(self):
        return self.symbol[:3]

    @property
    def is_option(self):
        return len(self.symbol) > 3


# Only this one has pending requests, and it has no auctions: 54426cb's totals go stale after one.
HELD = Listed("PND", "generic", 2000)
INSTRUMENTS = [
    Listed("GEN", "generic", 1000),
    Listed("DAY", "generic", 3000),
    Listed("GEN270115P00012500", "generic", 250, 5),
    Listed("BZX270115C00050000", "bzx", 150),
    Listed("BZX270219P00047500", "bzx", 320, 5),
    Listed("MIA270115C00050000", "miax", 150),
    Listed("MIA270305P00050000", "miax", 300, 5),
    Listed("CBO270115C00120000", "cboe", 320, 5),
    Listed("AME270115P00120000", "nyse-american", 320, 5),
    Listed("NYS", "nyse", 5000),
    Listed("NYT", "nyse", 120),
]
RULEBOOKS = sorted({listed.rulebook for listed in INSTRUMENTS})


@dataclass
class Party:
    comp_id: str
    version: str
    settings: dict = field(default_factory=dict)
    target: str = "FIXGW"
    next_number: int = 1
    # The last report of each open order, by OrderID.
    orders: dict = field(default_factory=dict)
    used_ids: list = field(default_factory=list)
    quote_ids: list = field(default_factory=list)
    subscriptions: list = field(default_factory=list)
    last_request: tuple = ()

    @property
    def name(self):
        return f"{self.comp_id} {self.version}"

    @property
    def role(self):
        return self.settings.get("role", "broker")


def parties(rng):
    """Settings that one session has are dealt to a different version in each conversation."""
    strict, extended = {"validation": "strict"}, {"dialect": "extended"}
    found = []
    for version, short in ((FIX42, "42"), (FIX44, "44"), (FIX50, "50")):
        found += [
            Party("ANY", version, target="VENUE" if version == FIX44 else "FIXGW"),
            Party(f"EXT{short}", version, extended | {"capacity": "customer"}),
            Party(f"STRICT{short}", version, strict | rng.choice([{}, extended])),
        ]
    makers = {
        "PLMM": {"role": "plmm"} | extended,
        "LMM": {"role": "lmm", "arm_percent": 300, "arm_period": 5} | strict,
        "MM": {"role": "mm", "cancel_on_disconnect": True},
    }
    others = {
        "DMM": {"role": "dmm", "cancel_on_halt": False},
        "WARY": {"cancel_on_disconnect": True, "cancel_on_halt": True, "password": "sesame"},
        "SLOW": {"orders_per_second": 3, "capacity": "professional"},
    }
    for group in (makers, others):
        for (comp_id, settings), version in zip(
            group.items(), rng.sample(VERSIONS, 3), strict=True
        ):
            found.append(Party(comp_id, version, settings))
    kinds = [extended | {"fills_only": True}, {}, rng.choice([strict, extended])]
    for version, kind in zip(rng.sample(VERSIONS, 3), kinds, strict=True):
        watched = {"copies": ["ANY", rng.choice(["PLMM", "MM"])]} if len(kind) < 2 else {}
        found.append(Party(f"COPY{version[-1]}", version, {"role": "drop_copy"} | kind | watched))
    return found


def rules(rng):
    fees = {"make_rebate": "0.0020", "take_fee": "0.0030"}
    return {
        "generic": rng.choice([{}, fees]),
        "bzx": {
            "opening_delay": rng.choice([0, 2]),
            "contra_post_only": rng.choice(["rerank", "reject"]),
        },
        "miax": {
            "opening_check": rng.choice(["composite", "valid_width"]),
            "refresh_pause": rng.choice([0.02, 1]),
            "qcc_minimum": 50,
        },
        "cboe": {"opening_delay": rng.choice([0, 1])},
        "nyse": fees
        | {
            "dmm_window": rng.choice([0, 30]),
            "dmm_interest": rng.choice(["keep", "cancel"]),
            "luld_percent": 5,
            "luld_halt": 20,
        },
    }


def dollars(cents):
    return f"{cents // 100}.{cents % 100:02}"


def config(sessions, parameters, auto_list):
    tables = [
        ("[market]", {"auto_list": auto_list}),
        ("[clock]", {"mode": "manual", "start": "2027-01-04T07:59:00"}),
        ("[limits]", {"group_entries": 20, "message_bytes": 4096, "open_orders": 40}),
    ]
    for listed in (*INSTRUMENTS, HELD):
        keys = {"symbol": listed.symbol, "rulebook": listed.rulebook}
        keys |= {"tick": dollars(listed.tick), "previous_close": dollars(listed.usual_price)}
        scheduled = {"scheduled": True} if listed.symbol == "DAY" else {}
        tables.append(("[[instruments]]", keys | scheduled))
    tables += [
        ("[[sessions]]", {"comp_id": p.comp_id} | p.settings) for p in sessions if p.settings
    ]
    tables += [(f"[rules.{name}]", keys) for name, keys in parameters.items()]
    return "\n".join(
        heading + "\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())
        for heading, keys in tables
    )
