"""Brings a serialized record of format 1 up to date."""

from typing import Any

# What an instrument had as fields of its own, and now keeps in its venue's state.
_VENUE_STATE = ("short_sales_until", "bands", "recent_sales", "last_nbb")
_RENAMED = {
    "orders": {"part": "hold", "grounded": "unroutable", "yielded": "return_price"},
    "timers": {"alarm": "kind"},
}


def upgrade(kind: str, record: Any) -> Any:
    """It changes nothing in a newer record, since a caller may lay new changes over an old save."""
    if renamed := _RENAMED.get(kind):
        return {renamed.get(name, name): value for name, value in record.items()}
    if kind == "instruments" and "venue_state" not in record:
        state = {name: record[name] for name in _VENUE_STATE if record.get(name)}
        return {n: v for n, v in record.items() if n not in _VENUE_STATE} | {"venue_state": state}
    if kind == "exposures" and "fills" in record:
        state = {"fills": [[f["time"], f["quantity"], f["size"]] for f in record["fills"]]}
        return {n: v for n, v in record.items() if n != "fills"} | {"venue_state": state}
    return record
