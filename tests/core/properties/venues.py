"""The venues that the invariants hold for. A rulebook joins by adding a row."""

from dataclasses import dataclass, field

from fixgw_core import Listing, Settings

CENTRE = 100_000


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

    def settings(self, **settings):
        return Settings(rules={self.listings[0].rulebook: self.rules}, **settings)

    def price(self, ticks):
        return CENTRE + ticks * self.listings[0].tick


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
}
