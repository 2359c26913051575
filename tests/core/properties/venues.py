"""The venues that the invariants hold for. A rulebook joins by adding a row."""

from dataclasses import dataclass, field

from fixgw_core import Kind, Listing, Settings, Sliding
from fixgw_core import commands as c
from tests.core.properties import away_scripts

CENTRE = 100_000
SERIES = "XYZ270115C00050000"


@dataclass(eq=False)
class Venue:
    # Steps go to any of them. They share a rulebook and a tick.
    listings: tuple[Listing, ...]
    rules: dict = field(default_factory=dict)
    # Further steps: a feature's name, and a function from the venue to a strategy for one step.
    actions: dict = field(default_factory=dict)
    # Further order handling: a feature's name, and a field of Terms with a strategy for it.
    handlings: dict = field(default_factory=dict)
    # Tuples of features that should often be drawn together.
    themes: tuple = ()
    # Whether buyers and sellers are treated alike. Rounding a midpoint up is enough to spoil it.
    symmetric: bool = False
    # Features that every run of steps has.
    always: tuple = ()
    # Steps that open it when it is queuing and past the bell.
    opener: tuple = ()
    # Prices cluster here. A symmetric venue keeps the default.
    centre: int = CENTRE
    # How orders that do not choose slide, and whether they give way to a contra post-only order.
    sliding: Sliding = Sliding.CONTINUOUS
    steps_back: bool = False
    # It differs from another row only in its numbers, so the slow checks of records skip it.
    variant: bool = False

    @property
    def rulebook(self):
        return self.listings[0].rulebook

    def settings(self, **settings):
        return Settings(rules={self.rulebook: self.rules}, **settings)

    def price(self, ticks):
        tick = self.listings[0].tick
        return max(tick, self.centre + ticks * tick)


def outside(listing, **fields):
    """A venue with an away market."""
    return Venue(
        (listing,),
        actions=away_scripts.ACTIONS,
        handlings=away_scripts.HANDLINGS,
        themes=away_scripts.THEMES,
        always=("away_quote",),
        **fields,
    )


def bzx(tick, centre=CENTRE, closed=True, kind=None, **fields):
    listing = Listing(SERIES, "bzx", tick, centre if closed else None, kind)
    fields |= {
        "sliding": Sliding.ONCE,
        "steps_back": "contra_post_only" not in fields.get("rules", {}),
    }
    return outside(listing, centre=centre, opener=(c.AwayTrade("XYZ", CENTRE),), **fields)


# Rules are in the core's units: 1/10,000 dollar and nanoseconds.
OUTSIDE = {
    "generic-away": outside(Listing("XYZ", previous_close=CENTRE, scheduled=True), symmetric=True),
    "generic-lowest": outside(Listing("XYZ", tick=500), centre=1000, variant=True),
    "bzx-penny": bzx(100, symmetric=True, variant=True),
    "bzx-nickel": bzx(500, symmetric=True),
    # Two cents pay exactly, and one does not. Bids lie on both sides of a step in the table.
    "bzx-dear": bzx(
        100, 20_000, closed=False, variant=True, rules={"take_fee": 12_000, "make_rebate": 8_000}
    ),
    "bzx-reject": bzx(
        500,
        20_000,
        rules={
            "contra_post_only": "reject",
            "valid_price_inclusive": False,
            "opening_delay": 10**9,
            "extension": 20 * 10**9,
        },
    ),
    "bzx-index": bzx(500, kind=Kind.INDEX_OPTION, symmetric=True, variant=True),
    "bzx-lowest": bzx(100, 200, variant=True),
}

VENUES = {
    "generic": Venue((Listing("XYZ"),)),
    "generic-scheduled": Venue(
        (Listing("XYZ", previous_close=CENTRE, scheduled=True),),
        rules={"make_rebate": 20, "take_fee": 30},
        symmetric=True,
    ),
    "generic-options": Venue(
        tuple(
            Listing(f"XYZ270115{right}00050000", tick=500, previous_close=CENTRE) for right in "CP"
        ),
        symmetric=True,
    ),
    **OUTSIDE,
}
