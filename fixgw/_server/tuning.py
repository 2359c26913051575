"""The garbage collector and the compiled modules, for a process of our own."""

import gc

from fixgw import _compiled


def prepare() -> None:
    """Called before the order path is imported."""
    # Start-up makes much, and a restore far more, and next to none of it is garbage.
    gc.disable()
    _compiled.activate()


def tune() -> None:
    """Called once start-up is over."""
    # What start-up built lives for good, so the collector need not keep walking it.
    gc.freeze()
    # Orders and events form no cycles. So they pass through the young generations while they are
    # still in the cache, and the whole book is seldom walked: that would double a large opening.
    gc.set_threshold(700, 0, 3_000)
    gc.enable()


def collect_after_reset() -> None:
    """Markets and sessions do form cycles, and a full collection is far off."""
    # Not after every small test: this counts about 1,400 objects at a time.
    if gc.get_count()[2] >= 50:
        gc.collect()
