"""The interpreter's settings, for a process of our own that holds long books."""

import gc
from enum import EnumType


def tune() -> None:
    """Called once start-up is over."""
    # What start-up built lives for good, so the collector need not keep walking it.
    gc.freeze()
    # Orders and events form no cycles. With the default of 700 allocations, the collector walks
    # the whole book several times in a large opening, which doubles its time.
    gc.set_threshold(10_000, 10, 50)
    gc.enable()
    # Python 3.11 has a fallback here that members no longer need, and that 3.12 dropped. Its mere
    # presence makes every `Side.BUY` four times as slow, which is a twentieth of an order's time.
    if "__getattr__" in vars(EnumType):
        delattr(EnumType, "__getattr__")


def sweep() -> None:
    """After a reset. Markets and sessions do form cycles, and a full collection is far off."""
    # Nothing can have reached the oldest generation until this count has moved.
    if gc.get_count()[2]:
        gc.collect()
